"""Reading a CSV file of forecasts that were made elsewhere."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from gaugebook.plugin import (
    ForecastReading,
    ForecastRow,
    InputError,
    ReadOptions,
    Source,
    conversion_factor,
    find_unit,
    listing,
)
from gaugebook_readers.forecasts.columns import Columns
from gaugebook_readers.parsing.cells import delimiter_of
from gaugebook_readers.parsing.numbers import number_in
from gaugebook_readers.parsing.units import split_unit
from gaugebook_readers.parsing.words import BRACKETED

_MOST_BYTES = 16 * 2**20
_TIME_HEADINGS = ("time", "target", "year", "month", "date")
_VALUE_HEADINGS = ("value", "forecast")
_QUANTILE = re.compile(r"q?(0[.,][0-9]+)|q([0-9]{1,2})|([0-9.,]+)\s*%")


@dataclass(frozen=True)
class _Layout:
    """The place of each column."""

    time: int
    month: int | None
    """Where a year and a month stand in columns of their own."""
    value: int
    quantiles: dict[float, int]
    issued: int | None
    lead: int | None

    @property
    def used(self) -> set[int | None]:
        return {self.time, self.month, self.value, self.issued, self.lead, *self.quantiles.values()}


def read(source: Source, options: ReadOptions) -> ForecastReading:
    try:
        lines = _lines(source)
    except csv.Error as fault:
        raise InputError(f"It cannot be read as CSV ({fault}). Check the file.") from None
    if len(lines) < 2:
        raise InputError("It holds no forecast. Write the headings time,value and a row for each.")
    (_, headings), *body = lines
    names = [_split(heading)[0] for heading in headings]
    layout = _layout(names, options.column)
    for number, cells in body:
        if any(cells[len(headings) :]):
            raise InputError(f"Line {number} has more cells than there are headings. Correct it.")
        cells.extend([""] * (len(headings) - len(cells)))
    places = [layout.value, *layout.quantiles.values()]
    body = [(number, cells) for number, cells in body if any(cells[place] for place in places)]
    if not body:
        raise InputError(f"The column {headings[layout.value]} is empty. Check --column.")
    columns = Columns([number for number, _ in body], [cells for _, cells in body])
    times = columns.targets(layout.time, layout.month, are_years=names[layout.time] == "year")
    blanks = [None] * len(body)
    leads = blanks if layout.lead is None else columns.leads(layout.lead)
    issues = blanks if layout.issued is None else columns.issue_dates(layout.issued)
    rows = [
        ForecastRow(time, value, dict(zip(layout.quantiles, others, strict=True)), lead, issued)
        for time, (value, *others), lead, issued in zip(
            times, columns.numbers(places), leads, issues, strict=True
        )
    ]
    unread = [text for place, text in enumerate(headings) if text and place not in layout.used]
    unit = _unit([_split(headings[place])[1] for place in places])
    return ForecastReading(rows=rows, unit=unit, unread_columns=unread)


def _lines(source: Source) -> list[tuple[int, list[str]]]:
    """The number and cells of each line that has any."""
    with source.open() as file:
        content = file.read(_MOST_BYTES + 1)
    if len(content) > _MOST_BYTES or content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"It is not CSV of up to {_MOST_BYTES >> 20} MiB. Save the table as CSV.")
    with Source.from_bytes(source.name, content).open_text() as stream:
        text = re.sub(r"(?m)^#.*", "", stream.read().replace("\0", "\ufffd"))
    delimiter = delimiter_of(text.lstrip("\n").partition("\n")[0])
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    lines = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    return [(number, cells) for number, cells in lines if any(cells)]


def _split(heading: str) -> tuple[str, str]:
    """A heading's name, and the unit in brackets after it."""
    name, unit = split_unit(heading)
    # Without brackets, the end of a name such as model_ML would pass for a unit.
    has_unit = BRACKETED.search(heading) and find_unit(unit)
    return (name.casefold(), unit) if has_unit else (heading.casefold(), "")


def _layout(names: Sequence[str], column: str | None) -> _Layout:
    def place(*wanted: str) -> int | None:
        name = next((name for name in wanted if name in names), None)
        if name is not None and names.count(name) > 1:
            raise InputError(f"It has two columns {name}. Keep one.")
        return None if name is None else names.index(name)

    has = f"It has {listing([name for name in names if name], most=8)}."
    time = place(*_TIME_HEADINGS)
    if time is None:
        raise InputError(f"No column is named time. {has} Name the column of target periods time.")
    value = place(_split(column)[0]) if column else place(*_VALUE_HEADINGS)
    if value is None or value == time:
        hint = "".join(
            f" Did you mean {name}?" for name in get_close_matches(column or "", names, 1)
        )
        raise InputError(
            f"No column of forecasts is named {column or 'value'}.{hint} "
            f"{has} Choose one with --column."
        )
    quantiles: dict[float, int] = {}
    for position, name in enumerate(names):
        level = _level(name)
        if level is not None and quantiles.setdefault(level, position) != position:
            raise InputError(f"It has two columns for the quantile {level:g}. Keep one.")
    month = place("month") if names[time] == "year" else None
    return _Layout(time, month, value, quantiles, place("issued"), place("lead"))


def _level(name: str) -> float | None:
    if found := _QUANTILE.fullmatch(name):
        level = number_in(found[1]) or (number_in(found[2] or found[3]) or 0) / 100
        if not 0 < level < 1:
            raise InputError(f"{name!r} is not the level of a quantile. Write it like 0.05 or 5%.")
        return round(level, 10)
    return {"low": 0.05, "high": 0.95}.get(name)


def _unit(written: Sequence[str]) -> str | None:
    units = [unit for unit in written if unit]
    if other := next((unit for unit in units if conversion_factor(unit, units[0]) != 1), None):
        raise InputError(f"The unit is given as both {units[0]} and {other}. Give one.")
    return units[0] if units else None
