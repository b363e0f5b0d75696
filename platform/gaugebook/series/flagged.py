"""What selection does with flagged values, and what it says of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gaugebook.display.wording import count_of, format_number, listing, with_unit
from gaugebook.series.gaps import name_times
from gaugebook.series.meaning import Flag
from gaugebook.series.series import Series

_SAID: dict[Flag, str] = {
    "dry": "when the river was dry",
    "below-limit": "known only to be below a limit",
    "above-limit": "known only to be above a limit",
    "estimated": "that the source marks as estimated",
    "filled": "that the source marks as filled in",
    "historic": "of historic floods, from outside the gauged years",
}


def with_flag(series: Series, where: NDArray[np.bool_], word: str) -> Series:
    if not where.any():
        return series
    flags = list(series.flags or [""] * len(series))
    for at in np.flatnonzero(where).tolist():
        flags[at] = f"{flags[at]} {word}".strip()
    return replace(series, flags=tuple(flags))


def without_historic(series: Series, warnings: list[str]) -> Series:
    """Only the large floods of the early years are known, so they would pass for a fall."""
    historic = series.flagged("historic")
    if not historic.any():
        return series
    dates = [series.label_at(at) for at in np.flatnonzero(historic).tolist()]
    warnings.append(
        f"Set aside: {count_of(len(dates), 'historic flood')} of {series.label}, from outside the "
        f"gauged years ({listing(dates, most=8)})."
    )
    return replace(series, values=np.where(historic, np.nan, series.values))


def at_one_limit(series: Series, warnings: list[str]) -> Series:
    """All that is below the highest limit counts as equal, or a finer gauge would pass for a fall.

    That is the usual treatment for rank tests. It is not worth hiding more measured values than
    there are limits, and a zero stays a zero.
    """
    below = series.flagged("below-limit")
    if not below.any():
        return series
    limit = series.values[below].max()
    raised = (series.values < limit) & (series.values > 0)
    measured = raised & ~below
    if measured.sum() > below.sum():
        warnings.append(
            f"{count_of(int(measured.sum()), 'measured value')} of {series.label} lie under its "
            f"highest limit, {_amounts(series, [limit])}. Each limit is taken as the value, so a "
            "change of limit can pass for a change in the river."
        )
    elif raised.any():
        warnings.append(
            f"{series.label} has values given as below {_amounts(series, series.values[below])}. "
            f"All under {format_number(limit, 6)} count as equal to it, so that a change of limit "
            "does not pass for a change in the river."
        )
        series = replace(series, values=np.where(raised, limit, series.values))
        return with_flag(series, measured, "below-limit")
    return series


def all_below_one_limit(series: Series) -> str | None:
    """In words, if no value is known to differ from another because none was measured."""
    below = series.flagged("below-limit")
    if not below.any() or below.sum() < series.count or np.ptp(series.values[below]):
        return None
    return f"Every value of {series.label} is below {_amounts(series, series.values[below])}"


def flag_warnings(series: Series, used: NDArray[np.bool_]) -> list[str]:
    """One sentence for each standard flag among the values that were ``used``."""
    warnings = []
    for word in _SAID if series.flags else ():
        if (where := series.flagged(word) & used).any():
            limits = word in ("below-limit", "above-limit")
            of = f" of {_amounts(series, series.values[where])}" if limits else ""
            warnings.append(
                f"This uses {count_of(int(where.sum()), 'value')} of {series.label} "
                f"{_SAID[word]}{of} ({name_times(series, where)})."
            )
    return warnings


def _amounts(series: Series, values: Sequence[float] | NDArray[np.float64]) -> str:
    distinct = [format_number(value, 6) for value in np.unique(values)[::-1]]
    return with_unit(listing(distinct, "or"), series.unit)


def with_flags_of(series: Series, source: Series) -> Series:
    """What was computed for a time is no more a measurement than the value that it came from."""
    if series.step == source.step and source.flags:
        words: tuple[Flag, ...] = ("estimated", "filled")
        for word in words:
            theirs = np.isin(series.times, source.times[source.flagged(word)])
            series = with_flag(series, theirs & series.present & ~series.flagged(word), word)
    return series
