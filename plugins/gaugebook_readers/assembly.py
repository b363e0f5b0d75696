"""Values in a file's order made into a series: repeats settled, and readings made daily."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import (
    FloatArray,
    InputError,
    IntArray,
    Reading,
    ReadOptions,
    Series,
    Step,
    count_of,
)
from gaugebook_readers.day_means import SECONDS_A_DAY, days_of, flags_by_day
from gaugebook_readers.parsing.spacing import day_numbers, from_digits
from gaugebook_readers.parsing.unclear import UnclearError, each_of

_LEAST_COVERAGE = 0.8
"""The share of a day that its readings must cover for it to have a value."""
_SAME = 1e-12
"""Values that differ by less than this share are one, written twice by different programs."""
INCOMPLETE = "incomplete"
_BY_RULE = "--step day with --duplicates first, last or mean"
"""The options that replace time-weighted means by a plain rule."""


@dataclass(frozen=True)
class Observations:
    """Arrays of one length, in the file's order."""

    times: IntArray
    """Given as the digits YYYYMMDD, with 00 for a part that is not written."""
    values: FloatArray
    """NaN where missing."""
    lines: IntArray
    flags: Sequence[str] | NDArray[np.object_] = ()
    """May be empty."""
    place: str = "line"
    """What `lines` counts: line, row or entry."""
    guesses: Sequence[str] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Clock:
    """The times of day of readings that are to become daily values."""

    seconds: NDArray[np.integer]
    zones: NDArray[np.integer]
    """Minutes ahead of UTC, which tell apart the two passes through an hour when clocks go back."""
    ending: bool = False
    """Whether a reading holds since the one before, and not until the next."""
    totals: bool = False
    """Whether the readings are amounts, such as rainfall, and are added up."""
    extreme: Literal["maximum", "minimum"] | None = None
    """Which reading stands for its day, if not their mean or total."""
    span: str = "from midnight to midnight"
    """For the message, where the seconds are counted from another hour."""


def assemble(
    step: Step,
    given: Observations,
    options: ReadOptions,
    unit: str = "",
    year_start: int | None = None,
    clock: Clock | None = None,
) -> Reading:
    """One value for each time."""
    times = _times_at(step, given)
    # The user may say that the times are days, and which of a day's values to take.
    if step == "day" and clock and (options.step != "day" or options.duplicates is None):
        instants = replace(given, times=times * SECONDS_A_DAY + clock.seconds)
        return _daily_means(instants, clock, options.duplicates, unit)
    single = _one_for_each_time(replace(given, times=times), options.duplicates, step)
    flags = list(single.flags)
    series = Series.of(step, single.times, single.values, flags, unit=unit, year_start=year_start)
    return Reading(series=series, guesses=single.guesses, warnings=single.warnings)


def missing_codes(options: ReadOptions) -> list[str]:
    """The codes of ``--missing``. The comma of -99,9 is a decimal mark, or 9 would be lost."""
    listed = re.sub(r"(?<=99),9(?![\d.])", ".9", options.missing or "")
    return [code.strip() for code in listed.split(",") if code.strip()]


def no_whole_day() -> InputError:
    return InputError(
        f"Its readings cover no day by the {_LEAST_COVERAGE:.0%} that a daily mean needs. Import a "
        f"longer period, or use {_BY_RULE}."
    )


def is_sub_daily(digits: NDArray[np.integer], seconds: NDArray[np.integer]) -> bool:
    """Whether any day has two different times of day."""
    ordered = np.sort(digits.astype(np.int64) * SECONDS_A_DAY + seconds, kind="stable")
    return bool(((np.diff(ordered) > 0) & (np.diff(ordered // SECONDS_A_DAY) == 0)).any())


def as_amounts(
    given: Observations, seconds: NDArray[np.integer], resets_at: int | None
) -> Observations:
    """Running totals as what was added since the reading before."""
    year, month, day = from_digits(given.times)
    moments = day_numbers(year, np.maximum(month, 1), np.maximum(day, 1)) * SECONDS_A_DAY + seconds
    order = np.argsort(moments, kind="stable")
    order = order[~np.isnan(given.values[order])]
    totals, times = given.values[order], moments[order]
    added, spans = np.diff(totals), np.diff(times)
    # A weighing gauge also falls a little, which the next rise makes good.
    emptied = totals[1:] < totals[:-1] / 2
    if resets_at is not None:
        emptied |= np.diff((times - resets_at - 1) // SECONDS_A_DAY) > 0
    added[emptied] = totals[1:][emptied]
    if added.size:
        # Across a pause from one day to another, nobody can say on which the amount fell.
        other_day = np.diff((times - 1) // SECONDS_A_DAY) > 0
        added[other_day & (spans > 1.5 * np.median(spans))] = np.nan
    # The first total is an amount only if the count began with it.
    first = totals[:1] if (totals[:1] <= np.nanmax(added, initial=0)).all() else [np.nan]
    values = np.full(given.values.size, np.nan)
    values[order] = np.round(np.concatenate([first, added]), 9)
    said = "The values are running totals: each became what was added since the one before."
    return replace(given, values=values, guesses=[*given.guesses, said])


def _daily_means(given: Observations, clock: Clock, duplicates: str | None, unit: str) -> Reading:
    """Time-weighted, for any mix of intervals. Evenly spaced readings give their plain mean."""
    ending, totals = clock.ending, clock.totals
    single, ahead = _in_real_order(given, clock, duplicates)
    if not (own := _own_readings(single)).all():
        marks = _flags(single)[own]
        single = replace(single, times=single.times[own], values=single.values[own], flags=marks)
        ahead = ahead[own]
    # Mirrored in time, a reading that ends its interval begins it.
    way = -1 if ending else 1
    times, values = way * single.times[::way], single.values[::way]
    days, means, coverage, by_hand = days_of(times, way * ahead[::way], values, totals, ending)
    if clock.extreme:
        means = np.full(days.size, np.nan)
        gather = np.fmax if clock.extreme == "maximum" else np.fmin
        gather.at(means, times // SECONDS_A_DAY - days[0], values)
    short = coverage < _LEAST_COVERAGE - 1e-9
    flags = flags_by_day(times // SECONDS_A_DAY - days[0], single.flags[::way], days.size)
    partial = short & (coverage > 0)
    flags[partial] = [f"{flag} {INCOMPLETE}".strip() for flag in flags[partial]]
    days = -days - 1 if ending else days
    series = Series.of("day", days, np.where(short, np.nan, means), flags.tolist(), unit=unit)
    made = "daily totals" if totals else "time-weighted daily means"
    said = (
        f"{count_of(int(np.isfinite(values).sum()), 'reading')} became "
        f"{f'the {clock.extreme} of each day' if clock.extreme else made}, {clock.span} "
        f"on the file's clock ({_BY_RULE})."
    )
    if by_hand and not clock.extreme:
        said += f" Read at the usual few hours, and so a plain mean: {count_of(by_hand, 'day')}."
    if partial.any():
        said += (
            f" Left missing and flagged {INCOMPLETE}: {count_of(int(partial.sum()), 'day')} "
            f"less than {_LEAST_COVERAGE:.0%} covered."
        )
    return Reading(series=series, guesses=(*single.guesses, said), warnings=single.warnings)


def _own_readings(given: Observations) -> NDArray[np.bool_]:
    """Not the blanks of a daily record in rows that another column has at other hours."""
    seconds = given.times % SECONDS_A_DAY
    read_at = seconds[~np.isnan(given.values)]
    if read_at.size < 3 or np.ptp(read_at):
        return np.ones(seconds.size, dtype=np.bool_)
    return np.asarray((seconds == read_at[0]) | (_flags(given) != ""))


def _in_real_order(
    given: Observations, clock: Clock, duplicates: str | None
) -> tuple[Observations, IntArray]:
    """One reading for each moment, and the seconds by which its clock is ahead of UTC.

    The times stay those of the clock, so they go back where it does.
    """
    if not np.ptp(clock.zones):
        single = _one_for_each_time(given, duplicates, None)
        return single, np.zeros_like(single.times)
    ahead = 60 * clock.zones.astype(np.int64)
    moments, firsts = np.unique(given.times - ahead, return_index=True)
    single = _one_for_each_time(replace(given, times=given.times - ahead), duplicates, None)
    return replace(single, times=moments + ahead[firsts]), ahead[firsts]


def _flags(given: Observations) -> NDArray[np.object_]:
    if len(given.flags):
        return np.asarray(given.flags, dtype=object)
    return np.full(given.times.size, "", dtype=object)


def _one_for_each_time(given: Observations, rule: str | None, step: Step | None) -> Observations:
    if (np.diff(given.times) > 0).all():
        return given
    # A value comes before a blank for the same time, and otherwise the file's order is kept.
    order = np.lexsort((given.lines, np.isnan(given.values), given.times))
    times, values, lines = given.times[order], given.values[order], given.lines[order]
    is_first = np.append(True, np.diff(times) > 0)
    firsts, groups = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    present = ~np.isnan(values)
    differs = present & ~np.isclose(values, values[firsts][groups], rtol=_SAME, atol=0)
    if differs.any() and rule is None:
        at = int(differs.argmax())
        first = firsts[groups[at]]
        others = np.unique(groups[differs]).size - 1
        raise UnclearError(
            f"There are two values for {_label(step, int(times[at]))}: {values[first]:.14g} in "
            f"{given.place} {lines[first]} and {values[at]:.14g} in {given.place} {lines[at]}"
            + (f", and likewise for {count_of(others, 'other time')}" if others else "")
            + ". Choose with --duplicates first, last or mean.",
            each_of("duplicates", ("first", "last", "mean")),
        )
    counts = np.maximum(np.bincount(groups, present).astype(np.int64), 1)
    kept = firsts + counts - 1 if rule == "last" else firsts
    settled = values[kept]
    disputed = np.bincount(groups, differs) > 0
    if rule == "mean":
        sums = np.bincount(groups, np.where(present, values, 0.0))
        settled = np.where(disputed, sums / counts, settled)
    guesses, warnings = [*given.guesses], [*given.warnings]
    if (equal := (np.bincount(groups) > 1) & ~disputed).any():
        warnings.append(
            f"Kept once: {count_of(int(equal.sum()), 'time')} repeated with no other value, as in "
            f"{given.place} {lines[firsts[equal.argmax()] + 1]}."
        )
    if disputed.any():
        guesses.append(
            f"Took the {rule} of the different values for {count_of(int(disputed.sum()), 'time')} "
            "(--duplicates)."
        )
    flags = _flags(given)[order][kept] if len(given.flags) else ()
    return Observations(times[kept], settled, lines[kept], flags, given.place, guesses, warnings)


def _label(step: Step | None, time: int) -> str:
    if step is None:
        return str(np.datetime64(time, "s")).replace("T", " ")
    return Series.of(step, [time], [0.0]).label_at(0)


def _times_at(step: Step, observations: Observations) -> IntArray:
    digits = observations.times
    year, month, day = from_digits(digits)
    if step in ("year", "event"):
        return year.astype(np.int64) if step == "year" else digits
    lacking = (month if step == "month" else day) == 0
    if lacking.any():
        raise InputError(
            f"The date in {observations.place} {observations.lines[lacking.argmax()]} has no "
            f"{step}. Complete it, or choose another --step."
        )
    if step == "month":
        return 12 * year.astype(np.int64) + month - 1
    return day_numbers(year, month, day)
