"""A forecast brought back from logarithms, or into another unit."""

from dataclasses import replace

import numpy as np

from gaugebook.errors import InputError
from gaugebook.model.runs.forecast import Forecast
from gaugebook.series.units import conversion_factor, find_unit


def rescaled(forecast: Forecast, *, logarithms: bool = False, factor: float = 1.0) -> Forecast:
    """Quantiles carry over exactly. A mean of logarithms becomes a geometric mean."""

    def convert(values: list[float]) -> list[float]:
        with np.errstate(over="ignore"):
            converted = factor * (np.exp(values) if logarithms else np.array(values))
        if not np.isfinite(converted).all():
            raise InputError("The forecast is too large to be a number in the record's unit.")
        return [float(value) for value in converted]

    event = forecast.event
    if event is None:
        quantiles = {level: convert(row) for level, row in forecast.quantiles.items()}
        return Forecast(forecast.time, convert(forecast.value), quantiles)
    # The value of an event forecast is a year. Only its threshold has a unit.
    if event.threshold is not None:
        event = replace(event, threshold=convert([event.threshold])[0])
    return Forecast(forecast.time, forecast.value, event=event)


def unit_factor(source: str, target: str) -> float:
    """What turns one unit into the other. A unit that was never stated is taken to be the same."""
    factor = conversion_factor(source, target) if source and target else 1.0
    if factor is None:
        stated = find_unit(source)
        remedy = (
            "A forecast's flow rates are not summed into volumes: give volumes, or leave out "
            "--stat volume"
            if stated and stated.quantity == "rate"
            else "--stat volume turns a record of flow rates into volumes"
        )
        raise InputError(
            f"The forecast is in {source}, which cannot be turned into the record's {target}. "
            f"Give it in a unit of the same kind. {remedy}."
        )
    return factor
