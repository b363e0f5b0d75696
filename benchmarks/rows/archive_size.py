"""An archive of 100,000 runs, where a page of the list must cost less than starting the command."""

import uuid
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from benchmarks import databases
from benchmarks.figures import Figure, Trial, amount, duration, longer, require
from benchmarks.synthetic import add_annual_stations, command, station_id
from benchmarks.timing import in_turn, once
from gaugebook import Archive, Run
from gaugebook.model import clock
from gaugebook.model.runs.run import Failure
from gaugebook.runs.batch import append_runs
from gaugebook.runs.environment import current_environment
from gaugebook.runs.job import Computed
from gaugebook.store.database.location import Location
from gaugebook.workspace import Workspace

_STATIONS = 100
_METHODS = ("mann-kendall", "pettitt", "spearman", "climatology")
_USERS = ("ana", "bo", "chen")
_PAGE = 50
_SORTS = ("recorded", "started", "method", "station", "user", "status", "p_value")


def on_sqlite(trial: Trial) -> Iterator[Figure]:
    """A page of 100,000 runs against the command's start-up, in SQLite"""
    yield from _measure(trial, str(trial.folder / "large.db"), str(trial.folder / "empty.db"))


def on_postgres(trial: Trial) -> Iterator[Figure]:
    """A page of 100,000 runs against the command's start-up, in PostgreSQL"""
    with databases.postgres_databases(2) as (large, empty):
        yield from _measure(trial, large, empty)


def million(trial: Trial) -> Iterator[Figure]:
    """A million runs in SQLite: size, one run, a page, and the check of the ledger"""
    location, runs = str(trial.folder / "million.db"), trial.size(1_000_000, 1200)
    with Archive(location, user=_USERS[0]) as archive:
        middle = fill(archive, location, runs)
    yield amount(f"{runs:,} runs", databases.stored_bytes(location) / 1e9, "GB")
    for words in (
        ("runs", "show", middle.id[:12]),
        ("runs", "list", "--limit", "50"),
        ("runs", "list", "--limit", "50", "--where", "p_value<0.05", "--sort", "station"),
        ("ledger", "check"),
    ):
        seconds = once(partial(command, "--db", location, *words)).seconds
        yield Figure(" ".join(words[:2] + words[4:]), duration(seconds))


def _measure(trial: Trial, location: str, empty: str) -> Iterator[Figure]:
    runs = trial.size(100_000, 1200)
    command("--db", empty, "init")
    with Archive(location, user=_USERS[0]) as archive:
        middle = fill(archive, location, runs)
        added = databases.stored_bytes(location) - databases.stored_bytes(empty)
        yield amount("a run, with its indexes", added / runs, "bytes")
        yield from _pages(archive, middle, empty, "no statistics")
        databases.gather_statistics(location)
        yield from _pages(archive, middle, empty, "fresh statistics")
        shown, ran = in_turn(
            lambda: archive.runs.get(middle.id[:12]),
            lambda: archive.run("mann-kendall", station_id(7)),
        )
        yield Figure("runs show", duration(shown.seconds))
        yield Figure("one more run", duration(ran.seconds))
        check = once(archive.ledger.check)
        require(check.answer.ok, f"the ledger is not sound: {check.answer.fault}")
        each = 1000 * check.seconds / check.answer.entries
        yield Figure("ledger check, 1,000 entries of it", duration(each))


def fill(archive: Archive, location: str, size: int) -> Run:
    """Record real runs over and over under new ids, and return the one in the middle."""
    archive.init()
    databases.withhold_statistics(location)
    add_annual_stations(archive, _STATIONS)
    for number in range(0, _STATIONS, 10):
        archive.stations.edit(station_id(number), add_tags="reference")
    real = [attempt.run for name in _METHODS for attempt in archive.run_many(name, all=True)]
    workspace = Workspace(Location.parse(location))
    for start in range(len(real), size, len(real)):
        copies = [_copy(run, start + k) for k, run in enumerate(real[: size - start]) if run]
        with workspace.writing() as writer:
            append_runs(writer, [Computed(run, current_environment()) for run in copies])
    workspace.database.close()
    for run in real[:_PAGE]:
        archive.runs.retract(run, "To have some retracted runs.")
    (middle,) = archive.runs.list(limit=1, offset=size // 2)
    # PostgreSQL keeps the plans that a connection made for empty tables, until it has statistics.
    archive.close()
    return middle


def _copy(run: Run, number: int) -> Run:
    copy = replace(run, id=uuid.uuid4().hex, started=clock.now(), user=_USERS[number % 3])
    if number % 97:
        return copy
    return replace(copy, failure=Failure("exception", "It failed."), values={}, forecast=None)


def _filters(middle: Run) -> dict[str, dict[str, Any]]:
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
        "--since": {"since": middle.started},
        "--until": {"until": middle.started},
        "--where, often true": {"where": "p_value<0.05"},
        "--where, never true": {"where": "p_value>1"},
        "--method --where": {"method": "mann-kendall", "where": "p_value<0.05"},
    }


def _pages(archive: Archive, middle: Run, empty: str, state: str) -> Iterator[Figure]:
    """A page with each filter in each order, in turn with `runs list` on an empty archive."""
    pages = {
        f"{name}, --sort {sort}": partial(archive.runs.list, **given, sort=sort, limit=_PAGE)
        for name, given in _filters(middle).items()
        for key in _SORTS
        for sort in (key, f"-{key}")
    }
    start_up, *timed = in_turn(partial(command, "--db", empty, "runs", "list"), *pages.values())
    ranked = sorted(zip((each.seconds for each in timed), pages, strict=True))
    yield Figure(f"a page against start-up, {state}", "")
    yield longer(f"  the median of {len(ranked)}", ranked[len(ranked) // 2][0], start_up.seconds)
    for seconds, name in ranked[-3:]:
        yield longer(f"  {name}", seconds, start_up.seconds, 1)
