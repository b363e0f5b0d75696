"""The searches for a shift that assume no distribution."""

import numpy as np

from gaugebook.plugin import FloatArray, Result, Series
from gaugebook_methods.numerics.probability import Probability, tail
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.presentation.citations import PETTITT_1979, TREND_GUIDE
from gaugebook_methods.trend_tests.params import SignificanceParams, classical_test
from gaugebook_methods.trend_tests.plots import shift_plot
from gaugebook_methods.trend_tests.results import shift_result
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.shifts import curves
from gaugebook_methods.trend_tests.significance import (
    Significance,
    check_resamples,
    judge,
    rank_null,
)

# Ties that take less than this share of the ranks' variance move a p-value of 0.05 by under 0.0004.
_SLIGHT_TIES = 0.002


def _pettitt(series: Series, params: SignificanceParams, rng: np.random.Generator) -> Result:
    sample = Sample.of(series)
    found = curves.pettitt(sample.values)
    ranks = mid_ranks(sample.values)
    if params.resamples and _is_nearly_untied(ranks):
        check_resamples(ranks.size, params)
        resampled = tail(rank_null(curves.pettitt_u, ranks.size, params.resamples), found.u)
        significance = Significance(Probability(found.p_value), resampled, params)
    else:
        significance = judge(Probability(found.p_value), curves.pettitt_u, ranks, params, rng)
    return shift_result(sample, "Pettitt's test", found.split, significance, {"u": found.u})


def _is_nearly_untied(ranks: FloatArray) -> bool:
    return bool(ranks.var() > (1 - _SLIGHT_TIES) * (ranks.size**2 - 1) / 12)


def _cusum(series: Series, params: SignificanceParams, rng: np.random.Generator) -> Result:
    sample = Sample.of(series)
    signs = curves.median_signs(sample.values)
    curve, scaled = _cusum_curve(sample.values), float(curves.greatest_departure(signs))
    significance = judge(
        Probability(curves.kolmogorov_p(scaled)), curves.greatest_departure, signs, params, rng
    )
    values = {"v": np.abs(curve).max(), "v_scaled": scaled}
    return shift_result(
        sample, "The distribution-free CUSUM", curves.peak(curve), significance, values
    )


def _cusum_curve(values: FloatArray) -> FloatArray:
    return curves.median_signs(values)[:-1].cumsum()


PETTITT = classical_test(
    name="pettitt",
    version="1",
    description="The rank test for a shift at an unknown time in independent values.",
    citation=PETTITT_1979,
    compute=_pettitt,
    plot=shift_plot(lambda values: curves.pettitt_curve(mid_ranks(values)), "Pettitt's U"),
)
CUSUM = classical_test(
    name="cusum",
    version="1",
    description="The distribution-free CUSUM: a shift in how often values exceed the median.",
    citation=TREND_GUIDE,
    compute=_cusum,
    plot=shift_plot(_cusum_curve, "values above the median\nless values below"),
)
