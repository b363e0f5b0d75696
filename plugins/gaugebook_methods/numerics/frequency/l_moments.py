"""Four distributions of floods, fitted by L-moments (Hosking and Wallis 1997, appendix).

Each has location 0 and scale 1 here. Shapes have Hosking's sign; Pearson III's is its skew.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.frequency import pearson3
from gaugebook_methods.numerics.frequency.pivots import Statistics

_HALVINGS = 48
_FIT_TRIALS = 499


def sample_l_moments(ordered: FloatArray) -> Statistics:
    """The mean, L-scale and L-skewness of rising values, along the last axis."""
    n = ordered.shape[-1]
    first = np.arange(n) / (n - 1)
    second = first * (np.arange(n) - 1) / (n - 2)
    scale = ordered @ (2 * first - 1) / n
    return ordered.mean(axis=-1), scale, ordered @ (6 * second - 6 * first + 1) / n / scale


@dataclass(frozen=True)
class Distribution:
    title: str
    quantile: Callable[[FloatArray, FloatArray], FloatArray]
    """Of the probability of not being exceeded, and the shape."""
    l_moments: Callable[[FloatArray], Statistics]
    shapes: tuple[float, float]
    """From the least L-skewness that is allowed to the greatest."""

    def fit(self, ordered: FloatArray) -> Statistics:
        """Location, scale and shape."""
        mean, l_scale, l_skewness = sample_l_moments(ordered)
        low, high = (np.full_like(mean, end) for end in self.shapes)
        for _ in range(_HALVINGS):
            shape = (low + high) / 2
            over = self.l_moments(shape)[2] > l_skewness
            low, high = np.where(over, low, shape), np.where(over, shape, high)
        own_mean, own_scale, _ = self.l_moments(shape)
        return mean - l_scale / own_scale * own_mean, l_scale / own_scale, shape

    def can_fit(self, ordered: FloatArray) -> bool:
        least, most = self.l_moments(np.array(self.shapes))[2]
        return bool(least == most or least < sample_l_moments(ordered)[2] < most)

    def goodness(self, ordered: FloatArray, rng: np.random.Generator) -> tuple[float, float]:
        """The correlation on probability paper, and how often the fit's own samples have less."""
        n = ordered.size
        samples = self.quantile(np.sort(rng.random((_FIT_TRIALS, n))), self.fit(ordered)[2])
        samples = np.vstack([ordered, samples])
        line = self.quantile((np.arange(n) + 0.6) / (n + 0.2), self.fit(samples)[2][:, np.newaxis])
        x, y = (each - each.mean(axis=1, keepdims=True) for each in (samples, line))
        correlations = (x * y).sum(axis=1) / np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1))
        return float(correlations[0]), float((correlations <= correlations[0]).mean())


def _off_zero(shape: FloatArray) -> FloatArray:
    """The formulas are 0 / 0 at zero, and as good as their limits this near to it."""
    return np.where(np.abs(shape) < 1e-7, 1e-7, shape)


def _bent(variate: FloatArray, shape: FloatArray) -> FloatArray:
    k = _off_zero(shape)
    return np.asarray(-np.expm1(k * np.log(variate)) / k)


def _gev_l_moments(shape: FloatArray) -> Statistics:
    from scipy.special import gamma

    k = _off_zero(shape)
    halves, thirds = (-np.expm1(-k * math.log(base)) for base in (2, 3))
    return (1 - gamma(1 + k)) / k, halves * gamma(1 + k) / k, 2 * thirds / halves - 3


def _logistic_l_moments(shape: FloatArray) -> Statistics:
    scale = 1 / np.sinc(shape)
    return (1 - scale) / _off_zero(shape), scale, -shape


def _pearson_l_moments(skew: FloatArray) -> Statistics:
    from scipy.special import betainc, poch

    # Nearer to zero, the L-skewness is in proportion to the skew.
    size = np.maximum(np.abs(skew), 0.01)
    a = 4 / size**2
    l_skewness = (6 * betainc(a, 2 * a, 1 / 3) - 3) * skew / size
    return np.zeros_like(skew), poch(a, 0.5) / np.sqrt(math.pi * a), l_skewness


def _gev_quantile(probability: FloatArray, shape: FloatArray) -> FloatArray:
    return _bent(-np.log(probability), shape)


DISTRIBUTIONS = {
    "gev": Distribution("GEV", _gev_quantile, _gev_l_moments, (2.0, -0.95)),
    "gumbel": Distribution("Gumbel", _gev_quantile, _gev_l_moments, (0.0, 0.0)),
    "generalised-logistic": Distribution(
        "generalised logistic",
        lambda probability, shape: _bent(1 / probability - 1, shape),
        _logistic_l_moments,
        (0.95, -0.95),
    ),
    "pearson3": Distribution("Pearson III", pearson3.quantile, _pearson_l_moments, (-4.0, 8.0)),
}
