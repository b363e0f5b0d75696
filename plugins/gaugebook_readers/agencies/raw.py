"""One variable at one station, as a reader collects it from a file."""

import re
import sys
from array import array
from calendar import monthrange
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from gaugebook.plugin import InputError, Reading, Station, Step, find_unit
from gaugebook_readers.parsing.cells import quoted
from gaugebook_readers.parsing.numbers import number_in
from gaugebook_readers.parsing.variables import DISCHARGES, series_name, variable_in

Kind: TypeAlias = Literal["mean", "total", "maximum", "minimum", "instantaneous", "cumulative"]
Codes: TypeAlias = tuple[
    tuple[str, Literal["dry", "below-limit", "above-limit", "estimated", "filled", "historic"]], ...
]
KINDS: dict[str, Kind] = {
    "mean": "mean", "average": "mean", "sum": "total", "total": "total", "accumulative": "total",
    "incremental": "total", "max": "maximum", "maximum": "maximum", "min": "minimum",
    "minimum": "minimum", "point": "instantaneous", "instantaneous": "instantaneous",
    "cumulative": "cumulative",
}  # fmt: skip
"""By the words that formats have for them."""


@dataclass(kw_only=True)
class RawSeries:
    """Any field may be set after the values, as XML often gives them in that order."""

    station: Station | None = None
    column: str = "value"
    """What --column calls it."""
    aliases: tuple[str, ...] = ()
    description: str = ""
    name: str = "flow"
    statistic: str = ""
    """Such as max, if the values are not means. It becomes part of the series' name."""
    rank: int = 0
    """Of several series of one name, the lowest rank is read by default."""
    unit: str = ""
    unit_from: str = ""
    """The agency whose usual unit that is, if the file states none."""
    step: Step | None = None
    """None leaves it to the times."""
    instantaneous: bool = False
    ending: bool = False
    """Whether a time is the end of the interval that its value stands for."""
    starting: bool = False
    """Whether the format says that it is the start."""
    kind: Kind | None = None
    """As in `Meaning`, but of the file's values. Likewise the next three."""
    day: str | None = None
    codes: Codes = ()
    page: bool = False
    utc: bool = False
    """Whether the times are in UTC, though they do not show it."""
    resets_at: int | None = None
    """The second of each day at which a running total starts again, if it does."""
    finish: Callable[[Reading], Reading] | None = None
    """What the format still has to do once the dates are known."""
    year_start: int | None = None
    decimal_marks: str = "."
    """Those that the format writes."""
    letter_flags: tuple[str, ...] = ()
    """The letters that the format lets stand beside a number. Any others are refused."""
    missing: tuple[str, ...] = ()
    """The format's codes, as written."""
    place: str = "line"
    guesses: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    fault: str = ""
    """Why it cannot be read. That matters only if it is chosen."""
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    times: bytearray = field(default_factory=bytearray)
    """The cells as written, each ended by a zero byte; likewise the values."""
    values: bytearray = field(default_factory=bytearray)
    summer_rows: list[int] = field(default_factory=list)
    """The rows that a column of their own says are in summer time."""
    flags: list[str] = field(default_factory=list)

    @property
    def full_name(self) -> str:
        return f"{self.name}-{self.statistic}" if self.statistic else self.name

    def add(self, line: int, time: str, value: str, flag: str = "") -> None:
        self.lines.append(line)
        self.times += time.replace("\0", "\ufffd").encode(errors="replace") + b"\0"
        self.values += value.replace("\0", "\ufffd").encode(errors="replace") + b"\0"
        self.flags.append(sys.intern(flag))

    def add_all(self, times: list[str], values: list[str]) -> None:
        """Cells with no flags, made by the reader from numbers."""
        self.lines.extend(range(1, len(times) + 1))
        self.times += "\0".join([*times, ""]).encode()
        self.values += "\0".join([*values, ""]).encode()
        self.flags += [""] * len(times)

    def add_day(
        self, line: int, year: int, month: int, day: int, value: str, flag: str, clock: str = ""
    ) -> None:
        """A cell of a table that has 31 days in every month."""
        if day <= 28 or not 1 <= month <= 12 or day <= monthrange(year, month)[1]:
            self.add(line, f"{year:04}-{month:02}-{day:02} {clock}".strip(), value, flag)
        elif re.match(r"[\d.,]*[1-9]", value) and len(self.warnings) < 5:
            self.warnings.append(
                f"Line {line} has {value[:20]} for {year}-{month:02}-{day}, which is not in the "
                "calendar: left out."
            )


def statistic_of(kind: Kind | None) -> str:
    return kind[:3] if kind in ("maximum", "minimum") else ""


def marks_for(delimiter: str) -> str:
    """A spreadsheet that saves with semicolons writes decimal commas."""
    return "," if delimiter == ";" else "."


def whole_number(text: str, what: str, line: int) -> int:
    if (number := number_in(text)) is None or number % 1 or not 0 <= number <= 9999:
        raise InputError(f"{quoted(text)} in line {line} is not a {what}. Correct it.")
    return int(number)


def station_of(
    code: str,
    name: str = "",
    river: str = "",
    latitude: object = None,
    longitude: object = None,
    area_km2: object = None,
) -> Station | None:
    """A station without the fields that are blank or hold a missing code such as -999."""
    if not (code := " ".join(code.split())):
        return None
    north, east, area = (number_in(str(each)) for each in (latitude, longitude, area_km2))
    if north is None or east is None or abs(north) > 90 or abs(east) > 180 or north == east == 0:
        north = east = None
    return Station(
        code,
        name=" ".join(name.split()) or None,
        river=" ".join(river.split()) or None,
        latitude=north,
        longitude=east,
        area_km2=area if area and area > 0 else None,
    )


def name_for(unit: str, *descriptions: str) -> str:
    """The series name by the first description that implies one, held against the unit."""
    name = next(filter(None, map(variable_in, descriptions)), None)
    known = find_unit(unit)
    if known is not None and known.quantity == "rate" and name != "sediment":
        return "flow"
    if name in (None, *DISCHARGES):
        if known is not None and known.symbol in ("m", "cm", "ft"):
            name = "stage" if name else None
        elif re.fullmatch(r"(°|deg\w* ?)[CF]", unit):
            name = "temperature"
    return name or series_name(next(filter(None, descriptions), ""))
