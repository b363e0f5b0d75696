"""The paper's Figure 2: a record's long chains in the plane of time and scale."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gaugebook.plugin import Result, Series, draw_series, format_number
from gaugebook_methods.presentation.drawing import legend_above, move_time_label
from gaugebook_methods.wavelet_chains import smoothing
from gaugebook_methods.wavelet_chains.params import TracingParams
from gaugebook_methods.wavelet_chains.skeleton import KIND_NAMES, KINDS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

KIND_COLOURS = ("C1", "C2", "C0", "C3")
"""A warm colour for minima and a cool one for maxima, as for dry and wet years."""


def plot_chains(figure: Figure, result: Result, series: Series, params: TracingParams) -> None:
    figure.set_size_inches(8, 6.4)
    record, plane = figure.subplots(2, 1, sharex=True, height_ratios=(2, 3))
    _draw_smoothed(record, series, params)
    _draw_chains(plane, result)

    top = result.values["top_scale"]
    steps = np.linspace(0, len(series) - 1, 401)
    edge = np.maximum(np.minimum(steps, steps[::-1]) / smoothing.DEAD_SCALES, smoothing.LEAST_SCALE)
    years = np.interp(steps, np.arange(len(series)), series.years)
    plane.fill_between(years, edge, 1.1 * top, color="0.92", linewidth=0, label="dead zones")
    plane.axhline(
        result.values["long_scale"], color="0.4", linewidth=0.8, linestyle=":", label="long above"
    )
    plane.set(yscale="log", ylim=(smoothing.LEAST_SCALE, 1.1 * top), xlim=(years[0], years[-1]))
    plane.set_ylabel(f"scale ({series.step}s)")
    move_time_label(record, plane)
    figure.legend(*plane.get_legend_handles_labels(), loc="outside lower center", ncols=4)


def _draw_smoothed(axes: Axes, series: Series, params: TracingParams) -> None:
    draw_series(axes, series)
    region = smoothing.ScaleRegion(len(series), params.gamma)
    departures = smoothing.detrended(series.values, params.trend_order)
    smooth = smoothing.Smoother(departures).derivative(0, region.long_scale)
    steps = np.linspace(0, len(series), smooth.size, endpoint=False)
    live = region.holds(steps, region.long_scale)
    positions = np.arange(len(series))
    axes.plot(
        np.interp(steps[live], positions, series.years),
        smooth[live] + np.interp(steps[live], positions, series.values - departures),
        color="black",
        label=f"smoothed over {format_number(region.long_scale, 2)} {series.step}s",
    )
    legend_above(axes)


def _draw_chains(axes: Axes, result: Result) -> None:
    chains, paths = result.tables["chains"], result.tables["paths"]
    number, year, scale = (np.array(paths[name]) for name in ("chain", "decimal_year", "scale"))
    for place, kind in enumerate(KINDS):
        colour, width = KIND_COLOURS[place], 0.9 if place % 2 else 1.7
        axes.plot([], [], color=colour, linewidth=width, label=KIND_NAMES[place])
        for chain, its_kind in zip(chains["chain"], chains["kind"], strict=True):
            if its_kind == kind:
                path = number == chain
                axes.plot(year[path], scale[path], color=colour, linewidth=width)
    points = result.tables["bifurcations"]
    axes.plot(points["decimal_year"], points["scale"], "ko", markersize=4, label="bifurcation")
