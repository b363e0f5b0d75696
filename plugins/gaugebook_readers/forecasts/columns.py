"""The columns of a table of forecasts as numbers and times.

The importer may guess, since it lists each guess and has an option to override it. A forecast is
hard to take back, so whatever would be a guess is refused until an option settles it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import InputError, ReadOptions, Step, make_time
from gaugebook_readers.parsing.cells import Cells, quoted
from gaugebook_readers.parsing.date_order import day_first_with_points, in_order, settle_pairs
from gaugebook_readers.parsing.dates import (
    DAY,
    MONTH,
    PAIR,
    SHORT_YEAR,
    SPAN,
    UNORDERED,
    YEAR,
    Dates,
    parse_dates,
)
from gaugebook_readers.parsing.decimals import UnclearMarkError, settle_marks
from gaugebook_readers.parsing.numbers import (
    UNREADABLE,
    NumberParser,
    Spelling,
    number_in,
    spelling_of,
)

_NOT_A_YEAR = re.compile(r"\d{6}|^\d\d?\.\d{4}")
"""Bare numbers such as 197103 and 03.1971."""
_NO_FORECAST = (-999, -999.9, -999.99, -9999, -9999.9, -99999, -999999)
_TIME = "is not a time. Write it like 1898, 1898-03 or 1898-03-21."


@dataclass(frozen=True)
class Columns:
    lines: Sequence[int]
    rows: Sequence[Sequence[str]]
    options: ReadOptions

    def texts(self, place: int) -> list[str]:
        return [row[place] for row in self.rows]

    def numbers(self, places: Sequence[int]) -> list[list[float]]:
        """A list for each row, with NaN for what is missing. The columns share one decimal mark."""
        cells = Cells.of([row[place] for row in self.rows for place in places])
        stated = [code.strip() for code in (self.options.missing or "").split(",") if code.strip()]
        parser = NumberParser(stated, spell=_bare_number)
        numbers = parser.parse(cells, np.repeat(self.lines, len(places)))
        values = numbers.values.reshape(-1, len(places))
        for place, column in zip(places, values.T, strict=True):
            self._refuse(place, np.isinf(column), "is not a plain number. Write it like 1250.5.")
        try:
            mark = self.options.decimal
            settle_marks(numbers, "line {}".format, stated=mark, usual=".", may_guess=False)
        except UnclearMarkError as error:
            raise InputError(
                f"Line {error.example.line}: The comma or point in {quoted(error.example.text)} "
                "may mark decimals or thousands. Use --decimal . or --decimal ,"
            ) from None
        codes = [*(() if "none" in stated else _NO_FORECAST), *map(number_in, stated)]
        values[np.isin(values, [code for code in codes if code is not None])] = np.nan
        return values.tolist()

    def leads(self, place: int) -> list[int]:
        leads = [number_in(row[place]) or 0 for row in self.rows]
        wrong = [lead % 1 > 0 or not 1 <= lead < 1e6 for lead in leads]
        self._refuse(place, wrong, "is not a lead. Write 1 for the period after the last known.")
        return [int(lead) for lead in leads]

    def issue_dates(self, place: int) -> list[str]:
        problem = "is not an issue date. Write 2015, 2015-04 or 2015-04-10."
        dates = self._dates(place, problem)
        self._refuse(place, dates.having(SPAN), problem)
        return self._labels(dates)

    def targets(self, place: int, months: int | None, *, are_years: bool) -> list[str]:
        dates = settle_pairs(self._dates(place, _TIME), YEAR if are_years else 0)
        self._refuse(place, dates.second > 0, "has a time of day. Forecast whole days or longer.")
        unclear = dates.having(PAIR) & ((dates.year + 1) % 100 == dates.month)
        if unclear.all() and "/" in self.rows[0][place]:
            self._refuse(place, unclear, "may be a month or a water year. Write 2010-11 or 2011.")
        if months is not None:
            month = parse_dates(Cells.of([row[months] for row in self.rows]), "month")
            self._refuse(place, dates.form != YEAR, "is not a calendar year. Write it like 1898.")
            self._refuse(months, month.form != MONTH, "is not a month. Write 1 to 12.")
            dates = replace(dates, form=dates.form | month.form, month=month.month)
        return self._labels(dates)

    def _dates(self, place: int, problem: str) -> Dates:
        texts = [row[place] for row in self.rows]
        if "" in texts:
            raise InputError(
                f"Line {self.lines[texts.index('')]} has numbers but lacks a date. Fill it in, or "
                "remove the line if it is a total."
            )
        dates = parse_dates(Cells.of(texts), None if any(map(_NOT_A_YEAR.match, texts)) else "year")
        self._refuse(place, ~dates.having(YEAR) | dates.having(SHORT_YEAR), problem)
        if self.options.date_order:
            return in_order(dates, self.options.date_order)
        dates = day_first_with_points(dates)
        # The parser leaves the day first, so a month over 12 shows that it is not.
        unordered = dates.having(UNORDERED)
        day_first, month_first = ((part[unordered] > 12).any() for part in (dates.day, dates.month))
        if day_first == month_first:
            unclear = unordered & (dates.day != dates.month)
            self._refuse(place, unclear, "may have the day or the month first. Use --date-order.")
        return in_order(dates, "mdy" if month_first else "dmy")

    def _labels(self, dates: Dates) -> list[str]:
        labels = []
        parts = (part.tolist() for part in (dates.form, dates.year, dates.month, dates.day))
        for line, form, year, month, day in zip(self.lines, *parts, strict=True):
            step: Step = "event" if form & DAY else "month" if form & MONTH else "year"
            try:
                make_time(step, year, month, day)
            except InputError as error:
                raise InputError(f"Line {line}: {error}") from None
            written = f"{year:04}-{month:02}" + (f"-{day:02}" if form & DAY else "")
            labels.append(written if form & MONTH else str(year))
        return labels

    def _refuse(self, place: int, where: Sequence[bool] | NDArray[np.bool_], problem: str) -> None:
        if np.any(where):
            at = int(np.argmax(where))
            raise InputError(f"Line {self.lines[at]}: {quoted(self.rows[at][place])} {problem}")


def _bare_number(shape: str) -> Spelling:
    """A forecast has nowhere to keep a flag or a unit of its own."""
    spelling = spelling_of(shape)
    return UNREADABLE if spelling.flag or spelling.unit else spelling
