"""Series from numpy arrays and pandas objects, and data frames for those who have pandas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gaugebook.errors import InputError
from gaugebook.series.arrays import as_numbers, as_times, import_pandas, time_index
from gaugebook.series.series import Series
from gaugebook.series.times import (
    Step,
    parse_label,
)

if TYPE_CHECKING:
    import pandas as pd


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
        own_step, first = parse_label(str(start))
        return Series.of(own_step, first + np.arange(numbers.size), numbers)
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
    return Series.of(*as_times(times, step), numbers)


def method_input(values: Any) -> Series:
    """What a method makes of any of these. An array with no times is a value a year from year 1."""
    if isinstance(values, Series):
        return values
    if time_index(values) is None:
        return Series.annual(values)
    return as_series(values)
