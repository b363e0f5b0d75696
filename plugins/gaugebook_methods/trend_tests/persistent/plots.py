"""The record with its fitted line or its two regimes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gaugebook.plugin import Result, Series, draw_series
from gaugebook_methods.presentation.phrases import coverage, say_p

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gaugebook_methods.trend_tests.persistent.methods import PersistentParams


def plot_trend(figure: Figure, result: Result, series: Series, params: PersistentParams) -> None:
    found = result.values
    axes = figure.subplots()
    draw_series(axes, series)
    years, values = series.years[series.present], series.values[series.present]
    middle = years.mean()
    level = np.median(values - found["slope"] * (years - middle))
    span = np.array([years[0], middle, years[-1]])
    axes.plot(
        span,
        level + found["slope"] * (span - middle),
        color="C0",
        linestyle="-" if found["significant"] else "--",
        label=f"trend, {say_p(found['p_value'], params.alpha)}",
    )
    if found["slope_low"] is not None and found["slope_high"] is not None:
        axes.fill_between(
            span,
            level + found["slope_low"] * (span - middle),
            level + found["slope_high"] * (span - middle),
            color="C0",
            alpha=0.2,
            linewidth=0,
            label=f"{coverage(params.alpha)} interval of the slope",
        )
    figure.legend(loc="outside upper center", ncols=3)


def plot_change_point(
    figure: Figure, result: Result, series: Series, params: PersistentParams
) -> None:
    found = result.values
    figure.set_size_inches(8, 5.2)
    axes, below = figure.subplots(2, sharex=True, height_ratios=[3, 1])
    draw_series(axes, series)
    years = series.years[series.present]
    edge = found["year"] - 0.5
    axes.plot(
        [years[0], edge, edge, years[-1]],
        np.repeat([found["mean_before"], found["mean_after"]], 2),
        color="C0",
        linestyle="-" if found["significant"] else "--",
        label=f"means before and from {found['year']}"
        + ("" if found["significant"] else " (no significant shift)"),
    )
    axes.axvspan(
        found["year_low"] - 1,
        found["year_high"],
        color="C1",
        alpha=0.15,
        linewidth=0,
        label=f"{coverage(params.alpha)} interval of the year",
    )
    figure.legend(loc="outside upper center", ncols=3)
    table = result.tables["posterior"]
    below.vlines([int(time) for time in table["time"]], 0, table["probability"], color="C1", lw=2)
    below.set(xlabel=axes.get_xlabel(), ylabel="probability,\nif there is a step", ylim=(0, None))
    axes.set_xlabel("")
