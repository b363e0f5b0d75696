"""The server over 100,000 runs: a page of a list, and twenty readers beside a writer."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import cycle, islice
from threading import Event

import httpx

from benchmarks import databases
from benchmarks.figures import Figure, Trial, amount, duration, longer, require
from benchmarks.rows.archive_size import fill
from benchmarks.synthetic import command, station_id
from benchmarks.timing import in_turn, once
from gaugebook import Archive, Run

_READERS = 20
_LONGEST_WRITE = 1.0
"""Seconds, for a run to be computed and recorded."""


def on_sqlite(trial: Trial) -> Iterator[Figure]:
    """The server's lists at 100,000 runs, and twenty readers beside a writer, in SQLite"""
    yield from _measure(trial, str(trial.folder / "large.db"), str(trial.folder / "empty.db"))


def on_postgres(trial: Trial) -> Iterator[Figure]:
    """The server's lists at 100,000 runs, and twenty readers beside a writer, in PostgreSQL"""
    with databases.postgres_databases(2) as (large, empty):
        yield from _measure(trial, large, empty)


@contextmanager
def _served(location: str) -> Iterator[httpx.Client]:
    words = [sys.executable, "-m", "gaugebook", "--db", location, "serve", "--port", "0", "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            url = json.loads(server.stdout.readline())["url"]
            with httpx.Client(base_url=url, timeout=600, trust_env=False) as client:
                yield client
        finally:
            server.terminate()


def _get(client: httpx.Client, address: str) -> httpx.Response:
    answer = client.get(address)
    require(answer.is_success, f"{address} gave the status {answer.status_code}")
    return answer


def _lists(runs: int) -> list[str]:
    return [
        "/runs",
        "/api/runs",
        f"/runs?offset={runs // 2}",
        f"/runs?station={station_id(7)}",
        "/runs?tag=reference&sort=-started",
        "/runs?method=pettitt&sort=station",
        "/runs?where=p_value<0.05&sort=p_value",
        "/runs?status=retracted",
        "/runs?status=stale",
        "/runs?q=pettitt",
        "/stations",
        "/api/stations",
        "/ledger",
        "/ledger?kind=version",
    ]


def _measure(trial: Trial, location: str, empty: str) -> Iterator[Figure]:
    runs = trial.size(100_000, 1200)
    command("--db", empty, "init")
    with Archive(location, user="ana") as archive:
        middle = fill(archive, location, runs)
        with _served(location) as client:
            listed = [run["id"] for run in _get(client, "/api/runs?sort=p_value").json()]
            wanted = [run.id for run in archive.runs.list(sort="p_value", limit=50)]
            require(listed == wanted, "the server lists other runs than the archive does")
            yield from _pages(client, _lists(runs), middle, empty)
            yield from _beside_a_writer(client, archive, [*_lists(runs), "/"], trial.size(20, 3))


def _pages(client: httpx.Client, lists: list[str], middle: Run, empty: str) -> Iterator[Figure]:
    for label, address in {
        "the map, first asked": "/stations",
        "the front page, first asked": "/",
        "the track records, first asked": "/forecasts",
        "the front page again": "/",
        "a run with its figure, first asked": f"/runs/{middle.id}",
        "a search for a word that no run has": "/search?q=zambezi",
    }.items():
        yield Figure(label, duration(once(partial(_get, client, address)).seconds))
    start_up, *timed = in_turn(
        partial(command, "--db", empty, "runs", "list"),
        *(partial(_get, client, address) for address in lists),
    )
    ranked = sorted(zip((each.seconds for each in timed), lists, strict=True))
    yield Figure("a page of a list against start-up", "")
    yield longer(f"  the median of {len(ranked)}", ranked[len(ranked) // 2][0], start_up.seconds)
    for seconds, address in ranked[-3:]:
        yield longer(f"  {address}", seconds, start_up.seconds, 1)


def _beside_a_writer(
    client: httpx.Client, archive: Archive, addresses: list[str], seconds: float
) -> Iterator[Figure]:
    """The readers never pause, which no person does."""
    done = Event()

    def read(first: int) -> list[tuple[float, bool]]:
        answers = []
        for address in islice(cycle(addresses), first, None):
            timed = once(partial(client.get, address))
            answers.append((timed.seconds, timed.answer.is_success))
            if done.is_set():
                break
        return answers

    def write(span: float) -> list[float]:
        end, times = time.monotonic() + span, []
        while time.monotonic() < end:
            times.append(once(partial(archive.run, "mann-kendall", station_id(7))).seconds)
            time.sleep(0.05)
        return times

    alone = write(seconds / 4)
    with ThreadPoolExecutor(_READERS) as pool:
        readers = [pool.submit(read, first) for first in range(_READERS)]
        try:
            beside = write(seconds)
        finally:
            done.set()
    answers = [answer for reader in readers for answer in reader.result()]
    middle = statistics.median(taken for taken, _ in answers)
    yield Figure(
        f"{_READERS} readers and a writer", f"{len(answers):,} pages, {len(beside):,} runs"
    )
    yield Figure("  a page, median", duration(middle))
    yield amount("  pages that failed", sum(not good for _, good in answers), "", most=0)
    yield longer("  a run, median, against none reading", *map(statistics.median, (beside, alone)))
    yield amount("  the slowest run", max(beside), "s", most=_LONGEST_WRITE)
