"""Cutting the year into two seasons that suit the river."""

from dataclasses import dataclass, replace

import numpy as np

from gaugebook.errors import InputError
from gaugebook.series.select import select
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series
from gaugebook.series.times import MONTH_NAMES

_LEAST_YEARS = 10
_LEAST_MONTHS = 3
_LEAST_SHARE = 0.05
"""Of the variance of the monthly means, which two seasons must explain to count as a regime."""


@dataclass(frozen=True)
class Season:
    first: int
    length: int
    kind: str
    """Such as ``high season``."""

    @property
    def last(self) -> int:
        return (self.first + self.length - 2) % 12 + 1

    @property
    def months(self) -> str:
        """As ``--months`` takes it."""
        return f"{self.first}-{self.last}"

    def __str__(self) -> str:
        return f"{MONTH_NAMES[self.first - 1]} to {MONTH_NAMES[self.last - 1]}"


@dataclass(frozen=True)
class Seasons:
    chosen: tuple[Season, ...] = ()
    basis: str = ""
    """How they were chosen, or why there are none though the record has months."""


def choose_seasons(stored: Series, selection: Selection) -> Seasons:
    """The high and low seasons of the record's regime; without one, the halves of its year.

    The high season is the stretch of 3 to 9 months that, with the rest of the year as the other
    level, fits the twelve monthly means best by least squares.
    """
    if stored.step not in ("month", "day") or selection.months:
        return Seasons()
    if selection.step not in (None, "year"):
        return Seasons()
    by_month = replace(selection, step="month", stat="mean", gaps=None, transform=None)
    try:
        monthly = select(stored, by_month).series
    except InputError:
        return Seasons()
    months, values = monthly.months[monthly.present] - 1, monthly.values[monthly.present]
    counts = np.bincount(months, minlength=12)
    if counts.min() < _LEAST_YEARS:
        return Seasons(
            basis=f"Seasons are not assessed: {MONTH_NAMES[counts.argmin()]} has values in fewer "
            f"than {_LEAST_YEARS} years."
        )
    regime = np.bincount(months, values) / counts
    departures = np.tile(regime - regime.mean(), 2)

    def contrast(season: Season) -> float:
        """The square root of the variance that two levels explain, if this is the higher."""
        excess = departures[season.first - 1 :][: season.length].sum()
        return float(excess / np.sqrt(season.length * (12 - season.length)))

    lengths = range(_LEAST_MONTHS, 13 - _LEAST_MONTHS)
    candidates = [Season(first, n, "high season") for first in range(1, 13) for n in lengths]
    high = max(candidates, key=contrast)
    if np.ptp(values) and contrast(high) ** 2 > _LEAST_SHARE * values.var():
        low = Season(high.last % 12 + 1, 12 - high.length, "low season")
        return Seasons(
            (high, low),
            f"The seasons follow the record's own regime: it is higher from {high}, on "
            f"average, than from {low}.",
        )
    first = Season(monthly.year_start or 1, 6, "first half")
    second = Season(first.last % 12 + 1, 6, "second half")
    return Seasons(
        (first, second),
        "The record's regime is slight beside its scatter from year to year, so the seasons are "
        f"the halves of its water year: {first}, and {second}.",
    )
