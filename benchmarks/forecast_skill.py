"""The skill of regression-forecast on half of a network, and on tables of snow.

python -m benchmarks.forecast_skill [--network FILE --half HALF] [--every N] [--snow FILE]...
"""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from benchmarks.gauge_halves import import_half
from gaugebook import Archive, Selection
from gaugebook.forecasts.scoring.baselines import Baselines
from gaugebook.forecasts.scoring.cases import Case, score_cases
from gaugebook_methods.forecasters.regression.method import REGRESSION_FORECAST

_METHOD = "regression-forecast"
_TARGETS = {
    "year": Selection(),
    "season": Selection(months="4-7", issue="04-01"),
    "month": Selection(step="month"),
}
_SNOW_YEARS = 15
_TRAINING_MONTHS = 360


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


def show_some_months(archive: Archive, gauges: Sequence[str], every: int) -> None:
    """As the monthly hindcasts, but quicker: each gauge at every so many origins, in rotation."""
    for with_rainfall in (False, True):
        skills, held = [], []
        for place, gauge in enumerate(gauges):
            flow = archive.series.get(gauge)
            rain = (
                archive.series.get(gauge.replace("/flow", "/rainfall")) if with_rainfall else None
            )
            baselines, cases = Baselines(flow), []
            for known in range(_TRAINING_MONTHS + place % every, len(flow), every):
                made = REGRESSION_FORECAST(flow[:known], predictor=rain).forecast
                assert made is not None
                levels = {level: row[0] for level, row in made.quantiles.items()}
                usual = baselines.at(int(flow.times[known - 1]), int(flow.times[known]))
                observed = float(flow.values[known])
                cases.append(Case.of(made.time[0], 1, made.value[0], levels, observed, usual))
            skills.append(score_cases(cases, "crps").crps_skill or 0.0)
            held += [bool(case.within_90) for case in cases]
        print(
            f"month  {'with rainfall' if with_rainfall else 'flow alone':15}{fmean(skills):6.3f}  "
            f"{fmean(held):.1%}  cases {len(held)}",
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
    parser.add_argument("--every", type=int, choices=(5, 7, 11), help="only some of the months")
    parser.add_argument("--snow", type=Path, action="append", default=[], metavar="FILE")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, Archive(Path(scratch, "skill.db")) as archive:
        for path in asked.snow:
            show_snow(archive, path)
        if asked.network:
            gauges = import_half(archive, asked.network, asked.half)
            whole = [target for target in asked.targets if target != "month" or not asked.every]
            show_network(archive, gauges, whole)
            if whole != asked.targets:
                show_some_months(archive, gauges, asked.every)


if __name__ == "__main__":
    main()
