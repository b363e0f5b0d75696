"""The plots of the tests: the record with its fit, and the curve that is tested."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gaugebook.plugin import FloatArray, Result, Series, draw_series
from gaugebook_methods.numerics.autocorrelation import sample_autocorrelation
from gaugebook_methods.numerics.probability import normal_point
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.numerics.windows import moving_means, variance_ratios
from gaugebook_methods.presentation.drawing import Axes, Figure, legend_above, record_and_panel
from gaugebook_methods.presentation.phrases import coverage, say_p
from gaugebook_methods.trend_tests.neighbours import lag_one_by_chance, median_sides
from gaugebook_methods.trend_tests.params import (
    MovingAverageParams,
    PersistentParams,
    SignificanceParams,
    SlidingFParams,
)
from gaugebook_methods.trend_tests.sample import Sample

Plot = Callable[[Figure, Result, Series, Any], None]

AT_MEAN_RAINFALL = "at-mean-rainfall"
"""The series that `trend` and `change-point` test, and yield, when they are given rainfall."""
_LAGS_DRAWN = 40


def slope_plot(label: str, centre: Callable[[FloatArray], Any]) -> Plot:
    def plot(figure: Figure, result: Result, series: Series, params: SignificanceParams) -> None:
        legend_above(_draw_slope(figure, result, series, params.alpha, centre, label=label))

    return plot


def _draw_slope(
    figure: Figure,
    result: Result,
    series: Series,
    alpha: float,
    centre: Callable[[FloatArray], Any],
    **style: Any,
) -> Axes:
    """The record, and the result's slope with its interval, through the record's ``centre``."""
    sample, axes = Sample.of(series), figure.subplots()
    draw_series(axes, series)
    middle = sample.years.mean()
    slope, low, high = (result.values[key] for key in ("slope", "slope_low", "slope_high"))
    level = centre(sample.values - slope * (sample.years - middle))
    reach = np.array([sample.years[0], middle, sample.years[-1]]) - middle
    axes.plot(middle + reach, level + slope * reach, color="C0", zorder=3, **style)
    if low is not None and high is not None:
        band = axes.fill_between(middle + reach, level + low * reach, level + high * reach)
        band.set(color="C0", alpha=0.25, linewidth=0, zorder=2.5)
        band.set_label(f"{coverage(alpha)} interval of the slope")
    return axes


def _draw_step(axes: Axes, result: Result, years: FloatArray, edge: float, time: str) -> None:
    """The mean on each side of ``edge``, dashed if the shift is not significant."""
    found = result.values
    axes.plot(
        [years[0], edge, edge, years[-1]],
        np.repeat([found["mean_before"], found["mean_after"]], 2),
        color="C0",
        linestyle="-" if found["significant"] else "--",
        label=f"means before and from {time}"
        + ("" if found["significant"] else " (no significant shift)"),
    )


def _draw_levels(axes: Axes, result: Result, sample: Sample) -> None:
    split = sample.split_of(result.values)
    _draw_step(axes, result, sample.years, sample.years[split], sample.time(split))
    legend_above(axes)


def shift_plot(curve: Callable[[FloatArray], FloatArray], label: str) -> Plot:
    """A plot of the levels above ``curve``. ``{unit}`` in the label stands for the record's."""

    def plot(figure: Figure, result: Result, series: Series, params: SignificanceParams) -> None:
        sample = Sample.of(series)
        upper, lower = record_and_panel(figure, series)
        _draw_levels(upper, result, sample)
        lower.plot(sample.years[1:], curve(sample.values), color="C1")
        lower.set_ylabel(label.format(unit=f" ({series.unit})" if series.unit else ""))
        lower.axvline(sample.years[sample.split_of(result.values)], color="0.6", linestyle=":")

    return plot


def plot_levels(figure: Figure, result: Result, series: Series, params: SignificanceParams) -> None:
    axes = figure.subplots()
    draw_series(axes, series)
    _draw_levels(axes, result, Sample.of(series))


def plot_ranks(figure: Figure, result: Result, series: Series, params: SignificanceParams) -> None:
    sample = Sample.of(series)
    ranks = mid_ranks(sample.values)
    order = np.arange(float(ranks.size))
    lower = record_and_panel(figure, series)[1]
    lower.plot(sample.years, ranks, ".", color="0.45", markersize=4)
    lower.plot(sample.years, np.polyval(np.polyfit(order, ranks, 1), order), color="C1")
    lower.set_ylabel("rank")


def plot_moving_average(
    figure: Figure, result: Result, series: Series, params: MovingAverageParams
) -> None:
    axes = figure.subplots()
    draw_series(axes, series)
    axes.axhline(series.values.mean(), color="0.6", linestyle=":", label="mean")
    axes.plot(
        moving_means(series.years, params.window),
        result.tables["means"]["mean"],
        color="C0",
        label=f"{params.window}-{series.step} moving average",
    )
    legend_above(axes)


def plot_sliding_f(figure: Figure, result: Result, series: Series, params: SlidingFParams) -> None:
    sample = Sample.of(series)
    ratios = variance_ratios(sample.values, params.window)
    upper, lower = record_and_panel(figure, series)
    lower.plot(sample.years[params.window :][: ratios.size], ratios, color="C1")
    critical = result.values["critical"]
    band = f"{coverage(params.alpha)} band for a split chosen beforehand"
    lower.axhspan(1 / critical, critical, color="C0", alpha=0.15, linewidth=0, label=band)
    lower.set(ylabel="variance after / before", yscale="log")
    legend_above(lower)
    for axes in (upper, lower):
        axes.axvline(sample.years[sample.split_of(result.values)], color="0.6", linestyle=":")


def plot_crossings(figure: Figure, result: Result, series: Series, _: SignificanceParams) -> None:
    sample, axes = Sample.of(series), figure.subplots()
    draw_series(axes, series)
    median, years = float(np.median(sample.values)), sample.years
    crossed = np.diff(median_sides(sample.values)) != 0
    between = (years[:-1] + years[1:])[crossed] / 2
    axes.axhline(median, color="C0", label="median")
    axes.plot(between, np.full(between.size, median), "|", color="C1", ms=10, label="crossing")
    legend_above(axes)


def plot_turns(figure: Figure, result: Result, series: Series, _: SignificanceParams) -> None:
    sample, axes = Sample.of(series), figure.subplots()
    draw_series(axes, series)
    bends = np.diff(np.sign(np.diff(sample.values)))
    for bend, marker, colour, name in ((-2, "^", "C0", "peak"), (2, "v", "C1", "trough")):
        at = np.flatnonzero(bends == bend) + 1
        axes.plot(sample.years[at], sample.values[at], marker, color=colour, ms=4, label=name)
    legend_above(axes)


def plot_rank_steps(figure: Figure, result: Result, series: Series, _: SignificanceParams) -> None:
    sample = Sample.of(series)
    lower = record_and_panel(figure, series)[1]
    steps = np.abs(np.diff(mid_ranks(sample.values)))
    lower.plot(sample.years[1:], steps, color="C1")
    lower.set_ylabel("difference in rank")
    lower.axhline(steps.mean(), color="C1", linestyle="--", label="mean")
    lower.axhline(result.values["expected"] / steps.size, color="C0", label="in a random order")
    legend_above(lower)


def plot_correlogram(
    figure: Figure, result: Result, series: Series, params: SignificanceParams
) -> None:
    flow, axes = Sample.of(series).values, figure.subplots()
    correlations = sample_autocorrelation(flow, min(_LAGS_DRAWN, flow.size // 4))[1:]
    axes.bar(np.arange(1, correlations.size + 1), correlations, width=0.5, color="C0", zorder=2)
    chance = lag_one_by_chance(flow)
    reach = normal_point(params.alpha) * chance.stdev
    band = f"{coverage(params.alpha)} band of lag one for independent values"
    axes.axhspan(chance.mean - reach, chance.mean + reach, color="0.88", label=band)
    axes.set(xlabel=f"lag ({series.step}s)", ylabel="autocorrelation")
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    legend_above(axes)


def _draw_beside(axes: Axes, result: Result, series: Series) -> None:
    """The record as measured, behind the one that was tested; and the dry years."""
    if AT_MEAN_RAINFALL in result.series:
        axes.lines[0].set_label("at mean rainfall")
        axes.plot(series.years, series.values, color="0.82", lw=0.8, zorder=1, label="as measured")
    if "dry_share" in result.values:
        dry = series.years[series.values == 0]
        axes.plot(dry, np.zeros(dry.size), "o", color="C1", markersize=4, label="zero")


def draw_first_and_last(axes: Axes, result: Result, series: Series) -> None:
    years, count = series.years[series.present], result.values["years_compared"]
    axes.hlines(
        [result.values["mean_first"], result.values["mean_last"]],
        [years[0], years[-count]],
        [years[count - 1], years[-1]],
        color="C1",
        linewidth=2,
        zorder=3,
        label=f"mean of the first and last {count} years",
    )


def plot_trend(
    figure: Figure,
    result: Result,
    series: Series,
    params: PersistentParams,
    rainfall: Series | None = None,
) -> None:
    tested = result.series.get(AT_MEAN_RAINFALL, series)
    label = f"trend, {say_p(result.values['p_value'], params.alpha)}"
    line = "-" if result.values["significant"] else "--"
    axes = _draw_slope(figure, result, tested, params.alpha, np.median, label=label, linestyle=line)
    _draw_beside(axes, result, series)
    if "years_compared" in result.values:
        draw_first_and_last(axes, result, tested)
    figure.legend(loc="outside upper center", ncols=4)


def plot_change_point(
    figure: Figure,
    result: Result,
    series: Series,
    params: PersistentParams,
    rainfall: Series | None = None,
) -> None:
    found, tested = result.values, result.series.get(AT_MEAN_RAINFALL, series)
    axes, below = record_and_panel(figure, tested, (3, 1), height=5.2)
    _draw_beside(axes, result, series)
    _draw_step(axes, result, tested.years[tested.present], found["year"] - 0.5, found["year"])
    axes.axvspan(
        found["year_low"] - 1,
        found["year_high"],
        color="C1",
        alpha=0.15,
        linewidth=0,
        label=f"{coverage(params.alpha)} interval of the year",
    )
    figure.legend(loc="outside upper center", ncols=4)
    table = result.tables["posterior"]
    below.vlines([int(time) for time in table["time"]], 0, table["probability"], color="C1", lw=2)
    below.set(ylabel="probability,\nif there is a step", ylim=(0, None))
