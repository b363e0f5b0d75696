"""Readers of tables that follow no agency's format, in text files and workbooks."""

import re
from collections.abc import Iterable

from gaugebook.plugin import Reader, Reading, ReadOptions, Source, hookimpl

# Below any reader that recognises a format by name.
_ANY_TEXT = 0.3
_ANY_WORKBOOK = 0.5


def _detect_text(source: Source) -> float:
    head = source.head_text[:4096].lstrip("\ufeff \t\r\n")
    is_binary = sum(character < "\t" or "\x0d" < character < "\x1a" for character in head[:512]) > 1
    is_document = head.startswith(("<", "{", "[{", "[\n", "[\r", "[[", "%PDF"))
    return 0.0 if is_binary or is_document else _ANY_TEXT


def _read_text(source: Source, options: ReadOptions) -> Iterable[Reading]:
    from gaugebook_readers.tables.read import read_text

    return read_text(source, options)


def _detect_workbook(source: Source) -> float:
    from gaugebook_readers.tables.sheets.workbook_limits import is_workbook

    if source.head_text.lstrip("\ufeff \t\r\n").startswith("<"):
        from gaugebook_readers.tables.sheets.web_page import is_web_table

        return _ANY_WORKBOOK if is_web_table(source) else 0.0
    return _ANY_WORKBOOK if is_workbook(source) else 0.0


def _read_workbook(source: Source, options: ReadOptions) -> Iterable[Reading]:
    from gaugebook_readers.tables.read import read_workbook

    return read_workbook(source, options)


def is_json(source: Source) -> bool:
    return bool(re.match(r'[\ufeff\s]*(?:\{\s*"|\[\s*[\[{])', source.head_text[:4096]))


def _read_json(source: Source, options: ReadOptions) -> Iterable[Reading]:
    from gaugebook_readers.tables.read import read_json

    return read_json(source, options)


def _read_stations(source: Source, options: ReadOptions) -> Iterable[Reading]:
    from gaugebook_readers.tables.station_list import read

    return read(source, options)


@hookimpl
def register_readers() -> list[Reader]:
    return [
        Reader(
            name="table",
            version="3",
            description="Any table in CSV, TSV or space-aligned text",
            detect=_detect_text,
            read=_read_text,
        ),
        Reader(
            name="workbook",
            version="3",
            description="Any table in an xlsx, xls or ods workbook, or in HTML",
            detect=_detect_workbook,
            read=_read_workbook,
        ),
        Reader(
            name="json",
            version="1",
            description="Any table in JSON: records, pairs or columns",
            detect=lambda source: _ANY_WORKBOOK if is_json(source) else 0.0,
            read=_read_json,
        ),
        Reader(
            name="station-list",
            version="1",
            description="A list of stations, for `gaugebook station import`",
            detect=lambda _: 0,
            read=_read_stations,
        ),
    ]
