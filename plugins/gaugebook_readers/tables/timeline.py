"""The date of every value, put together from a row's time columns and a grid's header."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import InputError, IntArray, ReadOptions
from gaugebook_readers.parsing.cells import Cells
from gaugebook_readers.parsing.date_order import settle_order, settle_pairs
from gaugebook_readers.parsing.dates import (
    BLANK,
    CLOCK,
    DAY,
    MINUTE,
    MONTH,
    ORDINAL,
    YEAR,
    Dates,
    parse_dates,
)
from gaugebook_readers.parsing.spacing import (
    as_digits,
    day_numbers,
    in_calendar,
    known_parts,
    month_lengths,
)
from gaugebook_readers.tables.body import Body
from gaugebook_readers.tables.layout.roles import Layout
from gaugebook_readers.tables.sheets.sheet import Sheet
from gaugebook_readers.tables.stated.layout_file import LayoutFile
from gaugebook_readers.tables.water_years import in_calendar_years


@dataclass(frozen=True)
class Timeline:
    """For a list, an entry for each row. For a grid, one for each cell."""

    digits: NDArray[np.int32]
    """YYYYMMDD, with 00 for a part that is not given."""
    seconds: NDArray[np.int32]
    zones: NDArray[np.int16]
    parts: int
    """The finest of YEAR, MONTH and DAY that any time has."""
    rows: IntArray | slice
    """The row of the body that each entry comes from."""
    columns: IntArray | None
    """In a grid, its column."""
    year_start: int | None
    guesses: list[str]


def timeline_of(
    body: Body,
    layout: Layout,
    sheet: Sheet,
    options: ReadOptions,
    stated: LayoutFile,
    year: Callable[[], str],
) -> Timeline:
    """``year`` gives the year from the title, and is called only if the table has none."""
    guesses: list[str] = []

    def place(row: int) -> str:
        return sheet.place(int(body.numbers.lines[row]))

    given = [
        settle_order(settle_pairs(_filled_down(each, place), time.parts), options, place, guesses)
        if time.parts != CLOCK
        else each
        for each, time in zip(body.dates, layout.times, strict=True)
    ]
    rows: IntArray | slice = slice(None)
    columns = None
    if across := layout.across:
        top = parse_dates(
            Cells.of([*across.labels.values()]), None if across.part == "date" else across.part
        )
        if not top.form.all():
            raise InputError(f"Not every heading of the values is a {across.part}. Correct them.")
        top = settle_pairs(top, YEAR if across.part == "year" else 0)
        top = settle_order(top, options, lambda _: "the header", guesses)
        # Either way the cells come in order of time.
        rows, columns = (
            (at.T if across.part == "year" else at).ravel()
            for at in np.indices(body.numbers.values.shape)
        )
        given = [*(each[rows] for each in given), top[columns]]
    size = given[0].form.size
    if not any(each.having(YEAR).any() for each in given):
        under = body.under(body.years)
        years = [*body.years.values()]
        years = [years[0] if under.all() else year(), *years]
        given.append(settle_pairs(parse_dates(Cells.of(years), "year"), YEAR)[under[rows]])
    dates = _combined(given)
    year_start = stated.year_start
    if stated.months_from_year_start and year_start and not (across and across.part == "month"):
        counted = (dates.month >= 1) & (dates.month <= 12)
        months = np.where(counted, (dates.month + year_start - 2) % 12 + 1, dates.month)
        dates = replace(dates, month=months)
    if not any((each.form & (YEAR | MONTH) == YEAR | MONTH).any() for each in given):
        dates, year_start = in_calendar_years(
            dates, layout, options, year_start or layout.year_start, guesses
        )
    if columns is not None and dates.having(ORDINAL).any():
        dates = _without_leap_rows(dates, ~np.isnan(body.numbers.values[rows, columns]))
    dates = _with_ordinals(dates)

    finest = next(part for part in (DAY, MONTH, YEAR) if dates.having(part).any())
    if finest == DAY and not dates.having(MONTH).any():
        raise InputError("The table has days but no months. Name all three with --time-column.")
    faulty = _impossible(dates, finest, in_grid=columns is not None)
    if finest != YEAR:
        faulty |= ~dates.having(finest) & (not _could_be_events(dates))
    if faulty.any():
        rows = np.arange(size) if isinstance(rows, slice) else rows
        values = (
            body.numbers.values[rows[faulty]]
            if columns is None
            else body.numbers.values[rows, columns][faulty]
        )
        # A yearbook has a cell for 30 February, and may fill it with a zero or a missing code.
        held = ~np.isnan(values) & ((values != 0) | (columns is None))
        held = held.reshape(len(held), -1).any(axis=1)
        if held.any() or faulty.all():
            at = int(np.flatnonzero(faulty)[held.argmax()])
            raise _refusal(dates[at : at + 1], finest, place(int(rows[at])))
        dates, rows = dates[~faulty], rows[~faulty]
        columns = None if columns is None else columns[~faulty]
    digits = as_digits(dates.year, dates.month, dates.day)
    return Timeline(digits, dates.second, dates.zone, finest, rows, columns, year_start, guesses)


def filled_down(blank: NDArray[np.bool_]) -> IntArray:
    """For each row, the nearest row at or above it that is not blank."""
    return np.maximum.accumulate(np.where(blank, 0, np.arange(blank.size)))


def _filled_down(dates: Dates, place: Callable[[int], str]) -> Dates:
    blank = dates.form == BLANK
    if blank[0]:
        raise InputError(f"The year or month is missing in {place(0)}. Add it.")
    return dates[filled_down(blank)] if blank.any() else dates


def _combined(given: Sequence[Dates]) -> Dates:
    whole = given[0]
    for each in given[1:]:
        whole = Dates(
            whole.form | each.form,
            np.where(each.having(YEAR), each.year, whole.year),
            np.where(each.having(MONTH), each.month, whole.month),
            np.where(each.having(DAY), each.day, whole.day),
            each.second + whole.second * (each.having(MINUTE) | ~each.having(CLOCK)),
            np.where(each.having(CLOCK), each.zone, whole.zone),
        )
    return whole


def _without_leap_rows(dates: Dates, filled: NDArray[np.bool_]) -> Dates:
    """A grid of 366 days may keep row 60 for 29 February, and leave it empty in common years."""
    common = month_lengths(dates.year, np.full_like(dates.year, 2)) == 28
    leap_day = common & (dates.day == 60)
    if filled[leap_day].any() or not filled[common & (dates.day == 366)].any():
        return dates
    return replace(dates, day=np.where(leap_day, 366, dates.day - (common & (dates.day > 60))))


def _with_ordinals(dates: Dates) -> Dates:
    if not dates.having(ORDINAL).any():
        return dates
    one = np.ones_like(dates.day)
    days = day_numbers(dates.year, one, dates.day).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    inside = months.astype(np.int64) // 12 + 1970 == dates.year
    # Day 366 of a common year becomes 32 December, to be dropped or refused like 30 February.
    month = np.where(inside, months.astype(np.int64) % 12 + 1, 12)
    day = np.where(inside, (days - months).astype(np.int64) + 1, 32)
    return replace(dates, month=month.astype(np.int16), day=day.astype(np.int16))


def _could_be_events(dates: Dates) -> bool:
    """Whether the times are so far apart that some may well lack a day, as old floods do."""
    if dates.having(DAY).all() and dates.day.all():
        return False
    if not dates.having(DAY).any():
        return False
    days = np.unique(as_digits(dates.year, dates.month, dates.day))
    next_days = np.count_nonzero(np.diff(days) == 1)
    return days.size <= 6 * np.unique(dates.year).size and 4 * int(next_days) < days.size


def _impossible(dates: Dates, finest: int, *, in_grid: bool) -> NDArray[np.bool_]:
    if finest == YEAR:
        return ~dates.having(YEAR)
    if finest == MONTH:
        return (dates.month < 1) | (dates.month > 12) | (dates.year < 1)
    if not in_grid and _could_be_events(dates):
        return ~in_calendar(dates.year, *known_parts(dates.month, dates.day))
    return ~in_calendar(dates.year, dates.month, dates.day)


def _refusal(date: Dates, finest: int, place: str) -> InputError:
    parts = zip((YEAR, MONTH, DAY), (date.year[0], date.month[0], date.day[0]), strict=True)
    written = "-".join(f"{number:02}" for part, number in parts if date.having(part)[0])
    if not date.having(finest)[0] or not date.having(YEAR)[0]:
        return InputError(
            f"In {place}, the time {written} is less complete than the others. Complete it, or "
            "delete the row if it is a total."
        )
    return InputError(
        f"In {place}, {written} (year first) is not in the calendar. Correct it, use "
        "--date-order if it was misread, or leave out the row with skip_rows in a layout file."
    )
