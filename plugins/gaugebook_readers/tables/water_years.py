"""Months that are listed under a water year, put back in their calendar years."""

from dataclasses import replace

import numpy as np

from gaugebook.plugin import InputError, ReadOptions
from gaugebook_readers.parsing.dates import MONTH, ORDINAL, SPAN, YEAR, Dates
from gaugebook_readers.parsing.words import month_name, words_of
from gaugebook_readers.tables.headings import names_water_year
from gaugebook_readers.tables.layout.roles import Layout

_USUAL_START = 10


def in_calendar_years(
    dates: Dates, layout: Layout, options: ReadOptions, known: int | None, guesses: list[str]
) -> tuple[Dates, int | None]:
    """The times by the calendar, and the first month of the file's year if it is not January.

    ``known`` is that month, where something other than the order of the months gives it.
    """
    if known == 1:
        return dates, None
    spans = dates.having(SPAN)
    if not dates.having(MONTH).any() or dates.having(ORDINAL).any():
        if spans.any() and options.year_label is None:
            end = int(dates.year[spans][0])
            guesses.append(
                f"A year such as {end - 1}/{end % 100:02} is named {end}, by the year in which it "
                "ends (--year-label start)."
            )
        if known and not dates.having(MONTH).any():
            return replace(dates, year=dates.year + ~spans * (options.year_label == "start")), known
        if known and options.year_label != "calendar":
            raise InputError("Days of the year are counted from 1 January. Leave out year_start.")
        return replace(dates, year=dates.year - spans * (options.year_label == "start")), None
    if options.year_label == "calendar" and not spans.any():
        return dates, known

    heading = next((time.column.heading for time in layout.times if time.parts == YEAR), "")
    across = layout.across
    start = across.year_start if across and across.part == "month" else _start_by_order(dates)
    start = known or start
    if start is None or start == 1:
        if not (spans.any() or names_water_year(heading) or options.year_label):
            return dates, None
        start = _USUAL_START
        guesses.append("The water years were taken to begin in October (--year-label calendar).")
    words = words_of(heading)
    stated = "start" if {"start", "begin"} & set(words) else "end" if "end" in words else None
    label = "end" if spans.any() else options.year_label or stated
    if label is None:
        year = int(dates.year[0])
        guesses.append(
            f"The year {year} was taken to begin in {month_name(start)} {year - 1}, as water "
            "years are named by their end (--year-label start)."
        )
    shift = np.int16(label == "start") - (dates.month >= start)
    return replace(dates, year=dates.year + shift), start


def _start_by_order(dates: Dates) -> int | None:
    """The month at which the year changes, if January follows December within one year."""
    year, month = dates.year, dates.month
    same_year = year[1:] == year[:-1]
    steps = np.diff(month)
    moves = np.count_nonzero(same_year & (steps != 0))
    for direction in (1, -1):
        onward = steps * direction % 12 == 1
        wraps = steps == -11 * direction
        in_turn = np.count_nonzero(same_year & onward) >= 0.9 * moves
        if in_turn and np.count_nonzero(wraps & same_year) > np.count_nonzero(wraps & ~same_year):
            firsts = (month[1:] if direction == 1 else month[:-1])[~same_year & onward]
            if firsts.size:
                return int(np.bincount(firsts.clip(0, 12)).argmax()) or None
            return int(month[0 if direction == 1 else -1].clip(1, 12))
    return None
