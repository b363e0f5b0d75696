"""The `baseflow` method."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field, model_validator

from gaugebook.plugin import (
    FloatArray,
    InputError,
    Method,
    Needs,
    Params,
    Result,
    Series,
    count_of,
    draw_series,
    value_label,
)
from gaugebook_methods.flow_statistics.cautions import change_warnings
from gaugebook_methods.flow_statistics.daily import separation
from gaugebook_methods.flow_statistics.records import FULL_SHARE, check_flows, water_years
from gaugebook_methods.numerics.windows import spells
from gaugebook_methods.presentation.citations import BASEFLOW_FILTERS
from gaugebook_methods.presentation.drawing import Figure, legend_above
from gaugebook_methods.presentation.phrases import amount, no_test

_SHORTEST = separation.REFLECTED_DAYS + 1
_DRAWN_DAYS = 731
_TITLES = {
    "lyne-hollick": "the Lyne-Hollick filter",
    "eckhardt": "Eckhardt's filter",
    "smoothed-minima": "smoothed minima",
}


class BaseflowParams(Params):
    filter: Literal["lyne-hollick", "eckhardt", "smoothed-minima"] = Field(
        "lyne-hollick", description="How baseflow is separated."
    )
    recession: float = Field(
        0.925, gt=0, lt=1, description="The daily constant of a filter; for eckhardt, 0.98."
    )
    passes: int = Field(3, ge=1, le=9, description="Of lyne-hollick, forward and back in turn.")
    max_index: float = Field(
        0.8, gt=0, lt=1, description="Of eckhardt: the largest index that the aquifer allows."
    )

    @model_validator(mode="before")
    @classmethod
    def _usual_recession(cls, given: dict[str, Any]) -> dict[str, Any]:
        return {"recession": 0.98, **given} if given.get("filter") == "eckhardt" else given


def _separate(flow: FloatArray, params: BaseflowParams) -> FloatArray:
    if params.filter == "lyne-hollick":
        return separation.lyne_hollick(flow, params.recession, params.passes)
    if params.filter == "eckhardt":
        return separation.eckhardt(flow, params.recession, params.max_index)
    return separation.smoothed_minima(flow)


def _yearly(series: Series, base: FloatArray) -> dict[str, Any]:
    known = ~np.isnan(base)
    years, slots, days = np.unique(
        water_years(series)[known], return_inverse=True, return_counts=True
    )
    flow, slow = (np.bincount(slots, values[known]) for values in (series.values, base))
    kept = (days >= FULL_SHARE * 365) & (flow > 0)
    return {
        "year": years[kept],
        "flow": flow[kept] / days[kept],
        "baseflow": slow[kept] / days[kept],
        "index": slow[kept] / flow[kept],
    }


def _compute(series: Series, params: BaseflowParams, _: np.random.Generator) -> Result:
    check_flows(series, "baseflow")
    base = np.full(len(series), np.nan)
    for stretch in spells(series.present):
        if stretch.stop - stretch.start >= _SHORTEST:
            base[stretch] = _separate(series.values[stretch], params)
    known = ~np.isnan(base)
    if not series.values[known].any():
        needed = "two turning points" if params.filter == "smoothed-minima" else "some flow"
        raise InputError(
            f"{series.label} has no unbroken stretch of {_SHORTEST} days with {needed}. Use a "
            "longer record, or --gaps interpolate."
        )
    index, days = base[known].sum() / series.values[known].sum(), int(known.sum())
    warnings = []
    if days < series.count:
        reason = f"in unbroken stretches of under {_SHORTEST} days"
        if params.filter == "smoothed-minima":
            reason += ", or outside a stretch's first and last turning points"
        warnings.append(
            f"There is no baseflow for {count_of(series.count - days, 'day')} of flow {reason}."
        )
    yearly = _yearly(series, base)
    # Rounding error in a steady river's means is no change.
    means, indices = (
        Series.of("year", yearly["year"], yearly[name].astype(np.float32))
        for name in ("baseflow", "index")
    )
    warnings += change_warnings(means, "means of baseflow")
    warnings += change_warnings(indices, "baseflow indices", saved=False)
    return Result(
        f"By {_TITLES[params.filter]}, baseflow is {index:.0%} of the flow over "
        f"{count_of(days, 'day')}, a mean of {amount(base[known].mean(), series.unit)}.",
        {"index": index, "mean_baseflow": base[known].mean(), "n": days},
        {"years": yearly},
        warnings,
        series={"baseflow": replace(series, values=base, flags=()).trimmed()},
    )


def _plot(figure: Figure, result: Result, series: Series, _: BaseflowParams) -> None:
    base, yearly = result.series["baseflow"][-_DRAWN_DAYS:], result.tables["years"]
    several = len(yearly["year"]) > 2
    figure.set_size_inches(8, 5.6 if several else 3.6)
    hydrograph, *panels = figure.subplots(1 + several, squeeze=False)[:, 0]
    first = int(base.times[0] - series.times[0])
    flow = series[first : first + len(base)]
    draw_series(hydrograph, flow)
    hydrograph.fill_between(base.years, base.values, color="C0", alpha=0.5, lw=0, label="baseflow")
    hydrograph.set(xlabel=f"{flow.label_at(0)} to {flow.label_at(-1)}", ylabel=value_label(series))
    legend_above(hydrograph)
    for panel in panels:
        panel.plot(yearly["year"], yearly["index"], "o", markersize=3)
        panel.axhline(result.values["index"], color="0.45", linewidth=0.9)
        panel.set(xlabel="year", ylabel="baseflow index", ylim=(0, 1))
        panel.locator_params(axis="x", integer=True)


BASEFLOW = Method(
    name="baseflow",
    version="2",
    corrections={"2": "It gave no warning of a trend or a shift. The numbers are the same."},
    description="The slow part of the daily flow, and its share of the whole.",
    citation=BASEFLOW_FILTERS,
    compute=_compute,
    params=BaseflowParams,
    needs=Needs(min_length=_SHORTEST, allow_gaps=True, steps=("day",), default_step="day"),
    plot=_plot,
    conclusion=no_test(),
)
