"""The `droughts` method."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from gaugebook.plugin import (
    FloatArray,
    InputError,
    Method,
    Needs,
    Params,
    Result,
    Selection,
    Series,
    count_of,
    find_unit,
    select,
    value_label,
)
from gaugebook_methods.flow_statistics.cautions import change_warnings
from gaugebook_methods.flow_statistics.records import (
    FEWEST_YEARS,
    by_year,
    check_flows,
    exceeded,
    whole_years,
)
from gaugebook_methods.numerics.probability import normal_quantiles
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.numerics.windows import spells
from gaugebook_methods.presentation.citations import LOW_FLOW_MANUAL
from gaugebook_methods.presentation.drawing import Figure, legend_above
from gaugebook_methods.presentation.phrases import amount, no_test
from gaugebook_methods.presentation.tables import columns

_SECONDS_A_DAY = 86_400
_HALF_WINDOW = 15
_FEWEST_SEASONS = 3
_DRAWN_MARGIN = 365


class DroughtParams(Params):
    percent: float = Field(
        90, ge=5, le=99.9, description="The threshold is the flow exceeded this share of the time."
    )
    threshold: float | None = Field(None, gt=0, description="A flow to use in place of that.")
    seasonal: bool = Field(False, description="Give each day of the year a threshold of its own.")
    pool_days: int = Field(5, ge=0, le=365, description="Join spells at most so many days apart.")
    min_days: int = Field(5, ge=1, le=3650, description="Leave out droughts shorter than this.")
    index_months: int = Field(1, ge=1, le=48, description="The months that the flow index covers.")

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        if self.seasonal and self.threshold is not None:
            raise ValueError("A seasonal threshold comes from percent. Leave out threshold")
        return self


@dataclass(frozen=True)
class _Drought:
    start: str
    end: str
    days: int
    deficit: float
    least_flow: float
    complete: bool
    """False if it meets a gap or an end of the record, and so may have been longer."""


def _thresholds(series: Series, params: DroughtParams) -> FloatArray:
    if not params.seasonal:
        return np.full(len(series), params.threshold or exceeded(series.values, params.percent))
    day = (series.years % 1 * 365 + 0.5).astype(np.int64) % 365
    by_day = np.full(365, np.nan)
    for one in np.unique(day[series.present]):
        near = np.abs((day - one + 182) % 365 - 182) <= _HALF_WINDOW
        by_day[one] = exceeded(series.values[near], params.percent)
    return by_day[day]


def _pooled(series: Series, shortfall: FloatArray, params: DroughtParams) -> list[slice]:
    pooled: list[slice] = []
    for spell in spells(shortfall > 0):
        between = series.values[pooled[-1].stop : spell.start] if pooled else None
        if between is not None and between.size <= params.pool_days and not np.isnan(between).any():
            pooled[-1] = slice(pooled[-1].start, spell.stop)
        else:
            pooled.append(spell)
    return [spell for spell in pooled if spell.stop - spell.start >= params.min_days]


def _volume_of_a_day(unit: str) -> tuple[float, str]:
    """What one unit of flow brings in a day, and the unit of that."""
    if (rate := find_unit(unit)) is None:
        return 1.0, f"{unit or 'flow'} × days"
    if (volume := find_unit(rate.accumulates_to)) is None:
        return 1.0, unit
    return rate.factor * _SECONDS_A_DAY / volume.factor, volume.symbol


def _flow_index(series: Series, months: int) -> Series:
    """The normal score of each month's flow among those of the same month, by its rank.

    Ranks need no distribution, and give the months of a dry bed one score between them.
    """
    monthly = select(series, Selection(step="month")).series
    sums = np.convolve(monthly.values, np.ones(months))[: len(monthly)]
    sums[: months - 1] = np.nan
    index = np.full(len(monthly), np.nan)
    for month in range(1, 13):
        alike = (monthly.months == month) & ~np.isnan(sums)
        if (n := np.count_nonzero(alike)) >= FEWEST_YEARS:
            index[alike] = normal_quantiles((mid_ranks(sums[alike]) - 0.44) / (n + 0.12))
    return replace(monthly, values=index, unit="").trimmed()


def _compute(series: Series, params: DroughtParams, _: np.random.Generator) -> Result:
    check_flows(series, "droughts")
    spans, warnings = whole_years(series, series.year_start or 1)
    if params.seasonal and len(spans) < _FEWEST_SEASONS:
        raise InputError(
            f"{series.label} has {count_of(len(spans), 'whole year')}, and a seasonal threshold "
            f"needs {_FEWEST_SEASONS}. Leave out seasonal, or use a longer record."
        )
    threshold = _thresholds(series, params)
    if not threshold[series.present].any():
        dry_share = np.mean(series.values[series.present] == 0)
        raise InputError(
            f"{series.label} is zero on {dry_share:.0%} of its days, so the flow exceeded "
            f"{params.percent:g}% of the time is zero, and no flow can be under it. Give a lower "
            "-p percent, or a flow as -p threshold."
        )
    factor, unit = _volume_of_a_day(series.unit)
    shortfall = factor * np.fmax(threshold - series.values, 0)
    known, counted, droughts = np.r_[False, series.present, False], np.zeros(len(series)), []
    for spell in _pooled(series, shortfall, params):
        counted[spell] = shortfall[spell]
        ends = series.label_at(spell.start), series.label_at(spell.stop - 1)
        complete = bool(known[spell.start] and known[spell.stop + 1])
        size = spell.stop - spell.start, shortfall[spell].sum(), series.values[spell].min()
        droughts.append(_Drought(*ends, *size, complete))

    deficits = by_year(series, {year: counted[span].sum() for year, span in spans.items()})
    yielded = {"drought-deficit": replace(deficits, unit=unit)}
    if len(spans) >= FEWEST_YEARS:
        yielded["flow-index"] = _flow_index(series, params.index_months)
    else:
        warnings.append(f"The standardised flow index needs {FEWEST_YEARS} whole years.")
    if dry := int(np.count_nonzero((threshold == 0) & series.present)):
        warnings.append(
            f"The threshold is zero on {count_of(dry, 'day')}, when no flow can be under it. "
            "Give a lower percent, or a threshold."
        )
    if cut := sum(not drought.complete for drought in droughts):
        warnings.append(f"Gaps or the ends of the record cut {count_of(cut, 'drought')} short.")
    worst = max(droughts, key=lambda drought: drought.deficit, default=None)
    limit = "its seasonal threshold" if params.seasonal else amount(threshold[0], series.unit)
    summary = f"The flow was under {limit} in {count_of(len(droughts), 'drought')}"
    summary += f" of {count_of(params.min_days, 'day')} or more"
    if worst:
        summary += (
            f"; the worst, from {worst.start}, lasted {count_of(worst.days, 'day')} and lacked "
            f"{amount(worst.deficit, unit)}"
        )
    return Result(
        f"{summary}.",
        {
            "count": len(droughts),
            "threshold": None if params.seasonal else threshold[0],
            "longest": max((drought.days for drought in droughts), default=0),
            "largest_deficit": worst.deficit if worst else 0.0,
            "deficit_unit": unit,
        },
        {"droughts": columns(droughts, *_Drought.__annotations__)},
        warnings + change_warnings(deficits, "deficits"),
        series={name: one for name, one in yielded.items() if one.count},
    )


def _plot(figure: Figure, result: Result, series: Series, params: DroughtParams) -> None:
    table, threshold = result.tables["droughts"], _thresholds(series, params)
    starts = np.array(table["start"], dtype="datetime64[D]").astype(np.int64) - series.times[0]
    inside = np.zeros(len(series), dtype=bool)
    for start, days in zip(starts, table["days"], strict=True):
        inside[start : start + days] = True
    shown = slice(0, len(series))
    if starts.size:
        worst = int(np.argmax(table["deficit"]))
        last = starts[worst] + table["days"][worst]
        shown = slice(max(starts[worst] - _DRAWN_MARGIN, 0), last + _DRAWN_MARGIN)

    figure.set_size_inches(8, 5.6)
    hydrograph, record = figure.subplots(2, height_ratios=(3, 2))
    days = series.times[shown].astype("datetime64[D]")
    flow, limit = series.values[shown], threshold[shown]
    hydrograph.plot(days, flow, color="0.45", linewidth=0.9, label="record")
    hydrograph.plot(days, limit, "C0", linewidth=1, label="threshold")
    lack = np.where(inside[shown], np.minimum(flow, limit), limit)
    hydrograph.fill_between(days, lack, limit, color="C1", lw=0, label="drought")
    # Floods would flatten the low flows.
    hydrograph.set(ylabel=value_label(series), ylim=(0, 4 * np.nanmax(threshold) or None))
    hydrograph.locator_params(axis="y", nbins=5)
    legend_above(hydrograph)
    record.vlines(series.years[starts], 0, table["deficit"], color="C1")
    record.set(xlabel="year", ylabel=f"deficit ({result.values['deficit_unit']})", ylim=(0, None))
    record.set_xlim(series.years[0], series.years[-1])
    record.ticklabel_format(axis="x", useOffset=False)


DROUGHTS = Method(
    name="droughts",
    version="2",
    corrections={"2": "A threshold that is always zero gave no droughts. It is refused."},
    description="The spells under a threshold, with their lengths and deficits; and a flow index.",
    citation=LOW_FLOW_MANUAL,
    compute=_compute,
    params=DroughtParams,
    needs=Needs(min_length=30, allow_gaps=True, steps=("day",), default_step="day"),
    plot=_plot,
    conclusion=no_test(),
)
