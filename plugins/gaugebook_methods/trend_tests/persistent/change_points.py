"""The `change-points` method."""

from typing import Any

import numpy as np
from pydantic import Field

from gaugebook.plugin import (
    FloatArray,
    IntArray,
    Method,
    Needs,
    Result,
    Series,
    count_of,
    draw_series,
    format_number,
    listing,
)
from gaugebook_methods.numerics.hurst_interval import SHORTEST_FOR_H, hurst_interval
from gaugebook_methods.numerics.rounding import is_rounding, mean_of
from gaugebook_methods.presentation.drawing import Figure
from gaugebook_methods.presentation.phrases import (
    amount,
    at_level,
    coverage,
    digits_to_show,
    figures,
    say_p,
)
from gaugebook_methods.trend_tests.params import PersistentParams
from gaugebook_methods.trend_tests.persistent.methods import CITATION, length_cautions
from gaugebook_methods.trend_tests.persistent.regimes import (
    SHORTEST_REGIME,
    find_regimes,
    shifts_p_value,
)
from gaugebook_methods.trend_tests.persistent.spread import SpreadChange, spread_change


class ChangePointsParams(PersistentParams):
    max_shifts: int = Field(5, ge=2, le=8, description="The most shifts that are looked for.")


def _compute(series: Series, params: ChangePointsParams, _: np.random.Generator) -> Result:
    alpha = params.alpha
    years, values = series.times[series.present], series.values[series.present]
    likeliest = find_regimes(values, years, params.max_shifts, alpha)
    p_value = shifts_p_value(values, years, likeliest)
    significant = p_value.value <= alpha
    cuts, ranges = (likeliest.cuts, likeliest.cut_ranges) if significant else ((), ())
    regime = np.searchsorted(cuts, np.arange(values.size), "right")
    means = [mean_of(part) for part in np.split(values, cuts)]
    table: dict[str, list[Any]] = {
        "first": [int(part[0]) for part in np.split(years, cuts)],
        "last": [int(part[-1]) for part in np.split(years, cuts)],
        "mean": means,
        # A shift may have come in any missing year before the first value of its regime.
        "first_low": [None, *(int(years[low - 1]) + 1 for low, _ in ranges)],
        "first_high": [None, *(int(years[high]) for _, high in ranges)],
    }
    spread = spread_change(values, years, regime)
    evidence = (
        f"allowing for persistence ({say_p(p_value.value, alpha, is_bound=p_value.is_bound)})"
    )
    if significant:
        digits = digits_to_show(means[0], float(np.abs(np.diff(means)).min()))
        levels = [f"{amount(means[0], series.unit, digits)} until {table['last'][0]}"] + [
            f"{figures(mean, digits)} from {year}"
            for mean, year in zip(means[1:], table["first"][1:], strict=True)
        ]
        summary = (
            f"There {'are' if len(cuts) > 1 else 'is'} {count_of(len(cuts), 'shift')}, {evidence}: "
            f"the mean is {listing(levels)}"
        )
    else:
        summary = f"No shift stands out {at_level(alpha)}, {evidence}"
    warnings = length_cautions(values)
    if significant and likeliest.step_probability < 0.5:
        warnings.append("A steady trend describes the record better than shifts do. See `trend`.")
    if len(cuts) == params.max_shifts:
        warnings.append("No more shifts were looked for. There may be others: see max_shifts.")
    found = {
        "count": len(cuts),
        "p_value": p_value.value,
        "significant": significant,
        "year": table["first"][-1] if cuts else None,
        "step_probability": likeliest.step_probability,
        **_persistence(values, years, regime, means, alpha),
        "spread_p_value": spread and spread.p_value.value,
        "spread_significant": spread is not None and spread.p_value.value <= alpha,
        "spread_year": spread and spread.year,
        "spread_ratio": spread and spread.ratio,
    }
    return Result(f"{summary}{_spread_clause(spread, alpha)}.", found, {"regimes": table}, warnings)


def _persistence(
    values: FloatArray, years: IntArray, regime: IntArray, means: list[float], alpha: float
) -> dict[str, float | None]:
    """H about the regimes' means."""
    if values.size < SHORTEST_FOR_H or is_rounding(values - np.take(means, regime), values):
        return dict.fromkeys(("h", "h_low", "h_high"))
    found = hurst_interval(values, years, alpha, np.eye(len(means))[regime])
    return {"h": found.h, "h_low": found.low, "h_high": found.high}


def _spread_clause(spread: SpreadChange | None, alpha: float) -> str:
    if spread is None or spread.p_value.value > alpha:
        return ""
    return (
        f"; from about {spread.year} the spread is {format_number(spread.ratio, 2)} times what it "
        f"was ({say_p(spread.p_value.value, alpha, is_bound=spread.p_value.is_bound)})"
    )


def _plot(figure: Figure, result: Result, series: Series, params: ChangePointsParams) -> None:
    axes, found, table = figure.subplots(), result.values, result.tables["regimes"]
    draw_series(axes, series)
    axes.plot(
        np.column_stack([table["first"], table["last"]]).ravel() + [-0.5, 0.5] * len(table["mean"]),
        np.repeat(table["mean"], 2),
        color="C0",
        linestyle="-" if found["count"] else "--",
        label="mean of each regime" if found["count"] else "mean (no significant shift)",
    )
    label = f"{coverage(params.alpha)} interval of the year"
    for low, high in zip(table["first_low"][1:], table["first_high"][1:], strict=True):
        axes.axvspan(low - 1, high, color="C1", alpha=0.2, linewidth=0, label=label)
        label = ""
    if found["spread_significant"]:
        axes.axvline(found["spread_year"] - 0.5, color="C2", linestyle=":", label="spread changes")
    figure.legend(loc="outside upper center", ncols=4)


CHANGE_POINTS = Method(
    name="change-points",
    version="1",
    description="None, one or several shifts in the mean, and a change in spread.",
    citation=CITATION,
    compute=_compute,
    params=ChangePointsParams,
    needs=Needs(min_length=3 * SHORTEST_REGIME, max_length=1000, allow_gaps=True, steps=("year",)),
    plot=_plot,
)
