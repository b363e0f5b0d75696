"""Grids: tables with hours, days, months or years across the top, which a yearbook may stack."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.parsing.words import MONTH_NUMBERS, words_of
from gaugebook_readers.tables.headings import is_summary, role_of
from gaugebook_readers.tables.kinds import DATA_KINDS, NUMERIC, Kind, kind_of
from gaugebook_readers.tables.sheets.sheet import Row, Sheet

_MOST_CELLS = 5_000_000
"""A larger grid is streamed as one table. Stacked, this is a thousand years of days ten times."""
_INITIALS = "jfmamjjasond"
_NUMBERED = re.compile(r"([^\W\d_]*)[ _.]?(\d\d?)(?:\.0)?\s?(月份?|日)?")
_YEAR = re.compile(r"(?:[XYQ]|[WH]Y|[Yy]ear)?[ _]?(\d{3,4})(?:\.0)?([-/]\d{2,4})?\s?(?:年|г\.?)?")
_HOUR = re.compile(r"(?i)h(?:our|r)?[ _]?(\d\d?)|(\d\d?)(?: ?[h時时]|:00(?::00)?)")
_FIRST_OF_MONTH = re.compile(r"\d{4}-(\d\d)-01")
_PART_PREFIXES = ("", "m", "d", "q", "x", "flow", "value", "val")


@dataclass(frozen=True)
class TimesAcross:
    part: Literal["year", "month", "day", "date", "hour"]
    labels: dict[int, str]
    """The time that heads each column, spelled so that it parses as a date or a bare number."""

    @property
    def year_start(self) -> int | None:
        """The first month, if the months run past December into January."""
        if self.part != "month":
            return None
        months = [int(label) for label in self.labels.values()]
        if 2 * sum(later < earlier for earlier, later in pairwise(months)) >= len(months):
            months.reverse()
        steps = [later - earlier for earlier, later in pairwise(months)]
        wraps = sum(step < 0 for step in steps) == 1 and months[-1] < months[0]
        return months[0] if wraps else None


def times_across(cells: Sequence[str]) -> TimesAcross | None:
    """The times that a row holds, if it is the header of a grid."""
    found = _named_months(cells) or _numbered(cells) or _years(cells) or _dates(cells)
    found = found or _hours(cells)
    if found is None:
        return None
    others = (cell for at, cell in enumerate(cells) if at not in found.labels)
    # A yearbook may print its year in the corner above the days.
    allowed = 1 if _named_months(cells) else 0
    return None if sum(kind_of(cell) in DATA_KINDS for cell in others) > allowed else found


def _named_months(cells: Sequence[str]) -> TimesAcross | None:
    """As in South Africa's monthly tables, which run from October to September and end in Total."""
    initials = {at: cell.lower() for at, cell in enumerate(cells) if len(cell) == 1}
    if len(initials) == 12 and (first := (2 * _INITIALS).find("".join(initials.values()))) >= 0:
        return TimesAcross(
            "month", {at: str((first + k) % 12 + 1) for k, at in enumerate(initials)}
        )
    by_rest: dict[tuple[str, ...], dict[int, str]] = {}
    for at, cell in enumerate(cells):
        # A season such as Jan-Mar names two months, and Q_Jan must match Q_Feb.
        months = [MONTH_NUMBERS[word] for word in words_of(cell) if word in MONTH_NUMBERS]
        if len(months) == 1:
            rest = tuple(word for word in words_of(cell) if word not in MONTH_NUMBERS)
            by_rest.setdefault(rest, {})[at] = str(months[0])
    labels = max(by_rest.values(), key=len, default={})
    distinct = len(set(labels.values()))
    if distinct >= 6 and len({(int(month) - at) % 12 for at, month in labels.items()}) == 1:
        # In a language that is not known, such as Dutch, mrt and mei stand between known names.
        first = min(labels)
        between = range(first, min(max(labels) + 1, first + 12))
        labels |= {at: str((int(labels[first]) + at - first - 1) % 12 + 1) for at in between}
        labels, distinct = dict(sorted(labels.items())), len(between)
    return TimesAcross("month", labels) if distinct == len(labels) >= 3 else None


def _numbered(cells: Sequence[str]) -> TimesAcross | None:
    """For yearbooks that head months 1 to 12, M1 or 1月, or days 1 to 31."""
    by_prefix: dict[str, dict[int, str]] = {}
    marks = ""
    for at, cell in enumerate(cells):
        if found := _NUMBERED.fullmatch(cell):
            prefix = found[1].lower()
            marks += found[3] or ""
            # P1 to P12 may well be gauges, but hardly P1 to P31.
            is_days = len(cells) > 31 and variable_in(prefix)
            if prefix in _PART_PREFIXES or role_of(prefix) in ("month", "day") or is_days:
                by_prefix.setdefault(prefix, {})[at] = str(int(found[2]))
    labels = max(by_prefix.values(), key=len, default={})
    numbers = [int(label) for label in labels.values()]
    in_turn = all((later - earlier) % 12 in (1, 11) for earlier, later in pairwise(numbers))
    every_month = sorted(numbers) == list(range(1, 13))
    if (in_turn and every_month) or (marks.count("月") == len(set(numbers)) >= 3):
        return TimesAcross("month", labels)
    if 28 <= len(numbers) <= 31 and sorted(numbers) == list(range(1, len(numbers) + 1)):
        return TimesAcross("day", labels)
    return None


def _hours(cells: Sequence[str]) -> TimesAcross | None:
    """For a row to each day. Bare numbers up to 24 could as well be stations."""
    found = {at: hour for at, cell in enumerate(cells) if (hour := _HOUR.fullmatch(cell))}
    hours = [int(hour[1] or hour[2]) for hour in found.values()]
    if hours not in ([*range(24)], [*range(1, 25)]):
        return None
    return TimesAcross("hour", dict(zip(found, map(str, hours), strict=True)))


def _years(cells: Sequence[str]) -> TimesAcross | None:
    """For a column to each year. Station numbers may look like years, but seldom run in turn."""
    found = {at: year for at, cell in enumerate(cells) if (year := _YEAR.fullmatch(cell))}
    years = [int(year[1]) for year in found.values()]
    if not years or len(set(years)) < len(years) or not 600 <= min(years) <= max(years) <= 2300:
        return None
    steps = [abs(later - earlier) for earlier, later in pairwise(years)]
    roles = {role_of(cell) for at, cell in enumerate(cells) if at not in found}
    keyed = bool(roles & {"day", "month", "day of year", "date", "station"}) and len(years) > 1
    if keyed or (len(years) >= 3 and 2 * steps.count(1) > len(steps)):
        return TimesAcross("year", {at: year[1] + (year[2] or "") for at, year in found.items()})
    return None


def _dates(cells: Sequence[str]) -> TimesAcross | None:
    """For a table that was turned on its side, with a row for each station."""
    kinds = [kind_of(cell) for cell in cells]
    labels = {at: cell for at, cell in enumerate(cells) if kinds[at] is Kind.DATE}
    if len(set(labels.values())) < 4 or any(kind in NUMERIC for kind in kinds):
        return None
    months = [found[1] for cell in labels.values() if (found := _FIRST_OF_MONTH.fullmatch(cell))]
    if len(set(months)) == len(labels) == 12 and "year" in map(role_of, cells):
        # A spreadsheet shows these as Jan, Feb and so on, and hides their year.
        return TimesAcross("month", dict(zip(labels, months, strict=True)))
    return TimesAcross("date", labels)


def stacked_grids(sheet: Sheet) -> list[Sheet]:
    """The sheet cut before the title of each grid."""
    rows: list[Row] = []
    cells = 0
    for block in sheet.blocks(1):
        cells += len(block.cells)
        if cells > _MOST_CELLS:
            return [sheet]
        rows += [row for at in range(block.lines.size) if (row := block.row(at)).filled]
    headers = [at for at, row in enumerate(rows) if _may_head(row) and times_across(row.cells)]
    starts = [0]
    for previous, header in pairwise(headers):
        start = header
        while start - 1 > previous and _is_title(rows[start - 1]):
            start -= 1
        if start - 1 > previous:
            starts.append(start)
    if len(starts) == 1:
        return [sheet]
    return [sheet.with_rows(rows[start:stop]) for start, stop in pairwise([*starts, len(rows)])]


def _may_head(row: Row) -> bool:
    return not all(kind_of(cell) in NUMERIC for cell in row.filled[:2]) or not row.cells[0]


def _is_title(row: Row) -> bool:
    """A title above a yearbook's grid may hold a year, a station number and an area."""
    is_data = [kind_of(cell) in DATA_KINDS for cell in row.filled]
    if is_summary(row.filled[0]) and role_of(row.filled[0]) != "year":
        return not any(is_data)
    return sum(is_data) < (2 if is_data[0] else 4)
