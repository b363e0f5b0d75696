"""The sheets of xlsx, xls and ods workbooks, with each cell as the text that would spell it."""

import datetime
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from gaugebook.plugin import InputError, ReadOptions, Source, listing
from gaugebook_readers.tables.sheets.lost_cells import LostCells, counts_from_1904, lost_cells
from gaugebook_readers.tables.sheets.sheet import Block, Row, Sheet, blocks_of, head_of
from gaugebook_readers.tables.sheets.workbook_limits import check_expansion

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_ZERO_1900, _ZERO_1904 = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)
_THREE_DECIMALS = re.compile(r"-?\d{1,3}\.\d{3}")


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # A panic in calamine is not an Exception.
        raise InputError(
            f"The workbook cannot be opened ({error}). If it is damaged or has a password, save "
            "it again without one, or save the sheet as CSV."
        ) from None


def workbook_sheets(source: Source, options: ReadOptions) -> Iterator[Sheet]:
    """The sheet that the options name, or else each visible one."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage(), source.open() as stream:
        check_expansion(stream)
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
    tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
    names = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
    if options.sheet is not None:
        names = [named_sheet([tab.name for tab in tabs], options.sheet)]
    for name in names:
        with _refusing_damage(), source.open() as stream:
            cells, lost = book.get_sheet_by_name(name), lost_cells(stream, name)
            zero = _ZERO_1904 if lost.negatives and counts_from_1904(stream) else _ZERO_1900
        rows = partial(_rows, cells, lost, zero)
        warnings = [
            f"Sheet {name!r} has formulas with no result, which were read as empty: "
            f"{listing(lost.unsolved)}. Open the workbook, save it, and import it again."
        ]
        yield Sheet(
            head_of(rows()), partial(_blocks, rows), "", name, warnings if lost.unsolved else []
        )


def named_sheet(names: list[str], wanted: str) -> str:
    for matches in (str.__eq__, lambda a, b: a.strip().casefold() == b.strip().casefold()):
        for name in names:
            if matches(name, wanted):
                return name
    if wanted in map(str, range(1, len(names) + 1)):
        return names[int(wanted) - 1]
    known = listing([repr(name) for name in names], "or", most=12)
    raise InputError(f"The workbook has no sheet {wanted!r}. Use --sheet with {known}.")


def _blocks(rows: Callable[[], Iterator[Row]], first: int) -> Iterator[Block]:
    return blocks_of(row for row in rows() if row.line >= first)


def _rows(sheet: "CalamineSheet", lost: LostCells, zero: datetime.datetime) -> Iterator[Row]:
    if sheet.start is None or sheet.end is None:
        return
    with _refusing_damage():
        # calamine gives the empty rows above a table, but not the empty columns to its left.
        for line, given in enumerate(sheet.iter_rows(), start=1):
            if given.count("") == len(given):
                continue
            cells: list[object] = [*[""] * (sheet.end[1] + 1 - len(given)), *given]
            for column, error in lost.errors.get(line, {}).items():
                cells[column : column + 1] = [error]
            for column, days in lost.negatives.get(line, {}).items():
                if isinstance(cells[column], datetime.time):
                    moment = zero + datetime.timedelta(max(days, -zero.toordinal() + 1))
                    cells[column] = moment if days % 1 else moment.date()
            yield Row(line, list(map(cell_text, cells)))


def cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.replace("\0", "")
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal shows that the point of a true number does not part thousands.
        return text + "0" if _THREE_DECIMALS.fullmatch(text) else text
    if isinstance(cell, datetime.datetime):
        # Times are stored as fractions of a day, and may fall a hair short of the second.
        return (cell + datetime.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(cell)
