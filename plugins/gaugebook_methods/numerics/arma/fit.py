"""Exact maximum likelihood for ARMA models, and the choice among them by AIC."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray, InputError
from gaugebook_methods.numerics.arma.model import Arma, innovations, stationary
from gaugebook_methods.numerics.arma.search import ascend, log_likelihoods
from gaugebook_methods.numerics.autocorrelation import sample_autocorrelation, yule_walker
from gaugebook_methods.numerics.rounding import unless_rounding

VALUES_PER_PARAMETER = 5
"""The least length of record for each coefficient, and for the mean and the variance."""

FLAW_PENALTY = 10.0
"""The lead in AIC that a flawed model needs to be chosen: more than chance tends to give it."""

_CANCELLING_DISTANCE = 0.1
_UNIT_ROOT = 0.99


@dataclass(frozen=True)
class Order:
    """Which lags of a model have a coefficient to estimate."""

    ar_lags: tuple[int, ...]
    ma_lags: tuple[int, ...]

    @classmethod
    def of(
        cls, p: int, q: int, zero_ar: Collection[int] = (), zero_ma: Collection[int] = ()
    ) -> "Order":
        return cls(
            tuple(lag for lag in range(1, p + 1) if lag not in zero_ar),
            tuple(lag for lag in range(1, q + 1) if lag not in zero_ma),
        )

    @property
    def p(self) -> int:
        return max(self.ar_lags, default=0)

    @property
    def q(self) -> int:
        return max(self.ma_lags, default=0)

    @property
    def coefficients(self) -> int:
        return len(self.ar_lags) + len(self.ma_lags)

    @property
    def least_length(self) -> int:
        return max(VALUES_PER_PARAMETER * (self.coefficients + 2), 2 * self.p, 2 * self.q)

    def free(self, width: int) -> NDArray[np.bool_]:
        lags = range(1, width + 1)
        return np.array([lag in part for part in (self.ar_lags, self.ma_lags) for lag in lags])


@dataclass(frozen=True)
class OrderFit:
    order: Order
    model: Arma
    mean: float
    mean_se: float
    innovation_sd: float
    log_likelihood: float
    residuals: FloatArray
    """One-step prediction errors, each over its standard deviation."""
    predicted: FloatArray

    @property
    def aic(self) -> float:
        return 2 * (self.order.coefficients + 2) - 2 * self.log_likelihood

    @property
    def flaw(self) -> str | None:
        """Why this model is worse than its likelihood suggests, if it is."""
        ar_roots, ma_roots = self.model.ar_roots, self.model.ma_roots
        if (np.abs(ar_roots[:, np.newaxis] - ma_roots) < _CANCELLING_DISTANCE).any():
            return "AR and MA roots nearly cancel"
        if (np.abs(ma_roots) > _UNIT_ROOT).any():
            return "an MA root is on the unit circle"
        return None


def fit_order(values: FloatArray, order: Order) -> OrderFit:
    """The model of this order with the highest exact Gaussian likelihood."""
    # The smaller models are climbed too, since their peaks are good places to start from.
    smaller = [
        Order(order.ar_lags[: len(order.ar_lags) - ar], order.ma_lags[: len(order.ma_lags) - ma])
        for ar, ma in ((1, 0), (0, 1))
    ]
    return fit_orders(values, list(dict.fromkeys([order, *smaller])))[0]


def search_arma(values: FloatArray, max_p: int = 3, max_q: int = 3) -> list[OrderFit]:
    """A fit of each order up to ``max_p`` and ``max_q`` that the record is long enough for."""
    grid = [Order.of(p, q) for p in range(max_p + 1) for q in range(max_q + 1)]
    return fit_orders(values, grid)


def best_arma(fits: Sequence[OrderFit]) -> OrderFit:
    """The fit of least AIC, passing over a flawed one unless it leads by `FLAW_PENALTY`."""
    return min(fits, key=lambda fit: fit.aic + (FLAW_PENALTY if fit.flaw else 0))


def fit_orders(values: FloatArray, orders: Sequence[Order]) -> list[OrderFit]:
    """Fit the first order, and each other that the record is long enough for, from several starts.

    No fit is left below that of an order within it.
    """
    first = orders[0]
    if values.size < first.least_length:
        raise InputError(
            f"ARMA({first.p},{first.q}) has {first.coefficients + 2} parameters with its mean "
            f"and variance, and needs at least {first.least_length} values; the record has "
            f"{values.size}. Lower p or q."
        )
    orders = [order for order in orders if order.least_length <= values.size]
    standard = _unit_variance(values)
    width = max(1, *(max(order.p, order.q) for order in orders))
    free = np.array([order.free(width) for order in orders])
    starts = [_starts(standard, mask) for mask in free]
    owners = np.repeat(np.arange(len(orders)), [len(rows) for rows in starts])
    points, heights = ascend(standard, np.vstack(starts), free[owners])
    # Rounded, so that the last digit does not choose between two climbs to one peak.
    ranks = heights.round(6)
    tops = [np.where(owners == index, ranks, -np.inf).argmax() for index in range(len(orders))]
    points, heights = points[tops], heights[tops]

    contains = (free[:, np.newaxis] >= free).all(axis=2)
    for _ in orders:
        within = np.where(contains, heights, -np.inf).argmax(axis=1)
        beaten = heights[within] > heights + 1e-6
        if not beaten.any():
            break
        better = _invertible(points[within[beaten]])
        points[beaten], heights[beaten] = ascend(standard, better, free[beaten])
    return _described(values, orders, _rounded(standard, np.where(free, _invertible(points), 0.0)))


def coefficient_covariance(values: FloatArray, fit: OrderFit) -> FloatArray | None:
    """Of the free coefficients, AR first, from the curvature of the likelihood.

    None where the likelihood has no rounded peak, as at a unit root.
    """
    count = fit.order.coefficients
    if not count:
        return np.zeros((0, 0))
    point = fit.model.padded().ravel()
    nudge = 1e-4
    moves = nudge * np.eye(point.size)[fit.order.free(point.size // 2)]
    corners = [a * moves[:, np.newaxis] + b * moves for a in (1, -1) for b in (1, -1)]
    heights = log_likelihoods(_unit_variance(values), point + np.reshape(corners, (-1, point.size)))
    if np.isinf(heights).any():
        return None
    both_up, first_up, second_up, neither_up = heights.reshape(4, count, count)
    information = (first_up + second_up - both_up - neither_up) / (2 * nudge) ** 2
    if np.linalg.eigvalsh(information).min() <= 1e-3:
        return None
    return np.asarray(np.linalg.inv(information), dtype=np.float64)


def _unit_variance(values: FloatArray) -> FloatArray:
    return np.asarray((values - values.mean()) / values.std())


def _starts(values: FloatArray, free: NDArray[np.bool_]) -> FloatArray:
    """White noise, Hannan and Rissanen's regression, and for a mixed model a slow decay."""
    width = free.size // 2
    starts = [np.zeros(free.size)]
    if free.any():
        starts.append(_regression_start(values, free))
    if free[0] and free[width]:
        starts.append(0.8 * np.eye(free.size)[0] - 0.6 * np.eye(free.size)[width])
    return np.array(starts)


def _regression_start(values: FloatArray, free: NDArray[np.bool_]) -> FloatArray:
    """Regress on earlier values and on the residuals of a long autoregression."""
    n, width = values.size, free.size // 2
    long_ar = yule_walker(sample_autocorrelation(values, min(n // 4, 2 * width + 4))).coefficients
    shocks = np.convolve(values, np.append(1.0, -long_ar))[:n]
    lagged = [
        part[width - lag : n - lag] for part in (values, shocks) for lag in range(1, width + 1)
    ]
    start = np.zeros(free.size)
    start[free] = np.linalg.lstsq(np.transpose(lagged)[:, free], values[width:], rcond=1e-8)[0]
    for part, sign in ((start[:width], 1), (start[width:], -1)):
        while not stationary(sign * part[np.newaxis])[0]:
            part[:] *= 0.9 ** np.arange(1, width + 1)
    return start


def _invertible(points: FloatArray) -> FloatArray:
    """Each model with its MA roots mirrored into the invertible region: the same likelihood."""
    width = points.shape[1] // 2
    mirrored = points.copy()
    for row in np.flatnonzero(~stationary(-points[:, width:])):
        roots = Arma(ma=tuple(points[row, width:])).ma_roots
        outside = np.abs(roots) > 1
        if outside.any():
            roots[outside] = 1 / roots[outside].conj()
            mirrored[row, width:] = np.poly(roots).real[1:]
    return mirrored


def _rounded(values: FloatArray, points: FloatArray) -> FloatArray:
    """The coefficients without the digits that a climb leaves to rounding, and so to the machine.

    Beside a unit root those digits count, and stay.
    """
    rounded = points.round(5) + 0.0
    harmless = log_likelihoods(values, rounded) >= log_likelihoods(values, points) - 1e-5
    return np.where(harmless[:, np.newaxis], rounded, points)


def _described(values: FloatArray, orders: Sequence[Order], points: FloatArray) -> list[OrderFit]:
    ar, ma = np.hsplit(points, 2)
    found = innovations(values - values.mean(), ar, ma)
    log_likelihood = found.log_likelihood
    spread = np.sqrt(np.mean(found.residuals**2, axis=1))
    return [
        OrderFit(
            order=order,
            model=Arma(tuple(ar[row, : order.p].tolist()), tuple(ma[row, : order.q].tolist())),
            mean=unless_rounding(values.mean() + found.mean[row], values.std()),
            mean_se=float(spread[row] / np.sqrt(found.mean_precision[row])),
            innovation_sd=float(spread[row]),
            log_likelihood=float(log_likelihood[row]),
            residuals=found.residuals[row] / spread[row],
            # White noise predicts a constant, which the subtraction would leave uneven.
            predicted=values - found.residuals[row] * found.scales[row]
            if order.coefficients
            else np.full(values.size, values.mean()),
        )
        for row, order in enumerate(orders)
    ]
