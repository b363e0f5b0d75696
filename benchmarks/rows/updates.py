"""What it costs to keep an archive current, and to check it."""

from collections import Counter, deque
from collections.abc import Iterator

import numpy as np

from benchmarks.figures import Figure, Trial, agree, amount, longer, require
from benchmarks.synthetic import add_annual_stations, daily_flow
from benchmarks.timing import in_turn, once
from gaugebook import Archive

_FIRST_DAY, _DAYS = np.datetime64("1900-01-01"), 43_464


def updates(trial: Trial) -> Iterator[Figure]:
    """One more day on a record of 119 years, 999 times over"""
    added = trial.size(999, 20)
    flow, path, file = daily_flow(_DAYS + added), trial.folder / "days.db", trial.folder / "a.csv"
    rows = [f"{_FIRST_DAY + day},{value:.2f}\n" for day, value in enumerate(flow)]
    with Archive(path) as archive:

        def bring(new: list[str]) -> None:
            file.write_text("".join(["date,flow (m3/s)\n", *new]), encoding="utf-8")
            archive.import_file(file, station="a", step="day")

        bring(rows[:_DAYS])
        before = path.stat().st_size
        for row in rows[_DAYS:]:
            bring([row])
        grown = (path.stat().st_size - before) / added / 1000
        first, last = in_turn(
            lambda: archive.series.get("a@1"), lambda: archive.series.get(f"a@{added + 1}")
        )
    agree("the last version", last.answer.values, flow)
    yield amount("the archive grows by", grown, "kB a day", 6)
    yield longer(
        f"reading version {added + 1:,}, against version 1", last.seconds, first.seconds, 2
    )


def verify(trial: Trial) -> Iterator[Figure]:
    """Verifying 10,000 quick runs, against recording them"""
    stations, levels = trial.size(1000, 10), [0.01 * step for step in range(1, 11)]
    with Archive(trial.folder / "runs.db") as archive:
        add_annual_stations(archive, stations)

        def record() -> None:
            for alpha in levels:
                deque(archive.run_many("mann-kendall", params={"alpha": alpha}, all=True), 0)

        recorded = once(record)
        verified = once(lambda: Counter(one.outcome for one in archive.verify_many(all=True)))
    require(verified.answer == {"identical": stations * len(levels)}, f"{verified.answer}")
    yield longer("verify --all", verified.seconds, recorded.seconds, 2)
