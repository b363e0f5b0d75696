"""Days, months or events gathered into months, water years or seasons."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gaugebook.errors import InputError
from gaugebook.series.flagged import with_flag
from gaugebook.series.meaning import FLAGS, Kind
from gaugebook.series.rounding import tidy
from gaugebook.series.rule import rule_in_force
from gaugebook.series.selection import Statistic
from gaugebook.series.series import Series
from gaugebook.series.times import (
    FloatArray,
    IntArray,
    Step,
    calendar_parts,
    month_starts,
    months_of_span,
    water_years,
)
from gaugebook.series.units import SECONDS_A_DAY, Unit, find_unit

_KINDS: dict[Statistic, Kind] = {"mean": "mean", "max": "maximum", "min": "minimum"}
_FLOW_MARGIN = 0.15
"""How far the share of a year's usual flow may fall under the coverage. Any wet month carries over
a tenth, so with no margin few years that lack a month would pass."""


@dataclass(frozen=True)
class Calendar:
    """Which months make up each year."""

    year_start: int = 1
    season: tuple[int, ...] = ()

    def _offsets(self) -> IntArray:
        """The months of year 0. A season is named by the water year in which it ends."""
        season = np.array(self.season or [(self.year_start + k - 1) % 12 + 1 for k in range(12)])
        months = season[0] - 1 + (season - season[0]) % 12
        return np.asarray(months - 12 * water_years(months[-1:], self.year_start))

    def months_in(self, years: IntArray) -> IntArray:
        """A row of months for each year."""
        return 12 * years[:, np.newaxis] + self._offsets()

    def years_of(self, months: IntArray) -> IntArray:
        return np.asarray((months - self._offsets()[0]) // 12)


@dataclass(frozen=True)
class Aggregate:
    series: Series
    share: FloatArray
    """The share of each period's values that were present."""
    lacks_main_flow: NDArray[np.bool_]
    """The periods that have enough values, but are gaps for lack of those that matter."""
    times: IntArray
    """For each value that was gathered, the period whose result rests on it; else `UNUSED`."""


UNUSED = np.iinfo(np.int64).min


def containing_months(series: Series) -> IntArray:
    """The month of each value. An event of unknown month counts in the year written for it."""
    return np.repeat(*_months_and_lengths(series))


def _months_and_lengths(series: Series) -> tuple[IntArray, IntArray | int]:
    """As `containing_months`, but with the days of one month given once and counted."""
    if series.step == "day" and len(series):
        return months_of_span(series.times[0], len(series))
    years, months, _ = calendar_parts(series.step, series.times)
    return 12 * years + np.maximum(months, 1) - 1, 1


def aggregate(
    series: Series, step: Step, stat: Statistic, calendar: Calendar, coverage: float
) -> Aggregate:
    """One value for each month or year; NaN where the coverage falls short.

    A sum or volume over an incomplete period is scaled up to the whole period, so that a few
    missing days never read as a low flow.
    """
    months, lengths = _months_and_lengths(series)
    periods = calendar.years_of(months) if step == "year" else months
    times = np.arange(periods.min(), periods.max() + 1)
    period_months = calendar.months_in(times) if step == "year" else times[:, np.newaxis]
    period_days = _days_in(period_months).sum(axis=1)

    used = series.present
    if calendar.season:
        used = used & np.isin(series.months, calendar.season)
    slots, values = np.repeat(periods - times[0], lengths)[used], series.values[used]
    counts = np.bincount(slots, minlength=times.size)
    expected = {"day": period_days, "month": period_months.shape[1]}.get(
        series.step, np.maximum(counts, 1)
    )
    share = counts / expected

    rate, first_rule = _rate_unit(series, required=stat == "volume"), rule_in_force() == 1
    unit = series.unit
    if stat in ("max", "min"):
        gathered = np.full(times.size, np.nan)
        (np.fmax if stat == "max" else np.fmin).at(gathered, slots, values)
    else:
        weight: IntArray | FloatArray = counts
        if rate is not None and series.step == "month" and stat != "sum":
            days = _days_in(months[used])
            values, weight = values * days, np.bincount(slots, days, times.size)
        totals = np.bincount(slots, values, times.size).astype(np.float64)
        totals = totals if first_rule else tidy(totals)
        weight = np.where(counts > 0, weight, np.nan)
        if stat == "mean":
            gathered = totals / weight
        elif stat == "volume" and rate is not None:
            gathered = totals * (period_days / weight) * _volume_of_a_day(rate)
            unit = rate.accumulates_to
        else:
            gathered = totals * (expected / weight)
            unit = unit if rate is None else _unit_of_a_sum(rate, series.step)
        if not first_rule:
            gathered = tidy(gathered)
            if stat == "mean":
                gathered = _exact_where_steady(gathered, series.values[used], counts)
    gathered[share < coverage - 1e-12] = np.nan
    lacking = np.zeros(times.size, dtype=np.bool_)
    partial = (share < 1) & ~np.isnan(gathered)
    if not first_rule and step == "year" and stat != "min" and partial.any():
        held = _share_of_usual_flow(series, used, slots, period_months)
        lacking = partial & (held < coverage - _FLOW_MARGIN)
        gathered[lacking] = np.nan
    if stat in ("max", "min"):
        extreme = values == gathered[slots]
        used, slots = used.copy(), slots[extreme]
        used[used] = extreme
    rests_on = np.full(len(series), UNUSED)
    rests_on[used] = times[slots]
    meaning = replace(series.meaning, kind=_KINDS.get(stat, "total"))
    flags = () if first_rule else _flags(series, used, slots, gathered, stat)
    result = replace(
        series, step=step, times=times, values=gathered, flags=flags, unit=unit, meaning=meaning
    )
    return Aggregate(with_flag(result, lacking, "incomplete"), share, lacking, rests_on)


def _exact_where_steady(means: FloatArray, values: FloatArray, counts: IntArray) -> FloatArray:
    """The mean of a value that never changes is that value, in a leap year too."""
    filled = counts > 0
    if values.size:
        starts = (np.cumsum(counts) - counts)[filled]
        least, most = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
        means[filled] = np.where(least == most, least, means[filled])
    return means


def _share_of_usual_flow(
    series: Series, used: NDArray[np.bool_], slots: IntArray, period_months: IntArray
) -> FloatArray:
    """How much of each period's flow would pass at the times present, in a year like the mean."""
    values, months = series.values[used], containing_months(series)[used] % 12
    if values.min() < 0 or not values.any():
        return np.ones(len(period_months))
    seen = np.bincount(months, minlength=12)
    usual = np.where(seen, np.bincount(months, values, 12) / np.maximum(seen, 1), values.mean())
    lengths = _days_in(period_months) if series.step == "day" else 1
    whole = (usual[period_months % 12] * lengths).sum(axis=1)
    return np.asarray(np.bincount(slots, usual[months], len(period_months)) / whole)


def _flags(
    series: Series, used: NDArray[np.bool_], slots: IntArray, gathered: FloatArray, stat: Statistic
) -> tuple[str, ...]:
    """A peak keeps its own flag. Otherwise ``estimated``, or ``partly-estimated``, and so on."""
    if not series.flags:
        return ()
    flags = np.full(gathered.size, "", dtype=object)
    if series.step == "event" and stat in ("max", "min"):
        flags[slots] = np.array(series.flags, dtype=object)[used]
    else:
        counts = np.bincount(slots, minlength=gathered.size)
        for word in FLAGS:
            marked = np.bincount(slots[series.flagged(word)[used]], minlength=gathered.size)
            flags[(marked > 0) & (marked == counts)] += f" {word}"
            flags[(marked > 0) & (marked < counts)] += f" partly-{word}"
    flags[np.isnan(gathered)] = ""
    return tuple(flag.strip() for flag in flags)


def as_volumes(series: Series, year_start: int) -> Series:
    """Each period's rate as the volume that passed in it."""
    rate = _rate_unit(series, required=True)
    if rate is None:
        return series
    days = np.ones(len(series), dtype=np.int64)
    if series.step == "month":
        days = _days_in(series.times)
    elif series.step == "year":
        days = _days_in(Calendar(year_start).months_in(series.times)).sum(axis=1)
    volumes = series.values * days * _volume_of_a_day(rate)
    volumes = volumes if rule_in_force() == 1 else tidy(volumes)
    meaning = replace(series.meaning, kind="total")
    return replace(series, values=volumes, unit=rate.accumulates_to, meaning=meaning)


def _days_in(months: IntArray) -> IntArray:
    return month_starts(months + 1) - month_starts(months)


def _volume_of_a_day(rate: Unit) -> float:
    volume = find_unit(rate.accumulates_to)
    assert volume is not None
    return rate.factor * SECONDS_A_DAY / volume.factor


def _unit_of_a_sum(rate: Unit, step: Step) -> str:
    """Daily mm/d add up to mm, but daily m3/s add up to no unit with a name of its own."""
    if step == "day" and math.isclose(_volume_of_a_day(rate), 1):
        return rate.accumulates_to
    return rate.symbol if step == "event" else f"{rate.symbol} × {step}s"


def _rate_unit(series: Series, *, required: bool) -> Unit | None:
    unit = find_unit(series.unit)
    if required and series.step == "event":
        raise InputError(f"{series.label} holds events, which have no volume. Use --stat max.")
    if required and unit is None:
        has = f"is in {series.unit}" if series.unit else "has no unit"
        raise InputError(
            f"{series.label} {has}, so its volume is unknown. Import it with a unit such as "
            "--unit m3/s, or use --stat sum if its values are volumes already."
        )
    return unit if unit is not None and unit.accumulates_to else None
