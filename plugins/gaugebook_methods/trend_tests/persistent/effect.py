"""The size of a trend or of a step at a known time, in noise of unknown persistence."""

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.averaging.whitening import Whitened, log_determinant
from gaugebook_methods.numerics.probability import (
    posterior_weights,
    restricted_log_likelihood,
    student_cdf,
)
from gaugebook_methods.numerics.scales import weibull_scores
from gaugebook_methods.trend_tests.persistent.evidence import NOISE, known_columns

_PROBES_A_ROUND = 15
_LONGEST_BY_MATRIX = 200


@dataclass(frozen=True)
class SignEvidence:
    """An entry, or a column, for each record."""

    negative: FloatArray
    """The posterior probability that the effect is negative."""
    p_value: FloatArray
    weights: FloatArray
    """The posterior weight of each model of the noise."""


@dataclass(frozen=True)
class Effect:
    size: float
    low: float
    high: float
    """Either limit is infinite where the record is too short to rule out any size."""
    p_value: float
    rising: bool
    """By the ranks, which can tell even where ties hold the size at zero."""
    lag_one: float
    """The posterior mean of the noise's correlation from one year to the next."""


def _whitened(offsets: IntArray, columns: FloatArray) -> Whitened:
    """An interval takes dozens of calls, which can share a short record's matrices."""
    if offsets.size > _LONGEST_BY_MATRIX:
        return NOISE.whiten(offsets, columns)
    matrices = list(NOISE.whitening_matrices(offsets))
    white = np.array([matrix @ columns for matrix in matrices])
    return Whitened(white, np.array([log_determinant(matrix) for matrix in matrices]))


def sign_evidence(
    records: FloatArray, offsets: IntArray, pattern: FloatArray, causes: FloatArray | None = None
) -> SignEvidence:
    """Regress the normal scores of each column on ``pattern``, under every model of the noise.

    Each model gives the coefficient a Student t distribution by generalised least squares. These
    are averaged by prior times restricted likelihood, and p is twice the lesser tail beyond zero.
    Any ``causes`` are fitted together with the pattern.
    """
    known = known_columns(offsets.size, causes)
    count = known.shape[1]
    freedom = offsets.size - count - 1
    columns = np.column_stack([known, pattern - pattern.mean(), weibull_scores(records)])
    white = _whitened(offsets, columns)
    basis, triangle = np.linalg.qr(white.columns[..., :count])
    information = triangle.diagonal(axis1=1, axis2=2).prod(axis=1, keepdims=True) ** 2
    rest = white.columns[..., count:]
    shape, scores = np.split(rest - basis @ (basis.mT @ rest), [1], axis=2)
    leverage = (shape * shape).sum(axis=1)
    along = (shape * scores).sum(axis=1) / np.sqrt(leverage)
    total = (scores * scores).sum(axis=1)
    # A step with no noise about it leaves nothing but rounding error.
    squares = np.maximum(total - along**2, 1e-12 * total)

    log_likelihoods = restricted_log_likelihood(
        white.log_determinants[:, np.newaxis], information * leverage, squares, freedom
    )
    weights = posterior_weights(log_likelihoods + NOISE.log_priors[:, np.newaxis])
    t = along / np.sqrt(squares / freedom)
    negative = (weights * student_cdf(freedom, -t)).sum(axis=0)
    positive = (weights * student_cdf(freedom, t)).sum(axis=0)
    return SignEvidence(negative, np.minimum(1, 2 * np.minimum(negative, positive)), weights)


def estimate_effect(
    values: FloatArray,
    offsets: IntArray,
    pattern: FloatArray,
    alpha: float,
    causes: FloatArray | None = None,
) -> Effect:
    """The multiple of ``pattern`` in the values, with the interval that inverts the test.

    The interval holds each b for which values - b pattern would pass the test, and the size is the
    b that leaves either sign equally likely. So both are in the values' own unit, though the test
    sees only ranks, and the interval leaves out zero exactly when p < alpha.
    """
    observed = sign_evidence(values[:, np.newaxis], offsets, pattern, causes)
    turns = _turning_sizes(values, pattern)
    reach = np.abs(turns).max()
    between = np.concatenate([[-2 * reach], (turns[1:] + turns[:-1]) / 2, [2 * reach]])
    probes = np.sort(np.append(between, 0.0))
    zero = int(probes.searchsorted(0.0))

    def size_at(level: float) -> float:
        """Walk away from zero, in ever finer strides, to where the evidence passes ``level``."""
        upward = bool(observed.negative[0] < level)
        path = probes[zero:] if upward else probes[zero::-1]
        near, far = 0, path.size
        while far - near > 1:
            tried = np.unique(np.linspace(near + 1, far - 1, _PROBES_A_ROUND).round().astype(int))
            remainders = values[:, np.newaxis] - np.outer(pattern, path[tried])
            negative = sign_evidence(remainders, offsets, pattern, causes).negative
            passed = (negative >= level) == upward
            first = int(np.append(passed, True).argmax())
            near, far = np.concatenate([[near], tried, [far]])[first : first + 2]
        if far == path.size:
            return np.inf if upward else -np.inf
        return float(turns[min(turns.searchsorted(min(path[near], path[far])), turns.size - 1)])

    low, size, high = sorted(size_at(level) for level in (alpha / 2, 0.5, 1 - alpha / 2))
    lag_one = observed.weights[:, 0] @ NOISE.autocorrelations(2)[:, 1]
    size = float(np.clip(size, turns[0], turns[-1]))
    rising = bool(observed.negative[0] < 0.5)
    return Effect(size, low, high, float(observed.p_value[0]), rising, float(lag_one))


def _turning_sizes(values: FloatArray, pattern: FloatArray) -> FloatArray:
    """The sizes at which two remainders swap ranks: the test is constant between them."""
    earlier, later = np.nonzero(pattern[:, np.newaxis] < pattern)
    sizes = np.sort((values[later] - values[earlier]) / (pattern[later] - pattern[earlier]))
    # Sizes that differ only by rounding are one size, whatever the unit.
    rounding = 1e-12 * np.abs(values).max()
    sizes[np.abs(sizes) <= rounding / np.ptp(pattern)] = 0.0
    return np.asarray(sizes[np.diff(sizes, prepend=-np.inf) > rounding])
