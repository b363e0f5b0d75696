"""The `sliding-f` method: a search for a change in variance."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from gaugebook.plugin import InputError, Method, Result, Series, draw_series
from gaugebook_methods.numerics.windows import GreatestRatio, variance_ratios
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.citations import NAMED_BY_JIN
from gaugebook_methods.presentation.drawing import legend_above
from gaugebook_methods.presentation.phrases import coverage, from_to
from gaugebook_methods.trend_tests import cautions
from gaugebook_methods.trend_tests.params import SIMULATED_RECORD, SignificanceParams
from gaugebook_methods.trend_tests.plots import draw_curve, two_panels
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.shifts.curves import peak
from gaugebook_methods.trend_tests.significance import judge, simulated

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SlidingFParams(SignificanceParams):
    window: int = Field(10, ge=3, le=1000, description="How many values on each side of a split.")


def _compute(series: Series, params: SlidingFParams, rng: np.random.Generator) -> Result:
    from scipy.special import fdtri

    sample = Sample.of(series)
    flow, window = sample.values, params.window
    unusable = np.isnan(variance_ratios(flow, window))
    if unusable.all():
        raise InputError(
            f"{series.label} is constant on one side of every split, so no variances can be "
            "compared. Try another window."
        )
    statistic = GreatestRatio(window)
    significance = judge(simulated(statistic, flow), statistic, flow, params, rng)
    split = window - 1 + peak(np.where(unusable, 0, statistic.curve(flow)))
    before, after = (flow[start : start + window].std(ddof=1) for start in (split - window, split))
    change = f"the standard deviation goes {from_to(before, after, series.unit)}"
    evidence, time = f"{significance.level} ({significance.text})", sample.time(split)

    warnings = [
        *season_warnings(sample.series),
        *cautions.gap_warnings(sample),
        *cautions.skew_warnings(flow, sample, significance),
    ]
    if unusable.any():
        warnings.append(f"{unusable.sum():,} of the splits have a constant side, and are left out.")
    if significance.significant:
        finding = f"a change in variance from {time} {evidence}: {change}"
        warnings.append(
            "A shift in the mean within a window, or persistence, can pass for a change in "
            "variance. Use `change-point` to test for a shift."
        )
    else:
        finding = f"no change in variance {evidence}: at the greatest contrast, in {time}, {change}"
    return Result(
        f"The sliding F test finds {finding}.",
        {
            "f": statistic(flow),
            "critical": fdtri(window - 1, window - 1, 1 - params.alpha / 2),
            **sample.when(split),
            **significance.values,
            "sd_before": before,
            "sd_after": after,
            "n": flow.size,
        },
        warnings=warnings,
    )


def _plot(figure: Figure, result: Result, series: Series, params: SlidingFParams) -> None:
    sample = Sample.of(series)
    ratios = variance_ratios(sample.values, params.window)
    upper, lower = two_panels(figure)
    draw_series(upper, series)
    years = sample.years[params.window :][: ratios.size]
    draw_curve(upper, lower, years, ratios, "variance after / before")
    critical = result.values["critical"]
    band = f"{coverage(params.alpha)} band for a split chosen beforehand"
    lower.axhspan(1 / critical, critical, color="C0", alpha=0.15, linewidth=0, label=band)
    lower.set_yscale("log")
    legend_above(lower)
    for axes in (upper, lower):
        axes.axvline(sample.years[sample.split_of(result.values)], color="0.6", linestyle=":")


SLIDING_F = Method(
    name="sliding-f",
    version="1",
    description="The F test between adjacent windows, as a search for a change in variance.",
    citation=NAMED_BY_JIN,
    compute=_compute,
    params=SlidingFParams,
    needs=lambda params: replace(SIMULATED_RECORD, min_length=2 * params.window),
    plot=_plot,
)
