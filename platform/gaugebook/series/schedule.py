"""When the forecast of each period is made, and how much of each record is known by then."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from gaugebook.display.wording import listing
from gaugebook.errors import InputError
from gaugebook.series.periods import Periods, known_on
from gaugebook.series.selection import parse_issue
from gaugebook.series.series import Series
from gaugebook.series.times import MONTH_NAMES, calendar_parts, month_starts, months_of_days

Timing = Literal["before", "inside", "stated"]
"""When a forecast is made. In a table of years, only the user can say that it is in time."""


def is_undated(series: Series) -> bool:
    """Whether it has a value a year, with nothing to say what part of the year that is of."""
    return series.step == "year" and not series.season and series.meaning.kind is None


@dataclass(frozen=True)
class Schedule:
    """Days are counted as in `Periods`."""

    periods: Periods
    issue: tuple[int, int] | None = None
    """The month and day; None for the eve of each period."""
    same_row: tuple[str, ...] = ()
    """The undated series whose value for a year is taken as known on its day of issue.

    Snow surveys come so: a row for each year, with the season's flow beside the snow before it.
    """
    withheld: tuple[str, ...] = ()
    """Those that would be, if a day of issue were given."""
    others: tuple[Series, ...] = field(default=(), compare=False, repr=False)
    """The series that keep their own span."""

    @classmethod
    def of(cls, main: Series, issue: str | None, others: Iterable[Series] = ()) -> Schedule:
        periods, others = Periods.of_series(main), tuple(others)
        rows = tuple(one.label for one in others if is_undated(one) and is_undated(main))
        if issue is None:
            return cls(periods, withheld=rows)
        if main.step == "event":
            raise InputError(f"Events have no next period. Use --step year on {main.label}.")
        return cls(periods, parse_issue(issue), rows, others=others)

    def known_until(self, period: int) -> int:
        """The last day that the forecast of ``period`` knows."""
        if self.issue is None:
            return self.periods.first_day(period) - 1
        # A season is forecast while it is under way too. Any date is inside some whole year.
        inside = self.same_row or 0 < len(self.periods.calendar.season) < 12
        limit = self.periods.last_day(period) if inside else self.periods.first_day(period)
        year = int(months_of_days([limit])[0]) // 12
        return next(day for day in map(self._eve_in, (year, year - 1)) if day < limit)

    def _eve_in(self, year: int) -> int:
        """A forecast on the last day of a month knows that month, as one on the eve does."""
        assert self.issue is not None
        month, day = self.issue
        first, following = month_starts(12 * year + month - 1 + np.arange(2)).tolist()
        return int(following - 1 if first + day == following else first + day - 2)

    def has(self, period: int) -> bool:
        """Of months and days, only the first after the day of issue is forecast."""
        return self.issue is None or self.known_until(period) != self.known_until(period - 1)

    def month_of(self, period: int) -> int:
        """The calendar month in which the forecast of ``period`` is made."""
        if self.issue is not None:
            return self.issue[0]
        return int(calendar_parts("day", [self.known_until(period)])[1][0])

    def last_known(self, label: str, periods: Periods, day: int) -> int:
        """The last period of another series that is known at the end of ``day``."""
        return periods.latest_begun(day) if label in self.same_row else periods.latest_ended(day)

    def known(self, other: Series, day: int) -> Series:
        if other.label not in self.same_row:
            return known_on(other, day)
        last = self.last_known(other.label, Periods.of_series(other), day)
        return other[: int(np.searchsorted(other.times, last, side="right"))]

    def next_target(self, last: int, reach: int) -> int:
        """The first period after ``last``; or a later one, whose issue the day ``reach`` allows."""
        target = next(period for period in range(last + 1, last + 368) if self.has(period))
        if self.periods.step == "year" and self.known_until(target + 1) <= reach:
            return target + 1
        return target

    @property
    def date(self) -> str:
        """Such as ``1 April``."""
        assert self.issue is not None
        return f"{self.issue[1]} {MONTH_NAMES[self.issue[0] - 1]}"

    def timing(self, period: int) -> Timing:
        if self.known_until(period) < self.periods.first_day(period):
            return "before"
        return "stated" if self.same_row else "inside"

    def cautions(self, period: int) -> list[str]:
        timing = self.timing(period)
        if timing == "stated":
            return list(self._cautions_of_rows(period))
        if timing == "inside":
            return [
                f"{self.date} is inside the season, so part of what is forecast had already been "
                "observed. Climatology does not use that part."
            ]
        if unused := self.withheld or self.same_row:
            day = " with a day after that year's first" if self.same_row else ""
            return [
                f"Only earlier years of {listing(unused, most=3)} are used. If each year's value "
                f"is measured before that year's flow, say by when{day}, as in --issue 04-01."
            ]
        return []

    def _cautions_of_rows(self, period: int) -> Iterator[str]:
        yield (
            f"Each year's value of {listing(self.same_row, most=3)} is taken as known on "
            f"{self.date} of that year. That rests on --issue alone: if any was measured "
            "later, the forecast has seen the future."
        )
        rows = [one for one in self.others if one.label in self.same_row]
        if finer := [one.label for one in self.others if one.step != "year"]:
            yield (
                f"The values of {listing(finer, most=3)} are read up to {self.date} of the year "
                "that is forecast too. If some of that year's flow had passed by then, they have "
                "seen it."
            )
        if lacking := [one.label for one in rows if period not in one.times[one.present]]:
            yield (
                f"There is no value of {listing(lacking, 'or', most=3)} for {period}, so the "
                f"forecast of {period} has only earlier ones. Import that year's row to use it."
            )


def padded(series: Series, last: int) -> Series:
    """With gaps up to the period ``last``, so that the period which follows is the next."""
    extra = last - int(series.times[-1])
    if extra <= 0:
        return series
    return replace(
        series,
        times=np.arange(series.times[0], last + 1),
        values=np.append(series.values, np.full(extra, np.nan)),
        flags=series.flags and (*series.flags, *[""] * extra),
    )
