"""Filtering and sorting runs through the index tables."""

import math
import operator
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import ColumnElement, Connection, and_, bindparam, select

from gaugebook.errors import InputError, suggest
from gaugebook.model import clock
from gaugebook.model.names import check_name
from gaugebook.store.database.schema import annotations, run_inputs, run_values, runs
from gaugebook.store.queries.run_walk import EVERY_RUN, Filter, Order, first_runs, prefer_indexes
from gaugebook.store.queries.stations import get_station
from gaugebook.store.queries.versions import find_version

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "==": operator.eq,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_CONDITION = re.compile(rf"\s*([^<>=!]+?)\s*({'|'.join(_COMPARISONS)})\s*([^<>=!]+?)\s*")
_SORT_COLUMNS = {
    "recorded": runs.c.seq,
    "started": runs.c.started,
    "method": runs.c.method,
    "user": runs.c.author,
    "status": runs.c.status,
    "station": run_inputs.c.station,
}
_ANY_VALUE = select(run_values.c.name).where(run_values.c.name == bindparam("name")).limit(1)


@dataclass(frozen=True, kw_only=True)
class RunSearch:
    station: str | None = None
    stations: Collection[str] | None = None
    series: str | None = None
    method: str | None = None
    user: str | None = None
    status: str | None = None
    """``ok``, ``failed`` or ``retracted``."""
    since: str | None = None
    until: str | None = None
    where: Sequence[str] = ()
    has_forecast: bool | None = None
    sort: str = "-recorded"
    limit: int | None = None
    offset: int = 0


def search_runs(connection: Connection, search: RunSearch) -> list[int]:
    """The ledger entries of the runs that match, in the order asked for."""
    if not (0 <= search.offset < 2**62 and 0 <= (search.limit or 0) < 2**62):
        raise InputError("A limit or an offset cannot be negative or vast. Use 0 or more.")
    end = None if search.limit is None else search.offset + search.limit
    if end is not None:
        prefer_indexes(connection)
    filters = _filters(connection, search)
    key, descending = search.sort.removeprefix("-"), search.sort.startswith("-")
    if key == "recorded":
        return _as_recorded(connection, filters, descending, end)[search.offset :]

    column = _SORT_COLUMNS.get(key, run_values.c.number)
    if key == "station":
        has_key = Filter(run_inputs, run_inputs.c.position == 0)
    elif key in _SORT_COLUMNS:
        has_key = EVERY_RUN
    else:
        _require_value(connection, key, also=list(_SORT_COLUMNS))
        has_key = Filter(run_values, (run_values.c.name == key) & column.is_not(None))
    # A filter on the sort key itself tells where in the index to start.
    on_key = [each for each in filters if each.about == key and each.table is has_key.table]
    tests = [each.test for each in on_key]
    source = replace(has_key, test=and_(has_key.test, *tests)) if tests else has_key
    others = [each for each in filters if each not in on_key]
    seqs = first_runs(connection, Order(source, column, descending), others, end)
    if has_key is not EVERY_RUN and (end is None or len(seqs) < end):
        # Runs with no station, or without the value, come last.
        filters.append(Filter(runs, ~has_key.holds_for(runs.c.seq)))
        room = None if end is None else end - len(seqs)
        seqs += _as_recorded(connection, filters, descending or key != "station", room)
    return seqs[search.offset :]


def _as_recorded(
    connection: Connection, filters: Sequence[Filter], descending: bool, wanted: int | None
) -> list[int]:
    source = next((each for each in filters if each.in_recorded_order), EVERY_RUN)
    others = [each for each in filters if each is not source]
    return first_runs(connection, Order(source, None, descending), others, wanted)


def value_names(search: RunSearch) -> list[str]:
    """The values that a search filters or sorts by."""
    key = search.sort.removeprefix("-")
    names = [_split(condition)[0] for condition in search.where]
    return list(dict.fromkeys(names if key in _SORT_COLUMNS else [*names, key]))


def _input_filters(connection: Connection, search: RunSearch) -> list[Filter]:
    wanted: list[ColumnElement[bool]] = []
    if search.station is not None:
        get_station(connection, check_name("station id", search.station))
        wanted.append(run_inputs.c.station == search.station)
    if search.series is not None:
        version = find_version(connection, search.series)
        wanted += [run_inputs.c.station == version.station, run_inputs.c.name == version.name]
        if search.series.endswith(f"@{version.number}"):
            wanted.append(run_inputs.c.version == version.number)
    one_station = bool(wanted)
    check = None
    if search.stations is not None:
        # Written into the statement, which may have only so many bound parameters.
        listed: Any = bindparam(
            "stations", sorted(search.stations), expanding=True, literal_execute=True
        )
        # Through the index of stations, one run would cost a look-up for each in the list.
        check = and_(*wanted, (run_inputs.c.station + "").in_(listed))
        wanted.append(run_inputs.c.station.in_(listed))
    if not wanted:
        return []
    return [Filter(run_inputs, and_(*wanted), in_recorded_order=one_station, check=check)]


def _filters(connection: Connection, search: RunSearch) -> list[Filter]:
    filters = [_value_filter(connection, condition) for condition in search.where]
    filters += _input_filters(connection, search)
    if search.method is not None:
        named = _naming(connection, runs.c.method, "of the method", search.method)
        filters.append(Filter(runs, named, "method", in_recorded_order=True))
    if search.user is not None:
        named = _naming(connection, runs.c.author, "by the user", search.user)
        filters.append(Filter(runs, named, "user", in_recorded_order=True))
    if search.has_forecast is not None:
        forecasts = runs.c.has_forecast == int(search.has_forecast)
        filters.append(Filter(runs, forecasts, in_recorded_order=True))
    if search.status is not None:
        filters.append(_status_filter(search.status))
    period = []
    if search.since is not None:
        period.append(runs.c.started >= clock.parse_moment(search.since, end=False))
    if search.until is not None:
        period.append(runs.c.started <= clock.parse_moment(search.until, end=True))
    if period:
        filters.append(Filter(runs, and_(*period), "started", clustered=True))
    return filters


def _naming(connection: Connection, column: Any, phrase: str, name: str) -> ColumnElement[bool]:
    """A filter by name. A near miss is refused, so that a slip does not pass for no runs."""
    matches: ColumnElement[bool] = column == check_name("name", name)
    if connection.scalar(select(column).where(matches).limit(1)) is None and (
        hint := suggest(name, connection.scalars(select(column).distinct()))
    ):
        raise InputError(f"There is no run {phrase} {name}.{hint}")
    return matches


def _status_filter(status: str) -> Filter:
    if status == "retracted":
        retracted = select(annotations.c.run).where(annotations.c.kind == "retraction")
        return Filter(runs, runs.c.id.in_(retracted))
    if status not in ("ok", "failed"):
        raise InputError(f"--status takes ok, failed or retracted, not {status!r}.")
    return Filter(runs, runs.c.status == status, "status", in_recorded_order=True)


def _split(condition: str) -> tuple[str, str, str]:
    found = _CONDITION.fullmatch(condition)
    if found is None:
        raise InputError(
            f"{condition!r} is not a condition. Write one like 'p_value<0.05' or 'best=fgn', "
            "and repeat --where for more."
        )
    return found[1], found[2], found[3]


def _value_filter(connection: Connection, condition: str) -> Filter:
    name, sign, wanted = _split(condition)
    _require_value(connection, name)
    compare = _COMPARISONS[sign]
    text = compare(run_values.c.text, check_name("value", wanted.strip("'\"")))
    # Said so that the index, which holds only numbers, can serve for text too.
    text &= run_values.c.number.is_(None)
    try:
        number = float({"true": "1", "false": "0"}.get(wanted.lower(), wanted))
    except ValueError:
        number = math.nan
    equality = compare in (operator.eq, operator.ne)
    if not math.isnan(number):
        test = compare(run_values.c.number, number)
        test = test | text if equality else test
    elif equality:
        test = text
    else:
        raise InputError(f"{sign} compares numbers, and {wanted!r} is not one. Use = for text.")
    return Filter(run_values, (run_values.c.name == name) & test, name)


def _require_value(connection: Connection, name: str, also: Sequence[str] = ()) -> None:
    if connection.scalar(_ANY_VALUE, {"name": check_name("value", name)}):
        return
    # In an archive without results, no name can be told from a mistake.
    if known := list(connection.scalars(select(run_values.c.name).distinct())):
        raise InputError(
            f"No run has a value named {name}.{suggest(name, [*known, *also])} "
            "`gaugebook runs show RUN` shows a run's values."
        )
