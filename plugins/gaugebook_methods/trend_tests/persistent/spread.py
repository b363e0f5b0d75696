"""The test for one change in how widely the years scatter about their regime's level."""

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.averaging.whitening import whitening_matrix
from gaugebook_methods.numerics.fgn.model import fgn_autocorrelation
from gaugebook_methods.numerics.hurst_interval import SHORTEST_FOR_H, hurst_interval
from gaugebook_methods.numerics.probability import Probability, normal_quantiles, tail
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.numerics.rounding import ROUNDING, first_highest
from gaugebook_methods.numerics.scales import hazen_scores
from gaugebook_methods.trend_tests.significance import rank_null

# Fewer values say next to nothing of a spread.
_SHORTEST_SIDE = 8
_RESAMPLES = 3999


@dataclass(frozen=True)
class SpreadChange:
    year: int
    ratio: float
    """The mean size of a one-step prediction error from that year on, over that before."""
    p_value: Probability


def spread_change(values: FloatArray, years: IntArray, regime: IntArray) -> SpreadChange | None:
    """None if too few values differ. ``regime`` numbers the regime of each value.

    A river whose flow halves usually scatters half as widely, and that is no news. So after a
    shift the change must show both in the values and in their logarithms.
    """
    distinct, counts = np.unique(values, return_counts=True)
    # A run of dry years has no scatter, and is told by how often the river is dry.
    kept = (values != 0) & ~np.isin(values, distinct[counts > values.size / 3])
    values, years, regime = values[kept], years[kept], regime[kept]
    if values.size < SHORTEST_FOR_H:
        return None
    scales = [values, np.log(values)] if np.ptp(regime) and values.min() > 0 else [values]
    changes = [_on_one_scale(scaled, years, regime) for scaled in scales]
    plain, other = changes[0], changes[-1]
    if plain is None or other is None:
        return None
    agree = (plain.ratio > 1) == (other.ratio > 1)
    weaker = max(plain.p_value, other.p_value, key=lambda p: p.value)
    return SpreadChange(plain.year, plain.ratio, weaker if agree else Probability(1.0))


def _on_one_scale(values: FloatArray, years: IntArray, regime: IntArray) -> SpreadChange | None:
    """The sizes of one-step prediction errors are independent, even where the years are not."""
    residuals = values.copy()
    for one in np.unique(regime):
        residuals[regime == one] -= np.median(values[regime == one])
    if np.unique(residuals).size < _SHORTEST_SIDE:
        return None
    # Rounded, so that departures which are equal on paper tie in any unit.
    scores = hazen_scores(np.round(residuals / np.abs(residuals).max(), 9))
    h = hurst_interval(scores, years, 0.5).h
    matrix = whitening_matrix(fgn_autocorrelation(h, years[-1] - years[0] + 1), years)
    ranks = mid_ranks(np.abs(matrix @ scores).round(9))
    split = _SHORTEST_SIDE + first_highest(_contrasts(ranks))
    # Each side's largest is left out, so that one wrong value cannot set the ratio.
    errors = np.split(np.abs(matrix @ residuals), [split])
    before, after = (float(np.sort(part)[:-1].mean()) for part in errors)
    if min(before, after) <= ROUNDING * np.abs(values).max():
        return None
    p_value = tail(rank_null(_greatest, ranks.size, _RESAMPLES), float(_greatest(ranks)))
    return SpreadChange(int(years[split]), after / before, p_value)


def _contrasts(ranks: FloatArray) -> FloatArray:
    """The standardised difference in half-normal scores at each split, along the last axis."""
    n = ranks.shape[-1]
    scores = normal_quantiles(0.5 + ranks / (2 * n + 2))
    sums = np.cumsum(scores - scores.mean(axis=-1, keepdims=True), axis=-1)
    splits = np.arange(_SHORTEST_SIDE, n - _SHORTEST_SIDE + 1)
    return np.asarray(np.abs(sums[..., splits - 1]) / np.sqrt(splits * (n - splits) / n))


def _greatest(ranks: FloatArray) -> FloatArray:
    return np.asarray(_contrasts(ranks).max(axis=-1))
