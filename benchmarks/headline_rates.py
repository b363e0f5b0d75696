"""How often a whole assessment has a headline, on rivers that did and did not change.

    python benchmarks/headline_rates.py [ROW...] [--records N]

Prints a Markdown table. Each river goes through `assess` in a throwaway archive. The questions that
test nothing, such as storage and the forecast, are left out to save time. So is the search for the
limits of each size, which no p-value depends on.
"""

import argparse
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from finding_rates import FLOWS, factor
from scipy.signal import lfilter
from trend_error_rates import print_heading, print_row

from gaugebook import Archive
from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods import assessment
from gaugebook_methods.assessment.headlines import TESTING
from gaugebook_methods.trend_tests.persistent import methods, sizes
from gaugebook_methods.trend_tests.persistent.effect import Effect, sign_evidence

River = dict[str, dict[str, Any]]
"""For each series of a station, the arguments of ``series.add``."""


def scores(noise: str, years: int, rng: np.random.Generator) -> FloatArray:
    return factor(noise, years) @ rng.standard_normal(years)


def annual(noise: str, flows: str, years: int, rng: np.random.Generator, drop: float = 0) -> River:
    values = FLOWS[flows](scores(noise, years, rng)) * (1 - drop * (np.arange(years) >= years / 2))
    return {"flow": {"values": values, "start": 1901, "unit": "m3/s"}}


def monthly(years: int, rng: np.random.Generator) -> River:
    """Flow that follows a seasonal rainfall, with a persistent part of its own."""
    cycle = np.tile(np.cos(np.arange(12) * np.pi / 6), years)
    rain = rng.gamma(3, 25 * np.exp(0.4 * cycle))
    own = np.exp(0.12 * scores("FGN 0.8", years, rng)).repeat(12)
    flow = 0.03 * lfilter([0.5], [1, -0.5], rain) ** 1.6 * own
    return {
        name: {"values": values, "start": "1901-01", "unit": "mm"}
        for name, values in (("flow", flow), ("rainfall", rain))
    }


def daily(noise: str, years: int, rng: np.random.Generator) -> River:
    """Floods that recede over days, on a base flow, with a wet season and wet and dry years."""
    days = np.arange("1901", f"{1901 + years}", dtype="datetime64[D]")
    wetness = scores(noise, years, rng)[days.astype("datetime64[Y]").astype(int) + 69]
    season = np.exp(np.sin(2 * np.pi * np.arange(days.size) / 365.25) + 0.3 * wetness)
    storms = season * rng.exponential(10, days.size) * (rng.random(days.size) < 0.2)
    flow = lfilter([0.25], [1, -0.75], storms) + lfilter([0.01], [1, -0.98], storms)
    return {"flow": {"values": flow, "start": "1901-01-01", "unit": "m3/s"}}


LOG_NORMAL, GAMMA, DRY = FLOWS
RIVERS: dict[str, Callable[[np.random.Generator], River]] = {
    "60 years, independent": partial(annual, "white", LOG_NORMAL, 60),
    "20 years, H = 0.8": partial(annual, "FGN 0.8", LOG_NORMAL, 20),
    "60 years, skewed, H = 0.7": partial(annual, "FGN 0.7", GAMMA, 60),
    "40 years, a fifth dry, H = 0.8": partial(annual, "FGN 0.8", DRY, 40),
    "60 years, H = 0.9": partial(annual, "FGN 0.9", LOG_NORMAL, 60),
    "40 years of months with rainfall, H = 0.8": partial(monthly, 40),
    "40 years of days, H = 0.8": partial(daily, "FGN 0.8", 40),
    "changed: 60 years, independent, 40% lower from halfway": partial(
        annual, "white", LOG_NORMAL, 60, drop=0.4
    ),
}


def without_size(
    values: FloatArray, years: IntArray, pattern: FloatArray, _: float, causes: FloatArray | None
) -> Effect:
    found = sign_evidence(values[:, np.newaxis], years, pattern, causes)
    return Effect(0.0, -1.0, 1.0, float(found.p_value[0]), bool(found.negative[0] < 0.5), 0.0)


def rates(name: str, records: int) -> list[str]:
    rng, headline, alone = np.random.default_rng([16, list(RIVERS).index(name)]), [], []
    with tempfile.TemporaryDirectory() as folder, Archive(Path(folder) / "rivers.db") as archive:
        for station in range(records):
            for series, arguments in RIVERS[name](rng).items():
                archive.series.add(f"{station}/{series}", **arguments)
            found = archive.reports.assess(f"{station}/flow")
            assert all(run.failure is None for run in found.runs)
            assert "The opening" not in " ".join(found.remarks), found.remarks
            headline.append(any(answer.headline for answer in found.answers))
            keys = ("significant", "spread_significant")
            alone.append(any(run.values.get(key) for run in found.runs for key in keys))
    return [f"{np.mean(alone):.1%}", f"{np.mean(headline):.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--records", type=int, default=200, help="for each row")
    parser.add_argument("rows", nargs="*", type=int, help="counted from 1; by default all")
    options = parser.parse_args()
    asked = [one for one in assessment.QUESTIONS if one.name in TESTING or one.opening]
    print_heading("river", "rivers", "some test significant by itself", "a headline")
    with (
        mock.patch.object(assessment, "QUESTIONS", asked),
        mock.patch.object(methods, "estimate_effect", without_size),
        mock.patch.object(sizes, "change_percent", return_value=None),
    ):
        for name in [list(RIVERS)[row - 1] for row in options.rows] or RIVERS:
            print_row(name, str(options.records), *rates(name, options.records))


if __name__ == "__main__":
    main()
