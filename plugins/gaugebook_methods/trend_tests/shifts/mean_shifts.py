"""The searches for a shift in the mean of normal values, which all rest on one partial sum."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from gaugebook.plugin import FloatArray, Result, Series
from gaugebook_methods.numerics import probability
from gaugebook_methods.presentation import citations
from gaugebook_methods.presentation.phrases import interval
from gaugebook_methods.trend_tests.params import (
    SIMULATED_RECORD,
    SignificanceParams,
    classical_test,
)
from gaugebook_methods.trend_tests.plots import shift_plot
from gaugebook_methods.trend_tests.results import shift_result
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.shifts import curves
from gaugebook_methods.trend_tests.significance import Statistic, judge, simulated


@dataclass(frozen=True, kw_only=True)
class _Search:
    title: str
    statistic: Statistic = curves.most_explained
    locator: Callable[[FloatArray], FloatArray] = curves.explained_curve
    """The curve whose peak is the shift."""
    values: Callable[[FloatArray], dict[str, float | None]]

    def __call__(
        self, series: Series, params: SignificanceParams, rng: np.random.Generator
    ) -> Result:
        sample = Sample.of(series)
        flow = sample.values
        significance = judge(simulated(self.statistic, flow), self.statistic, flow, params, rng)
        split = curves.peak(self.locator(flow))
        return shift_result(
            sample, self.title, split, significance, self.values(flow), assumes_normal=True
        )


def _worsley_values(flow: FloatArray) -> dict[str, float | None]:
    perfect = curves.unexplained_curve(flow).min() <= curves.PERFECT_FIT
    return {"w": None if perfect else float(curves.t_curve(flow).max())}


_shift_search = partial(classical_test, needs=SIMULATED_RECORD)

CUMULATIVE_DEPARTURE = _shift_search(
    name="cumulative-departure",
    version="1",
    description="The cumulative departure from the mean, and a test of its greatest size.",
    citation=citations.BUISHAND_1982,
    compute=_Search(
        title="The cumulative departure test",
        statistic=curves.greatest_departure,
        locator=curves.departure_curve,
        values=lambda flow: {"q_scaled": float(curves.greatest_departure(flow))},
    ),
    plot=shift_plot(lambda flow: (flow - flow.mean())[:-1].cumsum(), "cumulative departure{unit}"),
)
BUISHAND = _shift_search(
    name="buishand",
    version="1",
    description="Buishand's test for a shift, from the range of the cumulative departures.",
    citation=citations.BUISHAND_1982,
    compute=_Search(
        title="Buishand's range test",
        statistic=curves.departure_range,
        locator=curves.departure_curve,
        values=lambda flow: {"r_scaled": float(curves.departure_range(flow))},
    ),
    plot=shift_plot(curves.departure_curve, "rescaled cumulative departure"),
)
WORSLEY = _shift_search(
    name="worsley",
    version="1",
    description="Worsley's likelihood ratio test for a shift: the largest t over all splits.",
    citation=citations.WORSLEY_1979,
    compute=_Search(title="Worsley's test", values=_worsley_values),
    plot=shift_plot(curves.t_curve, "|t|"),
)
SNHT = _shift_search(
    name="snht",
    version="1",
    description="The standard normal homogeneity test for a shift.",
    citation=citations.ALEXANDERSSON,
    compute=_Search(
        title="The standard normal homogeneity test",
        values=lambda flow: {"t0": float(curves.snht_curve(flow).max())},
    ),
    plot=shift_plot(curves.snht_curve, "T"),
)
ORDERED_CLUSTERING = _shift_search(
    name="ordered-clustering",
    version="1",
    description="The split that leaves the least sum of squares within two periods.",
    citation=citations.NAMED_BY_JIN,
    compute=_Search(
        title="Ordered clustering",
        values=lambda flow: {
            "within_squares": float(curves.within_squares_curve(flow).min()),
            "explained": float(curves.most_explained(flow)),
        },
    ),
    plot=shift_plot(curves.within_squares_curve, "sum of squares within the periods"),
)


def split_probabilities(values: FloatArray) -> FloatArray:
    """P(k), given one shift, in proportion to sqrt(n / (k(n - k))) R(k)^(-(n - 2) / 2).

    R(k) is the share of the sum of squares left within the two parts. The priors are flat on
    the split, the two means and the logarithm of the deviation (Lee and Heghinian 1977).
    """
    n = values.size
    before = np.arange(1.0, n)
    logs = -(np.log(before * (n - before)) + (n - 2) * np.log(curves.unexplained_curve(values))) / 2
    return probability.posterior_weights(logs)


def log_bayes_factor(values: FloatArray) -> FloatArray:
    """For one shift against none, along the last axis.

    A flat prior on the shift gives no such factor, so here it has the unit-information prior:
    the mean over the splits of (1 + n)^((n - 2) / 2) (1 + n R(k))^(-(n - 1) / 2).
    """
    n = values.shape[-1]
    logs = ((n - 2) * np.log1p(n) - (n - 1) * np.log1p(n * curves.unexplained_curve(values))) / 2
    return probability.log_mean_exp(logs, axis=-1)


def shift_interval(values: FloatArray, alpha: float) -> tuple[float, float]:
    """Equal tails of the shift's posterior: a t distribution at each split, mixed by P(k)."""
    n = values.size
    before = np.arange(1.0, n)
    spread = n / (before * (n - before))
    shifts = -(values - values.mean())[:-1].cumsum() * spread
    errors = values.std() * np.sqrt(n * curves.unexplained_curve(values) * spread / (n - 2))
    weights = split_probabilities(values)
    reach = probability.student_point(alpha, n - 2) * errors
    low, high = np.full(2, (shifts - reach).min()), np.full(2, (shifts + reach).max())
    for _ in range(50):
        middle = (low + high) / 2
        below = probability.student_cdf(n - 2, (middle[:, np.newaxis] - shifts) / errors) @ weights
        short = below < [alpha / 2, 1 - alpha / 2]
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return float(middle[0]), float(middle[1])


def _bayesian(series: Series, params: SignificanceParams, rng: np.random.Generator) -> Result:
    sample = Sample.of(series)
    flow, alpha = sample.values, params.alpha
    weights = split_probabilities(flow)
    first, last = weights.cumsum().searchsorted([alpha / 2, 1 - alpha / 2]) + 1
    low, high = shift_interval(flow, alpha)
    evidence = float(log_bayes_factor(flow))
    split = curves.peak(weights)
    labels = series.labels
    times = [labels[position] for position in sample.positions[1:]]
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
        tables={"posterior": {"time": times, "probability": weights}},
    )


BAYESIAN_CHANGE_POINT = _shift_search(
    name="bayesian-change-point",
    version="1",
    description="The posterior probability of each start of a shift, in independent normal values.",
    citation=citations.LEE_HEGHINIAN,
    compute=_bayesian,
    plot=shift_plot(split_probabilities, "probability, given a shift"),
)
