"""The multiple Grubbs-Beck test for low outliers (Cohn et al. 2013)."""

import math

import numpy as np

from gaugebook.plugin import FloatArray

_OUTWARD_LEVEL = 0.005
_INWARD_LEVEL = 0.1
_ZERO = 1e-88
_NEARLY_NORMAL_FREEDOM = 20
_SCORES = np.linspace(-6, 6, 49)


def low_outliers(flows: FloatArray) -> int:
    """How many of the smallest flows are outliers. At most half can be."""
    p = p_values(flows)
    outward = np.flatnonzero(p < _OUTWARD_LEVEL).max(initial=-1) + 1
    return int(max(outward, np.cumprod(p < _INWARD_LEVEL).sum()))


def p_values(flows: FloatArray) -> FloatArray:
    """For each flow of the lower half, the chance of one so far under those above it.

    The logarithms are taken as normal. Given the k-th smallest, the mean and deviation of the
    rest make a non-central t, which is averaged over where the k-th smallest may lie.
    """
    from scipy.special import betaincinv, gammaln, nctdtr, ndtr, ndtri

    logs = np.sort(np.log10(np.maximum(flows / flows.max(), _ZERO)))
    rank = np.arange(1, logs.size // 2 + 1)[:, np.newaxis]
    rest = logs.size - rank
    spreads = np.array([logs[k:].std(ddof=1) for k in rank.flat])
    gaps = np.array([logs[k - 1] - logs[k:].mean() for k in rank.flat])
    statistic = (gaps / np.where(spreads > 0, spreads, np.inf))[:, np.newaxis]

    under = betaincinv(rank, rest + 1, ndtr(_SCORES))
    z = ndtri(under)
    m1 = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) / (1 - under)
    m2, m3 = 1 + m1 * z, m1 * (2 + z**2)
    m4 = 3 * m2 + m1 * z**3
    variance = m2 - m1**2
    third = m3 - 3 * m2 * m1 + 2 * m1**3
    fourth = m4 - 4 * m3 * m1 + 6 * m2 * m1**2 - 3 * m1**4
    shape = 1 / ((fourth / variance**2 - 1) / rest + 2 / (rest * (rest - 1)))
    mean_sd = np.sqrt(variance / shape) * np.exp(gammaln(shape + 0.5) - gammaln(shape))
    covariance = third / np.sqrt(rest * (rest - 1)) / (2 * mean_sd)
    slope = covariance / (variance - mean_sd**2)
    scatter = np.sqrt(np.maximum(variance / rest - slope * covariance, 1e-12))

    freedom, centre = 2 * shape, (m1 - slope * mean_sd - z) / scatter
    t = -np.sqrt(variance) * (statistic + slope) / scatter
    tail = ndtr((centre - t * (1 - 1 / (4 * freedom))) / np.sqrt(1 + t**2 / (2 * freedom)))
    # PeakFQ takes the exact distribution only here, and a count should agree with its own.
    few = freedom <= _NEARLY_NORMAL_FREEDOM
    exact = 1 - nctdtr(freedom[few], centre[few], t[few])
    tail[few] = np.where(np.isnan(exact), tail[few], exact)
    weights = np.exp(-(_SCORES**2) / 2)
    return np.where(spreads > 0, tail @ weights / weights.sum(), 1.0)
