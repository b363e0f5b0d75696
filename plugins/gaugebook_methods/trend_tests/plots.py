"""The record with its fitted line or levels, and the curve on which a test rests."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from gaugebook.plugin import FloatArray, Result, Series, draw_series
from gaugebook_methods.presentation.drawing import legend_above, move_time_label
from gaugebook_methods.presentation.phrases import coverage
from gaugebook_methods.trend_tests.params import SignificanceParams
from gaugebook_methods.trend_tests.sample import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    Plot = Callable[[Figure, Result, Series, Any], None]


def plot_sen_line(
    figure: Figure, result: Result, series: Series, params: SignificanceParams
) -> None:
    legend_above(draw_slope(figure, result, series, params.alpha, np.median, label="Sen's slope"))


def plot_least_squares(
    figure: Figure, result: Result, series: Series, params: SignificanceParams
) -> None:
    legend_above(draw_slope(figure, result, series, params.alpha, np.mean, label="least squares"))


def draw_slope(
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


def draw_levels(axes: Axes, result: Result, sample: Sample) -> None:
    """The record and its mean on each side of the split, dashed if the shift is not significant."""
    draw_series(axes, sample.series)
    split, years = sample.split_of(result.values), sample.years
    significant = result.values["significant"]
    before, after = result.values["mean_before"], result.values["mean_after"]
    axes.plot(
        years[[0, split, split, -1]],
        [before, before, after, after],
        color="C0",
        linestyle="-" if significant else "--",
        label=f"means before and from {sample.time(split)}"
        + ("" if significant else " (no significant shift)"),
    )
    legend_above(axes)


def two_panels(figure: Figure) -> tuple[Axes, Axes]:
    figure.set_size_inches(8, 5.6)
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    return upper, lower


def draw_curve(upper: Axes, lower: Axes, years: FloatArray, curve: FloatArray, label: str) -> None:
    """A curve under the record, to which it hands the label of the time axis."""
    lower.plot(years, curve, color="C1")
    lower.set_ylabel(label)
    move_time_label(upper, lower)


def shift_plot(curve: Callable[[FloatArray], FloatArray], label: str) -> Plot:
    """A plot of the levels above ``curve``. ``{unit}`` in the label stands for the record's."""

    def plot(figure: Figure, result: Result, series: Series, params: SignificanceParams) -> None:
        sample = Sample.of(series)
        upper, lower = two_panels(figure)
        draw_levels(upper, result, sample)
        named = label.format(unit=f" ({series.unit})" if series.unit else "")
        draw_curve(upper, lower, sample.years[1:], curve(sample.values), named)
        lower.axvline(sample.years[sample.split_of(result.values)], color="0.6", linestyle=":")

    return plot


def plot_levels(figure: Figure, result: Result, series: Series, params: SignificanceParams) -> None:
    draw_levels(figure.subplots(), result, Sample.of(series))
