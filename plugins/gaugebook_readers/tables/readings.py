"""The pieces of one series made into a reading, at the step that its dates keep."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import cast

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
from gaugebook_readers.assembly import SECONDS_A_DAY, Clock, Observations, assemble, is_sub_daily
from gaugebook_readers.parsing.cells import quoted
from gaugebook_readers.parsing.dates import DAY, MONTH, YEAR
from gaugebook_readers.parsing.spacing import from_digits, spacing_of
from gaugebook_readers.tables.pieces import Piece, Table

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
    clock = None
    if step == "day" and seconds.any() and is_sub_daily(digits, seconds):
        zones = np.concatenate([timeline.zones[entries] for timeline, entries in timelines])
        known = find_unit(unit)
        totals = first.name == "rainfall" or (known is not None and known.quantity == "volume")
        # Hours 1 to 24 close their intervals.
        ending = bool(seconds.max() == SECONDS_A_DAY and seconds.min() > 0)
        clock = Clock(seconds, zones, ending, totals)
    made = assemble(step, observations, options, unit, first.table.timeline.year_start, clock)
    warnings += [*made.warnings, *_stray_year(step, observations)]
    return Reading(
        series=made.series,
        station=first.station,
        name=first.name,
        guesses=[*dict.fromkeys([*guesses, *made.guesses])],
        warnings=[*dict.fromkeys(warnings)],
    )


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
