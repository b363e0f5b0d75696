"""Forecasts from fractional Gaussian noise of unknown H."""

from dataclasses import dataclass

import numpy as np

from gaugebook_methods.forecasters.model_average import average_forecast
from gaugebook_methods.forecasters.task import Outlook, Record
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel

_HURSTS = np.arange(1, 100, 2) / 100
_GRID = CorrelationGrid.even([CorrelationModel(h=h) for h in _HURSTS.tolist()])


@dataclass(frozen=True)
class FgnForecast:
    outlook: Outlook
    h: float
    """The posterior mean."""
    h_se: float


def fgn_forecast(record: Record) -> FgnForecast:
    """The best linear prediction from the whole record, averaged over H under a flat prior."""
    average = average_forecast(record, _GRID.autocorrelations(record.span), _GRID.log_priors)
    h = float(average.model_weights @ _HURSTS)
    return FgnForecast(
        average.outlook, h, float(np.sqrt(average.model_weights @ (_HURSTS - h) ** 2))
    )
