"""Tests of whether the values come in a random order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gaugebook.plugin import FloatArray, Result, Series, draw_series, format_number
from gaugebook_methods.numerics.autocorrelation import sample_autocorrelation
from gaugebook_methods.numerics.probability import normal_p, normal_point
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.numerics.rounding import unless_rounding
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.citations import TREND_GUIDE
from gaugebook_methods.presentation.drawing import legend_above
from gaugebook_methods.presentation.phrases import coverage
from gaugebook_methods.trend_tests import cautions, neighbours
from gaugebook_methods.trend_tests.params import SignificanceParams, classical_test
from gaugebook_methods.trend_tests.plots import draw_curve, two_panels
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.significance import Statistic, judge

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LAGS_DRAWN = 40


@dataclass(frozen=True, kw_only=True)
class _OrderTest:
    key: str
    measure: str
    """What the statistic is called in a sentence."""
    scores: Callable[[FloatArray], FloatArray] = np.asarray
    statistic: Statistic
    by_chance: Callable[[FloatArray], neighbours.Chance]
    rises_with_persistence: bool = False

    def __call__(
        self, series: Series, params: SignificanceParams, rng: np.random.Generator
    ) -> Result:
        sample = Sample.of(series)
        scores = self.scores(sample.values)
        observed = unless_rounding(float(self.statistic(scores)), 1.0)
        chance = self.by_chance(scores)
        z = unless_rounding((observed - chance.mean) / chance.deviation, 1.0)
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
            f"{format_number(chance.deviation, 2)} (one standard deviation) in a random order.",
            {
                self.key: observed,
                "expected": chance.mean,
                "z": z,
                **significance.values,
                "n": scores.size,
            },
            warnings=warnings,
        )


def _plot_crossings(figure: Figure, result: Result, series: Series, _: SignificanceParams) -> None:
    sample, axes = Sample.of(series), figure.subplots()
    draw_series(axes, series)
    median, years = float(np.median(sample.values)), sample.years
    crossed = np.diff(neighbours.median_sides(sample.values)) != 0
    between = (years[:-1] + years[1:])[crossed] / 2
    axes.axhline(median, color="C0", label="median")
    axes.plot(between, np.full(between.size, median), "|", color="C1", ms=10, label="crossing")
    legend_above(axes)


def _plot_turns(figure: Figure, result: Result, series: Series, _: SignificanceParams) -> None:
    sample, axes = Sample.of(series), figure.subplots()
    draw_series(axes, series)
    bends = np.diff(np.sign(np.diff(sample.values)))
    for bend, marker, colour, name in ((-2, "^", "C0", "peak"), (2, "v", "C1", "trough")):
        at = np.flatnonzero(bends == bend) + 1
        axes.plot(sample.years[at], sample.values[at], marker, color=colour, ms=4, label=name)
    legend_above(axes)


def _plot_rank_steps(figure: Figure, result: Result, series: Series, _: SignificanceParams) -> None:
    sample = Sample.of(series)
    upper, lower = two_panels(figure)
    draw_series(upper, series)
    steps = np.abs(np.diff(mid_ranks(sample.values)))
    draw_curve(upper, lower, sample.years[1:], steps, "difference in rank")
    lower.axhline(steps.mean(), color="C1", linestyle="--", label="mean")
    lower.axhline(result.values["expected"] / steps.size, color="C0", label="in a random order")
    legend_above(lower)


def _plot_correlogram(
    figure: Figure, result: Result, series: Series, params: SignificanceParams
) -> None:
    flow, axes = Sample.of(series).values, figure.subplots()
    correlations = sample_autocorrelation(flow, min(_LAGS_DRAWN, flow.size // 4))[1:]
    axes.bar(np.arange(1, correlations.size + 1), correlations, width=0.5, color="C0", zorder=2)
    chance = neighbours.lag_one_by_chance(flow)
    reach = normal_point(params.alpha) * chance.deviation
    band = f"{coverage(params.alpha)} band of lag one for independent values"
    axes.axhspan(chance.mean - reach, chance.mean + reach, color="0.88", label=band)
    axes.set(xlabel=f"lag ({series.step}s)", ylabel="autocorrelation")
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    legend_above(axes)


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
    plot=_plot_crossings,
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
    plot=_plot_turns,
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
    plot=_plot_rank_steps,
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
    plot=_plot_correlogram,
)
