"""Rows of cells, whether they came from a text file or a workbook, and the limits on them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import InputError, IntArray
from gaugebook_readers.parsing.cells import Cells

MOST_COLUMNS = 50_000
MOST_ROWS = 200_000_000
MOST_VALUES = 500_000_000
_SPARE_CELLS = 10_000_000
_SWELLING = 50
HEAD_ROWS = 500
"""The most rows that are examined to find the header and the kind of each column."""
_ENOUGH_DATA = 80
_HEAD_CELLS = 100_000
_BLOCK_CELLS = 200_000


class NoTableError(InputError):
    """There is nothing here that looks like a record: notes, perhaps, or a cover sheet."""


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: Sequence[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def trimmed(self) -> "Row":
        """Without the empty cells at its end."""
        filled = (at for at in range(len(self.cells), 0, -1) if self.cells[at - 1])
        return Row(self.line, self.cells[: next(filled, 0)])

    @property
    def is_comment(self) -> bool:
        """Whether it begins with #, though not as in #1 or a spreadsheet's #N/A or #REF!."""
        return bool(re.match(r"#(?!\d|N/A|\S+[!?]$|#+$)", self.cell(0)))

    @property
    def text(self) -> str:
        return " ".join(self.filled)


@dataclass(frozen=True)
class Block:
    """Some rows, with their cells one after another."""

    lines: NDArray[np.int32]
    cells: Cells
    firsts: IntArray
    """Where each row begins among the cells."""
    widths: IntArray

    def column(self, column: int) -> Cells:
        """A row that is too short gives an empty cell."""
        narrowest = int(self.widths.min())
        if column < narrowest and narrowest * self.lines.size == len(self.cells):
            return self.cells[column::narrowest]
        if column < narrowest:
            return self.cells[self.firsts + column]
        cells = self.cells[self.firsts + np.minimum(column, self.widths - 1)]
        return replace(cells, ends=np.where(column < self.widths, cells.ends, cells.starts))

    def columns(self, columns: Sequence[int]) -> Cells:
        """One column after another."""
        if len(columns) == 1:
            return self.column(columns[0])
        wanted = np.array(columns)[:, np.newaxis]
        cells = self.cells[(self.firsts + np.minimum(wanted, self.widths - 1)).ravel()]
        present = (wanted < self.widths).ravel()
        return replace(cells, ends=np.where(present, cells.ends, cells.starts))

    def row(self, position: int) -> Row:
        first = self.firsts[position]
        texts = self.cells[first : first + self.widths[position]].texts()
        return Row(int(self.lines[position]), [text.strip() for text in texts])

    @property
    def filled(self) -> NDArray[np.bool_]:
        """Where a row is more than bare delimiters."""
        lasts = self.firsts + self.widths - 1
        return np.asarray(self.cells.ends[lasts] - self.cells.starts[self.firsts] >= self.widths)

    def only(self, rows: NDArray[np.bool_]) -> "Block":
        if rows.all():
            return self
        return Block(self.lines[rows], self.cells, self.firsts[rows], self.widths[rows])


@dataclass(frozen=True)
class Sheet:
    head: list[Row]
    """The first rows that hold anything, with their cells trimmed."""
    blocks: Callable[[int], Iterator[Block]]
    """Streams the rows from a line on."""
    delimiter: str = ""
    name: str = ""
    """The tab's name in a workbook."""
    warnings: list[str] = field(default_factory=list)

    def place(self, line: int) -> str:
        """``line 12``, or ``row 12 of sheet 'Flows'``."""
        return f"row {line} of sheet {self.name!r}" if self.name else f"line {line}"

    def rows(self, first: int = 1) -> Iterator[Row]:
        """Slower than `blocks`, by far."""
        for block in self.blocks(first):
            yield from (row for at in range(block.lines.size) if (row := block.row(at)).filled)

    def with_rows(self, rows: Sequence[Row]) -> "Sheet":
        """A part of this sheet."""
        return self.changed(lambda _: rows)

    def changed(self, change: Callable[[Iterator[Row]], Iterable[Row]], first: int = 1) -> "Sheet":
        made = sheet_of(lambda: change(self.rows()), first)
        return replace(self, head=made.head, blocks=made.blocks)


def sheet_of(rows: Callable[[], Iterable[Row]], first: int = 1) -> Sheet:
    """Its head reaches into the data that begins at the line ``first``."""
    above = head_of(takewhile(lambda row: row.line < first, rows())) if first > 1 else []
    return Sheet(
        above + head_of(row for row in rows() if row.line >= first),
        lambda line: blocks_of(row for row in rows() if row.line >= line),
    )


def check_width(width: int) -> None:
    if width > MOST_COLUMNS:
        raise InputError(
            f"The table has {width:,} columns, and the limit is {MOST_COLUMNS:,}. Save it in long "
            "form, with the columns station, date and value."
        )


def is_swollen(spanned: int, written: int) -> bool:
    """Whether the cells that a table spans in memory are far more than its file writes out."""
    return spanned > _SPARE_CELLS + _SWELLING * written


def head_of(rows: Iterable[Row]) -> list[Row]:
    head: list[Row] = []
    cells = data_rows = 0
    for row in rows:
        check_width(len(row.cells))
        trimmed = [cell.strip() for cell in row.cells]
        if any(trimmed):
            head.append(Row(row.line, trimmed))
            cells += len(trimmed)
            data_rows += trimmed[0][:1].isdigit()
        wide = cells > _HEAD_CELLS and len(head) >= 40
        if wide or len(head) >= HEAD_ROWS or data_rows >= _ENOUGH_DATA:
            break
    return head


def blocks_of(rows: Iterable[Row]) -> Iterator[Block]:
    lines: list[int] = []
    widths: list[int] = []
    cells: list[str] = []
    for row in rows:
        if row.cells:
            lines.append(row.line)
            widths.append(len(row.cells))
            cells += row.cells
        if len(cells) > _BLOCK_CELLS:
            yield _block(lines, widths, cells)
            lines, widths, cells = [], [], []
    if lines:
        yield _block(lines, widths, cells)


def _block(lines: Sequence[int], widths: Sequence[int], cells: Sequence[str]) -> Block:
    check_width(max(widths))
    sizes = np.array(widths)
    return Block(np.array(lines, dtype=np.int32), Cells.of(cells), np.cumsum(sizes) - sizes, sizes)
