"""The figure of ``record-quality``: the record, its gaps and doubtful values, and its regime."""

from calendar import month_abbr

import numpy as np

from gaugebook.plugin import Params, Result, Series, draw_series
from gaugebook_methods.numerics.windows import spells
from gaugebook_methods.presentation.drawing import Axes, Figure

_MARKS = {
    "negatives": ("negative", "v", "C3"),
    "outliers": ("outlier", "o", "C1"),
    "repeated": ("repeats", "s", "C2"),
    "straight": ("straight line", "D", "C4"),
}
_LOG_SCALE_RATIO = 100
_PERIODS_A_YEAR = {"year": 1, "month": 12, "day": 365}


def plot_quality(figure: Figure, result: Result, series: Series, _: Params) -> None:
    within_years = series.step in ("month", "day")
    figure.set_size_inches(8, 5.2 if within_years else 3.2)
    if within_years:
        panels = figure.subplot_mosaic([["record"] * 2, ["regime", "years"]], height_ratios=[4, 3])
        record = panels["record"]
        _draw_regime(panels["regime"], series)
        _draw_completeness(panels["years"], series)
    else:
        record = figure.subplots()
    draw_series(record, series)
    if within_years:
        record.lines[0].set(linewidth=0.35 if len(series) > 3000 else 0.6, color="0.5")
        if 0 < _LOG_SCALE_RATIO * result.values["minimum"] < result.values["maximum"]:
            record.set_yscale("log")
    record.axhline(result.values["mean"], color="C0", linewidth=1.2, label="mean")
    _draw_gaps(record, series)
    _draw_doubts(record, series, result)
    if "historic" in result.tables:
        old = series.flagged("historic")
        record.plot(series.years[old], series.values[old], "^", color="C5", label="historic")
    record.legend(ncols=7, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.1)


def _draw_gaps(axes: Axes, series: Series) -> None:
    if series.step == "event" or series.count == len(series):
        return
    years, period = series.years, 1 / _PERIODS_A_YEAR[series.step]
    bars = [
        (years[gap.start] - period / 2, (gap.stop - gap.start) * period)
        for gap in spells(~series.present)
    ]
    # The edge keeps a gap of one day in a century visible.
    style = {"facecolor": "#f5deb0", "edgecolor": "#f5deb0", "linewidth": 0.6, "zorder": 0}
    limits = axes.get_ylim()
    bands = axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform(), label="gap")
    bands.set(**style)
    axes.set_ylim(limits)


def _draw_doubts(axes: Axes, series: Series, result: Result) -> None:
    if (table := result.tables.get("doubtful")) is None:
        return
    places = {label: place for place, label in enumerate(series.labels)}
    starts, kinds = np.array([places[time] for time in table["time"]]), np.array(table["kind"])
    for kind, (label, marker, colour) in _MARKS.items():
        if (found := starts[kinds == kind]).size:
            years, values = series.years[found], series.values[found]
            axes.plot(years, values, marker, color=colour, fillstyle="none", ms=5, label=label)


def _draw_regime(axes: Axes, series: Series) -> None:
    order = [((series.year_start or 1) - 1 + offset) % 12 + 1 for offset in range(12)]
    months, values = series.months[series.present], series.values[series.present]
    low, median, high = np.array(
        [
            np.quantile(values[months == month], [0.1, 0.5, 0.9])
            if month in months
            else [np.nan] * 3
            for month in order
        ]
    ).T
    axes.fill_between(range(12), low, high, color="C0", alpha=0.2, linewidth=0)
    axes.plot(median, color="C0", marker=".")
    axes.set_xticks(range(12), [month_abbr[month][0] for month in order])
    axes.set_title("Through the year: median, and 10% to 90%", loc="left")
    axes.set(xlabel="month", ylabel=f"value ({series.unit})" if series.unit else "value")


def _draw_completeness(axes: Axes, series: Series) -> None:
    years = np.floor(series.years + 1e-9).astype(int)
    counts = np.bincount(years - years[0], series.present)
    shares = np.minimum(100, 100 * counts / _PERIODS_A_YEAR[series.step])
    axes.stairs(shares, np.arange(years[0], years[-1] + 2), fill=True, color="0.72")
    axes.set_title("Completeness", loc="left")
    axes.set(xlabel="calendar year", ylabel=f"{series.step}s with a value (%)", ylim=(0, 104))
    axes.locator_params("x", nbins=6, steps=[1, 2, 5, 10], integer=True)
    axes.ticklabel_format(axis="x", useOffset=False)
