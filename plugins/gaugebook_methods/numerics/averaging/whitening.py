"""Whitening a record, which may have gaps, under many stationary correlation models at once."""

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray


@dataclass(frozen=True)
class Whitened:
    columns: FloatArray
    """L⁻¹ times the columns, where LL' is the correlation matrix. Axes: model, time, column."""
    log_determinants: FloatArray
    """ln |LL'| of each model."""


def whitening_matrix(autocorrelation: FloatArray, offsets: IntArray) -> FloatArray:
    """L⁻¹ for values seen at ``offsets``, under a model with this autocorrelation from lag 0."""
    from scipy.linalg import lapack

    correlations = autocorrelation[np.abs(offsets[:, np.newaxis] - offsets)]
    factor, failed = lapack.dpotrf(correlations.T, lower=1, overwrite_a=1)
    if failed:
        raise np.linalg.LinAlgError("the correlation matrix is not positive definite")
    return np.asarray(lapack.dtrtri(factor, lower=1, overwrite_c=1)[0], dtype=np.float64)


def log_determinant(whitening: FloatArray) -> float:
    """ln |LL'|, from L⁻¹."""
    return float(-2 * np.log(np.diag(whitening)).sum())


def whiten(autocorrelations: FloatArray, offsets: IntArray, columns: FloatArray) -> Whitened:
    """``columns``, whose rows lie at ``offsets``, made uncorrelated under each model.

    ``autocorrelations`` has a row for each model, from lag 0 to at least the span of the offsets.
    ``columns`` is one matrix, or a stack with a matrix for each model.
    """
    stack = np.broadcast_to(columns, (len(autocorrelations), *columns.shape[-2:]))
    if offsets[-1] - offsets[0] + 1 == offsets.size:
        return _whiten_unbroken(autocorrelations, stack)
    white = np.empty(stack.shape)
    log_determinants = np.empty(len(stack))
    for model, autocorrelation in enumerate(autocorrelations):
        matrix = whitening_matrix(autocorrelation, offsets)
        white[model] = matrix @ stack[model]
        log_determinants[model] = log_determinant(matrix)
    return Whitened(white, log_determinants)


def _whiten_unbroken(autocorrelations: FloatArray, stack: FloatArray) -> Whitened:
    """Durbin and Levinson's recursion, run for all the models together and holding no matrix.

    `toeplitz.prediction_errors` does this for one model. Its loop in Python would be paid again for
    each of a grid's dozens.
    """
    models, length, _ = stack.shape
    # The weights that predict a value from those before it, earliest first.
    weights = np.zeros((models, length))
    variances = np.ones((models, length))
    predicted = np.zeros(stack.shape)
    for time in range(1, length):
        known = weights[:, : time - 1]
        explained = np.vecdot(known, autocorrelations[:, 1:time])
        partial = (autocorrelations[:, time] - explained) / variances[:, time - 1]
        weights[:, 1:time] = known - partial[:, np.newaxis] * known[:, ::-1]
        weights[:, 0] = partial
        variances[:, time] = variances[:, time - 1] * (1 - partial * partial)
        predicted[:, time : time + 1] = weights[:, np.newaxis, :time] @ stack[:, :time]
    white = (stack - predicted) / np.sqrt(variances)[:, :, np.newaxis]
    return Whitened(white, np.log(variances).sum(axis=1))
