"""What each column of a table is for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import mode

import numpy as np

from gaugebook.plugin import InputError, ReadOptions
from gaugebook_readers.parsing.dates import CLOCK, DAY, MONTH, YEAR
from gaugebook_readers.parsing.unclear import UnclearError, each_of
from gaugebook_readers.parsing.units import split_unit
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.parsing.words import MONTH_NUMBERS, month_name, words_of
from gaugebook_readers.tables.headings import (
    Role,
    is_summary,
    is_time_word,
)
from gaugebook_readers.tables.kinds import NUMERIC, Kind
from gaugebook_readers.tables.layout.columns import (
    Column,
    columns_of,
    matching_columns,
    titles_of,
)
from gaugebook_readers.tables.layout.grids import TimesAcross
from gaugebook_readers.tables.layout.header import Header
from gaugebook_readers.tables.layout.keys import holds_flags, is_counter, key_columns
from gaugebook_readers.tables.layout.time_choice import by_calendar_month, choose_times
from gaugebook_readers.tables.layout.time_columns import (
    TimeColumn,
    candidates_beside,
    gives_years,
    time_candidates,
)
from gaugebook_readers.tables.sheets.sheet import NoTableError, Sheet

_PARTS_ACROSS = {
    "year": YEAR,
    "month": MONTH,
    "day": DAY,
    "date": YEAR | MONTH | DAY,
    "hour": CLOCK,
}


@dataclass(frozen=True)
class Layout:
    """One table. A sheet has several where tables stand side by side."""

    columns: Sequence[Column]
    times: Sequence[TimeColumn]
    values: Sequence[Column]
    """The columns that may hold a series; in a grid, those under a time."""
    keys: dict[Role, Column]
    """The columns that say whose and what a row's values are."""
    flags: Sequence[Column]
    across: TimesAcross | None
    guesses: Sequence[str]
    first_extra: int | None = None
    """The first column past the header, where a number shows that a cell was split in two."""
    flag_of: dict[Column, Column] = field(default_factory=dict)
    """The flags of each column of values, where their headings do not decide."""
    titled: frozenset[str] = frozenset()
    """Of year and station, those that lines among the rows are known to give."""
    year_start: int | None = None

    @property
    def lacks_year(self) -> bool:
        across = _PARTS_ACROSS[self.across.part] if self.across else 0
        return not any(parts & YEAR for parts in (across, *(time.parts for time in self.times)))

    def flags_for(self, value: Column) -> Column | None:
        """The flags named after the values, as USGS does, or those after them, as Canada's SYM."""
        if self.flag_of or self.across or not self.flags:
            return self.flag_of.get(value)
        stem = words_of(split_unit(value.heading)[0])
        for flag in self.flags:
            if stem and words_of(flag.heading)[: len(stem)] == stem:
                return flag
        if len(self.values) == 1:
            return next((flag for flag in self.flags if not flag.is_empty), self.flags[0])
        after = [flag for flag in self.flags if flag.index > value.index]
        run = [flag for k, flag in enumerate(after, 1) if flag.index == value.index + k]
        beside = next((flag for flag in run if not flag.is_empty), run[0] if run else None)
        only = self.flags[0]
        shared = len(self.flags) == 1 and len(words_of(only.heading)) == 1
        return only if shared and only.index > self.values[-1].index else beside


def find_layouts(sheet: Sheet, header: Header, options: ReadOptions) -> list[Layout]:
    columns = columns_of(header)
    # One blank column parts two tables. A spreadsheet may save thousands after the last.
    blank = {column.index for column in columns if not column.labels and column.is_empty}
    columns = [c for c in columns if not {c.index - 1, c.index} <= blank]
    first_extra = None
    if sheet.delimiter in (",", " "):
        first_extra = len(header.labels) or mode(len(row.cells) for row in header.body)
        columns = [c for c in columns if c.index < first_extra or not c.count(*NUMERIC)]
    across = header.across if header.row else _unheaded_months(columns)
    if grid := _grid(columns, across, options):
        return [replace(grid, first_extra=first_extra)]
    if options.layout == "grid":
        raise InputError(
            "No row has months, days or years across it, so the table is not a grid. Leave out "
            "--layout, or name that row with --header-row."
        )
    tables = [columns] if options.time_column else _side_by_side(columns)
    return [replace(_list(table, options), first_extra=first_extra) for table in tables]


def _unheaded_months(columns: Sequence[Column]) -> TimesAcross | None:
    """Old records are often a year and twelve numbers to a line, perhaps with their total."""
    if len(columns) not in (13, 14) or not all(column.mostly(*NUMERIC) for column in columns):
        return None
    if not np.diff(columns[0].numbers).all():
        return None
    return TimesAcross("month", {month: str(month) for month in range(1, 13)})


def _grid(
    columns: Sequence[Column], across: TimesAcross | None, options: ReadOptions
) -> Layout | None:
    if across is None or options.layout in ("list", "stations"):
        return None
    # Each year may stand over its own column of dates.
    if all(c.mostly(Kind.DATE) for c in columns if c.index in across.labels):
        return None
    if options.layout is None and options.column and matching_columns(columns, options.column):
        return None
    given = _PARTS_ACROSS[across.part]
    others = [column for column in columns if column.index not in across.labels]
    # To the right stand totals and the dates of extremes, which may be headed Year or Date.
    left = [column for column in others if column.index < min(across.labels)]
    for side in (left, others):
        if options.layout is None and any(
            time.parts & given and gives_years(time) for time in candidates_beside(side, given)
        ):
            return None
        guesses: list[str] = []
        times = choose_times(others if options.time_column else side, options, given, guesses)
        keys = key_columns(
            side, times, options, guesses, must_name=not times and bool(given & YEAR)
        )
        if times or (given & YEAR and "station" in keys):
            break
    if not times and not given & YEAR:
        return None
    values = [column for column in columns if column.index in across.labels]
    unnamed = not any(map(str.isalpha, values[0].heading))
    if unnamed and across.part in ("month", "day") and options.layout is None:
        guesses.append(f"The columns were taken to be {across.part}s (--layout).")
    after = {
        c.index - 1: c for c in others if c.role == "flag" or not (c.heading or c.numbers.size)
    }
    flag_of = {column: after[column.index] for column in values if column.index in after}
    flag_of = flag_of if len(flag_of) > 1 else {}
    taken = {*keys.values(), *flag_of.values(), *(time.column for time in times)}
    left = [c for c in others if c not in taken and _is_unexplained(c)]
    inside = [c for c in left if values[0].index < c.index < values[-1].index]
    lacking = 12 - len(values) if across.part == "month" else 0
    unnamed_months = [c for c in left if MONTH_NUMBERS.keys().isdisjoint(words_of(c.heading))]
    if lacking and ({*inside} & {*unnamed_months} or len(unnamed_months) >= lacking):
        raise InputError(
            f"Only {len(values)} months were found across the top, and there are more numbers "
            f"under {titles_of(unnamed_months)}. If those are months too, correct their headings."
        )
    guesses += _not_read(left)
    flags = [*flag_of.values()]
    return Layout(columns, times, values, keys, flags, across, guesses, flag_of=flag_of)


def _is_unexplained(column: Column) -> bool:
    """Whether it holds numbers, and nothing shows that they are not a record."""
    is_known = column.role is not None or is_summary(column.heading) or is_counter(column)
    return column.mostly(*NUMERIC) and not is_known


def _not_read(columns: Sequence[Column]) -> list[str]:
    return [f"The numbers in {titles_of(columns)} were not read (--column)."] if columns else []


def _side_by_side(columns: Sequence[Column]) -> list[list[Column]]:
    """Tables are parted by an empty column, or by the same time heading coming again."""
    timed = {time.column for time in time_candidates(columns)}
    pieces: list[list[Column]] = [[]]
    for column in columns:
        again = column in timed and any(
            other.labels[-1:] == column.labels[-1:] or (other.heading + column.heading).isdigit()
            for other in pieces[-1]
            if other in timed
        )
        if again or (column.is_empty and not column.heading):
            pieces.append([])
        pieces[-1].append(column)

    def is_whole(piece: Sequence[Column]) -> bool:
        values = any(c.count(*NUMERIC) and c not in timed and c.role is None for c in piece)
        return values and not timed.isdisjoint(piece)

    def repeats(piece: Sequence[Column], table: Sequence[Column]) -> bool:
        headings = {column.labels[-1] for column in table if column in timed and column.labels}
        return any(c.labels[-1] in headings for c in piece if c in timed and c.labels)

    tables: list[list[Column]] = [[]]
    for piece in pieces:
        is_timed = not timed.isdisjoint(piece)
        if is_timed and ((is_whole(piece) and is_whole(tables[-1])) or repeats(piece, tables[-1])):
            tables.append([])
        tables[-1] += piece
    return [table for table in tables if is_whole(table)] or [list(columns)]


def _list(columns: Sequence[Column], options: ReadOptions) -> Layout:
    guesses: list[str] = []
    times = choose_times(columns, options, 0, guesses)
    if not times:
        raise NoTableError(
            f"None of the columns ({titles_of(columns)}) holds years or dates that can be read. "
            "Write them like 1898, 1898-03 or 1898-03-21, or name the column with --time-column."
        )
    taken = {time.column for time in times}
    year_start = None
    if options.time_column is None:
        times, year_start = by_calendar_month(times, columns)
    if year_start:
        (month,) = (time.column for time in times if time.column not in taken)
        guesses.append(
            f"The years begin in {month_name(year_start)}, since {month.title} gives the "
            "calendar's month (--time-column)."
        )
    keys = key_columns(columns, times, options, guesses)
    taken |= {*keys.values(), *(time.column for time in times)}
    rest = [column for column in columns if column not in taken]
    flags = [column for column in rest if holds_flags(column, columns)]
    taken.update(flags)
    numeric = [c for c in rest if c.may_hold_values and c not in taken and not is_counter(c)]
    values = [column for column in numeric if column.role is None or _belies_heading(column)] or [
        column for column in numeric if column.role in ("date", "other", "river", "station")
    ]
    if any(column.heading for column in values):
        # A few unheaded cells beside a table are someone's working.
        values = [c for c in values if c.heading or 2 * c.count(*NUMERIC) > len(c.cells)]
    if options.column and not matching_columns(values, options.column):
        values += matching_columns(rest, options.column)
    if not values:
        raise NoTableError(
            f"None of the columns ({titles_of(columns)}) holds numbers beside the times. If one "
            "does, name it with --column, or give the separator with --delimiter."
        )
    _ask_if_months(times, values, keys, options)
    offered = set(values)
    guesses += _not_read([c for c in numeric if c not in offered and _is_unexplained(c)])
    flags = [column for column in flags if column not in offered]
    return Layout(columns, times, values, keys, flags, None, guesses, year_start=year_start)


def _ask_if_months(
    times: Sequence[TimeColumn],
    values: Sequence[Column],
    keys: dict[Role, Column],
    options: ReadOptions,
) -> None:
    """Months in a language that is not known would pass for twelve stations."""
    headings = [column.heading for column in values]
    by_year = [time.parts for time in times] == [YEAR] and "station" not in keys
    is_open = not (options.layout or options.column or options.station in headings)
    worded = all(h.rstrip(".").isalpha() and not variable_in(h) for h in headings[:12])
    if by_year and is_open and worded and len(values) in (12, 13):
        raise UnclearError(
            f"The columns {titles_of(values)} may be months or stations. If they are months, head "
            "them 1 to 12, or Jan to Dec; if stations, use --layout stations.",
            each_of("layout", ["stations"]),
        )


def _belies_heading(column: Column) -> bool:
    """20.247 under Water Year shows that the line above the data may be no header at all."""
    is_timed = column.role in ("year", "month", "day") and is_time_word(column.heading)
    steps = np.diff(column.numbers)
    return (
        is_timed and column.mostly(Kind.NUMBER) and steps.size > 1 and steps.min() < 0 < steps.max()
    )
