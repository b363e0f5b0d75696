"""Tests of whether the values come in a random order."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from gaugebook.plugin import FloatArray, Result, Series, format_number
from gaugebook_methods.numerics.probability import normal_p
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.numerics.rounding import unless_rounding
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.citations import TREND_GUIDE
from gaugebook_methods.trend_tests import cautions, neighbours, plots
from gaugebook_methods.trend_tests.params import SignificanceParams, classical_test
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.significance import Statistic, judge


@dataclass(frozen=True, kw_only=True)
class _OrderTest:
    key: str
    measure: str
    """What the statistic is called in a sentence."""
    scores: Callable[[FloatArray], FloatArray] = np.asarray
    statistic: Statistic
    by_chance: Callable[[FloatArray], NormalDist]
    rises_with_persistence: bool = False

    def __call__(
        self, series: Series, params: SignificanceParams, rng: np.random.Generator
    ) -> Result:
        sample = Sample.of(series)
        scores = self.scores(sample.values)
        observed = unless_rounding(float(self.statistic(scores)), 1.0)
        chance = self.by_chance(scores)
        z = unless_rounding((observed - chance.mean) / chance.stdev, 1.0)
        significance = judge(
            normal_p(z), lambda rows: abs(self.statistic(rows) - chance.mean), scores, params, rng
        )
        warnings = [*cautions.gap_warnings(sample), *cautions.length_warnings(sample, significance)]
        warnings += season_warnings(series)
        if not significance.significant:
            finding = "The order of the values passes for random"
        elif (z > 0) == self.rises_with_persistence:
            finding = "Neighbouring values are more alike than chance allows"
            warnings.append(
                "Persistence, a trend or a shift can each do this. Use `trend` and `change-point`, "
                "since the classical tests for a change take values as independent."
            )
        else:
            finding = "The values alternate more than chance allows"
        return Result(
            f"{finding} {significance.level} ({significance.text}): {self.measure} is "
            f"{format_number(observed)}, against {format_number(chance.mean)} ± "
            f"{format_number(chance.stdev, 2)} (one standard deviation) in a random order.",
            {
                self.key: observed,
                "expected": chance.mean,
                "z": z,
                **significance.values,
                "n": scores.size,
            },
            warnings=warnings,
        )


MEDIAN_CROSSING = classical_test(
    name="median-crossing",
    version="1",
    description="A test of randomness by how often the record crosses its median.",
    citation=TREND_GUIDE,
    compute=_OrderTest(
        key="crossings",
        measure="the number of median crossings",
        scores=neighbours.median_sides,
        statistic=neighbours.path_length,
        by_chance=neighbours.path_length_by_chance,
    ),
    plot=plots.plot_crossings,
)
TURNING_POINTS = classical_test(
    name="turning-points",
    version="1",
    description="A test of randomness by the number of peaks and troughs.",
    citation=TREND_GUIDE,
    compute=_OrderTest(
        key="turning_points",
        measure="the number of turning points",
        statistic=neighbours.turning_points,
        by_chance=neighbours.turning_points_by_chance,
    ),
    plot=plots.plot_turns,
)
RANK_DIFFERENCE = classical_test(
    name="rank-difference",
    version="1",
    description="A test of randomness by the differences between successive ranks.",
    citation=TREND_GUIDE,
    compute=_OrderTest(
        key="u",
        measure="the sum of rank differences",
        scores=mid_ranks,
        statistic=neighbours.path_length,
        by_chance=neighbours.path_length_by_chance,
    ),
    plot=plots.plot_rank_steps,
)
AUTOCORRELATION = classical_test(
    name="autocorrelation",
    version="1",
    description="A test of randomness by the correlation of each value with the next.",
    citation=TREND_GUIDE,
    compute=_OrderTest(
        key="r",
        measure="the lag-one autocorrelation",
        statistic=neighbours.lag_one,
        by_chance=neighbours.lag_one_by_chance,
        rises_with_persistence=True,
    ),
    plot=plots.plot_correlogram,
)
