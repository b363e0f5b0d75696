"""Tests of whether two periods, divided at a year known beforehand, differ in level."""

import math
from functools import partial

import numpy as np
from pydantic import Field

from gaugebook.plugin import FloatArray, Result, Series
from gaugebook_methods.numerics.least_squares import covariance_size, fit_line
from gaugebook_methods.numerics.probability import Probability, normal_p
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.presentation.citations import TREND_GUIDE
from gaugebook_methods.presentation.phrases import interval
from gaugebook_methods.trend_tests.params import SignificanceParams, classical_test
from gaugebook_methods.trend_tests.plots import plot_levels
from gaugebook_methods.trend_tests.results import shift_result
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.significance import judge


class TwoPeriodParams(SignificanceParams):
    year: int | None = Field(
        None,
        ge=-9999,
        le=9999,
        description="The first year of the later period; by default the record is halved.",
    )


def rank_sum(values: FloatArray, split: int) -> tuple[float, float]:
    """Wilcoxon's W, the sum of the first ``split`` ranks, and z, positive if the rest are higher.

    W has mean k(n + 1) / 2 and variance k(n - k) / (n - 1) times that of the ranks, which allows
    for ties. z has a continuity correction of one half.
    """
    n, ranks = values.size, mid_ranks(values)
    w = float(ranks[:split].sum())
    shortfall = split * (n + 1) / 2 - w
    deviation = math.sqrt(split * (n - split) / (n - 1) * ranks.var())
    return w, math.copysign(max(abs(shortfall) - 0.5, 0), shortfall) / deviation


def _later(sample: Sample, params: TwoPeriodParams) -> FloatArray:
    """0 in the earlier period and 1 in the later."""
    n = sample.values.size
    split = n // 2 if params.year is None else sample.split_at(params.year, least=2)
    return (np.arange(n) >= split).astype(np.float64)


def _rank_sum(series: Series, params: TwoPeriodParams, rng: np.random.Generator) -> Result:
    sample = Sample.of(series)
    flow, later = sample.values, _later(sample, params)
    split = int(later.argmax())
    w, z = rank_sum(flow, split)
    statistic = partial(covariance_size, later)
    significance = judge(normal_p(z), statistic, mid_ranks(flow), params, rng)
    medians = {"median_before": np.median(flow[:split]), "median_after": np.median(flow[split:])}
    return shift_result(
        sample,
        "The rank-sum test",
        split,
        significance,
        {"w": w, "z": z, **medians},
        searched=False,
        given_year=params.year,
    )


def _student_t(series: Series, params: TwoPeriodParams, rng: np.random.Generator) -> Result:
    sample = Sample.of(series)
    later = _later(sample, params)
    # The pooled t test is the regression on a variable that marks the later period.
    fit = fit_line(later, sample.values, params.alpha)
    statistic = partial(covariance_size, later)
    significance = judge(Probability(fit.p_value), statistic, sample.values, params, rng)
    return shift_result(
        sample,
        "Student's t test",
        int(later.argmax()),
        significance,
        {"t": fit.t, "shift_low": fit.low, "shift_high": fit.high},
        searched=False,
        assumes_normal=True,
        detail=f" ({interval(fit.low, fit.high, params.alpha)} for the shift)",
        given_year=params.year,
    )


RANK_SUM = classical_test(
    name="rank-sum",
    version="1",
    description="Wilcoxon's rank-sum test between the values before a given year and from it on.",
    citation=TREND_GUIDE,
    compute=_rank_sum,
    params=TwoPeriodParams,
    plot=plot_levels,
)
STUDENT_T = classical_test(
    name="student-t",
    version="1",
    description="Student's t test between the means before a given year and from it on.",
    citation=TREND_GUIDE,
    compute=_student_t,
    params=TwoPeriodParams,
    plot=plot_levels,
)
