"""Finding the column of dates, or the columns of years, months, days and hours."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import mode

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray, InputError, ReadOptions
from gaugebook_readers.parsing.dates import CLOCK, DAY, MONTH, YEAR, NumberMeaning, date_spelling
from gaugebook_readers.parsing.numbers import number_in
from gaugebook_readers.parsing.shapes import shape_of
from gaugebook_readers.parsing.spacing import day_numbers, in_calendar
from gaugebook_readers.parsing.unclear import UnclearError, each_of
from gaugebook_readers.parsing.units import unit_in
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.parsing.words import words_of
from gaugebook_readers.tables.headings import is_time_word, names_water_year
from gaugebook_readers.tables.kinds import NUMERIC, Kind, kind_of
from gaugebook_readers.tables.layout.columns import Column, named_column, option_for, titles_of

_PARTS: dict[NumberMeaning, int] = {
    "year": YEAR, "two-digit year": YEAR, "month": MONTH, "day": DAY, "day of year": MONTH | DAY,
    "hour": CLOCK, "minute": CLOCK, "hhmm": CLOCK, "part of a day": CLOCK,
    "decimal year": YEAR | MONTH, "year.month": YEAR | MONTH,
    "epoch": YEAR | MONTH | DAY, "serial": YEAR | MONTH | DAY, "digits": YEAR | MONTH | DAY,
}  # fmt: skip
_COMPACT = re.compile(r"[012]\d{3}(?:0[1-9]|1[0-2])(?:[0-3]\d(?:\d\d){0,3})?(?:\.0)?")
_SURE_DATE = re.compile(r"[12]\d{3}-[01]\d-[0-3]\d|\d\d?[-/.]\d\d?[-/.]\d{4}|[-/.\d]+[ T]\d\d?:.+")
_MONTH_POINT_YEAR = re.compile(r"[01]?\d\.[12]\d{3}")
_MINUTES = re.compile("minutes?|minuten?|minutos?|mins?|mi|mm|мин|минуты?|分|分钟")
_GUESSED = {
    "serial": "spreadsheet serial dates, in days since 1899-12-30",
    "epoch": "Unix times, counted from 1970 in UTC",
    "decimal year": "months in decimal years",
    "year.month": "a year, a point and a month",
}


@dataclass(frozen=True)
class TimeColumn:
    column: Column
    parts: int
    """Which of the year, month, day and clock time it gives."""
    number_is: NumberMeaning | None = None
    year_known: bool = False


def gives_years(time: TimeColumn) -> bool:
    """Whether the cells are years or dates, whatever the heading says."""
    return bool(time.parts & YEAR) and (
        time.number_is != "year"
        or time.column.numbers.max(initial=0) > 366
        or time.column.mostly(Kind.DATE)
    )


def _of_numbers(column: Column, number_is: NumberMeaning) -> TimeColumn:
    short = number_is == "digits" and column.numbers.max() < 1e6
    return TimeColumn(column, YEAR | MONTH if short else _PARTS[number_is], number_is)


def _date_numbers(column: Column) -> NumberMeaning | None:
    """What the bare numbers in a column of whole times can be."""
    numbers = column.numbers
    whole = _mostly(numbers == np.floor(numbers))
    if _mostly(np.array([bool(_COMPACT.fullmatch(cell)) for cell in column.cells if cell])):
        return "digits"
    if are_years(numbers):
        if whole or np.unique(np.floor(numbers)).size == np.unique(numbers).size:
            return "year" if whole else None
        hundredths = np.round(100 * (numbers % 1), 6)
        if np.isin(hundredths, range(1, 13)).all():
            return "year.month"
        twelfths = 24 * numbers
        one_a_month = np.unique(np.floor(12 * numbers + 0.2)).size == np.unique(numbers).size
        return (
            "decimal year"
            if one_a_month and np.allclose(twelfths, twelfths.round(), 0, 0.13)
            else None
        )
    return "serial" if _mostly((numbers > 2300) & (numbers < 110_000)) else None


def _spelled(column: Column, year_known: bool) -> TimeColumn:
    timed = (c for c in column.cells if kind_of(c) in (Kind.DATE, Kind.MONTH, Kind.CLOCK))
    spellings = filter(None, (date_spelling(shape_of(cell), year_known) for cell in timed))
    # Not the first cell alone, which may be a year that stands over its months.
    parts = mode(spelling.form & (YEAR | MONTH | DAY) or CLOCK for spelling in spellings)
    if column.role == "year" and not parts & DAY and _are_spans(column):
        parts = YEAR
    number_is = next(
        (number_is for number_is in ("year", "month", "day") if _PARTS[number_is] == parts), None
    )
    return TimeColumn(column, parts, number_is, year_known)  # type: ignore[arg-type]


def _are_spans(column: Column) -> bool:
    """Under Year, 2001/02 is a water year if every cell runs into the next year."""
    pairs = [found for cell in column.cells if (found := re.search(r"(\d{4})\D+(\d\d)$", cell))]
    return all((int(pair[1]) + 1) % 100 == int(pair[2]) for pair in pairs)


def _clock_numbers(column: Column, beside_days: bool) -> NumberMeaning | None:
    """What the bare numbers under a heading such as Time or Hour can be."""
    numbers = column.numbers
    if not beside_days and words_of(column.heading) == ("time",):
        return None
    if beside_days and 0 < numbers.max() < 1:
        return "part of a day"
    if _mostly(numbers <= 24) and not any(len(c) == 4 and c.isdigit() for c in column.cells):
        return "hour"
    return "hhmm" if beside_days and _mostly((numbers <= 2400) & (numbers % 100 < 60)) else None


def _by_heading(column: Column, beside_days: bool) -> TimeColumn | None:
    role, numbers = column.role, column.numbers
    # Data is Portuguese for date, and English for anything.
    if role is None or not numbers.size or (column.index and words_of(column.heading) == ("data",)):
        return None
    if role == "clock" and (clock := _clock_numbers(column, beside_days)):
        return _of_numbers(column, clock)
    if role in ("date", "month") and all(_MONTH_POINT_YEAR.fullmatch(c) for c in column.cells if c):
        return TimeColumn(column, YEAR | MONTH)
    if role == "day of year" or (role == "day" and 31 < numbers.max() <= 366):
        return _of_numbers(column, "day of year")
    if role in ("month", "day") and _mostly(np.isin(numbers, range(32))):
        return _of_numbers(column, "month" if role == "month" else "day")
    if role in ("date", "clock", "year", "month", "day"):
        number_is = _date_numbers(column)
        if role == "year" and number_is in (None, "serial"):
            # Years that are counted from 1 are those of a simulation, and have no century.
            short = np.isin(numbers, range(100)).all() and numbers[0] > 1
            number_is = "two-digit year" if short else "year"
        if number_is is None and role in ("date", "clock") and _like_epochs(numbers):
            number_is = "epoch"
        if number_is is None and role == "date" and _mostly(numbers <= 31):
            number_is = "day"
        return _of_numbers(column, number_is) if number_is else None
    return None


def time_candidates(columns: Sequence[Column], year_known: bool = False) -> list[TimeColumn]:
    """Each column that holds times by its cells or by its heading."""
    year_known = year_known or any(column.role == "year" for column in columns)
    has_days = any(column.role in ("date", "day", "day of year") for column in columns)
    found: list[TimeColumn | None] = []
    for column in columns:
        if column.role in ("flag", "station", "name", "river", "unit", "variable") and not (
            # The corner above the dates may hold the label of the row of station ids.
            column.index == 0 and all(_SURE_DATE.fullmatch(cell) for cell in column.cells or [""])
        ):
            continue
        after_hours = bool(found) and found[-1] is not None and found[-1].number_is == "hour"
        if after_hours and _MINUTES.fullmatch(" ".join(words_of(column.heading))):
            found.append(_of_numbers(column, "minute"))
        elif column.mostly(Kind.DATE, Kind.MONTH, Kind.CLOCK):
            own_year = column.role == "year"
            found.append(_spelled(column, year_known and not own_year))
        elif column.role is not None and column.mostly(*NUMERIC, Kind.DATE):
            found.append(_by_heading(column, has_days))
    return [time for time in found if time is not None]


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
        if (first := next(counting, 0)) and not _mostly(np.abs(np.diff(free[0].numbers)) <= 1):
            free = free[first:]
    numeric = sum(column.may_hold_values for column in columns)
    found: list[TimeColumn] = []
    for column in free[:4]:
        numbers = column.numbers
        whole = _mostly(numbers == np.floor(numbers))
        spare = forced or numeric > len(found) + 1 or given or column.role == "clock"
        number_is: NumberMeaning | None = None
        if not given & YEAR and not found:
            number_is = _date_numbers(column)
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
            taken = given | sum(time.parts for time in found)
            if not taken & MONTH and numbers.max() <= 12:
                number_is = "month"
            elif not taken & DAY and numbers.max() <= (31 if taken & MONTH else 366):
                number_is = "day" if taken & MONTH else "day of year"
        if number_is is None or not spare:
            if found:
                break
            continue
        found.append(_of_numbers(column, number_is))
    return found


def _year_last(columns: Sequence[Column]) -> list[TimeColumn]:
    """The day and month before a column of years, in the order that makes them run evenly."""
    whole = [c for c in columns if c.mostly(Kind.WHOLE) and not _names_values(c)]
    year = next((c for c in whole[1:] if are_years(c.numbers) and _in_order(c.numbers)), None)
    if year is None or len(set(year.cells)) == len(year.cells):
        return []
    before = [c for c in whole if 0 < year.index - c.index <= 2 and _mostly(c.numbers <= 31)]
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
    return [_of_numbers(*pair) for order in orders[:1] for pair in zip(order, parts, strict=False)]


def _evenness(columns: Sequence[Column]) -> float:
    """The share of rows a day or a month from the last, if these are the year, month and day."""
    rows = [[*map(number_in, row), 1][:3] for row in zip(*(c.cells for c in columns), strict=True)]
    parts = np.array([row for row in rows if None not in row]).clip(0, 9999).astype(np.int64)
    if len(parts) < 2 or not _mostly(sound := in_calendar(*parts.T)):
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
    candidates = time_candidates(columns, year_known=bool(given & YEAR))
    candidates = [time for time in candidates if not time.parts & given]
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


def _mostly(holds: NDArray[np.bool_]) -> bool:
    """Allows for a footer, a gap or a mistyped row among the first rows."""
    return bool(holds.size) and holds.mean() >= 0.8


def are_years(numbers: FloatArray) -> bool:
    return _mostly((numbers >= 600) & (numbers <= 2300))


def _in_order(numbers: FloatArray) -> bool:
    steps = np.diff(numbers)
    return _mostly(np.abs(steps) <= 1) or _mostly(steps > 0) or _mostly(steps < 0)


def _counts_years(numbers: FloatArray) -> bool:
    return are_years(numbers) and _mostly(np.abs(np.diff(numbers)) == 1)


def _like_epochs(numbers: FloatArray) -> bool:
    """Whether they are whole minutes, counted in seconds, and too large for serial dates."""
    return _mostly(numbers % 60 == 0) and _mostly(np.abs(numbers) > 1e7)


def _like_serials(numbers: FloatArray) -> bool:
    """A spreadsheet saves dates that have lost their format as days since 1899."""
    steps = np.abs(np.diff(numbers))
    return _mostly(((steps > 0) & (steps <= 1)) | np.isin(steps, (28, 29, 30, 31, 365, 366)))


def _cycles(numbers: FloatArray) -> bool:
    steps = np.abs(np.diff(numbers))
    return numbers.min() >= 1 and _mostly((steps <= 1) | (steps == 11))
