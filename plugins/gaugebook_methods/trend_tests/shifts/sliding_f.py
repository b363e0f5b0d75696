"""The `sliding-f` method: a search for a change in variance."""

from dataclasses import replace

import numpy as np

from gaugebook.plugin import InputError, Method, Result, Series
from gaugebook_methods.numerics.windows import GreatestRatio, variance_ratios
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.citations import NAMED_BY_JIN
from gaugebook_methods.presentation.phrases import from_to
from gaugebook_methods.trend_tests import cautions
from gaugebook_methods.trend_tests.params import SIMULATED_RECORD, SlidingFParams
from gaugebook_methods.trend_tests.plots import plot_sliding_f
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.shifts.curves import peak
from gaugebook_methods.trend_tests.significance import judge, simulated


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


SLIDING_F = Method(
    name="sliding-f",
    version="1",
    description="The F test between adjacent windows, as a search for a change in variance.",
    citation=NAMED_BY_JIN,
    compute=_compute,
    params=SlidingFParams,
    needs=lambda params: replace(SIMULATED_RECORD, min_length=2 * params.window),
    plot=plot_sliding_f,
)
