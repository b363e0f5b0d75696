"""The declarations of `trend` and `change-point`, which import scipy only when they run."""

import numpy as np
from pydantic import Field

from gaugebook.plugin import Method, Needs, Params, Result, Series
from gaugebook_methods.presentation.citations import HARVILLE, HOETING, MCLEOD_HIPEL
from gaugebook_methods.trend_tests.persistent.plots import plot_change_point, plot_trend

_CITATION = f"It joins the methods of: {MCLEOD_HIPEL} {HARVILLE} {HOETING}"
# Years only: the models of the noise have no seasonal cycle.
_NEEDS = Needs(min_length=10, max_length=2000, allow_gaps=True, steps=("year",))


class PersistentParams(Params):
    alpha: float = Field(
        0.05, ge=0.001, le=0.5, description="The significance level; intervals cover 1 - alpha."
    )


def _trend(series: Series, params: PersistentParams, rng: np.random.Generator) -> Result:
    from gaugebook_methods.trend_tests.persistent.findings import trend_result

    return trend_result(series, params.alpha)


def _change_point(series: Series, params: PersistentParams, rng: np.random.Generator) -> Result:
    from gaugebook_methods.trend_tests.persistent.findings import change_point_result

    return change_point_result(series, params.alpha)


TREND = Method(
    name="trend",
    version="1",
    description="The recommended trend test: it allows for persistence of unknown strength.",
    citation=_CITATION,
    compute=_trend,
    params=PersistentParams,
    needs=_NEEDS,
    plot=plot_trend,
)
CHANGE_POINT = Method(
    name="change-point",
    version="1",
    description="The recommended test for a shift in the mean: it allows for unknown persistence.",
    citation=_CITATION,
    compute=_change_point,
    params=PersistentParams,
    needs=_NEEDS,
    plot=plot_change_point,
)
