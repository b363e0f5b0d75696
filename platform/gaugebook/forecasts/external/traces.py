"""An ensemble's daily traces, gathered into the seasons that they cover."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gaugebook.errors import InputError
from gaugebook.plugin.forecast_reader import ForecastRow
from gaugebook.series.periods import Periods
from gaugebook.series.selection import Statistic
from gaugebook.series.times import parse_label, time_labels
from gaugebook.series.units import SECONDS_A_DAY, find_unit

_REDUCTIONS: dict[str, Callable[..., Any]] = {
    "mean": np.mean,
    "sum": np.sum,
    "volume": np.sum,
    "max": np.max,
    "min": np.min,
}


def seasons_of(
    rows: Sequence[ForecastRow], periods: Periods, statistic: Statistic, unit: str
) -> tuple[list[ForecastRow], str]:
    """A row for each season that has every one of its days, and the unit of those rows.

    Each member is gathered by itself, since a season's levels do not follow from its days'.
    """
    if len({len(row.members) for row in rows}) > 1:
        raise InputError("Some days lack a member. Give every member on every day of the season.")
    factor, unit = _to_volume(unit) if statistic == "volume" else (1.0, unit)
    days = {parse_label(row.time)[1]: row.members for row in rows}
    gathered = []
    for year in sorted({periods.latest_begun(day) for day in days}):
        season = range(periods.first_day(year), periods.last_day(year) + 1)
        if all(day in days for day in season):
            traces = factor * _REDUCTIONS[statistic](
                np.array([days[day] for day in season]), axis=0
            )
            label = time_labels("year", [year])[0]
            gathered.append(ForecastRow(label, float(np.median(traces)), members=traces.tolist()))
    return gathered, unit


def _to_volume(unit: str) -> tuple[float, str]:
    known = find_unit(unit)
    if known is not None and known.quantity == "rate":
        return known.factor * SECONDS_A_DAY, "m3"
    if known is not None and known.quantity == "volume":
        return 1.0, unit
    raise InputError("A season's volume needs daily flow rates or volumes. Give their --unit.")
