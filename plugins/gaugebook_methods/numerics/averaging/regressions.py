"""Many small Bayesian regressions with correlated errors, fitted all at once."""

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid


@dataclass(frozen=True)
class Regressions:
    """Student t distributions with n - 1 degrees of freedom. Axes: errors, scale, choice."""

    centres: FloatArray
    spreads: FloatArray
    log_likelihoods: FloatArray
    slopes: FloatArray
    """With a last axis for the columns of the choice."""


@dataclass(frozen=True)
class Choices:
    """A row for each regression. A place that it does not use has a prior of 0 ± 0."""

    columns: IntArray
    prior_means: FloatArray
    prior_spreads: FloatArray
    """In standard deviations of the errors."""


def regress(
    errors: CorrelationGrid,
    offsets: IntArray,
    target: int,
    outcomes: FloatArray,
    design: FloatArray,
    choices: Choices,
) -> Regressions:
    """The outcome at ``target`` under y = m + Xb + e, for each error model, scale and choice.

    ``outcomes`` has a row for each scale. ``design`` has a matrix for each, whose last row is the
    target's. The slopes have normal priors, and m and the logarithm of the variance flat ones.
    It is `predict` for the covariance R + XVX', worked from the cross products of whitened
    columns, so that a further choice costs the same however long the record is.
    """
    length = offsets.size
    matrices = np.array(list(errors.whitening_matrices(offsets)))
    links = errors.autocorrelations(target - offsets[0] + 1)[:, target - offsets]
    links = links[:, np.newaxis] @ matrices.mT
    ones = matrices.sum(axis=2)[:, np.newaxis]
    white = matrices[:, np.newaxis] @ np.dstack([design[:, :-1], outcomes])

    information = np.vecdot(ones, ones)
    means = np.vecdot(ones[:, :, np.newaxis], white.mT) / information[..., np.newaxis]
    white -= ones[..., np.newaxis] * means[:, :, np.newaxis]
    products = white.mT @ white
    # What the mean and the correlations alone expect of each column at the target.
    expected = means + np.vecdot(links[:, :, np.newaxis], white.mT)
    unexplained = 1 - np.vecdot(links, links) + (1 - np.vecdot(links, ones)) ** 2 / information

    columns, prior, spread = choices.columns, choices.prior_means, choices.prior_spreads
    news = (design[:, -1] - expected[..., :-1])[..., columns]
    square = products[:, :, columns[:, :, np.newaxis], columns[:, np.newaxis]]
    cross = products[:, :, columns, -1]
    left = cross - np.vecdot(square, prior[:, np.newaxis])
    squares = products[:, :, -1:, -1] - np.vecdot(cross + left, prior)
    precision = square * spread[:, :, np.newaxis] * spread[:, np.newaxis] + np.eye(len(spread.T))
    solved, log_determinants = _solve(precision, np.stack([left * spread, news * spread], axis=-1))
    squares = np.maximum(squares - np.vecdot(left * spread, solved[..., 0]), 1e-12)
    slopes = prior + spread * solved[..., 0]
    doubt = unexplained[..., np.newaxis] + np.vecdot(news * spread, solved[..., 1])
    of_errors = np.log(information) - 2 * np.log(matrices.diagonal(0, 1, 2)).sum(1, keepdims=True)
    return Regressions(
        centres=expected[..., -1:] + np.vecdot(news, slopes),
        spreads=np.sqrt(squares / (length - 1) * doubt),
        log_likelihoods=-0.5
        * (of_errors[..., np.newaxis] + log_determinants + (length - 1) * np.log(squares)),
        slopes=slopes,
    )


def _solve(matrices: FloatArray, sides: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Solutions and log determinants of thousands of tiny positive definite systems.

    Gauss-Jordan elimination across the whole stack, where LAPACK would be called for each.
    """
    size = matrices.shape[-1]
    rows = np.moveaxis(np.concatenate([matrices, sides], axis=-1), (-2, -1), (0, 1)).copy()
    determinants = np.ones(rows.shape[2:])
    for place in range(size):
        determinants *= rows[place, place]
        pivot = rows[place, place:] / rows[place, place]
        rows[:, place:] -= rows[:, place : place + 1] * pivot
        rows[place, place:] = pivot
    return np.moveaxis(rows[:, size:], (0, 1), (-2, -1)), np.log(determinants)
