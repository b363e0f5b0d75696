"""Times as whole numbers, so that a record may start in 622 or run past 2262.

=====  ====================================================================
year   the year itself
month  12 * year + month - 1
day    days since 1970-01-01 in the proleptic Gregorian calendar
event  the digits YYYYMMDD, with 00 for a month or day that is not known
=====  ====================================================================
"""

import re
from datetime import date
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gaugebook.errors import InputError

Step: TypeAlias = Literal["year", "month", "day", "event"]
IntArray: TypeAlias = NDArray[np.int64]
FloatArray: TypeAlias = NDArray[np.float64]

STEPS: tuple[Step, ...] = ("year", "month", "day", "event")
"""From coarse to fine."""

STEP_ADJECTIVES: dict[Step, str] = {
    "year": "annual",
    "month": "monthly",
    "day": "daily",
    "event": "event",
}

MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip

_EPOCH_DAY = date(1970, 1, 1).toordinal()
_EPOCH_MONTH = 1970 * 12
_LABEL = re.compile(r"(-?[0-9]{1,4})(?:-([0-9]{1,2})(?:-([0-9]{1,2}))?)?")


def month_starts(months: ArrayLike) -> IntArray:
    """The day on which each month begins."""
    since_epoch = np.asarray(months, dtype=np.int64) - _EPOCH_MONTH
    return since_epoch.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def months_of_days(days: ArrayLike) -> IntArray:
    """The month in which each day falls."""
    dates = np.asarray(days, dtype=np.int64).astype("datetime64[D]")
    return dates.astype("datetime64[M]").astype(np.int64) + _EPOCH_MONTH


def months_of_span(first_day: int, length: int) -> tuple[IntArray, IntArray]:
    """The months that so many consecutive days fall in, and how many fall in each."""
    first, last = months_of_days([first_day, first_day + length - 1])
    edges = month_starts(np.arange(first, last + 2)).clip(first_day, first_day + length)
    return np.arange(first, last + 1), np.diff(edges)


def calendar_parts(step: Step, times: ArrayLike) -> tuple[IntArray, IntArray, IntArray]:
    """The year, month and day of each time; 0 for a part that it does not have."""
    ticks = np.asarray(times, dtype=np.int64)
    absent = np.zeros_like(ticks)
    if step == "year":
        return ticks, absent, absent
    if step == "month":
        return ticks // 12, ticks % 12 + 1, absent
    if step == "day":
        months = months_of_days(ticks)
        return months // 12, months % 12 + 1, ticks - month_starts(months) + 1
    return ticks // 10000, ticks // 100 % 100, ticks % 100


def make_time(step: Step, year: int, month: int = 0, day: int = 0) -> int:
    """The time of a calendar date at ``step``. Parts finer than the step are ignored.

    Parameters
    ----------
    step
        ``year``, ``month``, ``day`` or ``event``.
    year, month, day
        The date. An event's unknown month or day is 0.

    Examples
    --------
    >>> make_time("day", 1970, 1, 2), make_time("event", 1858)
    (1, 18580000)
    """
    if step == "year":
        return year
    try:
        if step == "day":
            return date(year, month, day).toordinal() - _EPOCH_DAY
        if step == "month":
            date(year, month, 1)
            return 12 * year + month - 1
        date(year, month if month or day else 1, day or 1)
    except ValueError:
        written = f"{year}-{month:02}" + ("" if step == "month" else f"-{day:02}")
        raise InputError(f"{written} is not in the calendar. Correct the date.") from None
    return year * 10000 + month * 100 + day


def time_labels(step: Step, times: ArrayLike) -> list[str]:
    """Times as text: ``1898``, ``1898-03``, ``1898-03-21``, or for an event ``1898-03-00``."""
    ticks = np.asarray(times, dtype=np.int64)
    if step == "year":
        return [str(year) for year in ticks.tolist()]
    if step == "day":
        return [str(text) for text in ticks.astype("datetime64[D]").astype(str).tolist()]
    years, months, days = (part.tolist() for part in calendar_parts(step, ticks))
    if step == "month":
        return [f"{year:04}-{month:02}" for year, month in zip(years, months, strict=True)]
    return [f"{y:04}-{m:02}-{d:02}" for y, m, d in zip(years, months, days, strict=True)]


def parse_label(label: str) -> tuple[Step, int]:
    """The step and time that a label such as ``1898-03`` names."""
    found = _LABEL.fullmatch(label.strip())
    if found is None:
        raise InputError(f"{label!r} is not a time. Write it like 1898, 1898-03 or 1898-03-21.")
    parts = [int(part) for part in found.groups() if part is not None]
    step = STEPS[len(parts) - 1]
    if step == "day" and parts[2] == 0:
        step = "event"
    return step, make_time(step, *parts)


def water_years(months: IntArray, year_start: int) -> IntArray:
    """The water year of each month, named by the calendar year in which it ends."""
    return (months + (13 - year_start) % 12) // 12


def decimal_years(step: Step, times: IntArray) -> FloatArray:
    """When each period begins, in years. An annual time is the year's own number."""
    if step == "year":
        return times.astype(np.float64)
    if step == "month":
        return times / 12
    years, months, days = calendar_parts(step, times)
    new_year = month_starts(12 * years)
    elapsed = month_starts(12 * years + np.maximum(months, 1) - 1) + np.maximum(days, 1) - 1
    length = month_starts(12 * years + 12) - new_year
    return np.asarray(years + (elapsed - new_year) / length, dtype=np.float64)
