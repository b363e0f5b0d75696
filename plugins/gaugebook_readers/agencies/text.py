"""The numbered lines and cells of an agency's text file."""

import csv
import re
from collections.abc import Iterator
from functools import lru_cache

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.parsing.cells import delimiter_of, quoted

LONGEST_LINE = 1_000_000
_SEPARATOR_HINT = re.compile('"?sep=."?')
"""A first line that tells a spreadsheet what parts the cells."""


def head_lines(source: Source) -> list[str]:
    """The first lines that are not blank, for recognising a format."""
    return list(_filled_lines(source.head_text))


@lru_cache(maxsize=1)
def _filled_lines(head: str) -> tuple[str, ...]:
    """Cached, since every reader in turn asks about the same file."""
    lines = re.split(r"[\r\n]+", head.replace("\ufeff", ""), maxsplit=3000)[:3000]
    return tuple(line for line in lines if line.strip() and not _SEPARATOR_HINT.fullmatch(line))


def lines_of(source: Source, options: ReadOptions) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, with its number."""
    number, rest = 0, ""
    with source.open_text(options.encoding) as text:
        while chunk := text.read(LONGEST_LINE):
            # Files joined end to end keep their byte-order marks and DOS end-of-file marks.
            *lines, rest = (rest + chunk.replace("\ufeff", "").replace("\x1a", "")).split("\n")
            if max(len(rest), len(lines[0]) if lines else 0) > LONGEST_LINE:
                raise InputError(
                    f"Line {number + 1} is over {LONGEST_LINE:,} characters long. Check that the "
                    "file is not damaged."
                )
            for line in lines:
                number += 1
                if line.strip(' \t,;"') and not (number == 1 and _SEPARATOR_HINT.fullmatch(line)):
                    yield number, line
    if rest.strip(' \t,;"'):
        yield number + 1, rest


def cells_of(line: str, delimiter: str, width: int = 0) -> list[str]:
    """The line's cells without padding or quotes, filled up to ``width`` with empty ones."""
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"The line {quoted(line)} is not CSV ({error}). Correct it.") from None
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells] + [""] * (width - len(cells))


def row_of(line: str, number: int, width: int, delimiter: str) -> list[str]:
    """Refuses a row with cells beyond the header, as a stray separator would shift its values."""
    cells = cells_of(line, delimiter, width)
    if any(cells[width:]):
        raise InputError(
            f"Line {number} has {len(cells)} cells, but the header has {width}. Correct the line."
        )
    return cells


def named_row(line: str, number: int, header: list[str], delimiter: str) -> dict[str, str]:
    return dict(zip(header, row_of(line, number, len(header), delimiter), strict=False))


def named_rows(source: Source, options: ReadOptions) -> Iterator[tuple[int, dict[str, str]]]:
    """The rows of a table whose first line is its header."""
    header: list[str] = []
    delimiter = ","
    for number, line in lines_of(source, options):
        if not header:
            delimiter = delimiter_of(line)
            header = cells_of(line, delimiter)
        elif (row := named_row(line, number, header, delimiter)).get(header[0]) != header[0]:
            yield number, row
