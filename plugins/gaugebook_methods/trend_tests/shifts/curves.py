"""The evidence for a shift in level at each place in a record.

Each function takes records along the last axis. Entry k - 1 of a curve is for a split after
the first k of n values.
"""

import math
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.numerics.rounding import first_highest
from gaugebook_methods.numerics.scales import standard_scores

PERFECT_FIT = 1e-13
"""A share of the sum of squares that is only rounding error."""


@dataclass(frozen=True)
class Pettitt:
    u: int
    split: int
    """How many values come before the new regime."""
    p_value: float


def peak(curve: FloatArray) -> int:
    """The split at which a curve is furthest from zero; of equals but for rounding, the first."""
    return first_highest(np.abs(curve)) + 1


def pettitt_curve(ranks: FloatArray) -> FloatArray:
    """U(k) = 2 (sum of the first k ranks) - k(n + 1)."""
    return np.cumsum(2 * ranks[..., :-1] - (ranks.shape[-1] + 1), axis=-1)


def pettitt_u(ranks: FloatArray) -> FloatArray:
    return np.asarray(np.abs(pettitt_curve(ranks)).max(axis=-1))


def pettitt(values: FloatArray) -> Pettitt:
    """The largest |U(k)|, with p = 2 exp(-6 U^2 / (n^3 + n^2)), at most 1 (Pettitt 1979)."""
    n = values.size
    curve = pettitt_curve(mid_ranks(values))
    split = peak(curve)
    u = round(abs(curve[split - 1]))
    return Pettitt(u, split, min(1.0, 2 * math.exp(-6 * u**2 / (n**3 + n**2))))


def departure_curve(values: FloatArray) -> FloatArray:
    """Buishand's (1982) S(k) / (D sqrt n): the cumulative departure from the mean, rescaled."""
    return np.cumsum(standard_scores(values)[..., :-1], axis=-1) / math.sqrt(values.shape[-1])


def greatest_departure(values: FloatArray) -> FloatArray:
    """Q / sqrt n."""
    return np.asarray(np.abs(departure_curve(values)).max(axis=-1))


def departure_range(values: FloatArray) -> FloatArray:
    """R / sqrt n. The curve starts and ends at zero."""
    curve = departure_curve(values)
    return np.asarray(curve.max(axis=-1, initial=0) - curve.min(axis=-1, initial=0))


def explained_curve(values: FloatArray) -> FloatArray:
    """The share of the sum of squares that a step at each split explains.

    Worsley's V^2 is this share, Alexandersson's T is n - 1 times it, and ordered clustering
    minimises what it leaves.
    """
    n = values.shape[-1]
    before = np.arange(1.0, n)
    shares = departure_curve(values) ** 2 * (n / (before * (n - before)))
    return np.asarray(np.minimum(shares, 1))


def most_explained(values: FloatArray) -> FloatArray:
    return np.asarray(explained_curve(values).max(axis=-1))


def unexplained_curve(values: FloatArray) -> FloatArray:
    """The share left within the two parts, held above the rounding error of a perfect step."""
    return np.asarray(np.maximum(1 - explained_curve(values), PERFECT_FIT))


def t_curve(values: FloatArray) -> FloatArray:
    """The size of the pooled two-sample t at each split."""
    ratios = explained_curve(values) / unexplained_curve(values)
    return np.asarray(np.sqrt((values.shape[-1] - 2) * ratios))


def snht_curve(values: FloatArray) -> FloatArray:
    """T(k) = k z1^2 + (n - k) z2^2, of the mean standard scores on each side."""
    return np.asarray((values.shape[-1] - 1) * explained_curve(values))


def within_squares_curve(values: FloatArray) -> FloatArray:
    """The sum of squares about the two parts' own means."""
    left = 1 - explained_curve(values)
    return np.asarray(values.size * values.var() * np.where(left > PERFECT_FIT, left, 0))


def median_signs(values: FloatArray) -> FloatArray:
    """+1 above the median and -1 below it, less their mean, which ties can move from zero."""
    signs = np.sign(values - np.median(values))
    return np.asarray(signs - signs.mean())


def kolmogorov_p(size: float) -> float:
    """The chance that a Brownian bridge strays ``size`` from zero."""
    # The series has converged by the last term for any size at which it is needed.
    if size < 0.1:
        return 1.0
    return min(1.0, 2 * sum((-1) ** (k - 1) * math.exp(-2 * (k * size) ** 2) for k in range(1, 60)))
