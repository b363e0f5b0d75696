"""The range of cumulative departures, and the Hurst coefficients that are made from it.

Equation numbers are those of McLeod and Hipel (1978).
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.plugin import FloatArray

FELLER_COEFFICIENT = math.sqrt(math.pi / 2)
"""The limit of E(R/S) / sqrt(N) for independent values: equation 19."""


@dataclass(frozen=True)
class GeneralRange:
    """Each field has the shape of the input less its last axis."""

    surplus: FloatArray
    deficit: FloatArray
    """Zero or negative."""
    deviation: FloatArray
    """The root mean square departure, with divisor N. NaN where nothing departs from the draft."""

    @property
    def range(self) -> FloatArray:
        return self.surplus - self.deficit

    @property
    def rescaled(self) -> FloatArray:
        return self.range / self.deviation


@dataclass(frozen=True)
class LogLogLine:
    """ln y = intercept + slope ln x."""

    slope: float
    intercept: float
    r_squared: float


def general_range(flow: FloatArray, draft: float = 1.0) -> GeneralRange:
    """Extremes of storage under a release of ``draft`` times the mean, along the last axis.

    Equations 1 to 3. A draft of 0 gives the crude range, and 1 the adjusted range.
    """
    mean = flow.mean(axis=-1)
    departures = flow - draft * mean[..., np.newaxis]
    deviation = np.sqrt(np.einsum("...i,...i->...", departures, departures) / flow.shape[-1])
    storage = np.cumsum(departures, axis=-1, out=departures)
    # The last sum is known exactly, and at a draft of 1 its rounding would pass for a deficit.
    storage[..., -1] = (1 - draft) * flow.shape[-1] * mean
    return GeneralRange(
        surplus=np.maximum(storage.max(axis=-1), 0.0),
        deficit=np.minimum(storage.min(axis=-1), 0.0),
        # The mean of equal values is rounded, which leaves departures in the last place.
        deviation=np.where(deviation > 1e-14 * np.abs(mean), deviation, np.nan),
    )


def rescaled_range(flow: FloatArray) -> FloatArray:
    """R/S, the rescaled adjusted range, along the last axis; NaN where the values are all equal.

    Equation 9: S has divisor N.
    """
    return general_range(flow).rescaled


def expected_rescaled_range(n: int) -> float:
    """E(R/S) of ``n`` independent normal values, exactly (Anis and Lloyd 1976).

    Gamma((n - 1)/2) / (sqrt(pi) Gamma(n/2)) times the sum of sqrt((n - r)/r) over r = 1 ... n - 1.
    Equation 28 is printed without that square root.
    """
    r = np.arange(1, n)
    factor = math.exp(math.lgamma((n - 1) / 2) - math.lgamma(n / 2)) / math.sqrt(math.pi)
    return factor * float(np.sqrt((n - r) / r).sum())


def local_hurst_exponent(n: int) -> float:
    """h(N), the slope of ln E(R/S) on ln N for independent normal values: equation 23."""
    rise = math.log(expected_rescaled_range(n + 1) / expected_rescaled_range(n - 1))
    return rise / math.log((n + 1) / (n - 1))


def hurst_k(rescaled: ArrayLike, n: int) -> FloatArray:
    """Hurst's K = ln(R/S) / ln(N/2): equation 17."""
    return np.asarray(np.log(rescaled) / math.log(n / 2))


def gomide_yh(rescaled: ArrayLike, n: int, coefficient: float = FELLER_COEFFICIENT) -> FloatArray:
    """The h for which R/S = coefficient N^h. By default this is Gomide's YH: equation 56."""
    return np.asarray((np.log(rescaled) - math.log(coefficient)) / math.log(n))


def log_log_slope(x: ArrayLike, y: ArrayLike) -> LogLogLine:
    """The least-squares line through natural logarithms. ``x`` needs two different values."""
    log_x, log_y = np.log(x), np.log(y)
    across, up = log_x - log_x.mean(), log_y - log_y.mean()
    slope = float(across @ up / (across @ across))
    total = float(up @ up)
    # A level line fits equal values perfectly.
    explained = min(1.0, slope * float(across @ up) / total) if total > 1e-28 else 1.0
    return LogLogLine(slope, float(log_y.mean() - slope * log_x.mean()), explained)


def slope_distribution(lengths: ArrayLike, rescaled: FloatArray) -> NormalDist:
    """A normal distribution fitted to the slope of ln R/S on ln length in each column."""
    slopes = np.polyfit(np.log(lengths), np.log(rescaled), 1)[0]
    return NormalDist(slopes.mean(), slopes.std(ddof=1))
