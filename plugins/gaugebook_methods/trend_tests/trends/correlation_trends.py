"""Tests for a trend by the correlation of the values, or of their ranks, with time."""

import math
from functools import partial

import numpy as np

from gaugebook.plugin import Result, Series
from gaugebook_methods.numerics.least_squares import covariance_size, fit_line
from gaugebook_methods.numerics.probability import Probability
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.citations import TREND_GUIDE
from gaugebook_methods.trend_tests import cautions
from gaugebook_methods.trend_tests.params import SignificanceParams, classical_test
from gaugebook_methods.trend_tests.plots import plot_ranks, slope_plot
from gaugebook_methods.trend_tests.results import slope_result, trend_verdict
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.significance import judge


def _regression(series: Series, params: SignificanceParams, rng: np.random.Generator) -> Result:
    sample = Sample.of(series)
    years = sample.ticks / sample.ticks_a_year
    fit = fit_line(years, sample.values, params.alpha)
    statistic = partial(covariance_size, years)
    significance = judge(Probability(fit.p_value), statistic, sample.values, params, rng)
    return slope_result(
        sample,
        trend_verdict("Linear regression", fit.slope > 0, significance),
        "the slope",
        (fit.slope, fit.low, fit.high),
        significance,
        {"t": fit.t, "r_squared": fit.correlation**2},
        [
            *cautions.persistence_warnings(sample, fit.residuals, significance, "trend"),
            *season_warnings(sample.series),
            *cautions.skew_warnings(fit.residuals, sample, significance),
        ],
    )


def _spearman(series: Series, params: SignificanceParams, rng: np.random.Generator) -> Result:
    sample = Sample.of(series)
    ranks = mid_ranks(sample.values)
    order = np.arange(float(ranks.size))
    fit = fit_line(order, ranks, params.alpha)
    # The t approximation reaches zero, but two of the n! orders are always as extreme.
    p_value = max(fit.p_value, 2 * math.exp(-math.lgamma(ranks.size + 1)))
    significance = judge(Probability(p_value), partial(covariance_size, order), ranks, params, rng)
    verdict = trend_verdict("Spearman's test", fit.slope > 0, significance)
    return Result(
        f"{verdict} ({significance.text}): the rank correlation with time is "
        f"{fit.correlation:.2f}.",
        {"rho": fit.correlation, "t": fit.t, **significance.values, "n": ranks.size},
        warnings=[
            *cautions.persistence_warnings(sample, fit.residuals, significance, "trend"),
            *season_warnings(sample.series),
            *cautions.length_warnings(sample, significance),
        ],
    )


LINEAR_REGRESSION = classical_test(
    name="linear-regression",
    version="1",
    description="The least-squares trend and its t test, for independent normal values.",
    citation=TREND_GUIDE,
    compute=_regression,
    plot=slope_plot("least squares", np.mean),
)
SPEARMAN = classical_test(
    name="spearman",
    version="1",
    description="Spearman's rank correlation with time, as a test for a trend.",
    citation=TREND_GUIDE,
    compute=_spearman,
    plot=plot_ranks,
)
