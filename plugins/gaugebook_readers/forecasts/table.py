"""Reading a table of forecasts that were made elsewhere, from a text file or a workbook."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median
from typing import Any

from gaugebook.plugin import (
    ForecastReading,
    ForecastRow,
    InputError,
    ReadOptions,
    Source,
    conversion_factor,
    listing,
)
from gaugebook_readers.forecasts.columns import Columns
from gaugebook_readers.forecasts.layout import (
    Layout,
    find_layout,
    level_of,
    names_a_time,
    split_heading,
)
from gaugebook_readers.parsing.numbers import number_in
from gaugebook_readers.parsing.units import is_unit_cell, unit_named
from gaugebook_readers.tables.sheets.delimited import text_sheet
from gaugebook_readers.tables.sheets.sheet import Row, Sheet
from gaugebook_readers.tables.sheets.workbook import workbook_sheets
from gaugebook_readers.tables.sheets.workbook_limits import is_workbook

_MOST_CELLS = 5_000_000
_NRCS_UNITS = {"kac_ft": "kaf", "ac_ft": "acre-ft"}
_YEARS = ("year", "water year", "water_year", "wateryear", "wy")


def read(source: Source, options: ReadOptions, *, ensemble: bool = False) -> ForecastReading:
    sheet = _sheet(source, options)
    header = _header(sheet, options)
    body = [row for row in _rows(sheet, header.line + 1) if row.filled and not row.is_comment]
    if not body:
        raise InputError("It holds no forecast. Write the headings time,value and a row for each.")
    headings = list(header.cells)
    names, units = zip(*map(split_heading, headings), strict=True)
    layout = find_layout(names, options, ensemble=ensemble)
    written = [units[place] for place in layout.numbers]
    if _is_row_of_units(body[0], layout):
        cells = [body[0].cell(place).strip("()[]") for place in layout.numbers]
        written, body = (
            [*written, *(unit_named(cell) or cell for cell in cells if cell != "-")],
            body[1:],
        )
    for row in body:
        if any(row.cells[len(headings) :]):
            raise InputError(f"Line {row.line} has more cells than there are headings. Correct it.")
    body = [row for row in body if any(row.cell(place) for place in layout.numbers)]
    if not body:
        raise InputError(f"The column {headings[layout.numbers[0]]} is empty. Check --column.")
    padded = [[row.cell(place) for place in range(len(headings))] for row in body]
    columns = Columns([row.line for row in body], padded, options)
    if "unit" in layout.named:
        written += dict.fromkeys(columns.texts(layout.named["unit"]))
    rows, remarks = _forecasts(columns, layout, names)
    used = {*layout.named.values(), *layout.numbers}
    return ForecastReading(
        rows=rows,
        unit=_unit([_NRCS_UNITS.get(unit, unit) for unit in written]),
        unread_columns=[text for place, text in enumerate(headings) if text and place not in used],
        exceedance=any(_says_exceedance(names[place]) for place in used),
        remarks=remarks,
    )


def _says_exceedance(name: str) -> bool:
    return "exceed" in name and "non" not in name


def _sheet(source: Source, options: ReadOptions) -> Sheet:
    if not is_workbook(source):
        return text_sheet(source, options)
    filled = [sheet for sheet in workbook_sheets(source, options) if sheet.head]
    tables = [
        sheet
        for sheet in filled
        if any(names_a_time(cell, options) for row in sheet.head for cell in row.cells)
    ]
    if len(sheets := tables or filled) != 1:
        names = listing([repr(sheet.name) for sheet in sheets])
        raise InputError(
            f"The sheets {names} each hold a table. Choose one with --sheet."
            if sheets
            else "The workbook is empty. Check the file."
        )
    return sheets[0]


def _header(sheet: Sheet, options: ReadOptions) -> Row:
    """Of the rows above the data that name a time, the widest: a title may say Issued: too."""
    rows = [row for row in sheet.head if not row.is_comment]
    if not rows:
        raise InputError("It holds no forecast. Write the headings time,value and a row for each.")
    named = [row for row in rows if any(names_a_time(cell, options) for cell in row.filled)]
    if not named:
        return max(rows[:10], key=lambda row: len(row.filled))
    return max(reversed(named[:3]), key=lambda row: len(row.filled))


def _rows(sheet: Sheet, first: int) -> Iterator[Row]:
    cells = 0
    for block in sheet.blocks(first):
        if (cells := cells + len(block.cells)) > _MOST_CELLS:
            raise InputError(f"It has over {_MOST_CELLS:,} cells. Add it in several files.")
        yield from map(block.row, range(block.lines.size))


def _is_row_of_units(row: Row, layout: Layout) -> bool:
    dated = row.cell(layout.named.get("time", layout.named.get("issued", 0)))
    cells = [cell for place in layout.numbers if (cell := row.cell(place))]
    undated = not any(character.isdigit() for character in dated)
    return (
        undated and bool(cells) and all(is_unit_cell(c) or c in (*_NRCS_UNITS, "-") for c in cells)
    )


def _forecasts(
    columns: Columns, layout: Layout, names: Sequence[str]
) -> tuple[list[ForecastRow], list[str]]:
    named, blanks = layout.named, [None] * len(columns.lines)

    def column(key: str, parse: Any) -> Any:
        return parse(named[key]) if key in named else blanks

    def targets(place: int) -> list[str]:
        return columns.targets(place, named.get("month"), are_years=names[place] in _YEARS)

    subjects = zip(
        column("time", targets),
        column("lead", columns.leads),
        column("issued", columns.issue_dates),
        column("station", columns.texts),
        column("season", columns.texts),
        strict=True,
    )
    rows, empty, partial = [], [], []
    numbers = columns.numbers(layout.numbers)
    for line, subject, cells in zip(columns.lines, subjects, numbers, strict=True):
        time, lead, issued, station, season = subject
        held = {at: x for at, x in zip(layout.numbers, cells, strict=True) if not math.isnan(x)}
        quantiles = {level: held[at] for level, at in layout.levels.items() if at in held}
        members = [held[at] for at in layout.members if at in held]
        value = held.get(named.get("value", -1), median(members) if members else quantiles.get(0.5))
        if value is None:
            empty.append(line)
        elif len(held) < len(cells):
            partial.append(line)
        rows.append(
            ForecastRow(
                time or "",
                math.nan if value is None else value,
                quantiles,
                lead,
                issued,
                members or (),
                station or None,
                season or None,
            )
        )
    if "level" in named or "member" in named:
        rows = _gathered(rows, columns, named)
    if not (rows := [row for row in rows if not math.isnan(row.value)]):
        raise InputError("Every forecast in it is missing. Check --column and --missing.")
    remarks = [
        f"{words}: line{'s' if lines[1:] else ''} {listing([str(line) for line in lines])}."
        for words, lines in (
            ("Left out, as the forecast is empty or a code for none", empty),
            ("Kept without a missing level or member", partial),
        )
        if lines
    ]
    return rows, remarks


def _gathered(
    rows: Sequence[ForecastRow], columns: Columns, named: dict[str, int]
) -> list[ForecastRow]:
    """A long table has a row for each level or member."""
    kind = "member" if "member" in named else "level"
    keys: Sequence[Any] = columns.texts(named[kind])
    if kind == "level":
        percent = any("%" in key or (number_in(key) or 0) >= 1 for key in keys)
        keys = [level_of(key.rstrip("% "), percent=percent) for key in keys]
    groups: dict[tuple[Any, ...], tuple[ForecastRow, int, dict[Any, float]]] = {}
    for line, key, row in zip(columns.lines, keys, rows, strict=True):
        if not math.isnan(row.value):
            subject = row.time, row.lead, row.issued, row.station, row.months
            values = groups.setdefault(subject, (row, line, {}))[2]
            if values.setdefault(key, row.value) != row.value:
                raise InputError(
                    f"Line {line} gives the {kind} {key} of one forecast again, with another "
                    "value. Keep one, or tell them apart with a column issued, lead or station."
                )
    whole = []
    for row, line, values in groups.values():
        if kind == "member":
            whole.append(replace(row, value=median(values.values()), members=[*values.values()]))
        elif 0.5 in values:
            whole.append(replace(row, value=values[0.5], quantiles=values))
        else:
            raise InputError(f"The forecast in line {line} has no 50% level. Add a row for it.")
    return whole


def _unit(written: Sequence[str]) -> str | None:
    units = [unit for unit in written if unit]
    if other := next((unit for unit in units if conversion_factor(unit, units[0]) != 1), None):
        raise InputError(f"The unit is given as both {units[0]} and {other}. Give one.")
    return units[0] if units else None
