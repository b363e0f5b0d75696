"""Tail probabilities, posterior weights, and Monte Carlo work in batches."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.plugin import FloatArray

# Two orders of the same values may give one statistic but for rounding.
_SAME = 1e-10


@dataclass(frozen=True)
class Probability:
    value: float
    is_bound: bool = False
    """No trial was as extreme as the record, so the true probability may be far smaller."""


def tail(null: FloatArray, observed: float) -> Probability:
    """(1 + trials at least as large) / (1 + trials): the record is itself one of the orders."""
    least = observed * (1 - math.copysign(_SAME, observed))
    as_large = null.size - int(null.searchsorted(least))
    return Probability((1 + as_large) / (1 + null.size), is_bound=not as_large)


def normal_p(z: float) -> Probability:
    """The two-sided tail of the standard normal distribution."""
    return Probability(math.erfc(abs(z) / math.sqrt(2)))


def normal_point(alpha: float) -> float:
    """The size that a standard normal variable exceeds with probability ``alpha``."""
    return -NormalDist().inv_cdf(alpha / 2)


def student_p(t: float, freedom: int) -> Probability:
    """The two-sided tail of Student's distribution."""
    return Probability(2 * float(student_cdf(freedom, -abs(t))))


def student_point(alpha: float, freedom: int) -> float:
    from scipy.special import stdtrit

    return -float(stdtrit(freedom, alpha / 2))


def posterior_weights(log_weights: FloatArray, axis: int | None = 0) -> FloatArray:
    """Weights in proportion to exp(``log_weights``) that sum to one along ``axis``."""
    weights = np.exp(log_weights - log_weights.max(axis=axis, keepdims=True))
    return np.asarray(weights / weights.sum(axis=axis, keepdims=True))


def log_mean_exp(logs: FloatArray, axis: int) -> FloatArray:
    """The logarithm of the mean of exp(``logs``), without overflow."""
    top = logs.max(axis=axis, keepdims=True)
    return np.asarray(top.squeeze(axis) + np.log(np.exp(logs - top).mean(axis=axis)))


def batch_sizes(count: int, length: int, values_at_once: int = 2**20) -> list[int]:
    """How many traces of ``length`` to make at a time, to have ``count`` in little memory."""
    size = max(1, values_at_once // length)
    return [min(size, count - start) for start in range(0, count, size)]


def normal_quantiles(probabilities: ArrayLike) -> FloatArray:
    from scipy.special import ndtri

    return np.asarray(ndtri(np.asarray(probabilities)))


def student_cdf(freedom: float, t: FloatArray | float) -> FloatArray:
    from scipy.special import stdtr

    return np.asarray(stdtr(freedom, t))


def restricted_log_likelihood(
    log_determinant: FloatArray | float,
    design_determinant: FloatArray | float,
    residual_squares: FloatArray,
    freedom: int,
) -> FloatArray:
    """-(ln |R| + ln |X'R⁻¹X| + (n - p) ln RSS) / 2, less a constant that depends only on n - p.

    It is the likelihood of the correlation matrix R once the p coefficients of the design X and
    the logarithm of the scale have been integrated out under flat priors. Unlike the full
    likelihood, it does not mistake a fitted mean or trend for a lack of persistence.
    """
    return np.asarray(
        -0.5 * (log_determinant + np.log(design_determinant) + freedom * np.log(residual_squares))
    )
