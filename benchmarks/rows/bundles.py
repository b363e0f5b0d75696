"""Bundles of two sizes, where ten times the records must take under 1.5 times the memory."""

import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.apart import Finished, in_new_process
from benchmarks.figures import Figure, Trial, duration, require
from benchmarks.synthetic import add_annual_stations
from gaugebook import Archive

_RUNS_AT_A_STATION = 10


def bundles(trial: Trial) -> Iterator[Figure]:
    """The peak memory of exporting and importing 1,000 runs, and 10,000."""
    few = trial.size(1000, 20)
    small, large = (_round_trip(trial.folder / str(runs), runs) for runs in (few, 10 * few))
    for label, less, more in zip(("export", "import"), small, large, strict=True):
        ratio, extra = more.peak_bytes / less.peak_bytes, more.peak_bytes - less.peak_bytes
        peaks = f"{more.peak_bytes / 1e6:.0f} MB against {less.peak_bytes / 1e6:.0f} MB"
        yield Figure(f"{label}, ten times the runs", f"{peaks}: {ratio:.2f} times", ratio, most=1.5)
        yield Figure("  each further run", f"{extra / (9 * few) / 1e3:.1f} kB")
        yield Figure(f"  processor time for {10 * few:,}", duration(more.answer[1]))


def _round_trip(folder: Path, runs: int) -> list[Finished[tuple[int, float]]]:
    folder.mkdir()
    with Archive(folder / "sent.db") as archive:
        add_annual_stations(archive, runs // _RUNS_AT_A_STATION)
        for seed in range(_RUNS_AT_A_STATION):
            list(archive.run_many("mann-kendall", all=True, seed=seed))
    both = [in_new_process(step, folder) for step in (_export, _import)]
    require(all(one.answer[0] == runs for one in both), f"not all {runs} runs were carried")
    return both


def _export(folder: Path) -> tuple[int, float]:
    with Archive(folder / "sent.db") as archive:
        made = archive.bundles.export(all=True, to=folder / "all.zip")
    return made.records["run"], time.process_time()


def _import(folder: Path) -> tuple[int, float]:
    with Archive(folder / "received.db") as archive:
        return archive.bundles.import_file(folder / "all.zip").added["run"], time.process_time()
