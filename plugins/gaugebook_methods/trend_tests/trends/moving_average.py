"""The `moving-average` method."""

from dataclasses import replace

import numpy as np

from gaugebook.plugin import Method, Result, Series
from gaugebook_methods.numerics.rounding import first_highest
from gaugebook_methods.numerics.windows import MeanSwing, moving_means
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.citations import NAMED_BY_JIN
from gaugebook_methods.presentation.phrases import amount, digits_to_show
from gaugebook_methods.trend_tests import cautions
from gaugebook_methods.trend_tests.params import SIMULATED_RECORD, MovingAverageParams
from gaugebook_methods.trend_tests.plots import plot_moving_average
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.significance import judge, simulated


def _compute(series: Series, params: MovingAverageParams, rng: np.random.Generator) -> Result:
    sample = Sample.of(series)
    flow, window, labels = sample.values, params.window, series.labels
    means = moving_means(flow, window)
    statistic = MeanSwing(window)
    significance = judge(simulated(statistic, flow), statistic, flow, params, rng)
    low, high = first_highest(-means), first_highest(means)
    digits = digits_to_show(means[high], means[high] - means[low])
    lowest, highest = (
        f"{amount(means[start], series.unit, digits)} "
        f"({labels[start]} to {labels[start + window - 1]})"
        for start in (low, high)
    )
    warnings = [
        *season_warnings(sample.series),
        *cautions.skew_warnings(flow, sample, significance),
    ]
    if significance.significant:
        warnings.append(
            "Persistence alone makes wide swings, and smoothing makes them look like trends and "
            "cycles. Use `trend` or `change-point` to test for a change."
        )
    return Result(
        f"The {window}-{series.step} moving average ranges from {lowest} to {highest}, "
        f"{'a' if significance.significant else 'no'} wider swing than independent values make "
        f"{significance.level} ({significance.text}).",
        {
            "lowest": means[low],
            "lowest_from": labels[low],
            "highest": means[high],
            "highest_from": labels[high],
            "swing": statistic(flow),
            **significance.values,
            "n": flow.size,
        },
        {"means": {"time": labels[window // 2 :][: means.size], "mean": means}},
        warnings,
    )


MOVING_AVERAGE = Method(
    name="moving-average",
    version="1",
    description="The moving average, its wettest and driest spells, and a test of their contrast.",
    citation=NAMED_BY_JIN,
    compute=_compute,
    params=MovingAverageParams,
    needs=lambda params: replace(
        SIMULATED_RECORD,
        min_length=params.window + 2,
        allow_gaps=False,
        steps=("year", "month", "day"),
    ),
    plot=plot_moving_average,
)
