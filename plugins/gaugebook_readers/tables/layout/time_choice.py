"""Which columns together give each row its time, also where no heading says."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaugebook.plugin import FloatArray, InputError, ReadOptions
from gaugebook_readers.parsing.dates import CLOCK, DAY, MONTH, YEAR, NumberMeaning
from gaugebook_readers.parsing.numbers import number_in
from gaugebook_readers.parsing.spacing import day_numbers, in_calendar
from gaugebook_readers.parsing.unclear import UnclearError, each_of
from gaugebook_readers.parsing.units import unit_in
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.parsing.words import words_of
from gaugebook_readers.tables.headings import is_time_word, names_water_year
from gaugebook_readers.tables.kinds import NUMERIC, Kind
from gaugebook_readers.tables.layout.columns import Column, named_column, option_for, titles_of
from gaugebook_readers.tables.layout.time_columns import (
    TimeColumn,
    are_years,
    candidates_beside,
    date_numbers,
    mostly,
    numbered_time,
    time_candidates,
)

_PERIODS = {
    4: "quarters", 24: "half months", 36: "thirds of months", 52: "weeks", 53: "weeks",
    72: "pentads", 73: "pentads",
}  # fmt: skip
_GUESSED = {
    "serial": "spreadsheet serial dates, in days since 1899-12-30",
    "epoch": "Unix times, counted from 1970 in UTC",
    "decimal year": "months in decimal years",
    "year.month": "a year, a point and a month",
}


def _unnamed(columns: Sequence[Column], given: int, forced: bool) -> list[TimeColumn]:
    """Columns of bare numbers that run like years, months and days."""
    free = [
        column
        for column in columns
        if column.mostly(*NUMERIC)
        and (forced or column.role in (None, "other") or is_time_word(column.heading))
        and (forced or not _names_values(column))
    ]
    if not given & YEAR:
        # Flows may look like years, but do not go up by one from each row to the next.
        counting = (at for at, column in enumerate(free) if _counts_years(column.numbers))
        if (first := next(counting, 0)) and not mostly(np.abs(np.diff(free[0].numbers)) <= 1):
            free = free[first:]
    numeric = sum(column.may_hold_values for column in columns)
    found: list[TimeColumn] = []
    for column in free[:4]:
        numbers = column.numbers
        whole = mostly(numbers == np.floor(numbers))
        spare = forced or numeric > len(found) + 1 or given or column.role == "clock"
        number_is: NumberMeaning | None = None
        if not given & YEAR and not found:
            number_is = date_numbers(column)
            regular = _in_order(numbers) if number_is != "serial" else _like_serials(numbers)
            regular = regular or (numbers.size == 1 and number_is == "year")
            if not (forced or regular or (number_is == "digits" and numbers.size > 2)):
                number_is = None
            if number_is is None and forced and whole and not (given and numbers.max() <= 31):
                number_is = "year"
        # Months or days divide a year only if it has several rows. 1990,1,234 is a split number.
        divides = given or (found and len(set(found[0].column.cells)) < len(column.cells))
        if (
            number_is is None
            and whole
            and (found or given)
            and (forced or (divides and _cycles(numbers)))
        ):
            number_is = _next_part(numbers.max(), given | sum(t.parts for t in found), forced)
        if number_is is None or not spare:
            if found:
                break
            continue
        found.append(numbered_time(column, number_is))
    return found if forced else _unless_other_periods(found)


def _next_part(largest: float, taken: int, forced: bool) -> NumberMeaning | None:
    if not taken & MONTH and largest <= 12:
        return "month"
    if not taken & DAY and largest <= (31 if taken & MONTH else 366):
        return "day" if taken & MONTH else "day of year"
    return "hour" if forced and not taken & CLOCK and largest <= 24 else None


def _unless_other_periods(times: list[TimeColumn]) -> list[TimeColumn]:
    """Quarters would pass for months, and weeks for days of the year."""
    for column in (time.column for time in times if time.number_is in ("month", "day of year")):
        last = int(column.numbers[:-1][column.numbers[1:] == 1].max(initial=0))
        if last in _PERIODS and last == column.numbers.max():
            raise InputError(
                f"The numbers in {column.title} run from 1 to {last}, like {_PERIODS[last]}, which "
                "cannot be stored. If they are months or days, name them with --time-column."
            )
    return times


def _year_last(columns: Sequence[Column]) -> list[TimeColumn]:
    """The day and month before a column of years, in the order that makes them run evenly."""
    whole = [c for c in columns if c.mostly(Kind.WHOLE) and not _names_values(c)]
    year = next((c for c in whole[1:] if are_years(c.numbers) and _in_order(c.numbers)), None)
    if year is None or len(set(year.cells)) == len(year.cells):
        return []
    before = [c for c in whole if 0 < year.index - c.index <= 2 and mostly(c.numbers <= 31)]
    orders = [[year, *before], [year, *reversed(before)]] if len(before) == 2 else []
    orders = [order for order in orders if _evenness(order) >= 0.8] or [
        [year, month] for month in before[-1:] if _evenness([year, month]) >= 0.8
    ]
    orders.sort(key=_evenness, reverse=True)
    if len(orders) == 2 and _evenness(orders[0]) == _evenness(orders[1]):
        raise UnclearError(
            f"Either of {titles_of(before)} may be the month, and the other the day. Name the "
            "year, month and day, in that order, with --time-column.",
            each_of("time_column", [",".join(option_for(c, columns) for c in o) for o in orders]),
        )
    parts: Sequence[NumberMeaning] = ("year", "month", "day")
    return [
        numbered_time(*pair) for order in orders[:1] for pair in zip(order, parts, strict=False)
    ]


def _evenness(columns: Sequence[Column]) -> float:
    """The share of rows a day or a month from the last, if these are the year, month and day."""
    rows = [[*map(number_in, row), 1][:3] for row in zip(*(c.cells for c in columns), strict=True)]
    parts = np.array([row for row in rows if None not in row]).clip(0, 9999).astype(np.int64)
    if len(parts) < 2 or not mostly(sound := in_calendar(*parts.T)):
        return 0
    year, month, day = parts[sound].T
    days = np.abs(np.diff(day_numbers(year, month, day)))
    return float(np.isin(days, (0, 1, 28, 29, 30, 31)).mean()) if days.any() else 0


def by_calendar_month(
    times: Sequence[TimeColumn], columns: Sequence[Column]
) -> tuple[list[TimeColumn], int | None]:
    """Poland's IMGW counts the months from November, and gives the calendar's in another column.

    Returns the times with that column for the month, and the month in which the year starts.
    """
    month = next((time for time in times if time.number_is == "month"), None)
    if month is None or not any(time.parts == YEAR for time in times):
        return [*times], None
    counted = month.column.numbers
    for column in columns:
        numbers = column.numbers
        is_free = column.role in (None, "month") and all(column is not t.column for t in times)
        if not is_free or numbers.size != counted.size or _names_values(column):
            continue
        shifts = np.unique((numbers - counted) % 12)
        if shifts.size > 1 or not np.isin(numbers, range(1, 13)).all() or numbers.size < 3:
            continue
        # Within one month, any column of one number keeps its distance.
        start = int(shifts[0]) + 1
        if start in (10, 11) or (start > 6 and np.ptp(counted)):
            return [replace(t, column=column) if t is month else t for t in times], start
    return [*times], None


def _names_values(column: Column) -> bool:
    """A lone t is temperature, except over years, where it is time."""
    if words_of(column.heading) == ("t",) and are_years(column.numbers):
        return False
    return bool(variable_in(column.heading) or unit_in(column.heading))


def choose_times(
    columns: Sequence[Column], options: ReadOptions, given: int, guesses: list[str]
) -> list[TimeColumn]:
    """The columns that together give each row's time, coarsest first.

    ``given`` has the parts that come from the header of a grid.
    """
    if options.time_column is not None:
        return _stated(columns, options.time_column, given)
    candidates = [time for time in candidates_beside(columns, given) if not time.parts & given]
    chosen = _completing(_ranked(candidates, columns), given)
    have = given | sum({time.parts for time in chosen})
    headless = not any(column.heading for column in columns)
    if not have & YEAR or (given and not chosen) or (headless and not have & DAY):
        rest = [c for c in columns if all(c is not time.column for time in candidates)]
        inferred = ([] if have else _year_last(rest)) or _unnamed(rest, have, forced=False)
        guesses += [
            f"The {time.number_is} was taken from {time.column.title} (--time-column)."
            for time in inferred
            if time.number_is in ("year", "month", "day", "day of year")
        ]
        chosen += inferred
    others = [t for t in candidates if t not in chosen and t.column.count(Kind.DATE)]
    if others and chosen:
        guesses.append(
            f"The times are from {chosen[0].column.title}, not {others[0].column.title} "
            "(--time-column)."
        )
    guesses += [
        f"The numbers in {time.column.title} were read as {_GUESSED[time.number_is]} "
        "(--time-column)."
        for time in chosen
        if time.number_is in _GUESSED
    ]
    return sorted(chosen, key=lambda time: time.parts & -time.parts)


def _ranked(candidates: Sequence[TimeColumn], columns: Sequence[Column]) -> list[TimeColumn]:
    """The finest first, unless it is only the date of one extreme in a table of years."""
    timed = {time.column for time in candidates}
    variables = [variable_in(c.heading) for c in columns if c not in timed and c.mostly(*NUMERIC)]
    of_peaks = len(variables) <= 1 or variables[0] == "peak"

    def rank(time: TimeColumn) -> tuple[int, int, bool, bool]:
        detail = (time.parts & (YEAR | MONTH | DAY)).bit_count()
        distinct = len(set(time.column.cells)) if time.parts & YEAR else 0
        # Of the two years in which a water year starts and ends, the later one names it.
        later = time.parts == YEAR and "end" in words_of(time.column.heading)
        return (
            -distinct,
            -detail if of_peaks else detail,
            names_water_year(time.column.heading),
            not later,
        )

    dated = [time for time in candidates if time.parts & YEAR and time.parts & DAY]
    ranked = sorted(candidates, key=rank)
    # A year that is repeated down the rows never outranks a date that changes as often.
    if (
        dated
        and ranked[0].parts == YEAR
        and len(set(ranked[0].column.cells)) < len(ranked[0].column.cells)
    ):
        best = min(dated, key=rank)
        if len(set(best.column.cells)) >= len(set(ranked[0].column.cells)):
            ranked.insert(0, best)
    return ranked


def _completing(ranked: Sequence[TimeColumn], given: int) -> list[TimeColumn]:
    chosen: list[TimeColumn] = []
    have = given
    for time in sorted(ranked, key=lambda time: not time.parts & YEAR):
        if not time.parts & have or time.number_is == "minute":
            chosen.append(time)
            have |= time.parts
    if not have & DAY:
        chosen = [time for time in chosen if time.parts != CLOCK]
    return chosen


def _stated(columns: Sequence[Column], names: str, given: int) -> list[TimeColumn]:
    whole = [column for column in columns if column.heading == names]
    named = whole or [named_column(columns, n.strip(), "--time-column") for n in names.split(",")]
    chosen = time_candidates(named, year_known=bool(given & YEAR) or len(named) > 2)
    rest = [column for column in named if all(column is not time.column for time in chosen)]
    chosen += _unnamed(rest, given | sum({time.parts for time in chosen}), forced=True)
    for column in named:
        if all(column is not time.column for time in chosen):
            raise InputError(
                f"The times in {column.title} cannot be read. Write them "
                "like 1898, 1898-03 or 1898-03-21, or name another --time-column."
            )
    return sorted(chosen, key=lambda time: time.parts & -time.parts)


def _in_order(numbers: FloatArray) -> bool:
    steps = np.diff(numbers)
    return mostly(np.abs(steps) <= 1) or mostly(steps > 0) or mostly(steps < 0)


def _counts_years(numbers: FloatArray) -> bool:
    return are_years(numbers) and mostly(np.abs(np.diff(numbers)) == 1)


def _like_serials(numbers: FloatArray) -> bool:
    """A spreadsheet saves dates that have lost their format as days since 1899."""
    steps = np.abs(np.diff(numbers))
    return mostly(((steps > 0) & (steps <= 1)) | np.isin(steps, (28, 29, 30, 31, 365, 366)))


def _cycles(numbers: FloatArray) -> bool:
    steps = np.abs(np.diff(numbers))
    return numbers.min() >= 1 and mostly((steps <= 1) | (steps == 11))
