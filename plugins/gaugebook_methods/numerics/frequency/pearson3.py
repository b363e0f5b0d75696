"""The Pearson III distribution with mean 0 and deviation 1, at any skew, zero included."""

import math

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.plugin import FloatArray

# Below this skew the incomplete gamma function loses digits in its tails, while the
# Wilson-Hilferty cube root is good to seven.
_NEARLY_NORMAL = 0.004
_LEAST_SKEW = 1e-12
_FAR = 1e3
_IMPOSSIBLE = 1e-100


def quantile(probability: ArrayLike, skew: ArrayLike) -> FloatArray:
    """The frequency factor K that is not exceeded with this probability."""
    from scipy.special import gammaincinv, ndtri

    p, g = np.asarray(probability), np.asarray(skew)
    shape = 4 / np.maximum(np.abs(g), _NEARLY_NORMAL) ** 2
    exact = (gammaincinv(shape, np.where(g < 0, 1 - p, p)) - shape) * g / 2
    z = ndtri(p) - g / 6
    near = z + g * z**2 / 6 + g**2 * z**3 / 108
    return np.asarray(np.where(np.abs(g) < _NEARLY_NORMAL, near, exact))


def partial_moments(low: FloatArray, high: FloatArray, skew: float, order: int) -> FloatArray:
    """Row k is the integral of z^k f(z) from ``low`` to ``high``, so row 0 is the probability.

    With c = skew / 2, the derivative of h = (1 + cz) f is -z f. Integration by parts then gives
    M(k + 1) = k (M(k - 1) + c M(k)) - [z^k h], which loses no digits as the skew nears zero.
    """
    from scipy.special import gammainc, gammaincc, ndtr

    c = math.copysign(max(abs(skew), _LEAST_SKEW), skew) / 2
    shape = 1 / c**2
    ends = np.array([low, high]).clip(-_FAR, _FAR)
    inside = c * ends > -1
    log_ratio = np.log1p(np.where(inside, c * ends, 0))
    if abs(skew) < _NEARLY_NORMAL:
        normal = np.where(inside, 3 * np.expm1(log_ratio / 3) / c + c / 3, ends)
        under, over = ndtr(normal), ndtr(-normal)
        height = np.exp(-(normal**2) / 2 + log_ratio / 3)
    else:
        gamma = shape * np.maximum(1 + c * ends, 0)
        under, over = (gammainc(shape, gamma), gammaincc(shape, gamma))[:: 1 if c > 0 else -1]
        height = np.exp(shape * (log_ratio - c * ends) * inside - _stirling_error(shape))
    height *= inside / math.sqrt(2 * math.pi)
    moments = np.zeros((order + 1, low.size))
    moments[0] = np.where(low > 0, over[0] - over[1], under[1] - under[0])
    for k in range(order):
        moments[k + 1] = k * (moments[k - 1] + c * moments[k]) + height[0] - height[1]
        height = height * ends
    return moments


def interval_moments(low: FloatArray, high: FloatArray, skew: float) -> FloatArray:
    """Rows of E(z), E(z^2) and E(z^3), given that z lies in each interval.

    An interval beyond the distribution's bound counts as its nearer end.
    """
    moments = partial_moments(low, high, skew, 3)
    possible = moments[0] > _IMPOSSIBLE
    nearer = np.minimum(np.maximum(low, 0), high) ** np.arange(1, 4)[:, np.newaxis]
    return np.where(possible, moments[1:] / np.where(possible, moments[0], 1), nearer)


def sample_moments(values: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The mean, deviation and skew along the last axis, with the usual corrections for bias."""
    n, mean = values.shape[-1], values.mean(axis=-1)
    departures = values - mean[..., np.newaxis]
    squares = departures * departures
    sd = np.sqrt(squares.sum(axis=-1) / (n - 1))
    return mean, sd, n * (squares * departures).sum(axis=-1) / ((n - 1) * (n - 2) * sd**3)


def _stirling_error(shape: float) -> float:
    if shape > 100:
        return 1 / (12 * shape) - 1 / (360 * shape**3)
    return math.lgamma(shape) - (shape - 0.5) * math.log(shape) + shape - math.log(2 * math.pi) / 2
