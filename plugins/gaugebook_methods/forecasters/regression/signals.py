"""What was known before each year's target: the latest values of flow and of each predictor.

Every earlier year is given what it knew at the same distance from its own target. So a predictor
that arrives late is fitted as the late predictor that it is.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray, IntArray, Series

FLOW_WINDOWS = (1, 3, 12)
PREDICTOR_WINDOWS = (1, 3, 6)
# A mean over fewer of its months or days than this is of another season than in other years.
_LEAST_SHARE = 2 / 3
# Days kept as often as this are a daily record. Others are readings, as of a snow course.
_DAILY_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Signal:
    """One candidate for the regression."""

    source: str
    window: int
    """How many months it is the mean of; 0 for the value of a year."""
    until: str
    """The last month or year in the value that the forecast uses."""
    values: FloatArray
    """For each earlier year, with NaN where it was not known, and last for the forecast."""

    @cached_property
    def known(self) -> NDArray[np.bool_]:
        """Which of the earlier years have it."""
        return ~np.isnan(self.values[:-1])

    @property
    def key(self) -> tuple[str, int]:
        return self.source, self.window

    @property
    def span(self) -> str:
        return f"{self.window} months to {self.until}" if self.window > 1 else self.until


def months_of_period(series: Series, time: int) -> IntArray:
    """The months of one period of an annual or monthly series, as the times of a monthly one."""
    if series.step == "month":
        return np.array([time])
    start = series.year_start or 1
    season = np.array(series.season or (start - 1 + np.arange(12)) % 12 + 1)
    months = season[0] - 1 + (season - season[0]) % 12
    # A season is named by the water year in which it ends.
    return np.asarray(months + 12 * (time - (months[-1] + (13 - start) % 12) // 12))


def by_month(series: Series) -> Series:
    """Days and events as monthly means, up to the last month with a value. Years stay years."""
    if series.step in ("year", "month"):
        return series.trimmed()
    dated = series.present & (series.months > 0)
    if not dated.any():
        years, places = np.unique(series.times[series.present] // 10000, return_inverse=True)
        means = np.bincount(places, series.values[series.present]) / np.bincount(places)
        return Series.of("year", years, means, label=series.label)
    months = (12 * np.floor(series.years + 1e-6).astype(np.int64) + series.months - 1)[dated]
    times, places, counts = np.unique(months, return_inverse=True, return_counts=True)
    means = np.bincount(places, series.values[dated]) / counts
    if series.step == "day" and np.median(counts) >= _DAILY_SHARE * 30:
        means[counts < _LEAST_SHARE * 30] = np.nan
    return Series.of("month", times, means, label=series.label).trimmed()


def signals_of(record: Series, windows: tuple[int, ...], years_ago: IntArray) -> list[Signal]:
    """The latest means of a record from `by_month`, and the same so many years ago."""
    stride = 12 if record.step == "month" else 1
    ends = len(record) - 1 - stride * np.append(years_ago, 0)
    until = record.label_at(-1)
    signals = []
    for window in windows if record.step == "month" else (1,):
        places = ends[:, np.newaxis] - np.arange(window)
        values = np.where(places >= 0, record.values[places.clip(0)], np.nan)
        # Only the months that the forecast itself has, so that each year's mean is of the same.
        values = values[:, ~np.isnan(values[-1])]
        if values.shape[1] >= _LEAST_SHARE * window:
            length = window if record.step == "month" else 0
            signals.append(Signal(record.label, length, until, _means(values)))
    return signals


def _means(values: FloatArray) -> FloatArray:
    """Of each row. A month that is missing counts as usual for that month."""
    present = ~np.isnan(values)
    if present.all():
        return np.asarray(values.mean(axis=1))
    filled = np.where(present, values, np.nanmean(values, axis=0)).mean(axis=1)
    return np.where(present.mean(axis=1) >= _LEAST_SHARE, filled, np.nan)
