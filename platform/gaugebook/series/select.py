"""Applying a selection to a series, and saying what that did."""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray

from gaugebook.display.wording import count_of, listing
from gaugebook.errors import InputError
from gaugebook.series.aggregate import Aggregate, Calendar, aggregate, as_volumes, containing_months
from gaugebook.series.flagged import at_one_limit, flag_warnings, with_flag, without_historic
from gaugebook.series.gaps import interpolated, longest_stretch, name_span, name_times
from gaugebook.series.meaning import PLURALS
from gaugebook.series.rule import rule_in_force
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


@dataclass(frozen=True, eq=False)
class _Shortened(Series):
    """Annual values or events, without some years that the record has.

    A method that takes a year with no value for one with no flood must be able to tell.
    """

    years_left_out: tuple[int, ...] = ()


def select(
    series: Series, selection: Selection | None = None, *, default_step: Step = "year"
) -> Selected:
    """Cut to the period, aggregate, drop gaps at the ends, apply the gap rule, and transform.

    Historic floods are set aside unless the step is ``event``, and values below a limit are brought
    to one limit. The warnings name these, and every other standard flag among the values used.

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
        selection or Selection(),
        series.label,
        series.step,
        series.year_start,
        default_step,
        series.meaning.kind,
    )
    assert chosen.step is not None
    assert chosen.stat is not None
    assert chosen.year_start is not None
    calendar = Calendar(chosen.year_start, parse_season(chosen.months) if chosen.months else ())
    warnings: list[str] = []

    part = _within_period(series, chosen, calendar)
    reads_flags = rule_in_force() > 1
    if reads_flags and chosen.step != "event":
        part = without_historic(part, warnings)
        if not part.count:
            raise InputError(f"{series.label} has only historic floods here. Use --step event.")
        # Each peak has a limit of its own, which says nothing of the gauge in other years.
        part = part if series.step == "event" else at_one_limit(part, warnings)
    source, periods = part, part.times
    if chosen.step != series.step:
        gathered = aggregate(part, chosen.step, chosen.stat, calendar, chosen.coverage)
        part, periods = gathered.series, gathered.times
        warnings += _coverage_warnings(gathered, chosen)
        if reads_flags and series.step == "event" and chosen.stat == "max" and not chosen.months:
            warnings += shared_years(source, chosen.year_start)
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
    if reads_flags and source.flags:
        warnings += flag_warnings(source, np.isin(periods, part.times[part.present]))
    if series.meaning.kind == "cumulative":
        warnings.append(f"{series.label} holds running totals, so each value includes the last.")
    if chosen.transform == "log":
        part = _logarithms(part)
    if series.step in ("year", "event") and (part.count < series.count or chosen.gaps):
        part = _with_years_left_out(series, part, Calendar(chosen.year_start))
    return Selected(part, chosen, _describe(series, part, chosen), tuple(warnings))


def _with_years_left_out(stored: Series, part: Series, calendar: Calendar) -> Series:
    def years(one: Series) -> set[int]:
        each = one.times if one.step == "year" else calendar.years_of(containing_months(one))
        return set(each[one.present].tolist())

    if not (left_out := years(stored) - years(part)):
        return part
    kept = {field.name: getattr(part, field.name) for field in fields(Series)}
    return _Shortened(**kept, years_left_out=tuple(sorted(left_out)))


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


def shared_years(events: Series, year_start: int, option: str = "--year-start") -> list[str]:
    """A warning if annual maxima would leave some of the events unused."""
    years = Calendar(year_start).years_of(containing_months(events))[events.present]
    distinct, counts = np.unique(years, return_counts=True)
    if distinct.size == years.size:
        return []
    return [
        f"Annual maxima leave out {years.size - distinct.size:,} of the {years.size:,} events of "
        f"{events.label}, which share a year from {MONTH_NAMES[year_start - 1]} with another "
        f"({listing([str(year) for year in distinct[counts > 1]])}). If each is the peak of a "
        f"water year, give its first month with {option}."
    ]


def _coverage_warnings(gathered: Aggregate, chosen: Selection) -> list[str]:
    series, share, warnings = gathered.series, gathered.share, []
    if gathered.lacks_main_flow.any():
        warnings.append(
            f"In {name_times(series, gathered.lacks_main_flow)}, {series.label} lacks the times "
            "that usually carry much of its flow: counted as missing (see --coverage)."
        )
    short = (share > 0) & ~series.present & ~gathered.lacks_main_flow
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
        f"{'' if chosen.months else 'name its season with --months, '}or use --step {series.step}."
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
    filled = interpolated(series)
    return filled if rule_in_force() == 1 else with_flag(filled, missing, "filled")


def _logarithms(series: Series) -> Series:
    unusable = series.values <= 0
    if unusable.any():
        raise InputError(
            f"{series.label} is zero or negative in {name_times(series, unusable)}, which has no "
            "logarithm. Leave out --transform log, or choose a period without those values."
        )
    unit = f"ln({series.unit})" if series.unit else "log units"
    return replace(series, values=np.log(series.values), unit=unit, transform="log")


def _describe(stored: Series, series: Series, chosen: Selection) -> str:
    source, meaning = stored.step, stored.meaning
    noun = PLURALS.get(meaning.kind or "mean", "values") if source != "event" else "values"
    what = f"{STEP_ADJECTIVES[source]} {noun}{' (UTC days)' if meaning.day == 'UTC' else ''}"
    if series.step != source:
        what = f"{STEP_ADJECTIVES[series.step]} {_PLURALS[chosen.stat or 'mean']} of {what}"
    elif chosen.stat == "volume":
        what = f"{STEP_ADJECTIVES[source]} volumes"
    parts = [f"logarithms of {what}" if chosen.transform else what]
    if chosen.months:
        parts.append(f"months {chosen.months}")
    if series.step == "year" and chosen.year_start not in (None, 1):
        link = " as stored, taken as" if source == "year" else ","
        parts[-1] += f"{link} water years from {MONTH_NAMES[(chosen.year_start or 1) - 1]}"
    return ", ".join([*parts, name_span(series)])
