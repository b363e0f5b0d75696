"""The paper's Figures 2 to 4: a record's long chains, the five histograms, and Phi."""

from typing import Any

import numpy as np

from gaugebook.plugin import Result, Series, format_number
from gaugebook_methods.presentation.drawing import (
    Axes,
    Figure,
    SubFigure,
    legend_above,
    record_and_panel,
)
from gaugebook_methods.presentation.phrases import coverage, say_p
from gaugebook_methods.wavelet_chains import smoothing
from gaugebook_methods.wavelet_chains.coherence import ETA_STEP, PHASES
from gaugebook_methods.wavelet_chains.params import CycleParams, TracingParams
from gaugebook_methods.wavelet_chains.skeleton import KIND_NAMES, KINDS

_KIND_COLOURS = ("C1", "C2", "C0", "C3")
"""A warm colour for minima and a cool one for maxima, as for dry and wet years."""
_ETA = "η (years)"


def plot_chains(figure: Figure, result: Result, series: Series, params: TracingParams) -> None:
    record, plane = record_and_panel(figure, series, (2, 3), height=6.4)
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
    figure.legend(*plane.get_legend_handles_labels(), loc="outside lower center", ncols=4)


def _draw_smoothed(axes: Axes, series: Series, params: TracingParams) -> None:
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
        colour, width = _KIND_COLOURS[place], 0.9 if place % 2 else 1.7
        axes.plot([], [], color=colour, linewidth=width, label=KIND_NAMES[place])
        for chain, its_kind in zip(chains["chain"], chains["kind"], strict=True):
            if its_kind == kind:
                path = number == chain
                axes.plot(year[path], scale[path], color=colour, linewidth=width)
    points = result.tables["bifurcations"]
    axes.plot(points["decimal_year"], points["scale"], "ko", markersize=4, label="bifurcation")


def plot_cycles(
    figure: Figure, result: Result, stations: tuple[Series, ...], params: CycleParams
) -> None:
    table = {name: np.array(cells) for name, cells in result.tables["phi"].items()}
    windows = [span for span in dict.fromkeys(table["span"]) if span not in ("whole", "half")]
    heights = [4.2, 2.8, *([2.2] if windows else [])]
    figure.set_size_inches(8, sum(heights))
    grid = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    _draw_histograms(figure.add_subfigure(grid[0]), result)
    whole, halves = figure.add_subfigure(grid[1]).subplots(1, 2, sharey=True)
    _draw_whole(whole, result, params)
    for start in dict.fromkeys(table["time"][table["span"] == "half"]):
        rows = (table["span"] == "half") & (table["time"] == start)
        label = f"{start} to {table['until'][rows][0]}"
        halves.plot(table["eta"][rows], table["phi"][rows], marker=".", label=label)
    halves.set(title="Each half", xlabel=_ETA)
    for axes in (whole, halves):
        period = axes.secondary_xaxis("top", (lambda eta: eta * PHASES, lambda time: time / PHASES))
        period.set_xlabel("period, 4η (years)")
        axes.margins(y=0.3)
        axes.legend(loc="lower center", ncols=2, fontsize="small", columnspacing=1)
    if windows:
        strip = figure.add_subfigure(grid[2])
        panels = strip.subplots(1, len(windows), squeeze=False)[0]
        for axes, span in zip(panels, windows, strict=True):
            rows = table["span"] == span
            _draw_windows(axes, span, {name: cells[rows] for name, cells in table.items()})


def _draw_histograms(figure: SubFigure, result: Result) -> None:
    table = result.tables["histograms"]
    edges = int(table["time"][0]) - 0.5 + np.arange(len(table["time"]) + 1)
    panels = figure.subplots(PHASES + 1, 1, sharex=True, sharey=True)
    columns, names = (*KINDS, "bifurcation"), (*KIND_NAMES, "bifurcation")
    for axes, column, name, colour in zip(
        panels, columns, names, (*_KIND_COLOURS, "0.2"), strict=True
    ):
        axes.stairs(table[column], edges, fill=True, color=colour)
        axes.set_ylabel(name.replace(" ", "\n"))
        axes.locator_params("y", nbins=2, integer=True)
    quiet = result.tables["without_bifurcations"]
    for start, end in zip(quiet["time"], quiet["until"], strict=True):
        panels[-1].axvspan(int(start) - 0.5, int(end) + 0.5, color="0.9", zorder=0)
    panels[0].set_title("Long chains that start in each year, and their bifurcations")
    panels[-1].set_xlabel("year (shaded: spans without bifurcations)" if quiet["time"] else "year")
    panels[-1].locator_params("x", nbins="auto", steps=[1, 2, 5, 10], integer=True)


def _draw_whole(axes: Axes, result: Result, params: CycleParams) -> None:
    table, values = result.tables["evidence"], result.values
    axes.fill_between(
        table["eta"],
        table["noise_phi_low"],
        table["noise_phi_high"],
        color="0.88",
        linewidth=0,
        label=f"{coverage(params.alpha)} of surrogates",
    )
    axes.plot(table["eta"], table["phi"], color="black", marker=".", label="whole span")
    axes.axvline(values["eta"], color="0.4", linestyle=":", linewidth=1)
    verdict = "Cycle of" if values["significant"] else "No cycle; best is"
    is_bound = values["p_value"] == 1 / (1 + params.replicates)
    p_text = say_p(values["p_value"], params.alpha, is_bound=is_bound)
    title = f"{verdict} {values['period']:g} years, {p_text}"
    axes.set(title=title, xlabel=_ETA, ylabel="Φ (chains a year)")


def _draw_windows(axes: Axes, span: str, table: dict[str, Any]) -> None:
    """One column of colour a window, so that any number of windows can be read."""
    middles = np.unique((table["time"].astype(int) + table["until"].astype(int)) / 2)
    etas = np.unique(table["eta"])
    phi = table["phi"].reshape(middles.size, etas.size)
    half_width = (middles[1] - middles[0]) / 2 if middles.size > 1 else 5
    mesh = axes.pcolormesh(
        np.append(middles - half_width, middles[-1] + half_width),
        np.append(etas, etas[-1] + ETA_STEP) - ETA_STEP / 2,
        phi.T,
        cmap="Blues",
    )
    highest = etas[::-1][(phi >= phi.max(axis=1, keepdims=True) - 1e-12)[:, ::-1].argmax(axis=1)]
    varied = np.ptp(phi, axis=1) > 1e-12
    axes.plot(
        middles[varied], highest[varied], "o", color="C4", markeredgecolor="white", markersize=5
    )
    axes.figure.colorbar(mesh, ax=axes, label="Φ")
    axes.locator_params("x", nbins=3, steps=[1, 2, 5, 10], integer=True)
    axes.set(title=f"Windows of {span} (● highest Φ)", xlabel="middle year", ylabel=_ETA)
