"""Signs that a record is not what its file makes it seem."""

from dataclasses import replace

import numpy as np

from gaugebook.display.wording import count_of, format_number
from gaugebook.importing.merge import FROM_FILE, OptionNames
from gaugebook.series.gaps import name_times
from gaugebook.series.select import shared_years
from gaugebook.series.series import Series
from gaugebook.series.times import calendar_parts

_NEVER_NEGATIVE = ("flow", "peak", "rainfall")
_SUSPECT_RATIO = 8
"""Under a misplaced decimal point (10) and cubic feet for metres (35), but beyond most dams."""
_FAR_RATIO = 100
_LEAST_VALUES = 20


def doubts(series: Series, name: str, names: OptionNames = FROM_FILE) -> list[str]:
    found = []
    negative = series.values < 0
    if name in _NEVER_NEGATIVE and negative.any():
        lowest = format_number(series.values[negative].min(), 6)
        found.append(
            f"{count_of(int(negative.sum()), 'value is', 'values are')} negative "
            f"({name_times(series, negative)}). If {lowest} stands for a missing value, "
            f"{names.missing}."
        )
    if name == "peak" and series.step == "event":
        found += shared_years(
            replace(series, label="this record"), series.year_start or 1, names.year_start
        )
    return [*found, *filter(None, [_change_of_scale(series), _far_beyond(series)])]


def _far_beyond(series: Series) -> str | None:
    """A lost decimal mark, or a code that is not known, would decide every mean and maximum."""
    positive = series.values[series.values > 0]
    if positive.size < _LEAST_VALUES:
        return None
    largest = positive.max()
    rest = positive[positive < largest]
    if 2 * rest.size < positive.size or largest <= _FAR_RATIO * rest.max():
        return None
    return (
        f"{format_number(largest, 8)} ({name_times(series, series.values == largest)}) is over "
        f"{_FAR_RATIO} times any other value. Check it for a lost decimal mark, or a code."
    )


def _change_of_scale(series: Series) -> str | None:
    """Whole years are compared, since floods and dry seasons change the scale of any river."""
    positive = series.values > 0
    values = series.values[positive]
    years, starts, counts = np.unique(
        calendar_parts(series.step, series.times[positive])[0],
        return_index=True,
        return_counts=True,
    )
    if years.size < 2:
        return None
    logs = np.log(values)
    whole = counts >= 0.75 * np.median(counts)
    years, levels = years[whole], (np.add.reduceat(logs, starts) / counts)[whole]
    if years.size < 3:
        return None
    # The year of the change may be a mixture, so each side is also compared without it.
    usual = 6 * np.median(np.abs(np.diff(levels)))
    least = max(np.log(_SUSPECT_RATIO), usual)
    steps = np.abs(np.diff(levels))
    steps[:-1] = np.maximum(steps[:-1], np.abs(levels[2:] - levels[:-2]))
    for cut in np.flatnonzero(steps > least * 0.8)[::-1] + 1:
        shift = np.median(levels[cut : cut + 5]) - np.median(levels[max(0, cut - 5) : cut])
        if abs(shift) > least:
            ratio = format_number(np.exp(abs(shift)), 2)
            return (
                f"From about {years[cut]} the values are some {ratio} "
                f"times {'larger' if shift > 0 else 'smaller'} than just before. Check for a "
                "change of unit."
            )
    return None
