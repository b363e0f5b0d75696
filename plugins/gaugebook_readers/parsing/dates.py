"""The spellings of dates and clock times, parsed into their parts.

What one cell cannot tell, such as whether the day or the month comes first, is only marked here.
"""

import re
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_readers.parsing.cells import Cells
from gaugebook_readers.parsing.numbers import numbers_in
from gaugebook_readers.parsing.shapes import LONGEST_CELL, SameShape, by_shape
from gaugebook_readers.parsing.words import DATE_FILLERS, MONTH_NUMBERS, fold

NumberMeaning: TypeAlias = Literal[
    "year", "two-digit year", "month", "day", "day of year", "hour", "minute", "hhmm",
    "part of a day", "epoch", "digits", "serial", "decimal year", "year.month",
]  # fmt: skip
"""What a bare number means in a column of times. ``digits`` is 199803 or 19980321."""

YEAR, MONTH, DAY, CLOCK = 1, 2, 4, 8
UNORDERED = 16
"""The day and month may be the other way round."""
SHORT_YEAR = 32
PAIR = 64
"""``2001/02``: a month, or a water year."""
SPAN = 128
"""``1997/1998``: a water year, held as its first year."""
ORDINAL = 256
"""The day is counted from the new year."""
DOTTED = 512
BLANK = 1024
MINUTE = 2048
"""The clock time is only the minutes, to be added to a column of hours."""

_SERIAL_EPOCH = np.datetime64("1899-12-30")
_EPOCH_AS_SERIAL = 25569
_CLOCK = re.compile(
    r"""(?:^|(?<=[\sT_日]))(?:(?P<noon>[上下])午\s?)?(?P<hour>99?)[:h时](?P<minute>99)分?(?::(?P<second>99)(?:[.,]9+)?)?
    \s*(?:(?P<half>[AaPp])\.?\s?[Mm]\.?)?\s*(?:[A-Z]{1,4}|Uhr)?
    \s*(?:(?P<sign>[-+])(?P<zone_hour>99):?(?P<zone_minute>99)?)?$""",
    re.VERBOSE,
)
_BARE_CLOCK = re.compile(
    r"^ *(?:9{8}[ /_:-](?=9999)|9{4}-?99-?99T|9+[-/]\w+[-/]9+ (?=99$))"
    r"(?P<hour>99)(?P<minute>99)?(?P<second>99)?Z?$"
)
# A data frame writes 19980321.0, and an XML date may have a time zone but no clock time.
_NO_PART = re.compile(r"(?<=9{6})\.9$|(?<=9999-99-99)(?:Z|[-+]99:?99)$")
_CLOCK_FIRST = re.compile(r"^ *(?P<hour>99?):(?P<minute>99)(?::(?P<second>99))?(?= +9+[-/.])")
_DIGITS = {6: "ym", 8: "ymd", 10: "ymdh", 12: "ymdhn", 14: "ymdhns"}
_FIELDS = {"y": "year", "m": "month", "d": "day", "h": "hour", "n": "minute", "s": "second"}
_PARTS = {"y": YEAR, "m": MONTH, "d": DAY}
_SECONDS = {"hour": 3600, "minute": 60, "second": 1}


@dataclass(frozen=True)
class Dates:
    """The parts of many times. ``form`` says which parts each has; 0 is unreadable."""

    form: NDArray[np.int16]
    year: NDArray[np.int16]
    month: NDArray[np.int16]
    day: NDArray[np.int16]
    second: NDArray[np.int32]
    zone: NDArray[np.int16]
    """Minutes ahead of UTC."""

    @classmethod
    def empty(cls, size: int) -> Self:
        form, year, month, day, zone = (np.zeros(size, dtype=np.int16) for _ in range(5))
        return cls(form, year, month, day, np.zeros(size, dtype=np.int32), zone)

    @property
    def arrays(self) -> list[NDArray[np.integer]]:
        return [getattr(self, part.name) for part in fields(self)]

    def __getitem__(self, where: IntArray | NDArray[np.bool_] | slice) -> "Dates":
        return Dates(*(getattr(self, part.name)[where] for part in fields(self)))

    def having(self, parts: int) -> NDArray[np.bool_]:
        return (self.form & parts).astype(np.bool_)


@dataclass(frozen=True)
class DateSpelling:
    form: int
    places: dict[str, range] = field(default_factory=dict)
    month: int = 0
    """The month, if it is given by name."""
    half: str = ""
    zone_sign: int = 1


@lru_cache(maxsize=4096)
def date_spelling(shape: str, year_known: bool = False) -> DateSpelling | None:
    """How to read a date of this shape. ``Jan 05`` is a day if the year is known, else a month."""
    text = _NO_PART.sub("", shape.rstrip().rstrip("*"))
    if len(text.strip()) > LONGEST_CELL:
        return None
    text = text.lstrip().rjust(len(text))
    clock = _CLOCK.search(text) or _CLOCK_FIRST.search(text) or _BARE_CLOCK.search(text)
    if clock is None:
        return _calendar_spelling(text, year_known)
    marks = clock.groupdict()
    start = clock.start("noon" if marks.get("noon") else "hour")
    calendar = text[:start] + " " * (clock.end() - start) + text[clock.end() :]
    date = _calendar_spelling(calendar, year_known) if calendar.strip() else DateSpelling(0)
    if date is None:
        return None
    names = ("hour", "minute", "second", "zone_hour", "zone_minute")
    return DateSpelling(
        date.form | CLOCK,
        date.places | {name: range(*clock.span(name)) for name in names if marks.get(name)},
        date.month,
        {"上": "a", "下": "p"}.get(marks.get("noon", "")) or (marks.get("half") or "").lower(),
        -1 if marks.get("sign") == "-" else 1,
    )


def _calendar_spelling(text: str, year_known: bool) -> DateSpelling | None:
    if re.search(r"[^\w\s.,/'\-]|[0-8]|9,9|\S\s{3,}\S", text):
        return None
    runs = [range(*run.span()) for run in re.finditer("9+", text)]
    words = re.findall(r"[^\W\d_]+", fold(text))
    months = [MONTH_NUMBERS[word] for word in words if word in MONTH_NUMBERS]
    if len(months) > 1 or any(w not in MONTH_NUMBERS and w not in DATE_FILLERS for w in words):
        return None
    if len(runs) == 1 and len(runs[0]) in _DIGITS and not months:
        order = _DIGITS[len(runs[0])]
        runs = [runs[0][:4], *(runs[0][at : at + 2] for at in range(4, len(runs[0]), 2))]
        form = CLOCK if "h" in order else 0
    else:
        sizes = "".join("s" if len(r) <= 2 else "L" if len(r) <= 4 else "?" for r in runs)
        reading = _named_order if months else _numeric_order
        order, form = reading(text.strip(), sizes, year_known)
        if not order and (runs or not months):
            return None
    places = {_FIELDS.get(part, "end"): run for part, run in zip(order, runs, strict=True)}
    form |= sum(_PARTS.get(part, 0) for part in order) | (MONTH if months else 0)
    if len(places.get("year", "long")) <= 2:
        form |= SHORT_YEAR
    return DateSpelling(form, places, months[0] if months else 0)


def _named_order(text: str, sizes: str, year_known: bool) -> tuple[str, int]:
    """The numbers beside a month's name. ``sizes`` has s for one or two digits, L for more."""
    if sizes == "s":
        return "d" if year_known or text[0] == "9" else "y", 0
    return {"L": "y", "Ls": "yd", "sL": "dy", "ss": "dy"}.get(sizes, ""), 0


def _numeric_order(text: str, sizes: str, year_known: bool) -> tuple[str, int]:
    marks = re.findall("9 ?([年月日号])", text)
    if marks:
        order = "".join({"年": "y", "月": "m"}.get(mark, "d") for mark in marks)
        return (order, 0) if len(order) == len(sizes) and "?" not in sizes else ("", 0)
    if re.search(r"9\s+9", text) and text not in ("9999 99 99", "99 99 9999"):
        return "", 0
    unordered = UNORDERED | (DOTTED if "9.9" in text else 0)
    if sizes == "ss":
        return ("dm", unordered) if year_known else ("my", 0)
    return {
        "L": ("y", 0),
        "Ls": ("ym", PAIR if re.search("[-/] ?99$", text) else 0),
        "sL": ("my", 0),
        "LL": ("ye", SPAN) if re.search("[-/]", text) else ("", 0),
        "Lss": ("ymd", 0),
        "ssL": ("dmy", unordered),
        "sss": ("dmy", unordered),
    }.get(sizes, ("", 0))


def parse_dates(cells: Cells, number_is: NumberMeaning | None, year_known: bool = False) -> Dates:
    dates = Dates.empty(len(cells))
    for group in by_shape(cells):
        bare = group.shape.strip()
        if not bare:
            dates.form[group.positions] = BLANK
        elif number_is == "year" and re.fullmatch("9[ ,.']999", bare):
            # A spreadsheet may format a year like any other number.
            places = [at for at, character in enumerate(group.shape) if character == "9"]
            dates.form[group.positions] = YEAR
            dates.year[group.positions] = group.integers(places)
        elif number_is not in (None, "digits") and re.fullmatch(
            r"-?9+([.,]9*)?([eE]\+?99)?\*?", bare
        ):
            numbers = numbers_in(cells[group.positions])
            _fill_from_numbers(dates, group.positions, numbers, number_is)
        elif spelling := date_spelling(group.shape, year_known):
            _fill(dates, group, spelling)
    return dates


def _fill(dates: Dates, group: SameShape, spelling: DateSpelling) -> None:
    parts = {name: group.integers(places) for name, places in spelling.places.items()}
    at = slice(None) if group.positions.size == dates.form.size else group.positions
    dates.form[at] = spelling.form
    dates.year[at] = parts.get("year", 0)
    dates.month[at] = parts.get("month", spelling.month)
    dates.day[at] = parts.get("day", 0)
    if "end" in parts:
        dates.form[group.positions[parts["end"] != parts["year"] + 1]] = 0
    if spelling.form & CLOCK:
        if spelling.half:
            parts["hour"] = parts["hour"] % 12 + (12 if spelling.half == "p" else 0)
        seconds = sum(parts.get(name, 0) * size for name, size in _SECONDS.items())
        dates.second[at] = seconds
        dates.form[group.positions[(seconds > 86400) | (parts.get("minute", 0) > 59)]] = 0
        zone = 60 * parts.get("zone_hour", 0) + parts.get("zone_minute", 0)
        dates.zone[at] = spelling.zone_sign * zone


def _fill_from_numbers(
    dates: Dates, at: IntArray, numbers: FloatArray, number_is: NumberMeaning | None
) -> None:
    if number_is == "epoch":
        # Counted in milliseconds, any time after April 1970 is beyond these seconds.
        seconds_since = np.where(np.abs(numbers) < 1e10, numbers, numbers / 1000)
        number_is, numbers = "serial", _EPOCH_AS_SERIAL + seconds_since / 86400
    elif number_is == "part of a day":
        number_is, numbers = "hour", 24 * numbers
    sensible = np.abs(numbers) < (2_958_466 if number_is == "serial" else 10_000)
    at, numbers = at[sensible], numbers[sensible]
    whole = np.floor(numbers).astype(np.int64)
    fraction = numbers - whole
    if number_is == "serial":
        seconds = np.round(numbers * 86400).astype(np.int64)
        # Spreadsheets count a 29 February 1900 that never was.
        days = _SERIAL_EPOCH + seconds // 86400 + ((whole > 0) & (whole < 60))
        months = days.astype("datetime64[M]")
        dates.form[at] = YEAR | MONTH | DAY | CLOCK
        dates.year[at] = months.astype(np.int64) // 12 + 1970
        dates.month[at] = months.astype(np.int64) % 12 + 1
        dates.day[at] = (days - months).astype(np.int64) + 1
        dates.second[at] = seconds % 86400
    elif number_is in ("decimal year", "year.month"):
        month = np.round(100 * fraction) if number_is == "year.month" else 12 * fraction + 1.2
        dates.form[at], dates.year[at], dates.month[at] = YEAR | MONTH, whole, month
    elif number_is == "hour":
        dates.form[at] = np.where((numbers >= 0) & (numbers <= 24), CLOCK, 0)
        dates.second[at] = np.round(3600 * numbers)
    elif number_is == "minute":
        dates.form[at] = np.where((numbers >= 0) & (numbers <= 60), CLOCK | MINUTE, 0)
        dates.second[at] = np.round(60 * numbers)
    elif number_is == "hhmm":
        dates.form[at] = np.where((whole >= 0) & (whole <= 2400) & (whole % 100 < 60), CLOCK, 0)
        dates.second[at] = 3600 * (whole // 100) + 60 * (whole % 100)
    else:
        form, part = {
            "year": (YEAR, dates.year),
            "two-digit year": (YEAR | SHORT_YEAR, dates.year),
            "month": (MONTH, dates.month),
            "day": (DAY, dates.day),
        }.get(number_is or "", (MONTH | DAY | ORDINAL, dates.day))
        dates.form[at], part[at] = np.where(fraction == 0, form, 0), whole
        dates.form[at[whole > 99]] &= ~SHORT_YEAR
