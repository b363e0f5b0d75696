"""Batches over a national network, through the command line."""

import json
import os
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import peers
from benchmarks.apart import in_new_process
from benchmarks.figures import Figure, Trial, agree, amount, duration, faster, require
from benchmarks.synthetic import CENTURY, add_annual_stations, command, station_id, write_century
from benchmarks.timing import once
from gaugebook import Archive, Selection
from gaugebook.cli.main import main

_ANALYSIS = ("run", "mann-kendall", "--all", "--year-start", "10")


def network(trial: Trial) -> Iterator[Figure]:
    """1,000 stations of 100 years of daily values, against pandas and pymannkendall"""
    stations = trial.size(1000, 50)
    folder, whole, tenth = (trial.folder / name for name in ("files", "whole.db", "tenth.db"))
    folder.mkdir()
    files = [write_century(folder / f"{station_id(n)}.csv", n) for n in range(stations)]
    imported = once(lambda: in_new_process(_quietly, whole, "import", folder))
    stored_bytes = whole.stat().st_size

    ours = once(lambda: command("--db", whole, *_ANALYSIS, "--json"))
    theirs = once(lambda: in_new_process(peers.network_script, folder).answer)
    runs = {run["inputs"][0]["station"]: run for run in map(json.loads, ours.answer.splitlines())}
    require(runs.keys() == theirs.answer.keys(), "the stations differ")
    with Archive(whole) as archive:
        for station, (s, slope) in theirs.answer.items():
            found = runs[station]["values"]
            agree(f"the slope at {station}", found["slope"], slope, within=1e-12)
            agree(f"S at {station}", found["s"], s, within=2 * _ties(archive, station))
    yield Figure(f"import {stations:,} files", duration(imported.seconds))
    yield faster("mann-kendall on water years, recorded", ours.seconds, theirs.seconds, 3)
    resumed = once(lambda: command("--db", whole, *_ANALYSIS, "--resume"))
    yield Figure("again with --resume", duration(resumed.seconds))

    small_import = in_new_process(_quietly, tenth, "import", *files[: stations // 10])
    small_run, large_run = (in_new_process(_quietly, path, *_ANALYSIS) for path in (tenth, whole))
    for name, small, large in (
        ("import", small_import, imported.answer),
        ("run", small_run, large_run),
    ):
        ratio = large.peak_bytes / small.peak_bytes
        measured = (
            f"{small.peak_bytes / 1e6:.0f} MB to {large.peak_bytes / 1e6:.0f} MB: {ratio:.2f} times"
        )
        yield Figure(f"memory of {name}, ten times the stations", measured, ratio, most=1.25)

    yield amount("a daily value, with its source file", stored_bytes / stations / CENTURY, "bytes")
    yield amount("a daily value, without", _bytes_a_value(whole, trial), "bytes", 8)


def parallel_import(trial: Trial) -> Iterator[Figure]:
    """1,000 files of 100 years of daily values, with two workers against none"""
    folder = trial.folder / "files"
    folder.mkdir()
    for number in range(trial.size(1000, 10)):
        write_century(folder / f"{station_id(number)}.csv", number)
    alone, two = (
        once(partial(command, "--db", trial.folder / name, "import", folder, "--json", *flags))
        for name, flags in (("alone.db", ()), ("two.db", ("--workers", "2")))
    )
    stored = [
        [json.loads(line)["digest"] for line in ran.answer.splitlines()] for ran in (alone, two)
    ]
    require(stored[0] == stored[1], "two workers stored other values than none")
    yield faster("the whole command", two.seconds, alone.seconds, 1.6)


def _ties(archive: Archive, station: str) -> int:
    """Years of equal mean, which another order of summing may part in the last digit."""
    means = archive.series.get(station, Selection(step="year", year_start=10)).values
    return int(np.count_nonzero(np.diff(np.sort(means)) < 1e-9))


def _quietly(archive: Path, *arguments: str | Path) -> None:
    nowhere = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    with nowhere, redirect_stdout(nowhere), redirect_stderr(nowhere):
        status = main(["--db", str(archive), *map(str, arguments)])
    require(status == 0, f"gaugebook {arguments[0]} ended with status {status}")


def _bytes_a_value(source: Path, trial: Trial) -> float:
    """How much a SQLite file grows for series that come with no source file."""
    path, stations = trial.folder / "bare.db", 50
    with Archive(source) as full, Archive(path) as bare:
        bare.init()
        empty = path.stat().st_size
        for station in map(station_id, range(stations)):
            bare.series.add(station, full.series.get(station))
    return (path.stat().st_size - empty) / stations / CENTURY


def workers(trial: Trial) -> Iterator[Figure]:
    """Two workers against one, on memory-model at 400 stations"""
    path = trial.folder / "workers.db"
    with Archive(path) as archive:
        add_annual_stations(archive, trial.size(400, 20))
    batch = partial(command, "--db", path, "run", "memory-model", "--all", "--json", "--workers")
    one, two = (once(partial(batch, count)) for count in ("1", "2"))
    results = [
        [json.loads(line)["values"] for line in ran.answer.splitlines()] for ran in (one, two)
    ]
    require(results[0] == results[1], "two workers gave other numbers than one")
    yield faster("the whole command", two.seconds, one.seconds, 1.6)
