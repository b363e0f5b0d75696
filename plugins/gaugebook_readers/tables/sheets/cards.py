"""Text that has no header and says what it is in a code, given the titles and header it lacks."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.parsing.words import month_name
from gaugebook_readers.tables.sheets.delimited import text_lines
from gaugebook_readers.tables.sheets.sheet import Row, Sheet, sheet_of

# Utah's Division of Water Resources: a card that names the water year and the station, then one
# for each day, with the year, a power of ten, the months from October, and the day.
_NAME_CARD = re.compile(r" \d{4}  (\S+) *(.*)")
_DAY_CARD = re.compile(r" {8}(\d{4})([- +]\d)([- \d]{60}) {4}([ \d]\d)")
_MONTH_WIDTH = 5
# NVE's Vardat2: the station, then the code of the variable and a version.
_VARDAT = re.compile(r"^#DCHA +(\d+\.\d+\.\d+)\.(\d+)\.\d", re.MULTILINE)
_NVE_VARIABLES = {"1000": "stage", "1001": "flow", "1003": "temperature"}
# The gauge files of the model mHM: a title, and then these two lines.
_MHM = re.compile(r"(?im)^\s*nodata\s+\S+\s*^\s*n\s+\d+\s.*\s*^\s*start\s")
# The model Raven: a series, or several in columns, under its start, step in days and length.
_RAVEN = re.compile(r"(?m)^\s*:(?:ObservationData|MultiData|Data)\b")
_RAVEN_START = re.compile(r"(\d{4}-\d\d-\d\d) (\d\d?):(\d\d):[\d.]+ (\d*\.?\d+) \d+")
_RAVEN_GAP = "-1.2345"


def card_sheet(source: Source, options: ReadOptions) -> Sheet | None:
    first, second, *_ = [*source.head_text[:400].splitlines(), "", ""]
    if _NAME_CARD.fullmatch(first.lstrip("\ufeff")) and _DAY_CARD.fullmatch(second.rstrip()):
        return sheet_of(lambda: _utah_rows(text_lines(source, options)))
    if _VARDAT.search(source.head_text[:400]):
        return sheet_of(lambda: _vardat_rows(text_lines(source, options)))
    if _MHM.search(source.head_text[:600]):
        return sheet_of(lambda: _mhm_rows(text_lines(source, options)))
    if _RAVEN.search(source.head_text[:2000]):
        return sheet_of(lambda: _raven_rows(text_lines(source, options)))
    return None


def _mhm_rows(lines: Iterable[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        cells = line.split()
        word = cells[0].lower() if cells else ""
        if number == 1 or word == "nodata":
            yield Row(number, [" ".join(cells)])
        elif word == "end":
            yield Row(number, ["year", "month", "day", "hour", "minute", "value"])
        elif word not in ("", "n", "start"):
            yield Row(number, cells)


def _raven_rows(lines: Iterable[str]) -> Iterator[Row]:
    """Its times begin their periods."""
    names: list[str] = []
    time, step, headed = None, timedelta(), False
    for number, line in enumerate(lines, 1):
        word, *rest = line.partition("#")[0].replace(",", " ").split() or [""]
        if word in (":ObservationData", ":Data", ":MultiData") and time:
            raise InputError(f"Another series begins in line {number}. Save each in its own file.")
        if word in (":ObservationData", ":Data") and rest:
            unit = f" [{rest[-1]}]" if len(rest) > 1 else ""
            names = [rest[0].replace("HYDROGRAPH", "flow") + unit]
        elif word == ":Parameters":
            names = rest
        elif word == ":Units":
            names = [f"{name} [{unit}]" for name, unit in zip(names, rest, strict=False)]
        elif start := _RAVEN_START.fullmatch(" ".join([word, *rest])):
            time = datetime.fromisoformat(f"{start[1]} {start[2]:0>2}:{start[3]}")
            step = timedelta(minutes=round(1440 * float(start[4])))
        elif time and word and not word.startswith(":"):
            if len(rest) + 1 != len(names):
                raise InputError(f"Line {number} does not have one value for each series.")
            if not headed:
                headed = True
                yield Row(number - 1, ["date", *names])
            yield Row(number, [str(time), *("" if c == _RAVEN_GAP else c for c in (word, *rest))])
            time += step


def _utah_rows(lines: Iterable[str]) -> Iterator[Row]:
    months = [month_name((9 + k) % 12 + 1) for k in range(12)]
    yield Row(1, ["station", "name", "water year", "day", *months])
    station: tuple[str, ...] = ()
    for number, line in enumerate(lines, 1):
        if card := _DAY_CARD.fullmatch(line):
            year, power, fields, day = card.groups()
            cells = [fields[at : at + _MONTH_WIDTH].strip() for at in range(0, 60, _MONTH_WIDTH)]
            # The cards have no negative flows, so a negative number is a code.
            values = [f"{cell}e{int(power)}" if cell.isdigit() else cell for cell in cells]
            yield Row(number, [*station, year, day.strip(), *values])
        elif card := _NAME_CARD.fullmatch(line):
            station = card.groups()
        elif line:
            raise InputError(f"Line {number} is not a card like the others. Correct it.")


def _vardat_rows(lines: Iterable[str]) -> Iterator[Row]:
    yield Row(1, ["station", "variable", "date", "value"])
    series = ["", ""]
    for number, line in enumerate(lines, 1):
        if found := _VARDAT.match(line):
            series = [found[1], _NVE_VARIABLES.get(found[2], f"parameter {found[2]}")]
        elif line and not line.startswith("#"):
            yield Row(number, [*series, *line.split(maxsplit=1)])
