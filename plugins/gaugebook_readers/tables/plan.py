"""What is to be read from a sheet, by its layout file or by guessing, before its rows are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from gaugebook.plugin import InputError, ReadOptions, count_of
from gaugebook_readers.parsing.cells import quoted
from gaugebook_readers.parsing.numbers import number_in
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.tables.kinds import DATA_KINDS, NUMERIC, Kind, kind_of
from gaugebook_readers.tables.layout.choice import Choice, NoSuchColumnError, choose_columns
from gaugebook_readers.tables.layout.columns import titles_of
from gaugebook_readers.tables.layout.grids import stacked_grids
from gaugebook_readers.tables.layout.header import Header, find_header
from gaugebook_readers.tables.layout.meaning import (
    explains_variables,
    station_in_line,
    variables_in_titles,
)
from gaugebook_readers.tables.layout.roles import Layout, find_layouts
from gaugebook_readers.tables.sheets.sheet import Row, Sheet
from gaugebook_readers.tables.stated.columns import stated_tables
from gaugebook_readers.tables.stated.layout_file import LayoutFile


@dataclass(frozen=True)
class Part:
    """One of the tables that stand side by side under a header."""

    layout: Layout
    choice: Choice
    titles: Sequence[Row]
    """Nearest first, and then the names of the sheet and the file."""


@dataclass(frozen=True)
class Plan:
    """The rows under one header. A yearbook's sheet has many."""

    sheet: Sheet
    header: Header
    parts: Sequence[Part]


def plans_of(sheet: Sheet, file: str, options: ReadOptions, stated: LayoutFile) -> list[Plan]:
    stem = re.sub("[-_]", " ", PurePath(file).stem)
    names = [Row(0, [name]) for name in (sheet.name, stem) if name]
    first_row = stated.first_row
    if stated.columns and not first_row and options.header_row is None:
        first_row = 1
    header = find_header(sheet, options, first_row)
    titles = [*reversed(header.titles), *names]
    _account_for_titles(sheet, header, is_stated=bool(first_row or options.header_row))
    if stated.columns:
        sheet, tables = stated_tables(sheet, header, options, stated)
        return [Plan(sheet, header, [Part(*table, titles) for table in tables])]
    layouts = find_layouts(sheet, header, options)
    may_be_stacked = layouts[0].across and not options.header_row and not first_row
    sections = stacked_grids(sheet) if may_be_stacked else [sheet]
    if len(sections) == 1:
        return [Plan(sheet, header, _parts(layouts, titles, options))]
    plans = []
    first_titles = described = header.titles
    station: list[Row] = []
    for section in sections:
        header = find_header(section, options)
        station = [row for row in header.titles if station_in_line(row)] or station
        # A grid with no word of its variable continues the last one that had.
        described = header.titles if variables_in_titles(header.titles) else described
        shared = [row for row in first_titles if not variables_in_titles([row])]
        titles = [*reversed(header.titles), *station, *described, *shared, *names]
        layouts = find_layouts(section, header, options)
        plans.append(Plan(section, header, _parts(layouts, titles, options)))
    return plans


def _account_for_titles(sheet: Sheet, header: Header, *, is_stated: bool) -> None:
    """Rows of data above the header would be lost as titles."""
    for row in sheet.head:
        is_under = header.row and header.row.line < row.line < header.body[0].line
        if is_under and not header.across and None not in map(number_in, row.filled):
            sheet.warnings.append(
                f"There is no time in {sheet.place(row.line)} ({quoted(row.text)}), so it was "
                "taken for part of the header."
            )
    rows = [row for row in header.titles if _is_record(row)]
    if not rows or (len(rows) < 3 and not is_stated):
        return
    lost = (
        f"Above the table, {count_of(len(rows), 'row')} with a time and a number, from "
        f"{sheet.place(rows[0].line)} ({quoted(rows[0].text)}),"
    )
    if not is_stated:
        raise InputError(f"{lost} would be lost. Choose the table with --header-row.")
    sheet.warnings.append(f"{lost} {'was' if len(rows) == 1 else 'were'} not read.")


def _is_record(row: Row) -> bool:
    first, *rest = map(kind_of, row.filled)
    is_time = first is Kind.DATE or re.fullmatch(r"[12]\d{3}(?:\d\d){0,2}", row.filled[0])
    return bool(is_time and rest) and rest[0] in DATA_KINDS and any(k in NUMERIC for k in rest)


def _parts(layouts: Sequence[Layout], titles: Sequence[Row], options: ReadOptions) -> list[Part]:
    first = layouts[0]
    if first.across:
        if options.column and "variable" not in first.keys and not variable_in(options.column):
            raise NoSuchColumnError(
                f"There is no column {options.column!r}. Leave out --column to read the whole "
                f"grid, or use it with {titles_of(first.columns, 'or')}."
            )
        return [Part(first, Choice(dict.fromkeys(first.values)), titles)]
    owns = [[_over(row, layout, layouts) for row in titles] for layout in layouts]
    owns = [[row for row in rows if row.filled] for rows in owns]
    stations = [next((s.id for s in map(station_in_line, rows) if s), None) for rows in owns]

    def choice_of(group: Sequence[Layout], station: str | None) -> Choice:
        values = [column for layout in group for column in layout.values]
        explained = not options.layout and explains_variables([c.heading for c in values], titles)
        return choose_columns(
            values,
            options,
            has_stations="station" in group[0].keys or explained,
            has_variables="variable" in group[0].keys,
            side_by_side=len(group) > 1 and all(len(layout.values) == 1 for layout in group),
            titled=station,
        )

    if len(set(stations)) > 1 and all(stations):
        choices = [choice_of([each], own) for each, own in zip(layouts, stations, strict=True)]
    else:
        choices = [choice_of(layouts, stations[0])] * len(layouts)
    parts = []
    for layout, choice, rows in zip(layouts, choices, owns, strict=True):
        if read := {c: choice.stations[c] for c in layout.values if c in choice.stations}:
            parts.append(Part(layout, replace(choice, stations=read), rows))
    return parts


def _over(title: Row, layout: Layout, layouts: Sequence[Layout]) -> Row:
    """The part of a title that stands over one table, if several tables have their own."""

    def own(each: Layout) -> Sequence[str]:
        return title.cells[each.columns[0].index : each.columns[-1].index + 1]

    is_shared = len(title.filled) < 2 or sum(any(own(each)) for each in layouts) < 2
    return title if is_shared else Row(title.line, own(layout))
