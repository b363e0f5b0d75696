"""A forecast from the record alone: short memory, long memory and a shifting mean, averaged."""

from functools import cache

import numpy as np

from gaugebook_methods.forecasters.model_average import ModelAverage, average_forecast
from gaugebook_methods.forecasters.task import Task
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel

# Flows are skewed to the right, most often about as much as square roots undo.
_POWER_PRIORS = {0.0: 0.2, 1 / 3: 0.3, 2 / 3: 0.3, 1.0: 0.2}


def _favouring_weak(models: list[CorrelationModel]) -> CorrelationGrid:
    """Priors that fall as the lag-one correlation rises: most rivers' is under 0.4."""
    lag_one = np.array([model.autocorrelation(2)[1] for model in models])
    return CorrelationGrid(tuple(models), tuple((1 / (1 + (lag_one / 0.4) ** 2)).tolist()))


@cache
def _families() -> dict[str, tuple[float, CorrelationGrid]]:
    """Each family's prior weight, and its models."""
    autoregressions = [-0.2, -0.1, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.95]
    hursts = [0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.98]
    short = [CorrelationModel(ar=ar) for ar in autoregressions]
    short += [CorrelationModel(ma=ma) for ma in (0.1, 0.2, 0.3, 0.45, 0.6, 0.8)]
    short += [CorrelationModel(ar=ar, ma=ma) for ar in (0.2, 0.45, 0.7) for ma in (0.25, 0.5)]
    long = [CorrelationModel(h=h) for h in hursts]
    long += [CorrelationModel(h=h, ma=ma) for h in (0.65, 0.8) for ma in (0.2, 0.5)]
    long += [CorrelationModel(h=h, ar=ar) for h in (0.65, 0.8) for ar in (0.25, 0.5)]
    shifting = [
        CorrelationModel(ar=ar, shifting_share=share, shifting_span=span)
        for ar in (0.0, 0.3)
        for span, shares in ((10, (0.15, 0.35, 0.6)), (50, (0.2, 0.5, 0.8)))
        for share in shares
    ]
    return {
        "independent": (0.15, CorrelationGrid.even([CorrelationModel()])),
        "short memory": (0.35, _favouring_weak(short)),
        "long memory": (0.3, _favouring_weak(long)),
        "shifting mean": (0.2, _favouring_weak(shifting)),
    }


def blend_forecast(task: Task) -> tuple[ModelAverage, dict[str, float]]:
    """The average over every model at every power, and the weight that each family has in it."""
    grid = CorrelationGrid.mixed(*_families().values())
    average = average_forecast(
        task, grid.autocorrelations(task.span), grid.log_priors, _POWER_PRIORS
    )
    edges = np.cumsum([len(part.models) for _, part in _families().values()])
    parts = zip(_families(), np.split(average.model_weights, edges[:-1]), strict=True)
    return average, {family: float(part.sum()) for family, part in parts}
