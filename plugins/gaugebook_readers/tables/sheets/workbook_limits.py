"""Recognising a workbook, and refusing a small one that would swell to fill the memory.

A sheet is loaded as one rectangle, so two cells at opposite corners cost billions of cells. The
rectangle is measured from the raw XML first.
"""

import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO

from gaugebook.plugin import InputError, Source

COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
"""How an xls file begins."""
MOST_UNPACKED_BYTES = 2 * 1024**3
MOST_SHEET_CELLS = 50_000_000

_CELL_NAME = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")
_ROW_NUMBER = re.compile(rb"""row\s[^<>]*?\br\s*=\s*["'](\d{1,12})["'][^<>]*(?<!/)>\s*<[^>]*c>""")
_ODS_TAG = re.compile(rb"<(?:\w+:)?(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["']\+?(\d{1,30})""")
_SPACES = re.compile(rb"""text:c\s*=\s*["']\+?(\d{1,30})""")


def is_workbook(source: Source) -> bool:
    if source.head.startswith(COMPOUND_FILE):
        return True
    if not source.head.startswith(b"PK\x03\x04"):
        return False
    try:
        with source.open() as stream, zipfile.ZipFile(stream) as package:
            names = set(package.namelist())
    except zipfile.BadZipFile:
        # A workbook that is cut short is still claimed, to be refused for what it is.
        return b"[Content_Types].xml" in source.head or b"xl/" in source.head[:4096]
    return "xl/workbook.xml" in names or {"content.xml", "mimetype"} <= names


def check_expansion(stream: IO[bytes]) -> None:
    with zipfile.ZipFile(stream) as package:
        unpacked = sum(part.file_size for part in package.infolist())
        if unpacked > MOST_UNPACKED_BYTES:
            raise InputError(
                f"The workbook unpacks to {unpacked / 1024**3:.1f} GiB, and the limit is "
                f"{MOST_UNPACKED_BYTES // 1024**3} GiB. Save its sheets as CSV."
            )
        for part in package.infolist():
            if part.filename.lower().endswith(".xml"):
                with package.open(part) as xml:
                    check = _check_ods if part.filename == "content.xml" else _check_xlsx
                    check(_pieces(xml))


def _pieces(xml: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces that split no tag."""
    carried = b""
    while block := xml.read(1 << 20):
        piece, bracket, rest = (carried + block).rpartition(b"<")
        carried = bracket + rest
        if b"<!ENTITY" in piece or len(carried) > 1 << 24:
            raise InputError(
                "The workbook holds XML that no spreadsheet writes. Save it again, or as CSV."
            )
        yield piece
    yield carried


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > MOST_SHEET_CELLS:
        raise InputError(
            f"A sheet spans {rows:,} rows by {columns:,} columns, and the limit is "
            f"{MOST_SHEET_CELLS:,} cells. Delete any stray cell far from the table, or save the "
            "table as CSV."
        )


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(reversed(letters.upper())))


def _check_xlsx(pieces: Iterable[bytes]) -> None:
    rows = columns = 1
    for piece in pieces:
        if names := _CELL_NAME.findall(piece):
            letters, numbers = zip(*names, strict=True)
            columns = max(columns, *map(_column_number, set(letters)))
            rows = max(rows, *map(int, set(numbers)))
        rows = max([rows, *map(int, _ROW_NUMBER.findall(piece))])
        _check_size(rows, columns)


def _check_ods(pieces: Iterable[bytes]) -> None:
    """Empty cells are repeated to the sheet's edge in any ods file, so only filled ones count."""
    row = column = widest = spaces = 0
    for piece in pieces:
        spaces += sum(map(int, _SPACES.findall(piece)))
        _check_size(1, spaces)
        for tag, attributes in _ODS_TAG.findall(piece):
            repeated = _REPEAT.search(attributes)
            count = int(repeated[1]) if repeated else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value" in attributes or b"formula" in attributes:
                    widest = max(widest, column)
                    _check_size(row, widest)
