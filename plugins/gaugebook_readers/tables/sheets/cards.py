"""Text that has no header and says what it is in a code, given the titles and header it lacks."""

import re
from collections.abc import Iterable, Iterator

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


def card_sheet(source: Source, options: ReadOptions) -> Sheet | None:
    first, second, *_ = [*source.head_text[:400].splitlines(), "", ""]
    if _NAME_CARD.fullmatch(first.lstrip("\ufeff")) and _DAY_CARD.fullmatch(second.rstrip()):
        return sheet_of(lambda: _utah_rows(text_lines(source, options)))
    if _VARDAT.search(source.head_text[:400]):
        return sheet_of(lambda: _vardat_rows(text_lines(source, options)))
    return None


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
