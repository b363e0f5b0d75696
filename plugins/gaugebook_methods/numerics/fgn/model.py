"""Fractional Gaussian noise: its autocorrelation, and exact traces of it."""

from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from gaugebook.plugin import FloatArray

Algorithm: TypeAlias = Literal["auto", "cholesky", "circulant"]


def fgn_autocorrelation(h: float, n: int) -> FloatArray:
    """The autocorrelation at lags 0 to n - 1: ((k + 1)^2H - 2 k^2H + (k - 1)^2H) / 2.

    McLeod and Hipel (1978), equation 36.
    """
    correlation = np.empty(max(n, 2))
    correlation[:2] = 1.0, 2 ** (2 * h - 1) - 1
    lags, log_ratios = _later_lags(n)
    # As printed, the three powers cancel to rounding noise at long lags.
    changes = np.expm1(2 * h * log_ratios)
    correlation[2:] = lags ** (2 * h) * (changes[0] + changes[1]) / 2
    return correlation[:n]


@lru_cache(maxsize=2)
def _later_lags(n: int) -> tuple[FloatArray, FloatArray]:
    """Each lag k from 2, and ln((k + 1) / k) and ln((k - 1) / k), which serve a whole search."""
    lags = np.arange(2.0, n)
    return lags, np.log1p([1 / lags, -1 / lags])


def simulate_fgn(
    h: float, n: int, count: int, rng: np.random.Generator, algorithm: Algorithm = "auto"
) -> FloatArray:
    """``count`` independent, exact traces of length ``n``, a row each, of mean 0 and variance 1.

    ``cholesky`` is equations 38 to 40 of McLeod and Hipel (1978). ``circulant`` has the same
    distribution, and needs no n by n matrix. ``auto`` takes the quicker.
    """
    if algorithm == "auto":
        algorithm = "cholesky" if n <= 64 or (n <= 1000 and count >= n) else "circulant"
    if algorithm == "circulant":
        return _circulant_traces(h, n, count, rng)
    from scipy.linalg import cholesky, toeplitz
    from scipy.linalg.blas import dtrmm

    factor = cholesky(toeplitz(fgn_autocorrelation(h, n)), lower=True, check_finite=False)
    noise = rng.standard_normal((count, n))
    return np.asarray(dtrmm(1.0, factor, noise.T, lower=1, overwrite_b=1).T)


def _circulant_traces(h: float, n: int, count: int, rng: np.random.Generator) -> FloatArray:
    """The correlation matrix set in a circulant one, which the Fourier transform diagonalises."""
    from scipy.fft import next_fast_len

    half = next_fast_len(max(n, 2), real=True)
    correlation = fgn_autocorrelation(h, half + 1)
    # For this process the eigenvalues are positive at every H; only rounding can take one below 0.
    eigenvalues = np.fft.hfft(correlation)[: half + 1].clip(min=0)
    amplitude = np.sqrt(eigenvalues * half)
    # The first and last coefficients are real, so one normal value carries all their variance.
    amplitude[[0, -1]] *= np.sqrt(2)
    traces = np.empty((count, n))
    rows = max(1, 2**18 // half)
    for block in np.split(traces, range(rows, count, rows)):
        noise = rng.standard_normal((len(block), 2 * half + 2)).view(np.complex128)
        block[:] = np.fft.irfft(noise * amplitude)[:, :n]
    return traces
