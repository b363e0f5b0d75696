"""How alike neighbouring values are, and how alike they would be in a random order.

The counts take records along the last axis. Their distributions by chance are taken as normal.
"""

import math
from statistics import NormalDist

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.autocorrelation import sample_autocorrelation
from gaugebook_methods.numerics.scales import standard_scores


def median_sides(values: FloatArray) -> FloatArray:
    """1 above the median and 0 below. Values at the median join the side that has fewer."""
    median = np.median(values)
    above, below = values > median, values < median
    return np.asarray(~below if above.sum() <= below.sum() else above, dtype=np.float64)


def path_length(scores: FloatArray) -> FloatArray:
    """The sum of the absolute differences between neighbours."""
    return np.asarray(np.abs(np.diff(scores)).sum(axis=-1))


def path_length_by_chance(scores: FloatArray) -> NormalDist:
    """The exact moments over all orders of the scores, whatever their ties.

    For zeros and ones they are Wald and Wolfowitz's. For untied ranks the mean is
    (n + 1)(n - 1) / 3 and the variance (n - 2)(n + 1)(4n - 7) / 90.
    """
    n = scores.size
    ordered = np.sort(scores) - scores.mean()
    # Each score's distances to all the others, summed.
    reaches = (2 * np.arange(1, n + 1) - n) * ordered - 2 * ordered.cumsum()
    total, squares = float(reaches.sum()), 2 * n * float(ordered @ ordered)
    step = total / (n * (n - 1))
    # About the mean step, the sums over pairs that share two scores, one or none all follow
    # from these two.
    pair_squares = squares - step * total
    reach_squares = float(np.sum((reaches - reaches.mean()) ** 2))
    variance = (pair_squares - 2 * reach_squares / (n - 1)) / n
    return NormalDist((n - 1) * step, math.sqrt(variance))


def turning_points(values: FloatArray) -> FloatArray:
    """The peaks and troughs. A tie counts for the chance that breaking it would make one."""
    moves = np.sign(np.diff(values))
    into, out = moves[..., :-1], moves[..., 1:]
    return np.asarray(np.where((into == 0) & (out == 0), 2 / 3, (1 - into * out) / 2).sum(axis=-1))


def turning_points_by_chance(values: FloatArray) -> NormalDist:
    """Mean 2(n - 2) / 3 and variance (16n - 29) / 90, which is an upper limit under ties."""
    return NormalDist(2 * (values.size - 2) / 3, math.sqrt((16 * values.size - 29) / 90))


def lag_one(values: FloatArray) -> FloatArray:
    return np.asarray(sample_autocorrelation(standard_scores(values), 1)[..., 1])


def lag_one_by_chance(values: FloatArray) -> NormalDist:
    """Mean -1 / n and variance (n - 2)^2 / (n^2 (n - 1)), for normal values."""
    n = values.size
    return NormalDist(-1 / n, (n - 2) / (n * math.sqrt(n - 1)))
