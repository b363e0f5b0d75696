"""A forecast of values, or of when an event will next come."""

import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from gaugebook.errors import ForecastError
from gaugebook.series.times import parse_label

QUANTILES = tuple(percent / 100 for percent in range(5, 100, 5))
"""The levels at which a probabilistic forecast is given: 0.05, 0.1, ... 0.95."""


@dataclass(frozen=True, kw_only=True)
class Event:
    """What an event forecast predicts, stated so that it can be scored without its plugin.

    Years from ``search_from`` on are cut into blocks of ``period``. A block is an event if at least
    ``least`` of its values are at or ``side`` of ``threshold``. The forecast is of the first one.

    Parameters
    ----------
    name
        Such as ``wet decade``.
    period, search_from, least, side
        As described above.
    threshold
        None if the forecast was made without a series, so that no record can score it.

    Examples
    --------
    >>> Event(name="wet decade", period=10, search_from=2001, least=4, side="above",
    ...       threshold=900).threshold
    900.0
    """

    name: str
    period: int
    search_from: int
    least: int
    side: Literal["above", "below"]
    threshold: float | None

    def __post_init__(self) -> None:
        for count in ("period", "search_from", "least"):
            object.__setattr__(self, count, operator.index(getattr(self, count)))
        if self.threshold is not None:
            object.__setattr__(self, "threshold", float(self.threshold))
        if not 1 <= self.least <= self.period <= 10_000:
            raise ForecastError("an event forecast needs 1 <= least <= period <= 10,000")
        if self.side not in ("above", "below") or not isinstance(self.name, str):
            raise ForecastError("an event forecast needs a name, and a side: above or below")
        if not np.isfinite(self.threshold or 0):
            raise ForecastError("an event forecast's threshold must be finite")


@dataclass(frozen=True, init=False)
class Forecast:
    """Future periods, each with a central value and perhaps quantiles, in the input's unit.

    An event forecast has one time, the first year of the block named, and that year as its value.

    Parameters
    ----------
    time
        Rising times of one step, as from `Series.next_labels`.
    value
        The central value for each.
    quantiles
        For each level, such as those of `QUANTILES`, a value for each time.
    event
        What is awaited, if this is the forecast of an event.

    Examples
    --------
    >>> Forecast([2031], [900], {0.05: [650], 0.95: [1150]}).columns()["0.95"]
    [1150.0]
    """

    time: list[str]
    value: list[float]
    quantiles: dict[float, list[float]]
    event: Event | None

    def __init__(
        self,
        time: Iterable[str | int],
        value: Iterable[float],
        quantiles: Mapping[float, Iterable[float]] | None = None,
        *,
        event: Event | None = None,
    ) -> None:
        levels = {float(level): _floats(row) for level, row in (quantiles or {}).items()}
        object.__setattr__(self, "time", [str(label) for label in time])
        object.__setattr__(self, "value", _floats(value))
        object.__setattr__(self, "quantiles", dict(sorted(levels.items())))
        object.__setattr__(self, "event", event)
        self._check()

    def columns(self) -> dict[str, list[Any]]:
        """The forecast as a table: time, value, and a column for each quantile."""
        quantiles = {repr(level): row for level, row in self.quantiles.items()}
        return {"time": self.time, "value": self.value, **quantiles}

    def _check(self) -> None:
        if self.event is not None and not isinstance(self.event, Event):
            raise ForecastError("a forecast's event must be an Event")
        rows = [self.value, *self.quantiles.values()]
        if not self.time or any(len(row) != len(self.time) for row in rows):
            raise ForecastError(
                "a forecast needs times, and one value and one of each quantile a time"
            )
        try:
            periods = [parse_label(label) for label in self.time]
        except ValueError as error:
            raise ForecastError(f"forecast time: {error}") from None
        if periods != sorted(set(periods)) or len({step for step, _ in periods}) > 1:
            raise ForecastError("a forecast's times must be of one step and in rising order")
        if not np.isfinite(rows).all():
            raise ForecastError("a forecast's values and quantiles must be finite")
        if any(not 0 < level < 1 for level in self.quantiles):
            raise ForecastError("quantile levels must lie between 0 and 1")
        if len(rows) > 2 and (np.diff(rows[1:], axis=0) < 0).any():
            raise ForecastError("a forecast's quantiles must not fall as their level rises")


def _floats(numbers: Iterable[float]) -> list[float]:
    return [float(number) for number in numbers]


def forecast_keys(forecast: Forecast) -> dict[str, Any]:
    """As a run's record and its JSON hold it."""
    return {
        "time": forecast.time,
        "value": forecast.value,
        "quantiles": {repr(level): row for level, row in forecast.quantiles.items()},
        "event": forecast.event and dict(vars(forecast.event)),
    }


def forecast_from_keys(keys: dict[str, Any]) -> Forecast:
    event = keys["event"] and Event(**keys["event"])
    return Forecast(keys["time"], keys["value"], keys["quantiles"], event=event)
