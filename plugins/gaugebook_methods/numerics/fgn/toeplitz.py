"""The correlation matrix of a stationary series, worked with in memory linear in its length."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gaugebook.plugin import FloatArray

SMALL_MATRIX = 256
"""Up to this length the whole matrix is small, and LAPACK beats any recursion in Python."""


@dataclass(frozen=True)
class PredictionErrors:
    whitened: FloatArray
    """M⁻¹ times each row, where MM' is the correlation matrix and M is lower triangular."""
    scales: FloatArray
    """The diagonal of M: the standard deviation of each one-step prediction error."""


def prediction_errors(autocorrelation: FloatArray, rows: FloatArray) -> PredictionErrors:
    """Whiten each row. ``autocorrelation`` runs from lag 0 and is as long as a row."""
    if autocorrelation.size > SMALL_MATRIX:
        return _durbin_levinson(autocorrelation, rows)
    from scipy.linalg.lapack import dpotrf, dtrtrs

    n = autocorrelation.size
    # Rows one place shorter than the pattern shift it one place each, filling the upper triangle.
    pattern = np.empty((n, n + 1))
    pattern[:, :n] = autocorrelation
    matrix = pattern.ravel()[: n * n].reshape(n, n)
    factor, failed = dpotrf(matrix.T, lower=1, clean=0, overwrite_a=1)
    if failed:
        raise np.linalg.LinAlgError("the correlation matrix is not positive definite")
    return PredictionErrors(dtrtrs(factor, rows.T, lower=1)[0].T, factor.diagonal())


def _durbin_levinson(autocorrelation: FloatArray, rows: FloatArray) -> PredictionErrors:
    n = autocorrelation.size
    # Each step needs the same weighted sum of the rows and of the later correlations.
    table = np.vstack([np.append(autocorrelation[1:], 0.0), rows])
    sums = np.empty((n, len(table)))
    variances = np.empty(n)
    # The filter that gives the prediction error, earliest value first, grows leftwards.
    weights = np.zeros(n + 1)
    weights[n] = variance = 1.0
    for time in range(n):
        sums[time] = found = table[:, : time + 1] @ weights[n - time :]
        variances[time] = variance
        partial = float(found[0]) / variance
        longer = weights[n - time - 1 :]
        longer -= partial * longer[::-1]
        variance *= 1 - partial * partial
    scales = np.sqrt(variances)
    return PredictionErrors(sums[:, 1:].T / scales, scales)


class ToeplitzInverse:
    """The inverse of a correlation matrix, held as its first column (Gohberg and Semencul).

    With x that column, y = (0, x[n-1], ... x[1]) and L(x) the lower triangular Toeplitz matrix of
    x, the inverse is (L(x) L(x)' - L(y) L(y)') / x[0].
    """

    def __init__(self, autocorrelation: FloatArray) -> None:
        from scipy.fft import next_fast_len
        from scipy.linalg import solve_toeplitz

        self._n = n = autocorrelation.size
        self._size = next_fast_len(2 * n, real=True)
        self._column = solve_toeplitz(autocorrelation, np.eye(1, n)[0], check_finite=False)
        self._spectra = self._transform(np.array([self._column, np.append(0, self._column[:0:-1])]))

    def times(self, rows: FloatArray) -> FloatArray:
        """The inverse times each row."""
        spectra = self._spectra[:, np.newaxis]
        halfway = self._back(spectra.conj() * self._transform(rows))
        first, second = spectra * self._transform(halfway)
        return np.asarray(self._back(first - second) / self._column[0])

    def diagonal_sums(self) -> FloatArray:
        """The sum along the main diagonal and each one above it."""
        lags = np.arange(self._n, dtype=np.float64)
        weighted = self._transform(lags * self._column)
        plain, sloped = self._back(np.array([self._spectra[0], weighted]).conj() * self._spectra[0])
        return np.asarray(((self._n - lags) * plain - 2 * sloped) / self._column[0])

    def lagged_products(self, rows: FloatArray) -> FloatArray:
        """The diagonal sums of each row's outer product with itself."""
        return self._back(np.abs(self._transform(rows)) ** 2)

    def _transform(self, rows: FloatArray) -> NDArray[np.complex128]:
        return np.fft.rfft(rows, self._size)

    def _back(self, spectra: ArrayLike) -> FloatArray:
        return np.fft.irfft(spectra, self._size)[..., : self._n]
