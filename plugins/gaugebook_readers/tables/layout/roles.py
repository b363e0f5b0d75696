"""What each column of a table is for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import mode

import numpy as np

from gaugebook.plugin import InputError, ReadOptions
from gaugebook_readers.parsing.dates import CLOCK, DAY, MONTH, YEAR
from gaugebook_readers.parsing.units import split_unit, unit_in
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.parsing.words import MONTH_NUMBERS, fold, month_name, words_of
from gaugebook_readers.tables.headings import (
    IDENTIFIERS,
    Role,
    is_bare_value,
    is_summary,
    is_time_word,
    names_staff_gauge,
    role_of,
)
from gaugebook_readers.tables.kinds import NUMERIC, Kind
from gaugebook_readers.tables.layout.columns import (
    Column,
    columns_of,
    matching_columns,
    named_column,
    titles_of,
)
from gaugebook_readers.tables.layout.grids import TimesAcross
from gaugebook_readers.tables.layout.header import Header
from gaugebook_readers.tables.layout.time_columns import (
    TimeColumn,
    are_years,
    by_calendar_month,
    choose_times,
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
_DESCRIBES = re.compile("type|measure|param|sensor|serie|descri|characteristic")
_KEY_ROLES: Sequence[Role] = ("variable", "unit", "name", "river", "latitude", "longitude", "area")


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
            time.parts & given and gives_years(time)
            for time in time_candidates(side, year_known=bool(given & YEAR))
        ):
            return None
        guesses: list[str] = []
        times = choose_times(others if options.time_column else side, options, given, guesses)
        keys = _keys(side, times, options, guesses, must_name=not times and bool(given & YEAR))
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
    is_known = column.role is not None or is_summary(column.heading) or _is_counter(column)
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
    keys = _keys(columns, times, options, guesses)
    taken |= {*keys.values(), *(time.column for time in times)}
    rest = [column for column in columns if column not in taken]
    flags = [column for column in rest if _holds_flags(column, columns)]
    taken.update(flags)
    numeric = [c for c in rest if c.may_hold_values and c not in taken and not _is_counter(c)]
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
    offered = set(values)
    guesses += _not_read([c for c in numeric if c not in offered and _is_unexplained(c)])
    flags = [column for column in flags if column not in offered]
    return Layout(columns, times, values, keys, flags, None, guesses, year_start=year_start)


def _belies_heading(column: Column) -> bool:
    """20.247 under Water Year shows that the line above the data may be no header at all."""
    is_timed = column.role in ("year", "month", "day") and is_time_word(column.heading)
    steps = np.diff(column.numbers)
    return (
        is_timed and column.mostly(Kind.NUMBER) and steps.size > 1 and steps.min() < 0 < steps.max()
    )


def _is_identifier(column: Column) -> bool:
    words = words_of(column.heading)
    return bool(words) and (IDENTIFIERS.issuperset(words) or words[-1] in ("id", "code"))


def _is_counter(column: Column) -> bool:
    """pandas and R save the row numbers as a first column with no heading."""
    if column.heading and not _is_identifier(column):
        return False
    counts = column.numbers.size > 2 and bool((np.diff(column.numbers) == 1).all())
    return _is_identifier(column) or (counts and column.index == 0)


def _holds_flags(column: Column, columns: Sequence[Column]) -> bool:
    """By its heading, as USGS's X_00060_00003_cd, or as a few letters right after the values."""
    if column.role == "flag":
        return True
    unnamed = not column.heading or _is_identifier(column)
    if not unnamed or column.count(*NUMERIC) or not 0 < max(map(len, column.cells), default=0) <= 4:
        return False
    return any(
        c.index == column.index - 1 and c.role is None and c.mostly(*NUMERIC) for c in columns
    )


def _keys(
    columns: Sequence[Column],
    times: Sequence[TimeColumn],
    options: ReadOptions,
    guesses: list[str],
    must_name: bool = False,
) -> dict[Role, Column]:
    """The columns that describe a row. Repeated times show many stations, as for the NRCS."""
    free = [column for column in columns if all(column is not time.column for time in times)]
    keys = {r: c for c in reversed(free) for r in _KEY_ROLES if c.role == r and not c.is_empty}
    if "variable" not in keys and (described := _describing(free)):
        keys["variable"] = described
    if options.station_column is not None:
        if options.station_column.lower() != "none":
            keys["station"] = named_column(columns, options.station_column, "--station-column")
        return keys
    moments = list(zip(*(time.column.cells for time in times), strict=True))
    repeated = must_name or 10 * len(set(moments)) < 9 * len(moments)
    if not repeated:
        free = [column for column in free if not _is_about_another(column, free)]
    named = [column for column in free if column.role == "station" and _may_name(column, repeated)]
    numbered = [
        column
        for column in free
        if column.role is None
        and _is_identifier(column)
        and not _holds_flags(column, columns)
        and (repeated or len(set(column.cells)) <= max(1, len(column.cells) // 5))
        and not column.is_empty
    ]
    named.sort(key=lambda column: IDENTIFIERS.isdisjoint(words_of(column.heading)))
    known = named or [c for c in numbered if words_of(c.heading) == ("id",)]
    likely = known or numbered or [keys[role] for role in ("name", "river") if role in keys]
    likely = likely or [column for column in free[:1] if _repeats_an_id(column, free, repeated)]
    if not likely and "variable" not in keys:
        unheaded = [c for c in free[:1] if not c.heading and c.index == 0 and all(c.cells[:3])]
        likely = [
            c
            for c in (free if repeated else unheaded)
            if c.role is None and c.mostly(Kind.TEXT) and c.cells[0]
        ]
    if likely:
        keys["station"] = likely[0]
        if not known:
            guesses.append(f"The stations are named by {likely[0].title} (--station-column).")
        if "name" not in keys and len(named) > 1:
            keys["name"] = named[1]
    return keys


def _is_about_another(column: Column, columns: Sequence[Column]) -> bool:
    """Whether it is like Corva station id, in a table with a column for Corva and for others."""
    if column.role != "station" and not _is_identifier(column):
        return False
    own = {w for w in words_of(column.heading) if w not in IDENTIFIERS and not role_of(w)}
    others = (c for c in columns if c is not column and c.role is None and c.mostly(*NUMERIC))
    return bool(own) and any(
        own <= {*words_of(c.heading)} and not _is_identifier(c) for c in others
    )


def _describing(columns: Sequence[Column]) -> Column | None:
    """The column that says, under a heading such as Sensor type, what a bare Value is."""
    if not any(is_bare_value(column.heading) for column in columns):
        return None
    for column in columns:
        describes = column.role is None and _DESCRIBES.search(fold(column.heading))
        if describes and column.mostly(Kind.TEXT) and variable_in(column.cells[0]):
            return column
    return None


def _repeats_an_id(column: Column, columns: Sequence[Column], repeated: bool) -> bool:
    """Whether rows begin with one long number again and again, as under Spain's indroea."""
    cells = column.cells
    return (
        column.index == 0
        and column.role is None
        and not variable_in(column.heading)
        and all(len(cell) >= 4 and cell.isdigit() for cell in cells)
        and (repeated or not are_years(column.numbers))
        and 2 * len(set(cells)) <= len(cells)
        and _changes(column) == len(set(cells)) - 1
        and any(other.mostly(*NUMERIC) for other in columns[1:])
    )


def _changes(column: Column) -> int:
    return sum(above != below for above, below in pairwise(column.cells))


def _may_name(column: Column, repeated: bool) -> bool:
    """Whether a column headed like Station 2 holds ids, and is not one station's values."""
    if names_staff_gauge(column.heading) and column.mostly(*NUMERIC):
        short = all(len(cell) < 5 or not cell.isdigit() for cell in column.cells)
        varies = short and not repeated and 4 * _changes(column) >= len(column.cells)
        if varies or unit_in(column.heading):
            return False
    numbered = any(character.isdigit() for character in column.heading)
    return not column.is_empty and not (numbered and column.mostly(*NUMERIC))
