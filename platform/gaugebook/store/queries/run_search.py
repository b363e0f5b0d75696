"""Filtering and sorting runs through the index tables."""

import math
import operator
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from sqlalchemy import ColumnElement, Connection, Select, Table, bindparam, exists, select

from gaugebook.errors import InputError, suggest
from gaugebook.model import clock
from gaugebook.model.action import LinkRecord, RunLink
from gaugebook.model.canonical import encode
from gaugebook.model.names import check_name
from gaugebook.store.database.schema import ledger, links, run_inputs, run_values, runs
from gaugebook.store.queries.actions import find_study, members
from gaugebook.store.queries.lineage import RETRACTED
from gaugebook.store.queries.stations import get_station
from gaugebook.store.queries.versions import find_version

_Filter: TypeAlias = ColumnElement[bool]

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
_ADDED_FORECAST = "external-forecast"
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
    study: str | None = None
    fold_issues: bool = False
    """Of the forecasts that were added together, as from one file, only the last."""
    sort: str = "-recorded"
    limit: int | None = None
    offset: int = 0


def check_page_of(search: RunSearch) -> None:
    if not (0 <= search.offset < 2**62 and 0 <= (search.limit or 0) < 2**62):
        raise InputError("A limit or an offset is negative or too large. Use a count from 0 up.")


def search_runs(connection: Connection, search: RunSearch) -> list[int]:
    """The ledger entries of the runs that match, in the order asked for."""
    check_page_of(search)
    end = None if search.limit is None else search.offset + search.limit
    filters = _filters(connection, search)
    # Without statistics, PostgreSQL takes every filter for a rare one, and may look up each run of
    # the archive singly to fill one page. Joining whole tables has no such bad case.
    whole_tables = connection.dialect.name == "postgresql" and end is not None and bool(filters)
    if whole_tables:
        connection.exec_driver_sql("SET LOCAL enable_nestloop = off; SET LOCAL jit = off")
    seqs = _in_order(connection, select(runs.c.seq).where(*filters), search.sort, end)
    if whole_tables:
        connection.exec_driver_sql("SET LOCAL enable_nestloop = DEFAULT")
    return seqs[search.offset :]


def _in_order(
    connection: Connection, matching: Select[Any], sort: str, end: int | None
) -> list[int]:
    key, descending = sort.removeprefix("-"), sort.startswith("-")
    column = _SORT_COLUMNS.get(key, run_values.c.number)
    table = column.table
    if table is runs:
        order = [column] if key == "recorded" else [column, runs.c.seq]
        return _first(connection, matching, order, descending, end)

    if key == "station":
        has_key = run_inputs.c.position == 0
    else:
        _require_value(connection, key, also=list(_SORT_COLUMNS))
        has_key = (run_values.c.name == key) & column.is_not(None)
    keyed = select(table.c.seq).where(has_key)
    if matching.whereclause is not None:
        # In a join, SQLite may go through all the runs of a station filter again for each row.
        keyed = keyed.where(table.c.seq.in_(matching))
    seqs = _first(connection, keyed, [column, table.c.seq], descending, end)
    if end is None or len(seqs) < end:
        # Runs with no station, or without the value, come last. One query for both would have to
        # sort every run, where the first of these can follow an index.
        rest = matching.where(~_has_row(table, has_key))
        room = None if end is None else end - len(seqs)
        seqs += _first(connection, rest, [runs.c.seq], descending or key != "station", room)
    return seqs


def _first(
    connection: Connection,
    query: Select[Any],
    order: Sequence[ColumnElement[Any]],
    descending: bool,
    limit: int | None,
) -> list[int]:
    ordered = query.order_by(*(column.desc() if descending else column for column in order))
    return list(connection.scalars(ordered.limit(limit)))


def _has_row(table: Table, *tests: _Filter) -> _Filter:
    return exists().where(table.c.seq == runs.c.seq, *tests).correlate(runs)


def value_names(search: RunSearch) -> list[str]:
    """The values that a search filters or sorts by."""
    key = search.sort.removeprefix("-")
    names = [_split(condition)[0] for condition in search.where]
    return list(dict.fromkeys(names if key in _SORT_COLUMNS else [*names, key]))


def _input_filters(connection: Connection, search: RunSearch) -> list[_Filter]:
    wanted: list[_Filter] = []
    if search.station is not None:
        known = get_station(connection, check_name("station id", search.station))
        wanted.append(run_inputs.c.station == known.station.id)
    if search.series is not None:
        version = find_version(connection, search.series)
        wanted += [run_inputs.c.station == version.station, run_inputs.c.name == version.name]
        if search.series.endswith(f"@{version.number}"):
            wanted.append(run_inputs.c.version == version.number)
    if search.stations is not None:
        # Written into the statement, which may have only so many bound parameters.
        listed: Any = bindparam(
            "stations", sorted(search.stations), expanding=True, literal_execute=True
        )
        wanted.append(run_inputs.c.station.in_(listed))
    return [runs.c.seq.in_(select(run_inputs.c.seq).where(*wanted))] if wanted else []


def _filters(connection: Connection, search: RunSearch) -> list[_Filter]:
    filters = [_value_filter(connection, condition) for condition in search.where]
    filters += _input_filters(connection, search)
    if search.method is not None:
        plugin, _, method = search.method.rpartition(":")
        filters.append(_naming(connection, runs.c.method, "of the method", method))
        if plugin:
            # No index holds the plugin, which is next to last among the sorted keys of the code.
            keys = f'"plugin":{encode(plugin)},"source":'
            filters.append(_has_row(ledger, ledger.c.body.contains(keys, autoescape=True)))
    if search.user is not None:
        filters.append(_naming(connection, runs.c.author, "by the user", search.user))
    if search.study is not None:
        filters.append(runs.c.id.in_(members(find_study(connection, search.study).id)))
    if search.has_forecast is not None:
        filters.append(runs.c.has_forecast == int(search.has_forecast))
    if search.fold_issues:
        filters.append(_last_of_its_file())
    if search.status is not None:
        filters.append(_status_filter(search.status))
    if search.since is not None:
        filters.append(runs.c.started >= clock.parse_moment(search.since, end=False))
    if search.until is not None:
        filters.append(runs.c.started <= clock.parse_moment(search.until, end=True))
    return filters


def _naming(connection: Connection, column: Any, phrase: str, name: str) -> _Filter:
    """A filter by name. A near miss is refused, so that a slip does not pass for no runs."""
    matches: _Filter = column == check_name("name", name)
    if connection.scalar(select(column).where(matches).limit(1)) is None and (
        hint := suggest(name, connection.scalars(select(column).distinct()))
    ):
        raise InputError(f"There is no run {phrase} {name}.{hint}")
    return matches


def _status_filter(status: str) -> _Filter:
    if status == "retracted":
        return runs.c.id.in_(RETRACTED)
    if status not in ("ok", "failed"):
        raise InputError(f"--status takes ok, failed or retracted, not {status!r}.")
    return runs.c.status == status


def _split(condition: str) -> tuple[str, str, str]:
    found = _CONDITION.fullmatch(condition)
    if found is None:
        raise InputError(
            f'{condition!r} is not a condition. Write one like "p_value<0.05" or "best=fgn", '
            "and repeat --where for more."
        )
    return found[1], found[2], found[3]


def _value_filter(connection: Connection, condition: str) -> _Filter:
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
    return _has_row(run_values, run_values.c.name == name, test)


def _require_value(connection: Connection, name: str, also: Sequence[str] = ()) -> None:
    if connection.scalar(_ANY_VALUE, {"name": check_name("value", name)}):
        return
    # In an archive without results, no name can be told from a mistake.
    if known := list(connection.scalars(select(run_values.c.name).distinct())):
        raise InputError(
            f"No run has a value named {name}.{suggest(name, [*known, *also])} "
            "`gaugebook runs show RUN` shows a run's values."
        )


def links_of(connection: Connection, relation: str) -> list[RunLink]:
    """The links between runs that are of this relation, oldest first."""
    query = select(ledger.c.body).join(links, links.c.seq == ledger.c.seq)
    query = query.where(links.c.relation == relation).order_by(ledger.c.seq)
    return [LinkRecord(body).value for body in connection.scalars(query)]


def _last_of_its_file() -> _Filter:
    """Entries that were written together have one time."""
    following, own, later = runs.alias(), ledger.alias(), ledger.alias()
    more = exists().where(
        following.c.seq == runs.c.seq + 1,
        following.c.method == _ADDED_FORECAST,
        own.c.seq == runs.c.seq,
        later.c.seq == following.c.seq,
        own.c.time == later.c.time,
    )
    return (runs.c.method != _ADDED_FORECAST) | ~more.correlate(runs)
