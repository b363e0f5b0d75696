"""From a file to its readings: sheets, their tables, and the pieces that make up each series."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

from gaugebook.plugin import InputError, Reading, ReadOptions, Source, Station, listing
from gaugebook_readers.assembly import INCOMPLETE, missing_codes, no_whole_day
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.tables.body import BodyParser
from gaugebook_readers.tables.layout.choice import (
    Choice,
    NoSuchColumnError,
    choose_columns,
    is_station_like,
)
from gaugebook_readers.tables.layout.columns import titles_of
from gaugebook_readers.tables.layout.grids import stacked_grids
from gaugebook_readers.tables.layout.header import Header, find_header
from gaugebook_readers.tables.layout.meaning import (
    station_in_line,
    variables_in_titles,
    year_in_titles,
)
from gaugebook_readers.tables.layout.roles import Layout, find_layouts
from gaugebook_readers.tables.pieces import Piece, Table, pieces_of
from gaugebook_readers.tables.readings import reading_of
from gaugebook_readers.tables.sheets.delimited import text_sheet
from gaugebook_readers.tables.sheets.sheet import NoTableError, Row, Sheet
from gaugebook_readers.tables.sheets.web_page import is_web_table, web_sheets
from gaugebook_readers.tables.sheets.workbook import workbook_sheets
from gaugebook_readers.tables.timeline import timeline_of
from gaugebook_readers.tables.values import settle_values

_EXPORT_HEADER = Row(1, ["time", "value", "flag"])
_SPARE_STEPS = 50_000_000
"""How many gaps a file may hold, beyond fifty for each of its cells."""


def read_text(source: Source, options: ReadOptions) -> Iterator[Reading]:
    tables = _tables(text_sheet(source, options), source, options)
    guesses = []
    if options.encoding is None and not source.encoding.startswith("utf"):
        guesses.append(f"The text was taken to be in {source.encoding} (--encoding).")
    pieces: Iterable[Piece] = (piece for table in tables for piece in pieces_of(table, options))
    return _readings(pieces, options, guesses)


def read_workbook(source: Source, options: ReadOptions) -> Iterator[Reading]:
    sheets = list((web_sheets if is_web_table(source) else workbook_sheets)(source, options))
    found: dict[str, list[Piece]] = {}
    passed_over: dict[str, InputError] = {}
    for sheet in sheets:
        if sheet.name == options.station and options.sheet is None and len(sheets) > 1:
            return read_workbook(source, replace(options, sheet=sheet.name))
    for sheet in filter(lambda sheet: sheet.head, sheets):
        try:
            tables = _tables(sheet, source, options)
            found[sheet.name] = [piece for table in tables for piece in pieces_of(table, options)]
        except NoTableError as error:
            passed_over[sheet.name] = error
        except InputError as error:
            if len(sheets) == 1:
                raise
            raise InputError(f"Sheet {sheet.name!r}: {error} --sheet reads one sheet.") from None
    if not found:
        errors = sorted(passed_over.values(), key=lambda e: not isinstance(e, NoSuchColumnError))
        raise errors[0] if errors else InputError("The workbook is empty. Check the file.")
    guesses = []
    if passed_over:
        guesses.append(f"No record was found in the sheet {_names(passed_over, 'or')} (--sheet).")
    return _readings(_across_sheets(found, guesses), options, guesses)


def _names(sheets: Iterable[str], conjunction: str = "and") -> str:
    return listing([repr(name) for name in sheets], conjunction, most=8)


def _across_sheets(found: dict[str, list[Piece]], guesses: list[str]) -> list[Piece]:
    """Several sheets may be the years of one record, or each be a station or a variable."""
    pieces = [piece for own in found.values() for piece in own]
    by_years = all(_is_named_by_year(name, own) for name, own in found.items())
    firsts = {int(piece.table.timeline.digits.min()) for piece in pieces}
    keys = [key for own in found.values() for key in {_key(piece) for piece in own}]
    if len(set(keys)) == len(keys) or (by_years and len(firsts) >= len(found)):
        if len(found) > 1:
            guesses.append(f"The sheets {_names(found)} were all read (--sheet).")
        return pieces
    if all(piece.station is None for piece in pieces) and all(
        is_station_like(name) and not variable_in(name) for name in found
    ):
        guesses.append(f"Each sheet was taken to be a station: {_names(found)} (--sheet).")
        return [replace(piece, station=Station(piece.table.sheet.name.strip())) for piece in pieces]
    raise InputError(f"The sheets {_names(found)} each hold a table. Choose one with --sheet.")


def _is_named_by_year(sheet: str, pieces: Sequence[Piece]) -> bool:
    """A sheet called 2001 that holds the 1950s is a station. 1990s or a water year may be off."""
    named = [int(year) for year in re.findall(r"(?<!\d)\d{4}(?!\d)", sheet)]
    firsts = [int(piece.table.timeline.digits.min()) // 10000 for piece in pieces]
    return any(abs(year - first) < 10 for year in named for first in firsts)


def _key(piece: Piece) -> tuple[str, str]:
    return piece.station.id if piece.station else "", piece.name


def _readings(
    pieces: Iterable[Piece], options: ReadOptions, guesses: Sequence[str]
) -> Iterator[Reading]:
    series: dict[tuple[str, str], list[Piece]] = {}
    for piece in pieces:
        series.setdefault(_key(piece), []).append(piece)
    if not series:
        raise InputError("The table holds no values. Check the file, or try another --column.")
    spare, count, incomplete = _SPARE_STEPS, 0, False
    for own in series.values():
        reading = reading_of(own, options)
        spare += 50 * reading.series.count - len(reading.series)
        if spare < 0:
            raise InputError(
                f"The series have more than {_SPARE_STEPS:,} gaps between their dates. Check the "
                "years, or use --step event."
            )
        count += reading.series.count
        incomplete |= not count and any(INCOMPLETE in flag for flag in reading.series.flags or ())
        yield replace(reading, guesses=[*guesses, *reading.guesses])
    if incomplete and not count:
        raise no_whole_day()


def _tables(sheet: Sheet, source: Source, options: ReadOptions) -> list[Table]:
    stem = re.sub("[-_]", " ", PurePath(source.name).stem)
    names = [Row(0, [name]) for name in (sheet.name, stem) if name]
    header = find_header(sheet, options)
    layouts = find_layouts(sheet, header, options)
    sections = stacked_grids(sheet) if layouts[0].across and not options.header_row else [sheet]
    if len(sections) == 1:
        return _read(sheet, header, layouts, [*reversed(header.titles), *names], options)
    tables: list[Table] = []
    first_titles = described = header.titles
    station: list[Row] = []
    for section in sections:
        header = find_header(section, options)
        station = [row for row in header.titles if station_in_line(row)] or station
        # A grid with no word of its variable continues the last one that had.
        described = header.titles if variables_in_titles(header.titles) else described
        shared = [row for row in first_titles if not variables_in_titles([row])]
        titles = [*reversed(header.titles), *station, *described, *shared, *names]
        tables += _read(section, header, find_layouts(section, header, options), titles, options)
    return tables


def _read(
    sheet: Sheet,
    header: Header,
    layouts: Sequence[Layout],
    titles: Sequence[Row],
    options: ReadOptions,
) -> list[Table]:
    choices = _choices(layouts, options)
    parsers = [
        BodyParser(sheet, header, layout, [*choice.stations], missing_codes(options))
        for layout, choice in choices
    ]
    for block in sheet.blocks(header.body[0].line):
        for parser in parsers:
            parser.add(block)
    exported = header.row == _EXPORT_HEADER and sheet.delimiter == ","
    tables = []
    for (layout, choice), parser in zip(choices, parsers, strict=True):
        body = parser.finish()
        guesses = [*layout.guesses, *choice.guesses]

        def year(guesses: list[str] = guesses) -> str:
            if options.year is None:
                guesses.append("The year was taken from the table's title or name (--year).")
            corner = [] if header.row is None else [header.row]
            return options.year or year_in_titles([*corner, *titles])

        values = settle_values(body, sheet, options, exported=exported)
        timeline = timeline_of(body, layout, sheet, options, year)
        guesses += [*timeline.guesses, *values.guesses]
        tables.append(
            Table(sheet, titles, layout, choice, body, values, timeline, exported, guesses)
        )
    return tables


def _choices(layouts: Sequence[Layout], options: ReadOptions) -> list[tuple[Layout, Choice]]:
    first = layouts[0]
    if first.across:
        if options.column and "variable" not in first.keys and not variable_in(options.column):
            raise NoSuchColumnError(
                f"There is no column {options.column!r}. Leave out --column to read the whole "
                f"grid, or use it with {titles_of(first.columns, 'or')}."
            )
        return [(first, Choice(dict.fromkeys(first.values)))]
    choice = choose_columns(
        [column for layout in layouts for column in layout.values],
        options,
        has_stations="station" in first.keys,
        has_variables="variable" in first.keys,
        side_by_side=len(layouts) > 1 and all(len(layout.values) == 1 for layout in layouts),
    )
    owns = [
        {c: choice.stations[c] for c in each.values if c in choice.stations} for each in layouts
    ]
    return [
        (layout, replace(choice, stations=own))
        for layout, own in zip(layouts, owns, strict=True)
        if own
    ]
