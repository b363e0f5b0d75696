"""Forecasts from a fitted ARMA model, allowing for the error in its coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.forecasters.model_average import average_forecast
from gaugebook_methods.forecasters.seasons import seasonal_cycle
from gaugebook_methods.forecasters.task import Outlook, Task
from gaugebook_methods.numerics.arma.fit import (
    Order,
    OrderFit,
    best_arma,
    coefficient_covariance,
    fit_orders,
)
from gaugebook_methods.numerics.arma.model import Arma, arma_autocovariance

# Nearer to a unit root than this, the correlation matrix of a long record is all but singular.
_GREATEST_ROOT = 0.995


@dataclass(frozen=True)
class ArmaForecast:
    outlook: Outlook
    fit: OrderFit
    coefficients_uncertain: bool
    """False if the likelihood has no rounded peak, so that the coefficients count as exact."""


def arma_forecast(task: Task, orders: Sequence[Order]) -> ArmaForecast:
    """Forecast an unbroken record by the best of ``orders`` by AIC.

    The k coefficients are taken as normal about their estimates, and the forecast is averaged over
    2k points at √k standard errors along each principal axis, which have the same covariance.
    """
    cycle = seasonal_cycle(task.values, task.seasons, task.cycle)
    anomalies = cycle.anomalies(task.values, task.seasons)
    fit = best_arma(fit_orders(anomalies, orders))
    covariance = coefficient_covariance(anomalies, fit)
    models = [fit.model]
    if covariance is not None and covariance.size:
        models = _about(fit.model, covariance)
    covariances = np.array([arma_autocovariance(_damped(model), task.span) for model in models])
    average = average_forecast(task, covariances / covariances[:, :1], log_priors=None)
    return ArmaForecast(average.outlook, fit, covariance is not None)


def _about(model: Arma, covariance: FloatArray) -> list[Arma]:
    variances, axes = np.linalg.eigh(covariance)
    moves = (axes * np.sqrt(variances * variances.size)).T
    points = np.array(model.ar + model.ma) + np.vstack([moves, -moves])
    p = len(model.ar)
    return [Arma(tuple(point[:p]), tuple(point[p:])) for point in points.tolist()]


def _damped(model: Arma) -> Arma:
    """The model with its AR roots drawn far enough in for it to be stationary."""
    largest = np.abs(model.ar_roots).max(initial=0)
    if largest <= _GREATEST_ROOT:
        return model
    damping = (_GREATEST_ROOT / largest) ** np.arange(1, len(model.ar) + 1)
    return Arma(tuple((damping * model.ar).tolist()), model.ma)
