"""What times a column holds, by its heading and its cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import mode

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray
from gaugebook_readers.parsing.cells import Cells
from gaugebook_readers.parsing.date_order import in_order
from gaugebook_readers.parsing.dates import (
    CLOCK,
    DAY,
    MONTH,
    YEAR,
    NumberMeaning,
    date_spelling,
    parse_dates,
)
from gaugebook_readers.parsing.shapes import shape_of
from gaugebook_readers.parsing.words import words_of
from gaugebook_readers.tables.kinds import NUMERIC, Kind, kind_of
from gaugebook_readers.tables.layout.columns import Column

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


def numbered_time(column: Column, number_is: NumberMeaning) -> TimeColumn:
    short = number_is == "digits" and column.numbers.max() < 1e6
    return TimeColumn(column, YEAR | MONTH if short else _PARTS[number_is], number_is)


def date_numbers(column: Column) -> NumberMeaning | None:
    """What the bare numbers in a column of whole times can be."""
    numbers = column.numbers
    whole = mostly(numbers == np.floor(numbers))
    if mostly(np.array([bool(_COMPACT.fullmatch(cell)) for cell in column.cells if cell])):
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
    return "serial" if mostly((numbers > 2300) & (numbers < 110_000)) else None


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
    if mostly(numbers <= 24) and not any(len(c) == 4 and c.isdigit() for c in column.cells):
        return "hour"
    return "hhmm" if beside_days and mostly((numbers <= 2400) & (numbers % 100 < 60)) else None


def _by_heading(column: Column, beside_days: bool) -> TimeColumn | None:
    role, numbers = column.role, column.numbers
    # Data is Portuguese for date, and English for anything.
    if role is None or not numbers.size or (column.index and words_of(column.heading) == ("data",)):
        return None
    if role == "clock" and (clock := _clock_numbers(column, beside_days)):
        return numbered_time(column, clock)
    if role in ("date", "month") and all(_MONTH_POINT_YEAR.fullmatch(c) for c in column.cells if c):
        return TimeColumn(column, YEAR | MONTH)
    if role == "day of year" or (role == "day" and 31 < numbers.max() <= 366):
        return numbered_time(column, "day of year")
    if role in ("month", "day") and mostly(np.isin(numbers, range(32))):
        return numbered_time(column, "month" if role == "month" else "day")
    if role in ("date", "clock", "year", "month", "day"):
        number_is = date_numbers(column)
        if role == "year" and number_is in (None, "serial"):
            # Years that are counted from 1 are those of a simulation, and have no century.
            short = np.isin(numbers, range(100)).all() and numbers[0] > 1
            number_is = "two-digit year" if short else "year"
        if number_is is None and role in ("date", "clock") and _like_epochs(numbers):
            number_is = "epoch"
        if number_is is None and role == "date" and mostly(numbers <= 31):
            number_is = "day"
        return numbered_time(column, number_is) if number_is else None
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
            found.append(numbered_time(column, "minute"))
        elif column.mostly(Kind.DATE, Kind.MONTH, Kind.CLOCK):
            own_year = column.role == "year"
            found.append(_spelled(column, year_known and not own_year))
        elif column.role is not None and column.mostly(*NUMERIC, Kind.DATE):
            found.append(_by_heading(column, has_days))
    return [time for time in found if time is not None]


def candidates_beside(columns: Sequence[Column], given: int) -> list[TimeColumn]:
    """Beside a grid's days, a spreadsheet's month is the date of its first day."""
    return [
        replace(time, parts=YEAR | MONTH) if given == DAY and _are_months(time) else time
        for time in time_candidates(columns, year_known=bool(given & YEAR))
    ]


def _are_months(time: TimeColumn) -> bool:
    dates = parse_dates(Cells.of(time.column.cells), time.number_is)
    dates = dates[dates.having(DAY)]
    days = (in_order(dates, order).day for order in ("dmy", "mdy"))
    return time.parts == YEAR | MONTH | DAY and any(mostly(day == 1) for day in days)


def mostly(holds: NDArray[np.bool_]) -> bool:
    """Allows for a footer, a gap or a mistyped row among the first rows."""
    return bool(holds.size) and holds.mean() >= 0.8


def are_years(numbers: FloatArray) -> bool:
    return mostly((numbers >= 600) & (numbers <= 2300))


def _like_epochs(numbers: FloatArray) -> bool:
    """Whether they are whole minutes, counted in seconds, and too large for serial dates."""
    return mostly(numbers % 60 == 0) and mostly(np.abs(numbers) > 1e7)
