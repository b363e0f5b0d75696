"""The paper's Figures 1 to 3: the record with its forecast, the R/S fit, and V(n)."""

import numpy as np

from gaugebook.plugin import Params, Result, Series, draw_forecast, draw_series
from gaugebook_methods.presentation.drawing import Figure, legend_above


def plot_hurst_blocks(figure: Figure, result: Result, series: Series, _: Params) -> None:
    table, values = result.tables["blocks"], result.values
    lengths = np.array(table["length"])
    law, turns = figure.subplots(1, 2)
    law.loglog(lengths, table["rar"], "o", markersize=3, label="mean of blocks")
    fitted = np.exp(values["intercept"]) * lengths ** values["h"]
    law.plot(lengths, fitted, label=f"H = {values['h']:.3f}, R² = {values['r_squared']:.3f}")
    law.set_ylabel("R/S")
    turns.semilogx(lengths, table["v"], ".-", linewidth=1, label="record")
    turns.plot(lengths, table["independent_v"], "--", color="0.45", label="independent values")
    if cycle := values["cycle"]:
        height = table["v"][table["length"].index(cycle)]
        turns.plot(cycle, height, "C1o", fillstyle="none", markersize=11, label=f"cycle: {cycle}")
    turns.set_ylabel("V(n) = (R/S) / √n")
    for axes in (law, turns):
        axes.set_xlabel(f"block length n ({series.step}s)")
        axes.legend()


def plot_grey_forecast(figure: Figure, result: Result, series: Series, _: Params) -> None:
    axes = figure.subplots()
    fitted = result.tables.get("fit", {}).get("fitted", [])
    # A window of a few years would be lost at the end of a record of centuries.
    shown = series[-max(100, 2 * len(fitted)) :]
    draw_series(axes, shown)
    if fitted:
        label = "corrected fit" if result.values.get("corrected") else "fit"
        axes.plot(shown.years[-len(fitted) :], fitted, color="C1", label=label)
    if past := result.tables.get("walk_forward"):
        years = shown.years[-len(past["rolling"]) :]
        axes.plot(years, past["rolling"], "C2x", markersize=4, label="earlier forecasts")
    if result.forecast:
        draw_forecast(axes, None, result.forecast)
    legend_above(axes)
