"""A first draft of a layout file, from as much of a table as was understood."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict

import numpy as np

from gaugebook.plugin import InputError, Reading, ReadOptions
from gaugebook_readers.parsing.cells import quoted
from gaugebook_readers.parsing.dates import CLOCK, DAY, MONTH, YEAR
from gaugebook_readers.tables.layout.columns import Column, columns_of, matching_columns
from gaugebook_readers.tables.layout.header import find_header
from gaugebook_readers.tables.layout.meaning import station_in_line
from gaugebook_readers.tables.layout.roles import Layout, find_layouts
from gaugebook_readers.tables.layout.time_columns import TimeColumn
from gaugebook_readers.tables.plan import Part, plans_of
from gaugebook_readers.tables.sheets.sheet import Sheet
from gaugebook_readers.tables.stated.layout_file import LayoutFile

_SETTLED_BY_COLUMNS = ("time_column", "station_column", "layout", "column")
_OF_ONE_FILE = ("format", "station", "layout_file", "layout_text")
_HINTS = {
    "last_row": "400",
    "skip_rows": '["Total"]  # rows that begin so',
    "only_rows": '{1 = "Q"}  # rows with this in column 1',
    "widths": "[8, 4, 6]  # for columns of fixed width",
    "decimal": '","',
    "missing": '["-777", "x"]',
    "scale": "0.01  # multiplies every value",
    "name": '"flow"',
    "unit": '"m3/s"',
    "date_order": '"dmy"',
    "date_format": '"%d%m%Y"',
    "start": '"1928-01"  # for values with no times; remove header_row and [columns]',
    "year_start": "10  # the years are water years from this month",
    "kind": '"mean"  # or total, maximum, minimum, instantaneous, cumulative',
    "stamp": '"end"  # each time closes its period',
}
_MOST_SHOWN = 40


def draft_of(
    sheets: Sequence[Sheet],
    file: str,
    options: ReadOptions,
    read: Callable[[ReadOptions], Sequence[Reading]],
    found: Sequence[Reading] | None,
) -> str:
    """``found`` is what was read without it. The draft then gives the same, or names no columns."""
    if options.layout_text is not None:
        return options.layout_text
    given = {k: v for k, v in asdict(options).items() if v is not None and k not in _OF_ONE_FILE}
    for sheet in sheets:
        with suppress(InputError):
            own = {k: v for k, v in given.items() if k not in _SETTLED_BY_COLUMNS}
            draft = _text(file, sheet, *_understood(sheet, file, options, own))
            if found is None or _same(found, read(ReadOptions(layout_text=draft))):
                return draft
    if found is not None:
        return _text(file, sheets[0], given, ["# The columns are left to be found as they were."])
    blank = ["# header_row = 1", "# first_row = 2", "", "[columns]", "# date = 1", "# values = 2"]
    return _text(file, sheets[0], given, blank)


def _text(file: str, sheet: Sheet, keys: dict[str, object], columns: Sequence[str]) -> str:
    lines = [f"# The layout of {quoted(file)}, which begins:"]
    lines += [f"#   {row.line}: {quoted(' | '.join(row.cells))}" for row in sheet.head[:8]]
    lines += ["", *_assigned(keys), ""]
    lines += [f"# {key} = {hint}" for key, hint in _HINTS.items() if key not in keys]
    return "\n".join([*lines, "", *columns, ""])


def _assigned(keys: dict[str, object]) -> list[str]:
    return [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]


def _understood(
    sheet: Sheet, file: str, options: ReadOptions, keys: dict[str, object]
) -> tuple[dict[str, object], list[str]]:
    header = find_header(sheet, options)
    keys |= {"delimiter": sheet.delimiter} if sheet.delimiter else {}
    keys |= {"header_row": header.row.line if header.row else 0, "first_row": header.body[0].line}
    columns = columns_of(header)
    lines = [
        f"# column {c.index + 1}: {quoted(c.heading)}, with {quoted(' | '.join(c.cells[:3]))}"
        for c in columns[:_MOST_SHOWN]
    ]
    try:
        parts = plans_of(sheet, file, options, LayoutFile())[0].parts
    except InputError:
        lines.append("[columns]")
        try:
            lines += _assigned(_places(find_layouts(sheet, header, options)[0], columns))
        except InputError:
            lines.append("# date = 1  # or year, month, day, day_of_year, time, hour, minute")
        return keys, [*lines, '# values = 2  # or several, such as "2-13" with across = "month"']
    layout = parts[0].layout
    if year_start := layout.year_start or (layout.across and layout.across.year_start):
        keys["year_start"] = year_start
    for part in parts:
        lines += ["[columns]" if len(parts) == 1 else "[[columns]]"]
        lines += _assigned(_places(part.layout, columns) | dict(_values(part, columns, len(parts))))
    return keys, lines


def _place(column: Column, columns: Sequence[Column]) -> int | str:
    """By its heading where it can be, so that a column which has moved is found or missed."""
    is_own = column.heading and len(matching_columns(columns, column.heading)) == 1
    return column.heading if is_own else column.index + 1


def _places(layout: Layout, columns: Sequence[Column]) -> dict[str, object]:
    named = {_time_key(time): time.column for time in layout.times} | {**layout.keys}
    places: dict[str, object] = {"year": "title"} if layout.lacks_year else {}
    return places | {key: _place(column, columns) for key, column in named.items()}


def _time_key(time: TimeColumn) -> str:
    if time.number_is in ("day of year", "hour", "minute"):
        return time.number_is.replace(" ", "_")
    return {YEAR: "year", MONTH: "month", DAY: "day", CLOCK: "time"}.get(time.parts, "date")


def _values(part: Part, columns: Sequence[Column], tables: int) -> Iterator[tuple[str, object]]:
    layout, read = part.layout, [*part.choice.stations]
    first, last = read[0].index + 1, read[-1].index + 1
    if len(read) > 3 and last - first + 1 == len(read):
        # The next file may have more years or stations.
        yield "values", f"{first}-" if last == len(columns) else f"{first}-{last}"
    else:
        yield "values", [_place(column, columns) for column in read]
    flags = [flag for flag in map(layout.flags_for, read) if flag]
    if len(flags) == len(read):
        yield "flags", [_place(flag, columns) for flag in dict.fromkeys(flags)]
    if layout.across:
        yield "across", layout.across.part
    if part.choice.names:
        yield "names", [part.choice.names[column] for column in read]
    titled = next((each.id for each in map(station_in_line, part.titles) if each), None)
    stations = [own or (titled if tables > 1 else None) for own in part.choice.stations.values()]
    is_plain = len(read) > 1 and stations == [column.station or column.heading for column in read]
    if all(stations) and not is_plain:
        yield "stations", stations


def _same(first: Sequence[Reading], second: Sequence[Reading]) -> bool:
    def facts(reading: Reading) -> tuple[object, ...]:
        series, station = reading.series, reading.station
        numbers = np.nan_to_num(series.values, nan=np.inf).tobytes(), series.times.tobytes()
        return station and station.id, reading.name, series.step, series.unit, series.flags, numbers

    return [*map(facts, first)] == [*map(facts, second)]
