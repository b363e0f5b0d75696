"""Series from numpy arrays and pandas objects, and data frames for those who have pandas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gaugebook.display.wording import listing
from gaugebook.errors import InputError
from gaugebook.series.arrays import as_numbers, as_times, import_pandas, time_index, year_start_of
from gaugebook.series.flagged import with_flag
from gaugebook.series.gaps import name_times
from gaugebook.series.series import Series
from gaugebook.series.times import (
    FloatArray,
    Step,
    calendar_parts,
    make_time,
    parse_label,
)

if TYPE_CHECKING:
    import pandas as pd

_MISSING_CODES = (-999, -9999, -99999, -999999)


def data_frame(columns: Mapping[str, Any] | Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """A frame from columns by name, or from a list of rows."""
    given = dict(columns) if isinstance(columns, Mapping) else list(columns)
    return import_pandas().DataFrame(given)  # type: ignore[no-any-return]


def as_series(
    values: Any, times: Any = None, start: str | int | None = None, step: Step | None = None
) -> Series:
    """A series from a `Series`, a pandas series, or an array with its ``times`` or ``start``."""
    if isinstance(values, Series):
        return replace(values)
    numbers = as_numbers(values)
    if start is not None:
        return _counted_from(str(start), step, numbers)
    times = time_index(values) if times is None else times
    if times is None:
        raise InputError(
            "These values have no times. Give start=1871 (or '1871-01', '1871-01-01'), "
            "times=..., or a pandas series indexed by time."
        )
    # Dates as text are days, unless `Series.to_pandas` noted that they are events.
    noted = getattr(values, "attrs", {}) if hasattr(values, "iloc") else {}
    if step is None and noted.get("step") == "event" and times is values.index:
        step = "event"
    step, ticks = as_times(times, step)
    return Series.of(step, ticks, numbers, year_start=year_start_of(times, step))


def _counted_from(start: str, step: Step | None, numbers: FloatArray) -> Series:
    own_step, first = parse_label(start)
    if "event" in (step, own_step):
        raise InputError("Events are not evenly spaced. Give their dates as times=, not start=.")
    year_start = None
    if step not in (None, own_step):
        year, month, day = (max(int(part[0]), 1) for part in calendar_parts(own_step, [first]))
        if step == "year" and month > 1 and day == 1:
            year, year_start = year + 1, month
        first = make_time(step, year, month, day)
    times = first + np.arange(numbers.size)
    return Series.of(step or own_step, times, numbers, year_start=year_start)


def without_missing_codes(series: Series) -> tuple[Series, list[str]]:
    """-999 and its like as gaps, as from a file; and a sentence that says so."""
    coded = np.isin(series.values, _MISSING_CODES)
    # A tidal river that often runs backwards may truly have a flow of -999.
    if not coded.any() or (series.values[~coded] < -500).any():
        return series, []
    codes = listing([f"{code:.0f}" for code in np.unique(series.values[coded])])
    said = f"{codes} is taken as a missing value, in {name_times(series, coded)}."
    gaps = replace(series, values=np.where(coded, np.nan, series.values))
    return with_flag(gaps, coded, "missing"), [said]


def method_input(values: Any) -> Series:
    """What a method makes of any of these. An array with no times is a value a year from year 1."""
    if isinstance(values, Series):
        return values
    if time_index(values) is None:
        return Series.annual(values)
    return as_series(values)
