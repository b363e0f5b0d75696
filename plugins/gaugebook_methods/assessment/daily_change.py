"""The method ``daily-change``: whether a river's high flows, low flows or timing have changed."""

from calendar import month_name
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from gaugebook.plugin import FloatArray, InputError, Method, Needs, Result, Series, draw_series
from gaugebook_methods.assessment.sizes import years_compared
from gaugebook_methods.flow_statistics.records import by_year, check_flows, check_years, whole_years
from gaugebook_methods.presentation.drawing import Figure
from gaugebook_methods.presentation.phrases import at_level, from_to, say_p
from gaugebook_methods.trend_tests.params import PersistentParams
from gaugebook_methods.trend_tests.persistent.methods import CHANGE_POINT, CITATION, TREND
from gaugebook_methods.trend_tests.plots import draw_first_and_last

NOUNS = {
    "high": "highest daily flow",
    "low": "lowest seven-day flow",
    "timing": "day by which half of the flow has passed",
}
_WEEK = 7
_OF_TREND = (
    *("years_compared", "mean_first", "mean_last", "slope", "slope_low", "slope_high"),
    *("change_percent", "change_percent_low", "change_percent_high"),
)
_OF_SHIFT = ("year", "mean_before", "mean_after", "step_probability")


class DailyChangeParams(PersistentParams):
    measure: Literal["high", "low", "timing"] = Field(
        "high",
        description="Of each year: its highest day, its lowest mean of seven days, or the day by "
        "which half of its flow has passed.",
    )


def monthly_means(series: Series) -> dict[int, float]:
    months, values = series.months[series.present], series.values[series.present]
    return {month: values[months == month].mean() for month in np.unique(months).tolist()}


def _first_month(series: Series, measure: str) -> int:
    """A year of low flows starts in the wettest month, and one of timing half a year before it.

    So neither a drought nor a flood season is cut in two.
    """
    if measure == "high":
        return series.year_start or 1
    means = monthly_means(series)
    wettest = int(max(means, key=means.__getitem__))
    return wettest if measure == "low" else (wettest + 5) % 12 + 1


def _of_a_year(days: FloatArray, measure: str) -> float:
    if measure == "high":
        return float(np.nanmax(days))
    if measure == "low":
        # Rounded, so that weeks which are equal on paper tie.
        return float(f"{np.fmin.reduce(sliding_window_view(days, _WEEK).mean(axis=1)):.12g}")
    known = np.flatnonzero(~np.isnan(days))
    passed = np.cumsum(np.interp(np.arange(known[0], known[-1] + 1), known, days[known]))
    return float(known[0] + passed.searchsorted(passed[-1] / 2) + 1) if passed[-1] else np.nan


def _annual(series: Series, measure: str) -> tuple[Series, list[str]]:
    start = _first_month(series, measure)
    spans, warnings = whole_years(series, start)
    check_years(series, len(spans), "daily-change", "whole year", warnings)
    values = {}
    for year, span in spans.items():
        # The record may begin after its first year does.
        first_day = np.datetime64(f"{year - (start > 1):04}-{start:02}-01").astype(np.int64)
        late = series.times[span.start] - first_day if measure == "timing" else 0
        values[year] = _of_a_year(series.values[span], measure) + late
    annual = by_year(series, values, start)
    if np.unique(annual.values[annual.present]).size < 2:
        raise InputError(f"The {NOUNS[measure]} of {series.label} is the same in every year.")
    return replace(annual, unit="days") if measure == "timing" else annual, warnings


def _compute(series: Series, params: DailyChangeParams, _: np.random.Generator) -> Result:
    check_flows(series, "daily-change")
    annual, warnings = _annual(series, params.measure)
    trend, shift = (test(annual, alpha=params.alpha).values for test in (TREND, CHANGE_POINT))
    # Bonferroni's rule, since either test may find the change.
    p_value = min(1.0, 2 * min(trend["p_value"], shift["p_value"]))
    values = {
        "p_value": p_value,
        "significant": p_value <= params.alpha,
        "trend_p_value": trend["p_value"],
        "shift_p_value": shift["p_value"],
        **{name: trend[name] for name in _OF_TREND},
        **{name: shift[name] for name in _OF_SHIFT},
        "first_month": annual.year_start,
        "zero_years": int(np.count_nonzero(annual.values == 0)),
        "n": annual.count,
    }
    if params.measure == "timing":
        # A day of the year has no true zero.
        values |= dict.fromkeys(name for name in _OF_TREND if "percent" in name)
    return Result(
        f"In years from {month_name[annual.year_start or 1]}, the {NOUNS[params.measure]} went "
        f"{from_to(trend['mean_first'], trend['mean_last'], annual.unit)} on average between the "
        f"first and the last {years_compared(trend['years_compared'], annual)}; "
        f"{'a' if values['significant'] else 'no'} trend or shift stands out "
        f"{at_level(params.alpha)}, allowing for persistence ({say_p(p_value, params.alpha)}).",
        values,
        warnings=warnings,
        series={params.measure: annual},
    )


def _plot(figure: Figure, result: Result, series: Series, params: DailyChangeParams) -> None:
    figure.set_size_inches(8, 3.2)
    axes, annual, found = figure.subplots(), result.series[params.measure], result.values
    draw_series(axes, annual)
    axes.lines[0].set_label(NOUNS[params.measure])
    if params.measure == "timing":
        axes.set_ylabel(f"days from 1 {month_name[found['first_month']]}")
    else:
        axes.set_ylabel(f"flow ({series.unit})" if series.unit else "flow")
    draw_first_and_last(axes, result, annual)
    if 2 * found["shift_p_value"] <= params.alpha:
        label = f"likeliest shift, {found['year']}"
        axes.axvline(found["year"] - 0.5, color="C0", linestyle=":", label=label)
    figure.legend(loc="outside upper center", ncols=3)


DAILY_CHANGE = Method(
    name="daily-change",
    version="1",
    description="A trend or a shift in the high flows, low flows or timing of a daily record.",
    citation=CITATION,
    compute=_compute,
    params=DailyChangeParams,
    # Eleven years of days hold ten whole ones, whichever month those start in.
    needs=Needs(min_length=4015, allow_gaps=True, steps=("day",), default_step="day"),
    plot=_plot,
)
