"""From a file to its readings: sheets, their tables, and the pieces that make up each series."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from gaugebook.plugin import InputError, Reading, ReadOptions, Source, Station, listing
from gaugebook_readers.assembly import INCOMPLETE, missing_codes, no_whole_day
from gaugebook_readers.parsing.unclear import UnclearError, each_of
from gaugebook_readers.parsing.units import split_unit
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.tables import is_json
from gaugebook_readers.tables.body import BodyParser
from gaugebook_readers.tables.draft import draft_of
from gaugebook_readers.tables.layout.choice import NoSuchColumnError, is_station_like, which_column
from gaugebook_readers.tables.layout.meaning import missing_in_titles, year_in_titles
from gaugebook_readers.tables.pieces import Piece, pieces_of
from gaugebook_readers.tables.plan import Plan, plans_of
from gaugebook_readers.tables.readings import reading_of
from gaugebook_readers.tables.refusals import explained
from gaugebook_readers.tables.sheets.cards import card_sheet
from gaugebook_readers.tables.sheets.delimited import text_sheet
from gaugebook_readers.tables.sheets.json_tables import json_sheets
from gaugebook_readers.tables.sheets.sheet import NoTableError, Row, Sheet
from gaugebook_readers.tables.sheets.web_page import is_web_table, web_sheets
from gaugebook_readers.tables.sheets.workbook import workbook_sheets
from gaugebook_readers.tables.sheets.workbook_limits import is_workbook
from gaugebook_readers.tables.stated.layout_file import LayoutFile, layout_file_of
from gaugebook_readers.tables.stated.rows import fixed_width_sheet, kept_rows, with_times
from gaugebook_readers.tables.table import Table
from gaugebook_readers.tables.timeline import timeline_of
from gaugebook_readers.tables.values import settle_values

_EXPORT_HEADER = Row(1, ["time", "value", "flag"])
_SPARE_STEPS = 50_000_000
"""How many gaps a file may hold, beyond fifty for each of its cells."""


def read_text(source: Source, options: ReadOptions) -> list[Reading]:
    # A layout file chooses this reader, whatever holds the table.
    if options.layout_text is not None and (is_web_table(source) or is_workbook(source)):
        return read_workbook(source, options)
    if options.layout_text is not None and is_json(source):
        return read_json(source, options)
    return _read_file(source, options, _text_sheets)


def read_workbook(source: Source, options: ReadOptions) -> list[Reading]:
    return _read_file(source, options, web_sheets if is_web_table(source) else workbook_sheets)


def read_json(source: Source, options: ReadOptions) -> list[Reading]:
    return _read_file(source, options, json_sheets)


def _text_sheets(source: Source, options: ReadOptions) -> list[Sheet]:
    if (stated := layout_file_of(options)).widths:
        return [fixed_width_sheet(source, options, stated)]
    cards = None if stated.columns else card_sheet(source, options)
    return [cards or text_sheet(source, options, stated.first_row or 1)]


def _read_file(
    source: Source,
    options: ReadOptions,
    sheets_of: Callable[[Source, ReadOptions], Iterable[Sheet]],
) -> list[Reading]:
    def read(other: ReadOptions) -> list[Reading]:
        return _read_sheets([*sheets_of(source, other)], source, other)

    sheets = [*sheets_of(source, options)]
    try:
        readings = _read_sheets(sheets, source, options)
    except InputError as refusal:
        _offer_draft(partial(draft_of, sheets, source.name, options, read, None), sheets, options)
        raise explained(refusal, source, options, read) from None
    _offer_draft(partial(draft_of, sheets, source.name, options, read, readings), sheets, options)
    return readings


def _offer_draft(draft: Callable[[], str], sheets: Sequence[Sheet], options: ReadOptions) -> None:
    if sheets and (on_draft := vars(options)["on_draft"]):
        on_draft(draft())


def _read_sheets(sheets: Sequence[Sheet], source: Source, options: ReadOptions) -> list[Reading]:
    if len(sheets) == 1 and not sheets[0].name:
        guesses = []
        if options.encoding is None and not source.encoding.startswith("utf"):
            guesses.append(f"The text was taken to be in {source.encoding} (--encoding).")
        return [*_readings(_pieces(sheets[0], source, options), options, guesses)]
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if sheet.name == options.station] or sheets
    found: dict[str, list[Piece]] = {}
    passed_over: dict[str, InputError] = {}
    for sheet in filter(lambda sheet: sheet.head, sheets):
        try:
            found[sheet.name] = _pieces(sheet, source, options)
        except NoTableError as error:
            passed_over[sheet.name] = error
        except InputError as error:
            if len(sheets) == 1:
                raise
            message = f"Sheet {sheet.name!r}: {error} --sheet reads one sheet."
            others = [each.name for each in sheets if each.name not in (sheet.name, *passed_over)]
            own = error.answers if isinstance(error, UnclearError) else []
            raise UnclearError(message, [*own, *each_of("sheet", others[:4])]) from None
    if not found:
        errors = sorted(passed_over.values(), key=lambda e: not isinstance(e, NoSuchColumnError))
        raise errors[0] if errors else InputError("The workbook is empty. Check the file.")
    guesses = []
    if passed_over:
        guesses.append(f"No record was found in the sheet {_names(passed_over, 'or')} (--sheet).")
    return [*_readings(_across_sheets(found, guesses), options, guesses)]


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
    if all(piece.station is None for piece in pieces) and _are_stations([*found]):
        guesses.append(f"Each sheet was taken to be a station: {_names(found)} (--sheet).")
        return [replace(piece, station=Station(piece.table.sheet.name.strip())) for piece in pieces]
    raise UnclearError(
        f"The sheets {_names(found)} each hold a table. Choose one with --sheet.",
        each_of("sheet", [*found][:8]),
    )


def _are_stations(sheets: Sequence[str]) -> bool:
    """Not if a name says what is measured, or is that of a copy, such as Export (2)."""
    originals = {re.sub(r" ?\(\d+\)$", "", name) for name in sheets}
    return len(originals) == len(sheets) and all(
        is_station_like(split_unit(name)[0]) and not variable_in(name) for name in sheets
    )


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


def _pieces(sheet: Sheet, source: Source, options: ReadOptions) -> list[Piece]:
    stated = layout_file_of(options)
    if stated.date_format:
        options = replace(options, date_order="dmy")
    pieces: list[Piece] = []
    kept = with_times(kept_rows(sheet, options, stated), options, stated)
    for plan in plans_of(kept, source.name, options, stated):
        own = [
            piece for table in _tables(plan, options, stated) for piece in pieces_of(table, options)
        ]
        if not stated.columns:
            _check_continued(own)
            _check_lone_station(plan, own, options)
        pieces += own
    return pieces


def _check_continued(pieces: Sequence[Piece]) -> None:
    """Tables side by side are one series only if each goes on where another ends."""
    if len({piece.table for piece in pieces}) == 1:
        return
    spans = sorted(
        (_key(piece), int(digits.min()), int(digits.max()), at)
        for at, piece in enumerate(pieces)
        if (digits := piece.table.timeline.digits[piece.entries][~np.isnan(piece.values)]).size
    )
    for (key, _, last, one), (other_key, first, _, other) in pairwise(spans):
        tables = pieces[one].table, pieces[other].table
        words = [{re.sub(r"[\W\d]", "", row.text) for row in each.titles} - {""} for each in tables]
        if key == other_key and (first < last or words[0] != words[1]):
            columns = [column for piece in pieces for column in piece.table.choice.stations]
            reason = "their periods overlap" if first < last else "their titles differ"
            raise which_column(
                f"The tables side by side have the same headings, but {reason}, so they may not "
                "be one record.",
                [*dict.fromkeys(columns)],
                False,
            )


def _check_lone_station(plan: Plan, pieces: Sequence[Piece], options: ReadOptions) -> None:
    """A heading that is not known, beside an empty column, would pass for one of two stations."""
    named = {c: name for part in plan.parts for c, name in part.choice.stations.items() if name}
    if len(named) != 2 or options.layout or any(re.search(r"\d", name) for name in named.values()):
        return
    filled = {
        piece.station.id for piece in pieces if piece.station and not np.isnan(piece.values).all()
    }
    if len(filled) == 1:
        columns = [column for column, name in named.items() if name in filled]
        problem = f"Only {columns[0].title} has numbers, so it may be a heading and no station."
        raise which_column(problem, columns, True)


def _tables(plan: Plan, options: ReadOptions, stated: LayoutFile) -> list[Table]:
    sheet, header = plan.sheet, plan.header
    codes = [] if "none" in missing_codes(options) else missing_in_titles(header.titles)
    if codes:
        listed = [*missing_codes(options), *(code.replace(",", ".") for code in codes)]
        options = replace(options, missing=",".join(listed))
    words = [*missing_codes(options), *stated.dry]
    parsers = [
        BodyParser(sheet, header, part.layout, [*part.choice.stations], words)
        for part in plan.parts
    ]
    for block in sheet.blocks(header.body[0].line):
        for parser in parsers:
            parser.add(block)
    exported = header.row == _EXPORT_HEADER and sheet.delimiter == ","
    tables = []
    for part, parser in zip(plan.parts, parsers, strict=True):
        layout, choice, body = part.layout, part.choice, parser.finish()
        guesses = [*layout.guesses, *choice.guesses]
        guesses += [f"{code} means missing, as the title says (--missing none)." for code in codes]

        def year(guesses: list[str] = guesses, titles: Sequence[Row] = part.titles) -> str:
            if options.year is None:
                guesses.append("The year was taken from the table's title or name (--year).")
            corner = [] if header.row is None else [header.row]
            return options.year or year_in_titles([*corner, *titles])

        values = settle_values(body, sheet, options, stated, exported=exported)
        timeline = timeline_of(body, layout, sheet, options, stated, year)
        guesses += [*timeline.guesses, *values.guesses]
        tables.append(
            Table(
                sheet,
                part.titles,
                layout,
                choice,
                body,
                values,
                timeline,
                exported,
                guesses,
                stated,
            )
        )
    return tables
