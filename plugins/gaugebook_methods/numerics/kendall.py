"""The Mann-Kendall test and Sen's slope, on arrays."""

import math
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.pair_slopes import PairSlopes
from gaugebook_methods.numerics.probability import normal_p, normal_point
from gaugebook_methods.numerics.ranks import kendall_score, mid_ranks

_ROUNDING = 1e-10


@dataclass(frozen=True)
class MannKendall:
    s: int
    var_s: float
    z: float
    p_value: float
    tau: float
    """S as a share of the pairs compared."""
    slope: float
    """For each unit of time."""
    slope_low: float | None
    """None where there are too few pairs to bound the slope."""
    slope_high: float | None


def mann_kendall(
    times: FloatArray,
    values: FloatArray,
    alpha: float = 0.05,
    *,
    seasons: IntArray | None = None,
    variance_factor: float = 1.0,
) -> MannKendall:
    """Kendall's S of values in time order, and the median of the slopes between all pairs.

    z = (S - sign S) / sqrt(Var S). Of N slopes, the interval runs from number (N - C) / 2 to
    number (N + C) / 2 + 1, rounded, with C = z(alpha / 2) sqrt(Var S) (Sen 1968). With
    ``seasons``, only values of the same season are compared (Hirsch, Slack and Smith 1982).
    """
    parts = [values] if seasons is None else [values[seasons == one] for one in np.unique(seasons)]
    scores = [kendall_score(part) for part in parts]
    s = sum(score.s for score in scores)
    var_s = variance_factor * sum(score.variance for score in scores)
    z = corrected_z(s, var_s)
    tau = s / sum(part.size * (part.size - 1) // 2 for part in parts)

    slopes = PairSlopes(times, values, seasons)
    count = slopes.count
    reach = normal_point(alpha) * math.sqrt(var_s)
    outside = round((count - reach) / 2) - 1
    limits = [outside, count - 1 - outside] if outside >= 0 else []
    below, above, *interval = slopes.select([(count - 1) // 2, count // 2, *limits])
    low, high = interval or (None, None)
    return MannKendall(s, var_s, z, normal_p(z).value, tau, (below + above) / 2, low, high)


def corrected_z(s: int, var_s: float) -> float:
    """With the correction for continuity."""
    return math.copysign(abs(s) - 1, s) / math.sqrt(var_s) if abs(s) > 1 else 0.0


def lagged_correlations(positions: IntArray, values: FloatArray) -> FloatArray:
    """The autocorrelation from lag 1 on. Lags are counted between ``positions``, over any gap."""
    span = int(positions[-1] - positions[0]) + 1
    departures = np.zeros(span)
    departures[positions - positions[0]] = values - values.mean()
    padded = 1 << (2 * span).bit_length()
    sums = np.fft.irfft(np.abs(np.fft.rfft(departures, padded)) ** 2)[:span]
    return np.asarray(sums[1:] / sums[0])


def yue_wang_factor(positions: IntArray, residuals: FloatArray, lags: int | None = None) -> float:
    """1 + 2 times the sum of (1 - k / n) r(k), for the detrended values (Yue and Wang 2004)."""
    correlations = lagged_correlations(positions, residuals)
    weights = 1 - np.arange(1, correlations.size + 1) / (correlations.size + 1)
    return 1 + 2 * float(weights[:lags] @ correlations[:lags])


def hamed_rao_factor(
    positions: IntArray, residuals: FloatArray, alpha: float, lags: int | None = None
) -> float:
    """The factor by which autocorrelation multiplies Var S (Hamed and Rao 1998).

    1 + 2 / (n(n - 1)(n - 2)) times the sum of (n - k)(n - k - 1)(n - k - 2) r(k), over the lags k
    at which the ranks of the detrended values have an autocorrelation significant at ``alpha``.
    Lags are counted between ``positions``, so a gap keeps its length.
    """
    n = residuals.size
    span = int(positions[-1] - positions[0]) + 1
    correlations = lagged_correlations(positions, mid_ranks(_tie_groups(residuals)))[:lags]
    kept = np.where(np.abs(correlations) > normal_point(alpha) / math.sqrt(n), correlations, 0)
    rest = span - np.arange(1.0, kept.size + 1)
    weights = rest * (rest - 1) * (rest - 2) / (span * (span - 1) * (span - 2))
    return 1 + 2 * float(weights @ kept)


def _tie_groups(residuals: FloatArray) -> FloatArray:
    """Rising numbers that are equal where the residuals differ only by rounding.

    The two values that set Sen's slope have the same residual, in whatever unit they are given.
    """
    ordered = np.sort(residuals)
    apart = np.diff(ordered) > _ROUNDING * np.median(np.abs(residuals))
    return np.asarray(ordered[1:][apart].searchsorted(residuals, "right"), dtype=np.float64)
