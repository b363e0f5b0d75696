"""The cells of an xlsx sheet that calamine gives as empty or as a bare time of day."""

import re
import zipfile
from dataclasses import dataclass, field
from html import unescape
from typing import IO

from gaugebook_readers.tables.sheets.workbook_limits import column_number, xml_pieces

_CELL = re.compile(
    rb"""<c\s(?=[^<>]*?\br="([A-Z]{1,3})(\d{1,7})")([^<>]*)(?<!/)>
    \s*(<f\b[^<>]*/>|<f\b[^<>]*>[^<]*</f>)?\s*(?:<v>([^<]*)</v>)?""",
    re.VERBOSE,
)
_MAY_BE_LOST = re.compile(rb't="e"|<f\b|<v>-')


@dataclass
class LostCells:
    """By row, and then by column counted from 0."""

    errors: dict[int, dict[int, str]] = field(default_factory=dict)
    negatives: dict[int, dict[int, float]] = field(default_factory=dict)
    """Formatted as dates, these are before 1900."""
    unsolved: list[str] = field(default_factory=list)
    """The names, such as B5, of formulas that were saved without a result."""


def lost_cells(stream: IO[bytes], sheet: str) -> LostCells:
    lost = LostCells()
    if not zipfile.is_zipfile(stream):
        return lost
    with zipfile.ZipFile(stream) as package:
        if (path := _path_of(package, sheet)) is None:
            return lost
        with package.open(path) as xml:
            for piece in filter(_MAY_BE_LOST.search, xml_pieces(xml, b"row>")):
                for letters, row, attributes, formula, value in _CELL.findall(piece):
                    if b't="e"' in attributes:
                        error = value.decode(errors="replace")
                        lost.errors.setdefault(int(row), {})[column_number(letters) - 1] = error
                    elif b't="str"' in attributes:
                        continue
                    elif formula and not value:
                        lost.unsolved.append((letters + row).decode())
                    elif re.fullmatch(rb"-\d{1,6}(?:\.\d*)?", value):
                        own = lost.negatives.setdefault(int(row), {})
                        own[column_number(letters) - 1] = float(value)
    return lost


def counts_from_1904(stream: IO[bytes]) -> bool:
    with zipfile.ZipFile(stream) as package:
        books = _tags(package, "xl/workbook.xml", "workbookPr")
    return any(book.get("date1904") in ("1", "true") for book in books)


def _path_of(package: zipfile.ZipFile, sheet: str) -> str | None:
    ids = [
        tag.get("id")
        for tag in _tags(package, "xl/workbook.xml", "sheet")
        if tag.get("name") == sheet
    ]
    for link in _tags(package, "xl/_rels/workbook.xml.rels", "Relationship"):
        path = "xl/" + link.get("Target", "").removeprefix("/").removeprefix("xl/")
        if link.get("Id") in ids and path in package.namelist():
            return path
    return None


def _tags(package: zipfile.ZipFile, path: str, tag: str) -> list[dict[str, str]]:
    """The attributes of each such tag."""
    xml = package.read(path).decode(errors="replace") if path in package.namelist() else ""
    return [
        {key: unescape(text) for key, text in re.findall(r'\b(\w+)="([^"]*)"', found)}
        for found in re.findall(rf"<(?:\w+:)?{tag}\s[^<]*", xml)
    ]
