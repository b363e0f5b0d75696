"""The posterior distribution of a shift in the mean of independent normal values."""

import numpy as np

from gaugebook.plugin import FloatArray, Result, Series
from gaugebook_methods.numerics import probability
from gaugebook_methods.presentation.citations import LEE_HEGHINIAN
from gaugebook_methods.presentation.phrases import interval
from gaugebook_methods.trend_tests.params import (
    SIMULATED_RECORD,
    SignificanceParams,
    classical_test,
)
from gaugebook_methods.trend_tests.plots import shift_plot
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.shifts.curves import peak, unexplained_curve
from gaugebook_methods.trend_tests.shifts.result import shift_result
from gaugebook_methods.trend_tests.significance import judge, simulated


def split_probabilities(values: FloatArray) -> FloatArray:
    """P(k), given one shift, in proportion to sqrt(n / (k(n - k))) R(k)^(-(n - 2) / 2).

    R(k) is the share of the sum of squares left within the two parts. The priors are flat on
    the split, the two means and the logarithm of the deviation (Lee and Heghinian 1977).
    """
    n = values.size
    before = np.arange(1.0, n)
    logs = -(np.log(before * (n - before)) + (n - 2) * np.log(unexplained_curve(values))) / 2
    return probability.posterior_weights(logs)


def log_bayes_factor(values: FloatArray) -> FloatArray:
    """For one shift against none, along the last axis.

    A flat prior on the shift gives no such factor, so here it has the unit-information prior:
    the mean over the splits of (1 + n)^((n - 2) / 2) (1 + n R(k))^(-(n - 1) / 2).
    """
    n = values.shape[-1]
    logs = ((n - 2) * np.log1p(n) - (n - 1) * np.log1p(n * unexplained_curve(values))) / 2
    return probability.log_mean_exp(logs, axis=-1)


def shift_interval(values: FloatArray, alpha: float) -> tuple[float, float]:
    """Equal tails of the shift's posterior: a t distribution at each split, mixed by P(k)."""
    n = values.size
    before = np.arange(1.0, n)
    spread = n / (before * (n - before))
    shifts = -(values - values.mean())[:-1].cumsum() * spread
    errors = values.std() * np.sqrt(n * unexplained_curve(values) * spread / (n - 2))
    weights = split_probabilities(values)
    reach = probability.student_point(alpha, n - 2) * errors
    low, high = np.full(2, (shifts - reach).min()), np.full(2, (shifts + reach).max())
    for _ in range(50):
        middle = (low + high) / 2
        below = probability.student_cdf(n - 2, (middle[:, np.newaxis] - shifts) / errors) @ weights
        short = below < [alpha / 2, 1 - alpha / 2]
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return float(middle[0]), float(middle[1])


def _compute(series: Series, params: SignificanceParams, rng: np.random.Generator) -> Result:
    sample = Sample.of(series)
    flow, alpha = sample.values, params.alpha
    weights = split_probabilities(flow)
    first, last = weights.cumsum().searchsorted([alpha / 2, 1 - alpha / 2]) + 1
    low, high = shift_interval(flow, alpha)
    evidence = float(log_bayes_factor(flow))
    split = peak(weights)
    labels = series.labels
    return shift_result(
        sample,
        "The Bayesian search",
        split,
        judge(simulated(log_bayes_factor, flow), log_bayes_factor, flow, params, rng),
        {
            "probability": weights[split - 1],
            "year_low": sample.when(first)["year"],
            "year_high": sample.when(last)["year"],
            "shift_low": low,
            "shift_high": high,
            "log_bayes_factor": evidence,
            "shift_probability": (1 + np.tanh(evidence / 2)) / 2,
        },
        assumes_normal=True,
        detail=f" (given a shift, {interval(low, high, alpha)} for its size and "
        f"{sample.time(first)} to {sample.time(last)} for its start)",
        tables={
            "posterior": {
                "time": [labels[position] for position in sample.positions[1:]],
                "probability": weights,
            }
        },
    )


BAYESIAN_CHANGE_POINT = classical_test(
    name="bayesian-change-point",
    version="1",
    description="The posterior probability of each start of a shift, in independent normal values.",
    citation=LEE_HEGHINIAN,
    compute=_compute,
    needs=SIMULATED_RECORD,
    plot=shift_plot(split_probabilities, "probability, given a shift"),
)
