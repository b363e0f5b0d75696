"""The searches for a shift in the mean of normal values, which all rest on one partial sum."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from gaugebook.plugin import FloatArray, Result, Series
from gaugebook_methods.presentation import citations
from gaugebook_methods.trend_tests.params import (
    SIMULATED_RECORD,
    SignificanceParams,
    classical_test,
)
from gaugebook_methods.trend_tests.plots import shift_plot
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.shifts import curves
from gaugebook_methods.trend_tests.shifts.result import shift_result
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
