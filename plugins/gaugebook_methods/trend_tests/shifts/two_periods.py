"""Tests of whether two periods, divided at a year known beforehand, differ in level."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from pydantic import Field

from gaugebook.plugin import FloatArray, Method, Result, Series
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.trend_tests.citations import TREND_GUIDE
from gaugebook_methods.trend_tests.least_squares import covariance_size, fit_line
from gaugebook_methods.trend_tests.params import ANY_RECORD, SignificanceParams
from gaugebook_methods.trend_tests.plots import plot_levels
from gaugebook_methods.trend_tests.sample import Record
from gaugebook_methods.trend_tests.shifts.result import shift_result
from gaugebook_methods.trend_tests.significance import Probability, Significance, judge, normal_p
from gaugebook_methods.trend_tests.trends.result import interval_text


class TwoPeriodParams(SignificanceParams):
    year: int | None = Field(
        None,
        ge=-9999,
        le=9999,
        description="The first year of the later period; by default the record is halved.",
    )


@dataclass(frozen=True)
class RankSum:
    w: float
    """The sum of the earlier period's ranks."""
    z: float
    """Positive if the later period is higher."""


def rank_sum(values: FloatArray, split: int) -> RankSum:
    """Wilcoxon's test of the first ``split`` values against the rest.

    W has mean k(n + 1) / 2 and variance k(n - k) / (n - 1) times that of the ranks, which allows
    for ties. z has a continuity correction of one half.
    """
    n, ranks = values.size, mid_ranks(values)
    w = float(ranks[:split].sum())
    shortfall = split * (n + 1) / 2 - w
    deviation = math.sqrt(split * (n - split) / (n - 1) * ranks.var())
    return RankSum(w, math.copysign(max(abs(shortfall) - 0.5, 0), shortfall) / deviation)


def _later(record: Record, params: TwoPeriodParams) -> FloatArray:
    """0 in the earlier period and 1 in the later."""
    n = record.values.size
    split = n // 2 if params.year is None else record.split_at(params.year, least=2)
    return (np.arange(n) >= split).astype(np.float64)


def _chosen_year(params: TwoPeriodParams, significance: Significance) -> list[str]:
    if params.year is None or not significance.significant:
        return []
    return [
        f"The p-value holds only if {params.year} was chosen without looking at the values. "
        "`change-point` allows for a search."
    ]


def _rank_sum(series: Series, params: TwoPeriodParams, rng: np.random.Generator) -> Result:
    record = Record.of(series)
    flow, later = record.values, _later(record, params)
    split = int(later.argmax())
    found = rank_sum(flow, split)
    statistic = partial(covariance_size, later)
    significance = judge(normal_p(found.z), statistic, mid_ranks(flow), params, rng)
    medians = {"median_before": np.median(flow[:split]), "median_after": np.median(flow[split:])}
    return shift_result(
        record,
        "The rank-sum test",
        split,
        significance,
        {"w": found.w, "z": found.z, **medians},
        searched=False,
        warnings=_chosen_year(params, significance),
    )


def _student_t(series: Series, params: TwoPeriodParams, rng: np.random.Generator) -> Result:
    record = Record.of(series)
    later = _later(record, params)
    # The pooled t test is the regression on a variable that marks the later period.
    fit = fit_line(later, record.values, params.alpha)
    statistic = partial(covariance_size, later)
    significance = judge(Probability(fit.p_value), statistic, record.values, params, rng)
    return shift_result(
        record,
        "Student's t test",
        int(later.argmax()),
        significance,
        {"t": fit.t, "shift_low": fit.low, "shift_high": fit.high},
        searched=False,
        assumes_normal=True,
        detail=f" ({interval_text(fit.low, fit.high, params.alpha)} for the shift)",
        warnings=_chosen_year(params, significance),
    )


RANK_SUM = Method(
    name="rank-sum",
    version="1",
    description="Wilcoxon's rank-sum test between the values before a given year and from it on.",
    citation=TREND_GUIDE,
    compute=_rank_sum,
    params=TwoPeriodParams,
    needs=ANY_RECORD,
    plot=plot_levels,
)
STUDENT_T = Method(
    name="student-t",
    version="1",
    description="Student's t test between the means before a given year and from it on.",
    citation=TREND_GUIDE,
    compute=_student_t,
    params=TwoPeriodParams,
    needs=ANY_RECORD,
    plot=plot_levels,
)
