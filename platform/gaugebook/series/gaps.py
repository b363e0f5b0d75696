"""Finding, naming and treating the gaps in a series."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gaugebook.display.wording import listing
from gaugebook.series.series import Series


def stretches(mask: NDArray[np.bool_]) -> list[slice]:
    """The unbroken stretches over which ``mask`` holds."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def name_span(series: Series, span: slice = slice(None)) -> str:
    """``1903``, or ``1903 to 1907``."""
    start, stop, _ = span.indices(len(series))
    first, last = series.label_at(start), series.label_at(stop - 1)
    return first if first == last else f"{first} to {last}"


def name_times(series: Series, mask: NDArray[np.bool_], conjunction: str = "and") -> str:
    """The times at which ``mask`` holds: ``1903 and 1917 to 1919``."""
    spans = stretches(mask)
    # Only the first few are shown, and a daily record can have thousands.
    names = [name_span(series, span) for span in spans[:5]]
    return listing(names + [""] * len(spans[5:]), conjunction, most=5)


def longest_stretch(series: Series) -> Series:
    """The longest unbroken part of the record; of equals, the latest."""
    spans = stretches(series.present)
    return series[max(reversed(spans), key=lambda span: span.stop - span.start)]


def interpolated(series: Series) -> Series:
    """The record with a straight line across each gap."""
    present = series.present
    line = np.interp(series.times, series.times[present], series.values[present])
    return replace(series, values=np.where(present, series.values, line))
