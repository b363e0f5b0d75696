"""Autoregressive moving average models: their covariances, exact likelihood and simulation.

The model is z[t] = ar[0] z[t-1] + ... + a[t] + ma[0] a[t-1] + ..., with z the departure from the
mean. Box and Jenkins give the MA coefficients the opposite sign.

Likelihood and simulation use Ansley's transformation: with the AR part taken out of all but the
first few values, the covariance matrix is banded, and so is its Cholesky factor.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray

# Nearer to a unit root than this, the covariances lose too many digits.
_LEAST_UNEXPLAINED = 1e-8


@dataclass(frozen=True)
class Arma:
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        return order_name(len(self.ar), len(self.ma))

    @property
    def is_stationary(self) -> bool:
        return bool(stationary(self.padded()[0])[0])

    @property
    def ar_roots(self) -> NDArray[np.complex128]:
        """The reciprocals of the AR polynomial's roots: inside the unit circle if stationary."""
        return np.roots(np.append(1.0, np.negative(self.ar))).astype(np.complex128)

    @property
    def ma_roots(self) -> NDArray[np.complex128]:
        """The reciprocals of the MA polynomial's roots: inside the unit circle if invertible."""
        return np.roots(np.append(1.0, self.ma)).astype(np.complex128)

    def padded(self, order: int = 1) -> FloatArray:
        """The AR and the MA coefficients as a batch of one model, with zeros up to one length."""
        both = np.zeros((2, 1, max(order, len(self.ar), len(self.ma))))
        both[0, 0, : len(self.ar)], both[1, 0, : len(self.ma)] = self.ar, self.ma
        return both


@dataclass(frozen=True)
class Innovations:
    """One record under each of a batch of models, whose innovations have variance 1."""

    mean: FloatArray
    """By generalised least squares."""
    mean_precision: FloatArray
    residuals: FloatArray
    """One-step prediction errors over their scales. Axes: model, time."""
    scales: FloatArray
    usable: NDArray[np.bool_]
    """False for a model that is not stationary, whose other fields then mean nothing."""

    @property
    def log_likelihood(self) -> FloatArray:
        """At the best mean and variance."""
        n = self.residuals.shape[1]
        variance = np.vecdot(self.residuals, self.residuals) / n
        value = -n / 2 * (np.log(2 * np.pi * variance) + 1) - np.log(self.scales).sum(axis=1)
        return np.where(self.usable, value, -np.inf)


def order_name(p: int, q: int) -> str:
    if p and q:
        return f"ARMA({p},{q})"
    return f"AR({p})" if p else f"MA({q})" if q else "white noise"


def stationary(ar: FloatArray) -> NDArray[np.bool_]:
    """Which rows of AR coefficients are stationary, by stepping down to the partials."""
    unexplained = np.ones(len(ar))
    for order in range(ar.shape[1], 0, -1):
        partial = ar[:, order - 1]
        unexplained *= np.maximum(1 - partial**2, 0)
        partial = np.where(unexplained > _LEAST_UNEXPLAINED, partial, 0)[:, np.newaxis]
        lower = ar[:, : order - 1]
        ar = (lower + partial * lower[:, ::-1]) / (1 - partial**2)
    return unexplained > _LEAST_UNEXPLAINED


def arma_autocovariance(model: Arma, n: int) -> FloatArray:
    """The autocovariance at lags 0 to n - 1, for innovations of variance 1 (McLeod 1975)."""
    ar, ma = model.padded()
    order = ar.shape[1]
    covariance = np.zeros(max(n, order + 1))
    covariance[: order + 1] = _covariances(ar, ma)[0][0]
    for lag in range(order + 1, n):
        covariance[lag] = ar[0, ::-1] @ covariance[lag - order : lag]
    return covariance[:n]


def siddiqui_coefficient(model: Arma) -> float:
    """The limit of E(R/S) / sqrt(N): McLeod and Hipel (1978), equation 30."""
    covariance_sum = ((1 + sum(model.ma)) / (1 - sum(model.ar))) ** 2
    return float(np.sqrt(np.pi / 2 * covariance_sum / arma_autocovariance(model, 1)[0]))


def innovations(values: FloatArray, ar: FloatArray, ma: FloatArray) -> Innovations:
    """Whiten ``values`` under each model: a row of ``ar`` with a row of ``ma``, equally long."""
    from scipy.linalg.lapack import dtbtrs

    (models, order), n = ar.shape, values.size
    usable = stationary(ar)
    ar = np.where(usable[:, np.newaxis], ar, 0.0)
    factor, factored = _banded_factor(ar, ma, n)
    columns = np.empty((2, models, n))
    columns[0], columns[1] = values, 1.0
    lagged = np.stack([values[order - lag : n - lag] for lag in range(1, order + 1)])
    columns[0, :, order:] -= ar @ lagged
    columns[1, :, order:] -= ar.sum(axis=1, keepdims=True)
    solved = dtbtrs(factor, columns.reshape(2, -1).T, uplo="L", overwrite_b=1)[0]
    white, level = solved.T.reshape(2, models, n)
    precision = np.vecdot(level, level)
    mean = np.vecdot(level, white) / precision
    residuals = white - mean[:, np.newaxis] * level
    return Innovations(mean, precision, residuals, factor[0].reshape(models, n), usable & factored)


def simulate_arma(model: Arma, n: int, count: int, rng: np.random.Generator) -> FloatArray:
    """``count`` independent, exact traces of length ``n``, a row each, of mean 0 and variance 1.

    The first values are drawn from the stationary distribution, so nothing need be thrown away.
    """
    from scipy.linalg.lapack import dtbtrs

    ar, ma = model.padded()
    order = ar.shape[1]
    length = max(n, order + 1)
    factor = _banded_factor(ar, ma, length)[0] / np.sqrt(arma_autocovariance(model, 1)[0])
    noise = rng.standard_normal((count, length))
    mixed = noise * factor[0]
    recursion = np.zeros((order + 1, length))
    for lag in range(1, order + 1):
        mixed[:, lag:] += noise[:, :-lag] * factor[lag, :-lag]
        recursion[lag, order - lag :] = -ar[0, lag - 1]
    traces = dtbtrs(recursion, mixed.T, uplo="L", diag="U", overwrite_b=1)[0]
    return np.asarray(traces.T[:, :n])


def _covariances(ar: FloatArray, ma: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """At lags 0 to the order: of z with z, of z with the MA part, of the MA part with itself."""
    models, order = ar.shape
    weights = np.column_stack([np.ones(models), ma])
    response = weights.copy()
    equations = np.tile(np.eye(order + 1), (models, 1, 1))
    lags = np.arange(order + 1)
    for lag in range(1, order + 1):
        response[:, lag] += np.vecdot(ar[:, :lag], response[:, lag - 1 :: -1])
        equations[:, lags, np.abs(lags - lag)] -= ar[:, lag - 1, np.newaxis]
    shifted = np.hstack([weights, np.zeros_like(ma)])[:, lags[:, np.newaxis] + lags]
    cross = shifted @ response[..., np.newaxis]
    moving = shifted @ weights[..., np.newaxis]
    return np.linalg.solve(equations, cross)[..., 0], cross[..., 0], moving[..., 0]


def _banded_factor(ar: FloatArray, ma: FloatArray, n: int) -> tuple[FloatArray, NDArray[np.bool_]]:
    """The Cholesky factors in LAPACK's band form, and which models have one.

    The models lie along the diagonal of one matrix, so that a single call factors them all.
    """
    from scipy.linalg.lapack import dpbtrf

    models, order = ar.shape
    own, cross, moving = _covariances(ar, ma)
    band = np.repeat(moving[:, np.newaxis], n, axis=1)
    for time in range(order):
        band[:, time] = cross
        band[:, time, : order - time] = own[:, : order - time]
    for lag in range(1, order + 1):
        band[:, n - lag :, lag] = 0
    factored = np.ones(models, dtype=bool)
    while True:
        factor, failed_at = dpbtrf(band.reshape(-1, order + 1).T, lower=1)
        if not failed_at:
            return np.asarray(factor), factored
        # Rounding can break a model with roots on the unit circle. It must not stop the others.
        failed = (failed_at - 1) // n
        factored[failed] = False
        band[failed] = np.eye(1, order + 1)
