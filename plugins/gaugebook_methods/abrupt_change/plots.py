"""The paper's Figures 1 to 6, and the sliding t."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gaugebook.plugin import FloatArray, Params, Result, Series, draw_series
from gaugebook_methods.presentation.drawing import Axes, Figure, legend_above, record_and_panel

_Table = Mapping[str, list[Any]]


def plot_hurst_expanding(figure: Figure, result: Result, series: Series, _: Params) -> None:
    axes = figure.subplots()
    values = result.values
    _draw_ranges(axes, result.tables["rescaled_ranges"], values["h"], values["intercept"])
    axes.set_xlabel(f"length of record used ({series.step}s)")


def plot_sequential_mk(figure: Figure, result: Result, series: Series, _: Params) -> None:
    curves = record_and_panel(figure, series, (1, 2))[1]
    tables = result.tables
    _draw_curves(
        curves, series.years, tables["curves"], tables["crossings"], result.values["critical"]
    )
    legend_above(curves)


def plot_sliding_t(figure: Figure, result: Result, series: Series, _: Params) -> None:
    table, year = result.tables["tests"], result.values["year"]
    years = [int(time) for time in table["time"]]
    if len(years) == 1:
        record = figure.subplots()
        draw_series(record, series)
    else:
        record, scan = record_and_panel(figure, series, (1, 1))
        critical = np.array(table["critical"])
        scan.fill_between(years, -critical, critical, color="0.9", label="below the critical value")
        scan.plot(years, table["t"], label="t")
        scan.axvline(year, color="C1", linewidth=1)
        scan.set_ylabel("t (positive for a fall)")
        legend_above(scan)
    row = years.index(year)
    edges = np.array([-table["before"][row], 0, table["after"][row]]) + year - 0.5
    means = [table["mean_before"][row], table["mean_after"][row]]
    record.hlines(means, edges[:-1], edges[1:], "C1", label=f"means before and from {year}")
    legend_above(record)


def plot_abrupt_change(figure: Figure, result: Result, series: Series, _: Params) -> None:
    parts = result.tables["parts"]
    count = len(parts["part"])
    figure.set_size_inches(10, 0.7 + 2.7 * count)
    panels = figure.subplots(count, 3, squeeze=False, width_ratios=[3, 2, 3])
    for row, (record, ranges, ranks) in enumerate(panels):
        name, months = parts["part"][row], parts["months"][row]
        curves = _rows_of(result.tables["curves"], name)
        annual = Series.annual(curves["mean"], int(curves["time"][0]), unit=series.unit)
        label = series.label if series.step == "year" else f"mean of {series.step}s"
        draw_series(record, replace(annual, label=label, year_start=series.year_start))
        record.set_title(f"{name} (months {months})" if months else "whole year")
        table = _rows_of(result.tables["rescaled_ranges"], name)
        _draw_ranges(ranges, table, parts["h"][row], parts["intercept"][row])
        ranges.set_xlabel("years used")
        candidates = _rows_of(result.tables["candidates"], name)
        _draw_curves(ranks, annual.years, curves, candidates, result.values["critical"])
        ranks.set_xlabel(record.get_xlabel())
        ranks.sharex(record)
        for time, confirmed in zip(candidates["time"], candidates["confirmed"], strict=True):
            for axes in (record, ranks) if confirmed else ():
                axes.axvline(int(time), color="C2", linewidth=1, label="confirmed change")
    entries: dict[str, Any] = {}
    for ranks in panels[:, 2]:
        handles, labels = ranks.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside upper right", ncols=5)


def _draw_ranges(axes: Axes, table: _Table, h: float, intercept: float) -> None:
    lengths = np.array(table["length"])
    axes.loglog(lengths, table["rar"], "o", markersize=2.5)
    axes.plot(lengths, np.exp(intercept) * lengths**h, label=f"H = {h:.3f}")
    axes.set_ylabel("R/S")
    axes.legend()


def _draw_curves(
    axes: Axes, years: FloatArray, curves: _Table, crossings: _Table, critical: float
) -> None:
    axes.axhspan(-critical, critical, color="0.9", label=f"band, ±{critical:.2f}")
    axes.axhline(0, color="0.6", linewidth=0.6)
    axes.plot(years, curves["uf"], label="UF")
    axes.plot(years, curves["ub"], linestyle="--", label="UB")
    # A crossing is dated to the step after it, and drawn where the lines meet.
    after = np.flatnonzero(np.isin(curves["time"], crossings["time"]))
    gap = np.subtract(curves["uf"], curves["ub"])
    overshoot = gap[after] / (gap[after] - gap[after - 1])
    when = years[after] - overshoot * (years[after] - years[after - 1])
    axes.plot(when, crossings["level"], "ko", fillstyle="none", label="crossing")
    axes.set_ylabel("standardised count of rises")


def _rows_of(table: _Table, part: str) -> dict[str, list[Any]]:
    rows = [row for row, name in enumerate(table["part"]) if name == part]
    return {column: [cells[row] for row in rows] for column, cells in table.items()}
