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

_MOST_BYTES = 16 * 2**20
_TIME_HEADINGS = ("time", "target", "year", "month", "date")
_VALUE_HEADINGS = ("value", "forecast")
_HEADING = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?", re.DOTALL)
_QUANTILE = re.compile(r"q?(0[.,][0-9]+)|q([0-9]{1,2})|([0-9.,]+\s*%)")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
# Where the comma may mark decimals, 1,250 and 1.250 can each be either of two numbers.
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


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
        delimiter, lines = _lines(source)
    except csv.Error as fault:
        raise InputError(f"It cannot be read as CSV ({fault}). Check the file.") from None
    if len(lines) < 2:
        raise InputError("It holds no forecast. Write the headings time,value and a row for each.")
    (_, headings), *body = lines
    names = [_split(heading)[0] for heading in headings]
    layout = _layout(names, options.column)
    for number, cells in body:
        if any(cells[len(headings) :]):
            raise InputError(f"Line {number} has more cells than there are headings. Mend it.")
        cells.extend([""] * (len(headings) - len(cells)))
    places = [layout.value, *layout.quantiles.values()]
    comma = delimiter != "," and _has_decimal_commas([row[p] for _, row in body for p in places])
    rows = []
    for number, cells in body:
        if any(cells[place] for place in places):
            try:
                rows.append(_stated(cells, layout, comma))
            except InputError as fault:
                raise InputError(f"Line {number}: {fault}") from None
    if not rows:
        raise InputError(f"The column {headings[layout.value]} is empty. Check --column.")
    unread = [text for place, text in enumerate(headings) if text and place not in layout.used]
    unit = _unit([_split(headings[place])[1] for place in places])
    return ForecastReading(rows=rows, unit=unit, unread_columns=unread)


def _lines(source: Source) -> tuple[str, list[tuple[int, list[str]]]]:
    """The delimiter, and the number and cells of each line that has any."""
    with source.open() as file:
        content = file.read(_MOST_BYTES + 1)
    if len(content) > _MOST_BYTES or content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"It is not CSV of up to {_MOST_BYTES >> 20} MiB. Save the table as CSV.")
    with Source.from_bytes(source.name, content).open_text() as stream:
        text = re.sub(r"(?m)^#.*", "", stream.read())
    delimiter = max("\t;,", key=text.lstrip("\n").partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    lines = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    return delimiter, [(number, cells) for number, cells in lines if any(cells)]


def _split(heading: str) -> tuple[str, str]:
    """A heading's name, and the unit in brackets after it."""
    found = _HEADING.fullmatch(heading)
    assert found is not None
    unit = (found[2] or "").strip()
    return (found[1].casefold(), unit) if find_unit(unit) else (heading.casefold(), "")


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
        text = (found[1] or found[3] or f"{found[2]}%").replace(",", ".")
        digits = text.removesuffix("%").strip()
        level = (
            float(digits) / (100 if text.endswith("%") else 1) if _NUMBER.fullmatch(digits) else 0
        )
        if not 0 < level < 1:
            raise InputError(f"{text!r} is not the level of a quantile. Write it like 0.05 or 5%.")
        return round(level, 10)
    return {"low": 0.05, "high": 0.95}.get(name)


def _has_decimal_commas(cells: Sequence[str]) -> bool:
    marked = [cell for cell in cells if "," in cell]
    if marked and all(_GROUPED.fullmatch(cell) for cell in marked):
        raise InputError(
            f"The comma in {marked[0]} may mark decimals or thousands. Write the numbers with a "
            "decimal point, and no mark for thousands."
        )
    return bool(marked)


def _stated(cells: Sequence[str], layout: _Layout, comma: bool) -> ForecastRow:
    def number(place: int) -> float:
        text = cells[place].replace("\N{MINUS SIGN}", "-")
        if not _NUMBER.fullmatch(plain := text.replace(",", ".") if comma else text) or (
            comma and "." in text
        ):
            raise InputError(f"{cells[place]!r} is not a plain number. Write it like 1250.5.")
        return float(plain)

    time = cells[layout.time] + ("" if layout.month is None else f"-{cells[layout.month]}")
    if not re.fullmatch("-?[0-9]{1,4}(-[0-9]{1,2}){0,2}", time):
        raise InputError(f"{time!r} is not a time. Write it like 1898, 1898-03 or 1898-03-21.")
    lead = None if layout.lead is None else cells[layout.lead]
    if lead is not None and not re.fullmatch("0*[1-9][0-9]{0,5}", lead):
        raise InputError(f"{lead!r} is not a lead. Write 1 for the period after the last known.")
    quantiles = {level: number(place) for level, place in layout.quantiles.items()}
    issued = None if layout.issued is None else cells[layout.issued]
    return ForecastRow(time, number(layout.value), quantiles, int(lead) if lead else None, issued)


def _unit(written: Sequence[str]) -> str | None:
    units = [unit for unit in written if unit]
    if other := next((unit for unit in units if conversion_factor(unit, units[0]) != 1), None):
        raise InputError(f"The unit is given as both {units[0]} and {other}. Give one.")
    return units[0] if units else None
