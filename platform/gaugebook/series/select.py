"""Applying a selection to a series, and saying what that did."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gaugebook.display.wording import count_of
from gaugebook.errors import InputError
from gaugebook.series.aggregate import Calendar, aggregate, as_volumes, containing_months
from gaugebook.series.gaps import interpolated, longest_stretch, name_span, name_times
from gaugebook.series.selection import Selection, parse_season, with_defaults
from gaugebook.series.series import Series
from gaugebook.series.times import (
    MONTH_NAMES,
    STEP_ADJECTIVES,
    Step,
    calendar_parts,
    make_time,
    parse_label,
)

_PLURALS = {"mean": "means", "sum": "sums", "max": "maxima", "min": "minima", "volume": "volumes"}


@dataclass(frozen=True)
class Selected:
    series: Series
    selection: Selection
    """The selection with its defaults filled in."""
    description: str
    """Such as ``annual means of daily values, water years from October, 1905 to 2022``."""
    warnings: tuple[str, ...]
    """What was left out or filled in."""


def select(
    series: Series, selection: Selection | None = None, *, default_step: Step = "year"
) -> Selected:
    """Cut to the period, aggregate, drop gaps at the ends, apply the gap rule, and transform.

    Parameters
    ----------
    series
        The record.
    selection
        What to keep, and how to gather it.
    default_step
        The step to gather to, unless the selection names one.

    Examples
    --------
    >>> months = Series.of("month", 12 * 2001 + np.arange(24), np.arange(24.0))
    >>> select(months, Selection(stat="max")).series.values.tolist()
    [11.0, 23.0]
    """
    chosen = with_defaults(
        selection or Selection(), series.label, series.step, series.year_start, default_step
    )
    assert chosen.step is not None
    assert chosen.stat is not None
    assert chosen.year_start is not None
    calendar = Calendar(chosen.year_start, parse_season(chosen.months) if chosen.months else ())
    warnings: list[str] = []

    part = _within_period(series, chosen, calendar)
    if chosen.step != series.step:
        gathered = aggregate(part, chosen.step, chosen.stat, calendar, chosen.coverage)
        part = gathered.series
        warnings += _coverage_warnings(part, gathered.share, chosen)
    else:
        if calendar.season:
            in_season = np.isin(part.months, calendar.season)
            part = replace(part, values=np.where(in_season, part.values, np.nan))
        if chosen.stat == "volume":
            part = as_volumes(part, chosen.year_start)
    season = (calendar.season or series.season) if chosen.step == "year" else ()
    part = replace(part.trimmed(), year_start=chosen.year_start, season=season)
    if not len(part):
        raise InputError(_nothing_left(series, chosen))

    part = _with_gap_rule(part, chosen, warnings)
    if chosen.transform == "log":
        part = _logarithms(part)
    return Selected(part, chosen, _describe(series.step, part, chosen), tuple(warnings))


def _within_period(series: Series, chosen: Selection, calendar: Calendar) -> Series:
    keep = np.ones(len(series), dtype=bool)
    if chosen.start is not None:
        keep &= _compare(series, str(chosen.start), calendar) >= 0
    if chosen.end is not None:
        keep &= _compare(series, str(chosen.end), calendar) <= 0
    if not series.count:
        raise InputError(f"{series.label} has only gaps. Import values for it first.")
    if not (keep & series.present).any():
        raise InputError(
            f"{series.label} has no values from {chosen.start or 'its start'} to "
            f"{chosen.end or 'its end'}. It covers {name_span(series.trimmed())}: "
            "change --from or --to."
        )
    return series[keep.argmax() : keep.size - keep[::-1].argmax()]


def _compare(series: Series, bound: str, calendar: Calendar) -> NDArray[np.int64]:
    """Negative before the period that ``bound`` names, zero within it, positive after it."""
    step, time = parse_label(bound)
    year, month, day = (int(part[0]) for part in calendar_parts(step, [time]))
    if series.step == "year":
        if step != "year":
            year = int(calendar.years_of(np.array([make_time("month", year, month)]))[0])
        return series.times - year
    if step == "year":
        return calendar.years_of(containing_months(series)) - year
    if step == "month" or series.step == "month":
        return containing_months(series) - make_time("month", year, month)
    return series.times - make_time(series.step, year, month, day)


def _coverage_warnings(series: Series, share: NDArray[np.float64], chosen: Selection) -> list[str]:
    warnings = []
    short = (share > 0) & ~series.present
    if short.any():
        warnings.append(
            f"{series.label} has under {chosen.coverage * 100:g}% of its values in "
            f"{name_times(series, short)}: counted as missing (see --coverage)."
        )
    partial = (share < 1) & series.present
    if partial.any():
        scaled = chosen.stat in ("sum", "volume")
        warnings.append(
            f"{series.label} lacks some values in {name_times(series, partial)}: the {chosen.stat} "
            f"is {'scaled up from' if scaled else 'that of'} the values present."
        )
    return warnings


def _nothing_left(series: Series, chosen: Selection) -> str:
    if chosen.step == series.step:
        return f"{series.label} has no values in months {chosen.months}. Change --months."
    return (
        f"No {'season' if chosen.months else chosen.step} of {series.label} has "
        f"{chosen.coverage * 100:g}% of its values. Import a longer record, lower --coverage, "
        f"or use --step {series.step}."
    )


def _with_gap_rule(series: Series, chosen: Selection, warnings: list[str]) -> Series:
    missing = ~series.present
    if chosen.gaps is None or not missing.any():
        return series
    if chosen.gaps == "longest":
        unbroken = longest_stretch(series)
        warnings.append(
            f"Only {name_span(unbroken)}, the longest unbroken stretch of {series.label}, is used: "
            f"{len(unbroken):,} of its {series.count:,} values."
        )
        return unbroken
    warnings.append(
        f"{count_of(int(missing.sum()), 'missing value')} of {series.label} "
        f"({name_times(series, missing)}) came from interpolation, which adds persistence."
    )
    return interpolated(series)


def _logarithms(series: Series) -> Series:
    unusable = series.values <= 0
    if unusable.any():
        raise InputError(
            f"{series.label} is zero or negative in {name_times(series, unusable)}, which has no "
            "logarithm. Leave out --transform log, or choose a period without those values."
        )
    unit = f"ln({series.unit})" if series.unit else "log units"
    return replace(series, values=np.log(series.values), unit=unit, transform="log")


def _describe(source: Step, series: Series, chosen: Selection) -> str:
    what = f"{STEP_ADJECTIVES[source]} values"
    if series.step != source:
        what = f"{STEP_ADJECTIVES[series.step]} {_PLURALS[chosen.stat or 'mean']} of {what}"
    elif chosen.stat == "volume":
        what = f"{STEP_ADJECTIVES[source]} volumes"
    parts = [f"logarithms of {what}" if chosen.transform else what]
    if chosen.months:
        parts.append(f"months {chosen.months}")
    if series.step == "year" and chosen.year_start not in (None, 1):
        stored = " as stored, taken as" if source == "year" else ","
        parts[-1] += f"{stored} water years from {MONTH_NAMES[(chosen.year_start or 1) - 1]}"
    return ", ".join([*parts, name_span(series)])
