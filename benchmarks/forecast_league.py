"""The league table of every installed forecaster, one year ahead, on a folder of river records.

    python -m benchmarks.forecast_league PATH [--skip PATTERN]... [-p NAME=VALUE]...

PATH is a folder in which each CSV file is one river, or the file of a network, whose unseen half
is used. Finer records become annual means.
"""

import argparse
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.gauge_halves import import_half
from gaugebook import Archive, InputError, Run
from gaugebook.cli.options import parse_settings
from gaugebook.cli.views.scores import show_league


def import_rivers(archive: Archive, folder: Path, skipped: Sequence[str]) -> None:
    for path in sorted(folder.rglob("*.csv")):
        if not any(path.match(pattern) for pattern in skipped):
            try:
                archive.import_file(path, station=path.stem)
            except InputError as refusal:
                print(f"Left out: {refusal}")


def hindcast_all(
    archive: Archive, rivers: Sequence[str], params: dict[str, str]
) -> dict[str, list[Run]]:
    """Each method's hindcasts. It prints the processor time that each took for 100 origins."""
    by_method: dict[str, list[Run]] = {}
    seconds: dict[str, float] = {}
    methods = [
        method.name
        for method in archive.methods.list()
        if method.forecasts and method.command == "run"
    ]
    for method in methods:
        own = {param.name for param in archive.methods.describe(method).params}
        settings = {name: value for name, value in params.items() if name in own}
        began = time.process_time()
        for attempt in archive.forecasts.hindcast_many(method, rivers, settings):
            if attempt.run is None or attempt.run.failure is not None:
                print(f"Left out: {attempt.refusal or (attempt.run and attempt.run.summary)}")
            else:
                by_method.setdefault(method, []).append(attempt.run)
        seconds[method] = time.process_time() - began
    print("Seconds for 100 origins")
    for method, runs in by_method.items():
        origins = sum(run.values["origins"] for run in runs)
        print(f"  {method:22}{100 * seconds[method] / origins:6.2f}")
    return by_method


def show_events(method: str, runs: Sequence[Run]) -> None:
    def total(name: str) -> int:
        return sum(run.values.get(name, 0) for run in runs)

    judged = [run.table("cases") for run in runs if "hits" in run.values]
    errors = [
        (abs(own), abs(usual))
        for cases in judged
        for own, usual in zip(cases["error"], cases["climatology_error"], strict=True)
        if usual is not None
    ]
    own, usual = (sum(column) / len(errors) for column in zip(*errors, strict=True))
    print(
        f"\n{method}: {total('hits')} hits and {total('misses')} misses; mean error {own:.1f} "
        f"periods against climatology's {usual:.1f}; declined at {total('declined')} of "
        f"{total('origins')} origins"
    )


def show_rivers(method: str, runs: Sequence[Run]) -> None:
    print(f"\n{method}, river by river")
    for run in runs:
        found = run.values
        if found["crps_skill"] is not None:
            print(
                f"  {run.inputs[0].station:36}{found['cases']:5} years  CRPS skill "
                f"{found['crps_skill']:6.3f}  {found['verdict']}"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path)
    parser.add_argument("--skip", action="append", default=[], metavar="PATTERN")
    parser.add_argument("-p", dest="settings", action="append", metavar="NAME=VALUE")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, Archive(Path(scratch, "league.db")) as archive:
        if asked.path.is_file():
            rivers = import_half(archive, asked.path, "unseen")
        else:
            import_rivers(archive, asked.path, asked.skip)
            rivers = archive.series.choose(all=True) if archive.exists() else []
        if not rivers:
            parser.error(f"{asked.path} holds no record to hindcast")
        by_method = hindcast_all(archive, rivers, parse_settings(asked.settings))
        league = archive.forecasts.league(run for runs in by_method.values() for run in runs)
        if league.standings:
            print()
            show_league(league)
            show_rivers(league.standings[0].method, by_method[league.standings[0].method])
        print(*league.notes, sep="\n")
        for method, runs in by_method.items():
            if any("hits" in run.values and run.values["mae_skill"] is not None for run in runs):
                show_events(method, runs)


if __name__ == "__main__":
    main()
