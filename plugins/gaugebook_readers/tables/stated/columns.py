"""The tables that a layout file describes, with nothing guessed of their columns."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import cast

from gaugebook.plugin import InputError, ReadOptions
from gaugebook_readers.assembly import missing_codes
from gaugebook_readers.tables.headings import Role
from gaugebook_readers.tables.layout.choice import Choice, station_names
from gaugebook_readers.tables.layout.columns import Column, columns_of, matching_columns, titles_of
from gaugebook_readers.tables.layout.grids import TimesAcross
from gaugebook_readers.tables.layout.header import Header
from gaugebook_readers.tables.layout.roles import Layout
from gaugebook_readers.tables.layout.time_columns import TimeColumn, time_candidates
from gaugebook_readers.tables.sheets.sheet import HEAD_ROWS, Sheet
from gaugebook_readers.tables.stated.layout_file import (
    ROW_KEYS,
    TIME_KEYS,
    TITLE,
    LayoutFile,
    Place,
    StatedColumns,
)
from gaugebook_readers.tables.stated.rows import with_dates_respelled, with_powers


def stated_tables(
    sheet: Sheet, header: Header, options: ReadOptions, stated: LayoutFile
) -> tuple[Sheet, list[tuple[Layout, Choice]]]:
    """Also gives the sheet with its dates and powers of ten spelled out."""
    columns = columns_of(header)
    if stated.date_format:
        dates = [_column(columns, t.places["date"]) for t in stated.columns if "date" in t.places]
        sheet = with_dates_respelled(sheet, [c.index for c in dates], stated.date_format)
        body = [*islice(sheet.rows(header.body[0].line), HEAD_ROWS)]
        columns = columns_of(replace(header, body=body))
    tables = [_table(columns, header, each, stated) for each in stated.columns]
    for each, (layout, _) in zip(stated.columns, tables, strict=True):
        if "power_of_ten" in each.places:
            power = _column(columns, each.places["power_of_ten"]).index
            values = [column.index for column in layout.values]
            sheet = with_powers(sheet, values, power, missing_codes(options))
    return sheet, tables


def _table(
    columns: Sequence[Column], header: Header, given: StatedColumns, stated: LayoutFile
) -> tuple[Layout, Choice]:
    titled = {key for key in ("year", "station") if given.places.get(key) == TITLE}
    found = {k: _column(columns, at) for k, at in given.places.items() if k not in titled}
    values, flags = _columns(columns, given.values), _columns(columns, given.flags)
    used = [*values, *flags, *found.values()]
    if len(set(used)) < len(used):
        twice = next(column for column in used if used.count(column) > 1)
        raise InputError(f"[columns] names {twice.title} twice. Give each column one use.")
    times = _times(found, given)
    series = values[:1] if given.across else values

    def one_each(key: str, texts: Sequence[str]) -> dict[Column, str]:
        _check_count(key, len(texts), len(series))
        return dict(zip(series, [*texts] * len(series), strict=False))

    _check_count("flags", len(flags), len(values))
    stations = one_each("stations", given.stations)
    if len(series) > 1 and not stations and not given.names:
        stations = station_names(series, stated=True)
    layout = Layout(
        columns,
        times,
        values,
        {cast(Role, key): found[key] for key in ROW_KEYS if key in found},
        flags,
        _across(header, given, values, stated.year_start or 1),
        [],
        flag_of=dict(zip(values, flags * len(values), strict=False)),
        titled=frozenset(titled),
    )
    choice = Choice(
        {column: stations.get(column, column.station) for column in values},
        names=one_each("names", given.names),
        units=one_each("units", given.units),
    )
    return layout, choice


def _check_count(key: str, count: int, wanted: int) -> None:
    if count not in (0, 1, wanted):
        raise InputError(f"[columns] has {count} {key}. Give one for all, or else {wanted}.")


def _times(found: dict[str, Column], given: StatedColumns) -> list[TimeColumn]:
    """Each column is put under a heading that says what it is, and is then known as any other."""
    keys = [key for key in TIME_KEYS if key in found]
    if not keys and given.across not in ("year", "date"):
        raise InputError("[columns] names no time. Add date, or year, month and day.")
    headed = [Column(0, [key.replace("_", " ")], found[key].cells) for key in keys]
    year_known = given.across == "year" or "year" in given.places
    known = {time.column: time for time in time_candidates(headed, year_known)}
    times = []
    for key, column in zip(keys, headed, strict=True):
        if column not in known:
            raise InputError(
                f"The cells of {found[key].title} cannot be read as the {key}. Check [columns] "
                "and first_row, or give date_format."
            )
        times.append(replace(known[column], column=found[key]))
    return sorted(times, key=lambda time: time.parts & -time.parts)


def _across(
    header: Header, given: StatedColumns, values: Sequence[Column], first_month: int
) -> TimesAcross | None:
    """By the header where it gives the times, and else by the order of the columns."""
    if given.across is None:
        return None
    places, headed = [column.index for column in values], header.across
    if headed and headed.part == given.across and headed.labels.keys() >= {*places}:
        return TimesAcross(given.across, {at: headed.labels[at] for at in places})
    most = {"month": 12, "day": 31}.get(given.across)
    if most is None:
        if header.row is None:
            raise InputError(f"The {given.across}s across the top need a header_row. Add it.")
        return TimesAcross(given.across, {at: header.row.cell(at) for at in places})
    if len(places) > most:
        raise InputError(f"[columns] has {len(places)} {given.across}s. Give {most} at most.")
    first = first_month - 1 if given.across == "month" else 0
    return TimesAcross(
        given.across, {at: str((first + k) % most + 1) for k, at in enumerate(places)}
    )


def _columns(columns: Sequence[Column], places: Sequence[Place]) -> list[Column]:
    found: list[Column] = []
    for place in places:
        span = re.fullmatch("([1-9][0-9]{0,4})-([1-9][0-9]{0,4})?", str(place))
        if span and not matching_columns(columns, str(place)):
            first, last = int(span[1]), int(span[2] or len(columns))
            found += [_column(columns, at) for at in range(first, max(first, last) + 1)]
        else:
            found.append(_column(columns, place))
    return found


def _column(columns: Sequence[Column], place: Place) -> Column:
    found = (
        matching_columns(columns, place) if isinstance(place, str) else columns[place - 1 : place]
    )
    if len(found) != 1:
        raise InputError(
            f"The layout file names the column {place!r}, and the table has "
            f"{titles_of(columns)}. Give the number of one of them."
        )
    return found[0]
