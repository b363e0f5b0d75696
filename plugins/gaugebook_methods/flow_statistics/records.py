"""What the methods ask of a record of flows."""

import numpy as np

from gaugebook.plugin import InputError, IntArray, Series, format_number


def refuse_logarithms(series: Series, method: str) -> None:
    if series.transform:
        raise InputError(f"{method} works on the flows themselves. Leave out --transform.")


def check_flows(series: Series, method: str) -> None:
    """Refuse logarithms and negative flows. Zero is a flow."""
    refuse_logarithms(series, method)
    if (negative := series.values < 0).any():
        first = int(negative.argmax())
        raise InputError(
            f"{series.label} is {format_number(series.values[first])} in {series.label_at(first)}, "
            f"and {method} needs flows of zero or more. If that number marks a missing value, "
            "import the file again with --missing; otherwise choose another period."
        )


def water_years(series: Series, start: int | None = None) -> IntArray:
    """The year of each day or month, named by the calendar year in which it ends."""
    start = start or series.year_start or 1
    years = np.floor(series.years).astype(np.int64)
    return years + ((series.months >= start) & (start > 1))
