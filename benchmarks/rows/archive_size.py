"""The same requests to an archive of 10,000 runs and to one of 100,000."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

from benchmarks import databases
from benchmarks.figures import Figure, Trial, amount, longer, require
from benchmarks.synthetic import add_annual_stations, station_id
from benchmarks.timing import in_turn, once
from gaugebook import Archive, Run
from gaugebook.model import clock
from gaugebook.model.run import Failure
from gaugebook.runs.batch import record
from gaugebook.runs.environment import current_environment
from gaugebook.runs.job import Computed
from gaugebook.store.database.location import Location
from gaugebook.workspace import Workspace

_STATIONS = 100
_METHODS = ("mann-kendall", "pettitt", "spearman", "climatology")
_USERS = ("ana", "bo", "chen")
_PAGE = 50
_SORTS = ("recorded", "started", "method", "station", "user", "status", "p_value")


@dataclass(frozen=True)
class _Filled:
    archive: Archive
    middle: Run


def on_sqlite(trial: Trial) -> Iterator[Figure]:
    """100,000 runs against 10,000, in SQLite"""
    yield from _compare(trial, [str(trial.folder / name) for name in ("large.db", "small.db")])


def on_postgres(trial: Trial) -> Iterator[Figure]:
    """100,000 runs against 10,000, in PostgreSQL"""
    with databases.postgres_databases(2) as locations:
        yield from _compare(trial, locations)


def _compare(trial: Trial, locations: Sequence[str]) -> Iterator[Figure]:
    runs = trial.size(100_000, 12_000)
    with ExitStack() as opened:
        pair = [
            _fill(opened.enter_context(Archive(location, user=_USERS[0])), location, size)
            for location, size in zip(locations, (runs, runs // 10), strict=True)
        ]
        large, small = map(databases.stored_bytes, locations)
        yield amount("a run, with its indexes", (large - small) / (0.9 * runs), "bytes")

        shown = _times(pair, lambda filled: filled.archive.runs.get(filled.middle.id[:12]), 0.3)
        yield longer("runs show", *shown, 1.5)
        yield from _listings(pair, "no statistics")
        for location in locations:
            databases.gather_statistics(location)
        yield from _listings(pair, "fresh statistics")
        ran = _times(pair, lambda filled: filled.archive.run("mann-kendall", station_id(7)), 1)
        yield longer("one more run", *ran, 1.5)
        checks = [once(filled.archive.ledger.check) for filled in pair]
        for check in checks:
            require(check.answer.ok, f"the ledger is not sound: {check.answer.fault}")
        each = [1000 * check.seconds / check.answer.entries for check in checks]
        yield longer("ledger check, 1,000 entries of it", *each, 1.5)


def _times(pair: Sequence[_Filled], work: Callable[[_Filled], Any], seconds: float) -> list[float]:
    timed = in_turn(*(partial(work, filled) for filled in pair), rounds=5, seconds=seconds)
    return [each.seconds for each in timed]


def _fill(archive: Archive, location: str, size: int) -> _Filled:
    """Real runs of each method at each station, recorded over and over under new ids."""
    archive.init()
    databases.withhold_statistics(location)
    add_annual_stations(archive, _STATIONS)
    for number in range(0, _STATIONS, 10):
        archive.stations.edit(station_id(number), add_tags="reference")
    real = [attempt.run for name in _METHODS for attempt in archive.run_many(name, all=True)]
    workspace = Workspace(Location.parse(location))
    for start in range(len(real), size, len(real)):
        copies = [_copy(run, start + k) for k, run in enumerate(real[: size - start]) if run]
        record(workspace, [Computed(run, current_environment(), None) for run in copies])
    workspace.database.close()
    for run in real[:_PAGE]:
        archive.runs.retract(run, "To have some retracted runs.")
    (middle,) = archive.runs.list(limit=1, offset=size // 2)
    # PostgreSQL keeps the plans that a connection made for empty tables, until it has statistics.
    archive.close()
    return _Filled(archive, middle)


def _copy(run: Run, number: int) -> Run:
    copy = replace(run, id=uuid.uuid4().hex, started=clock.now(), user=_USERS[number % 3])
    if number % 97:
        return copy
    return replace(copy, failure=Failure("exception", "It failed."), values={}, forecast=None)


def _filters(filled: _Filled) -> dict[str, dict[str, Any]]:
    return {
        "no filter": {},
        "--station": {"station": station_id(7)},
        "--series": {"series": f"{station_id(7)}/flow@1"},
        "--tag": {"tag": "reference"},
        "--method": {"method": "pettitt"},
        "--user": {"user": "bo"},
        "--status ok": {"status": "ok"},
        "--status failed": {"status": "failed"},
        "--status retracted": {"status": "retracted"},
        "--since": {"since": filled.middle.started},
        "--until": {"until": filled.middle.started},
        "--where, often true": {"where": "p_value<0.05"},
        "--where, never true": {"where": "p_value>1"},
        "--method --where": {"method": "mann-kendall", "where": "p_value<0.05"},
    }


def _listings(pair: Sequence[_Filled], state: str) -> Iterator[Figure]:
    """A page of the list with each filter and each order, both ways."""
    times = {}
    for name, sign, key in product(_filters(pair[0]), ("-", ""), _SORTS):

        def page(filled: _Filled, name: str = name, sort: str = sign + key) -> list[Run]:
            return filled.archive.runs.list(**_filters(filled)[name], sort=sort, limit=_PAGE)

        times[name, sign + key] = _times(pair, page, 0.2 if sign + key == "-recorded" else 0)
    yield Figure(f"a page of runs list, {state}", "")
    for name in _filters(pair[0]):
        yield longer(f"  {name}", *times[name, "-recorded"], 1.5)
    ranked = sorted(times, key=lambda request: times[request][0] / times[request][1])
    steep = sum(large > 1.5 * small for large, small in times.values())
    yield Figure("  in any order, over 1.5 times", f"{steep} of {len(times)}", steep, most=0)
    yield longer("  the median", *times[ranked[len(ranked) // 2]])
    for name, sort in ranked[-3:]:
        yield longer(f"  {name}, --sort {sort}", *times[name, sort])
