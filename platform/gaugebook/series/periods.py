"""The days that a year, season, month or day of a selection covers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gaugebook.series.aggregate import Calendar
from gaugebook.series.selection import Selection, parse_season
from gaugebook.series.series import Series
from gaugebook.series.times import Step, calendar_parts, month_starts, months_of_days, parse_label


@dataclass(frozen=True)
class Periods:
    """Days are counted from 1970, as the times of a daily series are."""

    step: Step
    calendar: Calendar

    @classmethod
    def of(cls, step: Step, selection: Selection | None = None) -> Periods:
        selection = selection or Selection()
        season = parse_season(selection.months) if selection.months else ()
        return cls(step, Calendar(selection.year_start or 1, season))

    @classmethod
    def of_series(cls, series: Series) -> Periods:
        return cls(series.step, Calendar(series.year_start or 1, series.season))

    def first_day(self, period: int) -> int:
        return period if self.step == "day" else int(month_starts(self._months(period)[0]))

    def last_day(self, period: int) -> int:
        return period if self.step == "day" else int(month_starts(self._months(period)[-1] + 1)) - 1

    def latest_begun(self, day: int) -> int:
        """The last period that had begun on ``day``."""
        if self.step == "day":
            return day
        months = months_of_days([day])
        return int((months if self.step == "month" else self.calendar.years_of(months))[0])

    def latest_ended(self, day: int) -> int:
        """The last period that was over at the end of ``day``."""
        period = self.latest_begun(day)
        return period if self.last_day(period) <= day else period - 1

    def _months(self, period: int) -> list[int]:
        if self.step == "month":
            return [period]
        return [int(month) for month in self.calendar.months_in(np.array([period]))[0]]


def day_of(moment: str) -> int:
    """The day, in UTC, of a moment as the archive records it."""
    return parse_label(moment[:10])[1]


def eve_of_next(series: Series) -> int:
    """The day before the period that follows the series begins."""
    return Periods.of_series(series).first_day(int(series.times[-1]) + 1) - 1


def known_on(series: Series, day: int) -> Series:
    """The periods that were over at the end of ``day``."""
    if series.step != "event":
        last = Periods.of_series(series).latest_ended(day)
        return series[: int(np.searchsorted(series.times, last, side="right"))]
    # An event of unknown month or day may have come as late as its year or month allows.
    years, months, days = calendar_parts("event", series.times)
    starts = 12 * years + np.where(months, months, 12) - 1
    latest = np.where(days, month_starts(starts) + days - 1, month_starts(starts + 1) - 1)
    return series[: int(np.argmax(latest > day)) if (latest > day).any() else len(series)]
