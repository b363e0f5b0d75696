"""Values and times as numpy and pandas users have them."""

from typing import Any

import numpy as np

from gaugebook.errors import InputError
from gaugebook.series.times import (
    STEPS,
    IntArray,
    Step,
    calendar_parts,
    months_of_days,
    parse_label,
)

_FIRST_LIKELY_YEAR = 500


def import_pandas() -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise InputError("Data frames need pandas. Run `pip install pandas`.") from None
    return pd


def time_index(values: Any) -> Any:
    """The index of a pandas series; None if it has none, or only counts its rows from 0."""
    if not hasattr(values, "iloc"):
        return None
    index = values.index
    if index.dtype.kind not in "iu" or not index.size:
        return index
    if np.array_equal(index, np.arange(index.size)):
        return None
    # Rows that were dropped leave holes in the count. No gauged record starts so early.
    if index.min() < _FIRST_LIKELY_YEAR and index.min() >= 0 and index.name is None:
        raise InputError(
            f"The index starts at {index.min()}, so it seems to number rows, and the values have "
            "no times. Index them by time; if these are years, name the index."
        )
    return index


def as_numbers(values: Any) -> np.ndarray[Any, Any]:
    try:
        if hasattr(values, "iloc"):
            return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))
        return np.asarray(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(f"The values must be numbers, with NaN for a gap: {error}.") from None


def _on_their_own_clock(times: Any) -> np.ndarray[Any, Any]:
    """numpy would turn a time with a zone into UTC, which may be the day before."""
    dates = getattr(times, "dt", times)
    if getattr(dates, "tz", None) is not None:
        times = dates.tz_localize(None)
    given = np.asarray(times)
    if given.dtype.kind == "O" and given.size and hasattr(given.flat[0], "isoformat"):
        local = [t.replace(tzinfo=None) if getattr(t, "tzinfo", None) else t for t in given.flat]
        return np.array(local, dtype="datetime64[s]")
    return given


def year_start_of(times: Any, step: Step) -> int | None:
    """The first month of years that are dated by their first or last day, unless it is January."""
    dates = _on_their_own_clock(times) if step == "year" else None
    if dates is None or dates.dtype.kind != "M" or not dates.size:
        return None
    for eve in (0, 1):
        _, months, days = calendar_parts("day", dates.astype("datetime64[D]").astype(int) + eve)
        if (days == 1).all() and not np.ptp(months):
            return int(months[0]) if months[0] > 1 else None
    return None


def as_times(times: Any, step: Step | None) -> tuple[Step, IntArray]:
    given = _on_their_own_clock(times)
    if given.dtype.kind == "M":
        return _dates(given, step)
    if given.dtype.kind == "f" and (given == np.round(given)).all():
        given = given.astype(np.int64)
    if step == "event":
        return step, np.array([_event(str(label)) for label in given], dtype=np.int64)
    parsed = [parse_label(str(label)) for label in given]
    steps = {own for own, _ in parsed} or {STEPS[0]}
    if len(steps) > 1 or step not in (None, *steps):
        raise InputError("The times are not all of one step, or not of the step given. Mend them.")
    return steps.pop(), np.array([time for _, time in parsed], dtype=np.int64)


def _event(label: str) -> int:
    step, time = parse_label(label)
    year, month, day = (int(part[0]) for part in calendar_parts(step, [time]))
    return year * 10000 + month * 100 + day


def _dates(dates: np.ndarray[Any, Any], step: Step | None) -> tuple[Step, IntArray]:
    if np.isnat(dates).any():
        raise InputError("One of the times is NaT. Leave out the values that have no time.")
    days = dates.astype("datetime64[D]").astype(np.int64)
    if np.unique(days).size < np.unique(dates).size:
        raise InputError("There are several values a day. Resample them to daily means first.")
    years, months, day = calendar_parts("day", days)
    if step is None:
        month_ends = calendar_parts("day", days + 1)[2] == 1
        monthly = days.size > 1 and (np.ptp(day) == 0 or month_ends.all())
        step = "day" if not monthly else "year" if np.ptp(months) == 0 else "month"
    if year_start_of(dates, step):
        # A year is named by its end, so the one from 1 October 1990 is 1991.
        years = years + (day == 1)
    by_step = {"year": years, "month": months_of_days(days), "day": days}
    return step, by_step.get(step, years * 10000 + months * 100 + day)
