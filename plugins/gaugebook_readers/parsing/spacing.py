"""The step that dates keep: daily, monthly, annual, or none, as with flood peaks."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import IntArray, Step

Parts: TypeAlias = NDArray[np.integer]

_MONTH_LENGTHS = np.array([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], dtype=np.int16)
_LONGEST_SAMPLING = 16
"""Dates that are usually further apart than this many days are events, not a daily record."""


@dataclass(frozen=True)
class Spacing:
    step: Step
    fill: float
    """The share of the steps from first to last that have a date."""
    reason: str = ""


def month_lengths(year: Parts, month: Parts) -> Parts:
    leap = (year & 3 == 0) & ((year // 100 * 100 != year) | (year & 15 == 0))
    return np.asarray(_MONTH_LENGTHS.take(month, mode="clip") + (leap & (month == 2)))


def in_calendar(year: Parts, month: Parts, day: Parts) -> NDArray[np.bool_]:
    return (year >= 1) & (month <= 12) & (day >= 1) & (day <= month_lengths(year, month))


def known_parts(month: Parts, day: Parts) -> tuple[Parts, Parts]:
    """With 1 for a part that is written 00, as in the date of an old flood."""
    return month + ((month == 0) & (day == 0)), day + (day == 0)


def day_numbers(year: Parts, month: Parts, day: Parts) -> IntArray:
    """Days since 1970-01-01, looked up in a table of the months that the dates span."""
    months = 12 * (year.astype(np.int64) - 1970) + month - 1
    first = int(months.min())
    table = np.arange(first, months.max() + 1).astype("datetime64[M]").astype("datetime64[D]")
    return np.asarray(table.astype(np.int64)[months - first] + day - 1)


def as_digits(year: Parts, month: Parts, day: Parts) -> NDArray[np.int32]:
    return np.asarray((year.astype(np.int32) * 100 + month) * 100 + day, dtype=np.int32)


def from_digits(digits: Parts) -> tuple[Parts, Parts, Parts]:
    # numpy divides by a constant far faster than it takes a remainder.
    digits = digits.astype(np.int32)
    year, months = digits // 10000, digits // 100
    return year, months - 100 * year, digits - 100 * months


def spacing_of(year: Parts, month: Parts, day: Parts) -> Spacing:
    digits = as_digits(year, month, day)
    if not (digits[1:] > digits[:-1]).all():
        digits = np.unique(digits)
        year, month, day = from_digits(digits)
    if digits.size < 2:
        return Spacing("day", 1.0)
    months = 12 * year.astype(np.int32) + month
    if reason := _place_in_month(year, month, day) if (np.diff(months) > 0).all() else "":
        if (month == month[0]).all():
            fill = digits.size / (int(year[-1]) - int(year[0]) + 1)
            return Spacing("year", fill, "the same day of the year")
        return Spacing("month", digits.size / int(months[-1] - months[0] + 1), reason)
    days = day_numbers(year, month, day)
    is_daily = 2 * np.count_nonzero(np.diff(days) <= _LONGEST_SAMPLING) >= days.size - 1
    return Spacing("day" if is_daily else "event", days.size / int(days[-1] - days[0] + 1))


def _place_in_month(year: Parts, month: Parts, day: Parts) -> str:
    if (day == 1).all():
        return "the first of a month"
    # Some programs end every February on the 28th.
    if ((day == month_lengths(year, month)) | ((month == 2) & (day == 28))).all():
        return "the last of a month"
    if (day == day[0]).all() and day.size > 2:
        return f"day {day[0]} of a month"
    return "the middle of a month" if day.size > 5 and (np.abs(day - 15) <= 1).all() else ""
