"""The rows that a layout file keeps, with their cells respelled where it says how."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import accumulate, pairwise, takewhile

import numpy as np

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.parsing.cells import quoted
from gaugebook_readers.tables.sheets.delimited import text_lines
from gaugebook_readers.tables.sheets.sheet import Row, Sheet, blocks_of, sheet_of
from gaugebook_readers.tables.stated.layout_file import LayoutFile


def fixed_width_sheet(source: Source, options: ReadOptions, stated: LayoutFile) -> Sheet:
    bounds = [*pairwise([0, *accumulate(stated.widths)])]

    def rows() -> Iterator[Row]:
        for number, line in enumerate(text_lines(source, options), 1):
            is_title = number < (stated.first_row or 0) and str(number) != options.header_row
            cuts = takewhile(lambda cut: cut[0] < len(line), bounds)  # noqa: B023
            yield Row(number, [line] if is_title else [line[a:b].strip() for a, b in cuts])

    return sheet_of(rows, stated.first_row or 1)


def kept_rows(sheet: Sheet, options: ReadOptions, stated: LayoutFile) -> Sheet:
    first = stated.first_row or int(options.header_row or 0) + 1
    skipped = tuple("".join(text.split()) for text in stated.skip_rows)

    def keeps(row: Row) -> bool:
        wanted = all(row.cell(int(at) - 1) == text for at, text in stated.only_rows.items())
        return row.line < first or (wanted and not "".join(row.text.split()).startswith(skipped))

    def rows(given: Iterable[Row]) -> Iterator[Row]:
        last = stated.last_row
        return filter(keeps, takewhile(lambda row: last is None or row.line <= last, given))

    if stated.last_row or stated.only_rows or skipped:
        return sheet.changed(rows, first)
    # The head may have ended among rows that only looked like data.
    if stated.first_row and sheet.head and sheet.head[-1].line < first + 20:
        return sheet.changed(iter, first)
    return sheet


def with_times(sheet: Sheet, options: ReadOptions, stated: LayoutFile) -> Sheet:
    """A row for each cell of a file that holds values alone, with its time counted from start."""
    if stated.start is None:
        return sheet
    first = stated.first_row or 1
    start, leaves_out = np.datetime64(stated.start), stated.skip_rows or stated.only_rows

    def rows(given: Iterable[Row]) -> Iterator[Row]:
        count, line = 0, first - 1
        full: list[int] = []
        above: list[int] = []
        for row in given:
            if row.line < first:
                yield row
            elif places := [at for at, cell in enumerate(row.cells) if cell]:
                if sheet.delimiter == "," and len(places) > 1 and options.delimiter is None:
                    raise InputError(
                        f"The comma in {sheet.place(row.line)} may part values or decimals. Add "
                        'delimiter = "," or delimiter = ";" to the layout file.'
                    )
                skips = row.line > line + 1 and not leaves_out
                if full and (skips or above != full or places != full[: len(places)]):
                    raise InputError(
                        f"A value seems to be left out in or just above {sheet.place(row.line)}, "
                        "which would move all later times. Write NA for it, or remove the line."
                    )
                full, above, line = full or places, places, row.line
                for cell in row.filled:
                    time = start + count * (stated.step_minutes or 1)
                    yield Row(row.line, [str(time), cell])
                    count += 1

    return sheet.changed(rows, first)


def with_dates_respelled(sheet: Sheet, columns: Iterable[int], form: str) -> Sheet:
    """Day first, which the caller must then state. A two-digit year keeps its century open."""
    codes = set(re.findall("%(.)", form))
    year = "Y" if "Y" in codes else "y" if "y" in codes else ""
    parts = ["d" if codes & {*"dj"} else "", "m" if codes & {*"jmbB"} else "", year]
    spelling = "/".join(f"%{part}" for part in parts if part)
    spelling += " %H:%M:%S%z" if codes & {*"HI"} else ""
    # Without a year, 29 February would be refused.
    leap_year, its_form = ("", "") if year else ("2000 ", "%Y ")

    def respelled(cell: str, row: Row) -> str:
        try:
            return datetime.strptime(leap_year + cell, its_form + form).strftime(spelling)
        except (ValueError, re.error):
            if not cell[:1].isdigit() or len(row.filled) == 1:
                return cell
            raise InputError(
                f"In {sheet.place(row.line)}, {quoted(cell)} is no date of the form {form!r}. "
                "Correct it, or date_format or first_row in the layout file."
            ) from None

    return _with_cells(sheet, columns, respelled)


def with_powers(sheet: Sheet, columns: Iterable[int], power: int, missing: Sequence[str]) -> Sheet:
    """Codes for a missing value are left as they are, to be known by their digits."""

    def raised(cell: str, row: Row) -> str:
        is_code = cell in missing or re.fullmatch(r"-9{2,}[.,]?[09]*", cell)
        is_plain = not is_code and re.fullmatch(r"[-+]?[0-9]+[.,]?[0-9]*", cell)
        return f"{cell}e{row.cell(power)}" if is_plain and row.cell(power) else cell

    return _with_cells(sheet, columns, raised)


def _with_cells(sheet: Sheet, columns: Iterable[int], change: Callable[[str, Row], str]) -> Sheet:
    own = set(columns)

    def changed(row: Row) -> Row:
        cells = [change(cell, row) if at in own else cell for at, cell in enumerate(row.cells)]
        return replace(row, cells=cells)

    return replace(sheet, blocks=lambda first: blocks_of(map(changed, sheet.rows(first))))
