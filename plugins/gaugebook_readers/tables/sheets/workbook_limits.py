"""Recognising a workbook, and refusing a small one that would swell to fill the memory.

A sheet is loaded as one rectangle, so two cells at opposite corners cost billions of cells. The
rectangle is measured from the raw XML first.
"""

import re
import struct
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import IO

from gaugebook.plugin import InputError, Source
from gaugebook_readers.tables.sheets.sheet import is_swollen

COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
"""How an xls file begins."""
MOST_UNPACKED_BYTES = 2 * 1024**3
MOST_SHEET_CELLS = 50_000_000
_SPARE_BYTES = 64 * 1024**2
_PACKING = 200
"""How many times its size a workbook may unpack to. Sheets of numbers reach about twenty."""
_MOST_TEXT = 1024**3

_CELL_NAME = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")
_ROW_NUMBER = re.compile(rb"""row\s[^<>]*?\br\s*=\s*["'](\d{1,12})["'][^<>]*(?<!/)>\s*<[^>]*c>""")
_ODS_TAG = re.compile(rb"<(?:\w+:)?(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["']\+?(\d{1,30})""")
_SHARED = re.compile(rb"""t\s*=\s*["']s["'][^<>]*>\s*<[\w:]*v>\s*(\d{1,10})""")
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(..\0\0..[\0\1]\0.\0.[\0\1])\0\0", re.DOTALL)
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
    is_xls = stream.read(len(COMPOUND_FILE)) == COMPOUND_FILE
    tally = _Tally()
    if is_xls:
        _check_xls(stream.read(), tally)
        return
    with zipfile.ZipFile(stream) as package:
        parts = package.infolist()
        unpacked = sum(part.file_size for part in parts)
        most = min(MOST_UNPACKED_BYTES, _SPARE_BYTES + _PACKING * stream.seek(0, 2))
        if unpacked > most:
            raise InputError(
                f"The workbook unpacks to {unpacked / 1024**2:,.0f} MiB, and the limit for one of "
                f"its size is {most / 1024**2:,.0f} MiB. Save its sheets as CSV."
            )
        long_texts: dict[int, int] = {}
        for part in sorted(parts, key=lambda part: "sharedstrings" not in part.filename.lower()):
            if part.filename.lower().endswith(".xml"):
                with package.open(part) as xml:
                    if part.filename == "content.xml":
                        _check_ods(xml_pieces(xml, b"table-cell>"), tally)
                    elif "sharedstrings" in part.filename.lower():
                        long_texts = _long_texts(xml_pieces(xml, b"si>"))
                    else:
                        _check_xlsx(xml_pieces(xml, b"row>"), long_texts, tally)


def xml_pieces(xml: IO[bytes], end: bytes) -> Iterator[bytes]:
    """The XML in pieces that stop after the tag ``end`` where they can, and else between tags."""
    carried = b""
    while block := xml.read(1 << 20):
        carried += block
        cut = carried.rfind(end) + len(end) if end in carried else 0
        if not cut and len(carried) > 1 << 22:
            cut = max(0, carried.rfind(b"<"))
        piece, carried = carried[:cut], carried[cut:]
        if b"<!ENTITY" in piece + carried or len(carried) > 1 << 24:
            raise InputError(
                "The workbook holds XML that no spreadsheet writes. Save it again, or as CSV."
            )
        yield piece
    yield carried


@dataclass
class _Tally:
    """Over all the sheets, since each is held until the last is read."""

    spanned: int = 0
    written: int = 0
    text: int = 0

    def check(self, rows: int, columns: int) -> None:
        """With the sheet that is being measured."""
        cells = rows * columns
        if cells > MOST_SHEET_CELLS or is_swollen(self.spanned + cells, self.written):
            raise InputError(
                f"A sheet spans {rows:,} rows by {columns:,} columns, and the limit is "
                f"{MOST_SHEET_CELLS:,} cells, or fewer if nearly all are empty. Delete any stray "
                "cell far from the table, or save the table as CSV."
            )
        if self.text > _MOST_TEXT:
            raise InputError(
                f"The cells repeat long texts, beyond the limit of {_MOST_TEXT:,} characters. "
                "Delete those cells, or save the table as CSV."
            )


def column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(reversed(letters.upper())))


def _long_texts(pieces: Iterable[bytes]) -> dict[int, int]:
    """The length of each long shared string, which every cell that uses it gets a copy of."""
    texts = (text for piece in pieces for text in re.split(rb"<(?:\w+:)?si[\s/>]", piece)[1:])
    return {at: len(text) for at, text in enumerate(texts) if len(text) > 500}


def _check_xlsx(pieces: Iterable[bytes], long_texts: dict[int, int], tally: _Tally) -> None:
    rows = columns = 1
    for piece in pieces:
        if names := _CELL_NAME.findall(piece):
            letters, numbers = zip(*names, strict=True)
            columns = max(columns, *map(column_number, set(letters)))
            rows = max(rows, *map(int, set(numbers)))
        rows = max([rows, *map(int, _ROW_NUMBER.findall(piece))])
        tally.written += len(names) or piece.count(b"c>")
        if long_texts:
            tally.text += sum(long_texts.get(int(at), 0) for at in _SHARED.findall(piece))
        tally.check(rows, columns)
    tally.spanned += rows * columns


def _check_xls(content: bytes, tally: _Tally) -> None:
    """By the size that each sheet declares. A cell takes six bytes at the least."""
    tally.written = len(content) // 6
    for found in _XLS_DIMENSIONS.findall(content):
        _, rows, _, columns = struct.unpack("<IIHH", found)
        tally.check(rows, columns)
        tally.spanned += rows * columns


def _check_ods(pieces: Iterable[bytes], tally: _Tally) -> None:
    """Empty cells are repeated to the sheet's edge in any ods file, so only filled ones count."""
    row = column = lowest = widest = 0
    rows_alike = 1
    for piece in pieces:
        tally.text += sum(map(int, _SPACES.findall(piece)))
        copies = end = 0
        for found in _ODS_TAG.finditer(piece):
            tag, attributes = found.groups()
            tally.text += copies * (found.start() - end)
            repeated = _REPEAT.search(attributes)
            count, copies, end = int(repeated[1]) if repeated else 1, 0, found.end()
            if tag == b"table":
                tally.spanned += lowest * widest
                row = lowest = widest = 0
            elif tag == b"table-row":
                row, column, rows_alike = row + count, 0, count
            else:
                column += count
                if b"value" in attributes or b"formula" in attributes:
                    lowest, widest, copies = row, max(widest, column), count * rows_alike - 1
                    tally.written += 1
                    tally.check(lowest, widest)
        tally.text += copies * (len(piece) - end)
        tally.check(lowest, widest)
