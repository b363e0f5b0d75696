"""The record with its fitted line or its two regimes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gaugebook.plugin import Result, Series, draw_series
from gaugebook_methods.presentation.drawing import move_time_label
from gaugebook_methods.presentation.phrases import coverage, say_p
from gaugebook_methods.trend_tests.params import PersistentParams
from gaugebook_methods.trend_tests.plots import draw_slope

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_trend(figure: Figure, result: Result, series: Series, params: PersistentParams) -> None:
    label = f"trend, {say_p(result.values['p_value'], params.alpha)}"
    line = "-" if result.values["significant"] else "--"
    draw_slope(figure, result, series, params.alpha, np.median, label=label, linestyle=line)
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
    below.set(ylabel="probability,\nif there is a step", ylim=(0, None))
    move_time_label(axes, below)
