"""A table's rows, parsed block by block into arrays, and sorted from its notes and totals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray, InputError, IntArray, Station
from gaugebook_readers.parsing.cells import Cells, TextCodes, quoted
from gaugebook_readers.parsing.dates import BLANK, CLOCK, DAY, MONTH, YEAR, Dates, parse_dates
from gaugebook_readers.parsing.numbers import NumberParser, Numbers, is_number
from gaugebook_readers.tables.headings import is_summary, is_time_word
from gaugebook_readers.tables.kinds import DATA_KINDS, Kind, kind_of
from gaugebook_readers.tables.layout.columns import Column
from gaugebook_readers.tables.layout.header import Header
from gaugebook_readers.tables.layout.meaning import is_lone_year, station_in_line, years_in
from gaugebook_readers.tables.layout.roles import Layout
from gaugebook_readers.tables.sheets.sheet import (
    MOST_ROWS,
    MOST_VALUES,
    Block,
    Row,
    Sheet,
    is_swollen,
)

_MOST_SPELLINGS = 60_000
_LONGEST_FOOTER = 20
"""More rows of numbers than this under a table are a record, and not its statistics."""


@dataclass(frozen=True)
class Labels:
    """A column of text."""

    texts: list[str]
    codes: NDArray[np.int32]


@dataclass(frozen=True)
class Body:
    dates: list[Dates]
    """One for each column of times."""
    numbers: Numbers
    """A column for each column that was read."""
    labels: dict[Column, Labels]
    skipped: int
    """How many rows were passed over as notes or totals."""
    first_skipped: list[Row]
    years: dict[int, str]
    stations: dict[int, Station]
    """These two hold what lines among the rows give to the rows below, by the line's number."""

    def under(self, lines: Iterable[int]) -> IntArray:
        """For each row, how many of ``lines`` are above it."""
        return np.searchsorted([*lines], self.numbers.lines)


class _GrowingArray:
    """Never held twice; and no room is taken by one repeated number, as in most clock times."""

    def __init__(self, first: NDArray[Any]) -> None:
        self._first_row = first[0].copy()
        self._buffer = bytearray()
        self._rows = 0
        self.extend(first)

    def extend(self, rows: NDArray[Any]) -> None:
        if self._buffer or (rows != self._first_row).any():
            self._buffer = self._buffer or bytearray(self._first_row.tobytes() * self._rows)
            self._buffer += rows.tobytes()
        self._rows += len(rows)

    def array(self, *, writable: bool = False) -> NDArray[Any]:
        shape = (self._rows, *self._first_row.shape)
        if self._buffer:
            return np.frombuffer(self._buffer, dtype=self._first_row.dtype).reshape(shape)
        repeated = np.broadcast_to(self._first_row, shape)
        return repeated.copy() if writable else repeated


class BodyParser:
    def __init__(
        self,
        sheet: Sheet,
        header: Header,
        layout: Layout,
        columns: Sequence[Column],
        missing: Sequence[str],
    ) -> None:
        self._sheet, self._layout, self._columns = sheet, layout, columns
        self._header = [] if header.row is None else header.row.filled
        self._numbers = NumberParser(missing)
        flags = filter(None, map(layout.flags_for, columns))
        self._texts = {column: TextCodes() for column in chain(layout.keys.values(), flags)}
        self._arrays: list[_GrowingArray] = []
        self._skipped: list[Row] = []
        self._skips = self._rows = self._written = 0
        self._years: dict[int, str] = {}
        self._stations: dict[int, Station] = {}
        self._left_over: list[Row] = []
        self._last_header = 0
        """The line of another table's header, under which no row is a mere note."""
        self._footer: InputError | None = None
        """Why the rows since the last data must be the end of the table."""

    def add(self, block: Block) -> None:
        self._check_extra_cells(block)
        dates = [
            parse_dates(block.column(time.column.index), time.number_is, time.year_known)
            for time in self._layout.times
        ]
        is_data = self._dated(block, dates)
        if self._footer is not None and is_data.any():
            raise self._footer
        last = int(np.flatnonzero(is_data).max(initial=-1))
        others = [] if is_data.all() else np.flatnonzero(~is_data & block.filled).tolist()
        for position in others:
            self._set_aside(block.row(position))
            if self._footer is not None and position < last:
                raise self._footer
        if last < 0:
            return
        data = block.only(is_data)
        self._count(data)
        values, codes = self._parse(data.columns([c.index for c in self._columns]), data.lines)
        texts = [known.encode(data.column(column.index)) for column, known in self._texts.items()]
        parts = [
            part for each in dates for part in (each if data is block else each[is_data]).arrays
        ]
        arrays: list[NDArray[Any]] = [data.lines, values, codes, *texts, *parts]
        for growing, rows in zip(self._arrays, arrays, strict=False):
            growing.extend(rows)
        self._arrays = self._arrays or [_GrowingArray(rows) for rows in arrays]

    def finish(self) -> Body:
        if not self._arrays:
            raise self._footer or InputError(
                "No row has a time that can be read. Write the times like 1898, 1898-03 or "
                "1898-03-21, or name their column with --time-column."
            )
        self._check_left_over()
        lines, values, codes = (growing.array(writable=True) for growing in self._arrays[:3])
        rest = [growing.array() for growing in self._arrays[3:]]
        labels = {c: Labels(list(known.codes), rest.pop(0)) for c, known in self._texts.items()}
        dates = [Dates(*rest[at : at + 6]) for at in range(0, len(rest), 6)]
        numbers = Numbers(lines, values, codes, self._numbers.spellings)
        return Body(dates, numbers, labels, self._skips, self._skipped, self._years, self._stations)

    def _check_left_over(self) -> None:
        rows = self._left_over
        untimed = [row for row in rows if Kind.TEXT not in map(kind_of, row.filled)]
        headed = [row for row in rows if 0 < self._last_header < row.line]
        many = len(rows) > min(_LONGEST_FOOTER, max(5, self._rows))
        if many or len(untimed) > 3 or len(headed) > 1:
            first = (rows if many else headed or untimed)[0]
            raise InputError(
                f"The rows from {self._sheet.place(first.line)} ({quoted(first.text)}) hold "
                "numbers, but no time that can be read, so they would be lost. Give them their "
                "times, or delete them, or give last_row in a layout file."
            )

    def _count(self, data: Block) -> None:
        self._rows += data.lines.size
        self._written += int(data.widths.sum())
        if is_swollen(self._rows * len(self._columns), self._written):
            raise InputError(
                f"The table has {len(self._columns):,} columns of values, and its rows stop far "
                "short of them, which is beyond the limit on empty cells. Save it in long form, "
                "with the columns station, date and value."
            )
        if self._rows > MOST_ROWS or self._rows * len(self._columns) > MOST_VALUES:
            raise InputError(
                f"The table is beyond the limit of {MOST_ROWS:,} rows or {MOST_VALUES:,} values. "
                "Split it into several files."
            )

    def _dated(self, block: Block, dates: Sequence[Dates]) -> NDArray[np.bool_]:
        """Where a row has a time. Its year or month may be left blank, to mean the one above."""
        if not dates:
            rows = map(block.row, range(block.lines.size))
            return np.array([self._is_station_row(row) for row in rows], dtype=np.bool_)
        times = self._layout.times
        finest = dates[max(0, sum(time.parts != CLOCK for time in times) - 1)]
        dated = (finest.form != BLANK) & (finest.form != CLOCK)
        for each, time in zip(dates, times, strict=True):
            dated &= each.form != 0
            if time.number_is == "year":
                dated &= ~each.having(DAY)
        if self._layout.lacks_year:
            # A year on a line of its own, which is no month or day.
            first = dates[0]
            dated &= ~(first.having(YEAR) & ~first.having(MONTH)) & (first.month + first.day < 1000)
        if times[0].column.index and b"# " in block.cells.data:
            dated &= np.array([not cell.startswith("# ") for cell in block.column(0).texts()])
        return np.asarray(dated)

    def _is_station_row(self, row: Row) -> bool:
        station = self._layout.keys.get("station")
        label = "" if station is None else row.cell(station.index)
        is_total = is_summary(label) and len(label.split()) == 1
        return self._has_number(row) and not is_total and row.filled != self._header

    def _has_number(self, row: Row) -> bool:
        return any(is_number(row.cell(column.index)) for column in self._columns)

    def _set_aside(self, row: Row) -> None:
        """Pass over a row that has no time, if nothing is lost by that."""
        own = [cell for column in self._layout.columns if (cell := row.cell(column.index))]
        if self._takes_as_title(row):
            return
        blank = not any(map(str.isalnum, "".join(own))) and len(row.filled) in (len(own), 0)
        is_comment = row.is_comment or row.cells[0].startswith("```")
        if blank or is_comment or row.filled == self._header:
            return
        dates = [row.cell(time.column.index) for time in self._layout.times]
        when, place = " ".join(filter(None, dates)), self._sheet.place(row.line)
        has_number = self._has_number(row)
        is_total = any(is_summary(c) for c in row.filled if kind_of(c) is Kind.TEXT)
        numbers = sum(kind_of(cell) in DATA_KINDS for cell in own)
        if not numbers and len(row.filled) > 1 and any(map(is_time_word, row.filled)):
            self._last_header = row.line
        # A spreadsheet's row for 30 February has #N/A for its date and its value.
        is_void = when.startswith("#") and not has_number
        if (has_number or numbers > 1) and not is_void and not is_total and not _is_period(when):
            self._left_over += [row] if len(self._left_over) <= _LONGEST_FOOTER else []
        if not own or (not when and not has_number):
            return
        # A mistyped date is not excused by a remark such as "annual peak".
        mistyped = when[:1].isdigit() and not is_number(when)
        labels = [cell for cell in (dates if mistyped else own) if kind_of(cell) not in DATA_KINDS]
        if any(map(is_summary, labels)) and not (when and all(map(is_time_word, dates))):
            pass
        elif has_number and not _is_period(when):
            fault = InputError(
                f"In {place}, {quoted(when)} is not a time that can be read. Correct it, or name "
                "the column of times with --time-column."
                if when
                else f"There is a value but no time in {place}. Add the time, or delete the row."
            )
            if when[:1].isdigit() or (when and kind_of(when) is not Kind.TEXT):
                raise fault
            self._footer = self._footer or fault
        else:
            self._check_for_another_table(row, dates, place)
        self._skips += 1
        self._skipped += [row] if self._skips <= 3 else []

    def _takes_as_title(self, row: Row) -> bool:
        titled = self._layout.titled
        if "station" in titled and (station := station_in_line(row)):
            self._stations[row.line] = station
            return True
        is_title = "year" in titled and sum(map(is_number, row.cells)) < 3
        if self._layout.lacks_year and (is_title or is_lone_year(row)) and len(years_in(row)) == 1:
            self._years[row.line] = years_in(row).pop()
            return True
        return False

    def _check_for_another_table(self, row: Row, dates: Sequence[str], place: str) -> None:
        """Downloads that were joined end to end would otherwise pass for one station's."""
        heads = len(row.filled) > 1 and any(map(is_time_word, dates))
        if heads or (station_in_line(row) and "station" not in self._layout.keys):
            self._footer = self._footer or InputError(
                f"Another table begins in {place} ({quoted(row.text)}). Save each table in a "
                "file or sheet of its own."
            )

    def _check_extra_cells(self, block: Block) -> None:
        """An unquoted 1,234 in a file of commas would be read as 1."""
        first_extra = self._layout.first_extra
        if first_extra is None or block.widths.max() <= first_extra:
            return
        beyond = block.column(first_extra)
        for position in np.flatnonzero(beyond.ends > beyond.starts).tolist():
            row = block.row(position)
            timed = all(kind_of(row.cell(t.column.index)) in DATA_KINDS for t in self._layout.times)
            last = self._layout.values[-1].index + 1
            if timed and row.cell(first_extra) and is_number(row.cell(last)):
                raise InputError(
                    f"There are more cells than headings in {self._sheet.place(row.line)} "
                    f"({quoted(self._sheet.delimiter.join(row.cells))}). If a number there holds "
                    "a comma or a space, put it in quotes; if not, add the heading, or use "
                    "--delimiter or --header-row."
                )

    def _parse(
        self, cells: Cells, lines: NDArray[np.int32]
    ) -> tuple[FloatArray, NDArray[np.uint16]]:
        numbers = self._numbers.parse(cells, lines)
        faulty = np.isinf(numbers.values)
        if faulty.any() or len(numbers.spellings) > _MOST_SPELLINGS:
            at = int(faulty.argmax())
            column, position = divmod(at, lines.size)
            text = quoted(cells.text(at).strip())
            raise InputError(
                f"In {self._sheet.place(int(lines[position]))}, {text} under "
                f"{self._columns[column].title} is not a number. Correct it, or use --missing "
                f"{text} if it marks a missing value."
            )
        shape = (len(self._columns), lines.size)
        return numbers.values.reshape(shape).T, numbers.codes.astype(np.uint16).reshape(shape).T


def _is_period(text: str) -> bool:
    """Whether ``text`` is like 1961-1990, the label of a long-term mean."""
    first, _, last = text.replace("–", "-").replace(" ", "").partition("-")
    return (
        len(first) == len(last) == 4 and (first + last).isdecimal() and int(last) > int(first) + 1
    )
