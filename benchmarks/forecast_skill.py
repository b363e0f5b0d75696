"""The skill of regression-forecast on half of a network, and on tables of snow.

python -m benchmarks.forecast_skill [--network FILE --half HALF] [--snow FILE]...
"""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.gauge_halves import import_half
from gaugebook import Archive, Selection

_METHOD = "regression-forecast"
_TARGETS = {
    "year": Selection(),
    "season": Selection(months="4-7", issue="04-01"),
    "month": Selection(step="month"),
}
_SNOW_YEARS = 15


def show_network(archive: Archive, gauges: Sequence[str], targets: Sequence[str]) -> None:
    print(f"{len(gauges)} gauges, from the 31st year. Mean CRPS skill, and 90% intervals held:")
    for target in targets:
        for roles in ((), ("predictor=rainfall",)):
            runs = [
                archive.forecasts.hindcast(_METHOD, gauge, roles=roles, selection=_TARGETS[target])
                for gauge in gauges
            ]
            (row,) = archive.forecasts.league(runs).standings
            print(
                f"{target:7}{'with rainfall' if roles else 'flow alone':15}{row.crps_skill:6.3f}  "
                f"{row.coverage_90:.1%}  least {row.least_crps_skill:.3f}  better {row.better}  "
                f"worse {row.worse}  cases {row.cases}  declined {row.declined}  {row.finding}",
                flush=True,
            )


def show_snow(archive: Archive, path: Path) -> None:
    archive.import_file(path, station=path.stem)
    start = int(archive.series.get(path.stem).times[-_SNOW_YEARS])
    # In a table of years, any day of issue only says that a row's snow came before its flow.
    chosen = Selection(issue="04-01")
    run = archive.forecasts.hindcast(
        _METHOD, path.stem, roles="predictor=*", start=start, selection=chosen
    )
    print(f"{path.stem}: CRPS skill {run.values['crps_skill']:.3f}. {run.summary}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--network", type=Path, metavar="FILE")
    parser.add_argument("--half", choices=("development", "unseen"), default="development")
    parser.add_argument("--targets", nargs="+", choices=_TARGETS, default=list(_TARGETS))
    parser.add_argument("--snow", type=Path, action="append", default=[], metavar="FILE")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, Archive(Path(scratch, "skill.db")) as archive:
        for path in asked.snow:
            show_snow(archive, path)
        if asked.network:
            show_network(archive, import_half(archive, asked.network, asked.half), asked.targets)


if __name__ == "__main__":
    main()
