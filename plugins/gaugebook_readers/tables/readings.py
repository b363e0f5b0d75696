"""The pieces of one series made into a reading, at the step that its dates keep."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import (
    FloatArray,
    InputError,
    Reading,
    ReadOptions,
    Step,
    conversion_factor,
    find_unit,
    listing,
)
from gaugebook_readers.assembly import (
    Clock,
    Observations,
    as_amounts,
    assemble,
    is_sub_daily,
)
from gaugebook_readers.day_means import SECONDS_A_DAY
from gaugebook_readers.parsing.cells import quoted
from gaugebook_readers.parsing.dates import DAY, MONTH, YEAR
from gaugebook_readers.parsing.spacing import from_digits, spacing_of
from gaugebook_readers.parsing.unclear import UnclearError
from gaugebook_readers.parsing.units import is_rate
from gaugebook_readers.parsing.words import month_name
from gaugebook_readers.tables import doubts
from gaugebook_readers.tables.meaning import (
    day_start,
    kind_of_values,
    under_their_periods,
    with_dry_zeros,
    with_meaning,
)
from gaugebook_readers.tables.pieces import Piece
from gaugebook_readers.tables.table import Table

_WRITTEN_STEPS: dict[int, Step] = {YEAR: "year", MONTH: "month", DAY: "day"}
_FINENESS = {"year": YEAR, "month": MONTH, "day": DAY, "event": YEAR}
_LONGEST_PAUSE = 150
"""More years than this with no value suggest a mistyped year."""


def reading_of(pieces: Sequence[Piece], options: ReadOptions) -> Reading:
    first = pieces[0]
    guesses = [*chain.from_iterable(piece.guesses for piece in pieces)]
    tables = [*dict.fromkeys(piece.table for piece in pieces)]
    warnings = [
        warning for table in tables for warning in (*table.sheet.warnings, *table.values.warnings)
    ]
    warnings += _left_out(tables)
    unit = next((piece.unit for piece in pieces if piece.unit), "")
    timelines = [(piece.table.timeline, piece.entries) for piece in pieces]
    digits = np.concatenate([timeline.digits[entries] for timeline, entries in timelines])
    seconds = np.concatenate([timeline.seconds[entries] for timeline, entries in timelines])
    observations = Observations(
        digits.astype(np.int64),
        np.concatenate([_in_unit(piece, unit, warnings) for piece in pieces]),
        np.concatenate([piece.lines for piece in pieces]).astype(np.int64),
        _flags(pieces),
        "row" if first.table.sheet.name else "line",
    )
    step = _step(pieces, digits, options, guesses)
    stated, kind = first.table.stated, kind_of_values(first)
    if step in ("year", "event") and options.name is None:
        guesses += doubts.of_extremes(first)
    observations = with_dry_zeros(observations, options.name or first.name, stated)
    if not first.table.exported:
        warnings += doubts.of_codes(observations, first.name, options)
        warnings += [*doubts.of_factor(first), *doubts.of_days(first.table, seconds, step)]
        doubts.of_calendar(digits, options)
    kind = kind or doubts.kind_of_running(observations, first)
    unit = doubts.unit_of_totals(unit, kind, step, options)
    clock = None
    if step == "day" and seconds.any() and is_sub_daily(digits, seconds):
        zones = np.concatenate([timeline.zones[entries] for timeline, entries in timelines])
        clock = _clock(first, seconds, zones, unit, kind)
        if kind == "cumulative":
            observations = as_amounts(observations, seconds, None)
            clock = replace(clock, ending=True, totals=True)
    elif stated.stamp == "end" and step != "event":
        observations = under_their_periods(observations, seconds)
    year_start = first.table.timeline.year_start
    if step == "year" and first.table.timeline.parts != YEAR:
        observations, year_start = _in_water_years(observations, year_start, options, guesses)
    # A volume for each month is the unit of monthly values.
    unit = unit.removesuffix(f"/{step}")
    try:
        made = assemble(step, observations, options, unit, year_start, clock)
    except UnclearError as repeated:
        raise doubts.of_stations(repeated, first.table) from None
    if not first.is_named:
        warnings += doubts.of_discharge(made.series, first)
    by_rule = clock is not None and options.step == "day" and options.duplicates is not None
    if by_rule and clock and clock.totals:
        warnings.append(f"Each day has the {options.duplicates} of its amounts, not their total.")
    warnings += [*made.warnings, *_stray_year(step, observations)]
    return Reading(
        series=with_meaning(
            made.series, None if by_rule else kind, None if by_rule else clock, first.table
        ),
        station=first.station,
        name=first.name,
        guesses=[*dict.fromkeys([*guesses, *made.guesses])],
        warnings=[*dict.fromkeys(warnings)],
    )


def _clock(
    piece: Piece, seconds: NDArray[np.int32], zones: NDArray[np.int16], unit: str, kind: Any
) -> Clock:
    stated, known = piece.table.stated, find_unit(unit)
    quantity = known.quantity if known else None
    is_depth = quantity == "depth" and piece.name.partition("-")[0] in ("flow", "evaporation")
    is_amount = piece.name == "rainfall" or quantity == "volume" or is_depth or kind == "total"
    totals = stated.kind in (None, "total") and is_amount and not is_rate(unit)
    # Hours 1 to 24 close their intervals.
    ending = bool(seconds.max() == SECONDS_A_DAY and seconds.min() > 0)
    ending = stated.stamp == "end" if stated.stamp else ending
    extreme = kind if kind in ("maximum", "minimum") else None
    clock = Clock(seconds - day_start(stated), zones, ending, totals and not extreme, extreme)
    return replace(clock, span=f"from {stated.day_start}") if stated.day_start else clock


def _in_water_years(
    given: Observations, year_start: int | None, options: ReadOptions, guesses: list[str]
) -> tuple[Observations, int | None]:
    """Years that are dated by their first day, as pandas does, are named by their end."""
    _, month, day = from_digits(given.times)
    first = int(month[0])
    if first <= 1 or (month != first).any() or (day > 1).any() or options.year_label == "calendar":
        return given, year_start
    if options.year_label == "start":
        return replace(given, times=given.times + 10000), first
    if options.year_label is None:
        guesses.append(
            f"Each value was put under the year of its date. If its year only begins in that "
            f"{month_name(first)}, it belongs under the next (--year-label start)."
        )
    return given, year_start


def _left_out(tables: Sequence[Table]) -> list[str]:
    shown = [
        f"{table.sheet.place(row.line)} ({quoted(row.text)})"
        for table in tables
        for row in table.body.first_skipped
    ][:3]
    more = sum(table.body.skipped for table in tables) - len(shown)
    shown += [f"{more:,} more"] if more else []
    return [f"Left out as notes or totals: {listing(shown)}."] if shown else []


def _flags(pieces: Sequence[Piece]) -> Sequence[str] | NDArray[np.object_]:
    flagged = any(piece.table.layout.flags or any(piece.table.values.flags) for piece in pieces)
    return np.concatenate([piece.flags for piece in pieces]) if flagged else ()


def _in_unit(piece: Piece, unit: str, warnings: list[str]) -> FloatArray:
    factor = conversion_factor(piece.unit or unit, unit)
    if factor is None:
        raise InputError(
            f"The values are in {unit}, but from {piece.table.sheet.place(int(piece.lines[0]))} in "
            f"{piece.unit}, which cannot be converted. Save each unit in a file of its own."
        )
    if factor != 1:
        warnings.append(f"The values in {piece.unit} were converted to {unit}.")
    return piece.values if factor == 1 else piece.values * factor


def _step(
    pieces: Sequence[Piece], digits: NDArray[np.int32], options: ReadOptions, guesses: list[str]
) -> Step:
    table = pieces[0].table
    written = {piece.table.timeline.parts for piece in pieces}
    if len(written) > 1:
        raise InputError(
            "The tables differ in their time step. Choose one with --column or --sheet."
        )
    parts = written.pop()
    if options.step is not None:
        step = cast(Step, options.step)
        if _FINENESS[step] > parts:
            raise InputError(f"The times give no {step}, so --step cannot be {step}. Leave it out.")
        return step
    if parts != DAY:
        return _WRITTEN_STEPS[parts]
    if 2 * np.count_nonzero(np.diff(digits) == 1) > digits.size:
        return "day"
    if not (digits % 100).all():
        return "event"
    spacing = spacing_of(*from_digits(digits))
    if digits.size < 3:
        spacing = table.spacing or spacing
    if table.exported and spacing.step == "day" and spacing.fill < 0.5:
        # An export of days lists each one, with or without a value.
        spacing = replace(spacing, step="event")
    if spacing.step == "event":
        guesses.append(
            "The dates are far apart and irregular, so they were read as events (--step)."
        )
    elif spacing.step != "day":
        adjective = "monthly" if spacing.step == "month" else "annual"
        guesses.append(
            f"Every date is {spacing.reason}, so the values were taken to be {adjective} (--step)."
        )
    return spacing.step


def _stray_year(step: Step, observations: Observations) -> list[str]:
    if step == "event" or np.ptp(observations.times) <= 10000 * _LONGEST_PAUSE:
        return []
    years = observations.times // 10000
    distinct = np.unique(years)
    at = int(np.diff(distinct).argmax())
    before, after = distinct[at : at + 2].tolist()
    if after - before <= _LONGEST_PAUSE:
        return []
    stray = before if 2 * np.count_nonzero(years <= before) < years.size else after
    return [
        f"There is nothing between {before} and {after}. Check the year in {observations.place} "
        f"{observations.lines[(years == stray).argmax()]}."
    ]
