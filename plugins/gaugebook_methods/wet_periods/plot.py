"""The events in time, their power law, and how earlier forecasts fared."""

import numpy as np

from gaugebook.plugin import Result, Series, draw_series
from gaugebook_methods.presentation.drawing import Axes, Figure, legend_above
from gaugebook_methods.wet_periods.history import BlockCalendar
from gaugebook_methods.wet_periods.params import WetPeriodParams
from gaugebook_methods.wet_periods.recurrence import fit_law


def plot_wet_periods(
    figure: Figure, result: Result, series: Series | None, params: WetPeriodParams
) -> None:
    if result.values["h"] is None:
        _draw_periods(figure.subplots(), result, series, params)
        return
    figure.set_size_inches(8, 6)
    panels = figure.subplot_mosaic("PP;LW", height_ratios=[1 if series else 0.4, 1])
    _draw_periods(panels["P"], result, series, params)
    _draw_law(panels["L"], result)
    _draw_walk_forward(panels["W"], result, BlockCalendar(result.values["origin"], params.period))


def _draw_periods(
    axes: Axes, result: Result, series: Series | None, params: WetPeriodParams
) -> None:
    calendar = BlockCalendar(result.values["origin"], params.period)
    if series is None:
        axes.set(xlabel="year", yticks=[])
        axes.spines["left"].set_visible(False)
    else:
        draw_series(axes, series)
        bound = f"bound of {params.kind} years"
        axes.axhline(result.values["threshold"], color="C2", linewidth=1, label=bound)
        axes.yaxis.set_inverted(params.graded)

    def shade(block: int, colour: str, label: str | None) -> None:
        span = calendar.start(block) - 0.5, calendar.end(block) + 0.5
        axes.axvspan(*span, facecolor=colour, edgecolor="white", alpha=0.3, label=label)

    for position, block in enumerate(result.tables["events"]["block"]):
        shade(block, "C0", None if position else f"{params.kind} period")
    if result.values["next_block"] is not None:
        shade(result.values["next_block"], "C1", "forecast")
    legend_above(axes)


def _draw_law(axes: Axes, result: Result) -> None:
    table = result.tables["events"]
    counts = range(2, len(table["block"]) + 1)
    law = fit_law(np.array(table["block"]))
    axes.plot(counts, table["ratio"][1:], "o", markersize=4, label="events")
    fitted = [law.ratio_at(count) for count in counts]
    axes.plot(counts, fitted, label=f"power law, H = {result.values['h']:.3f}")
    axes.set(xlabel="number of events, i", ylabel="R(i) / S(i)")
    axes.locator_params(axis="x", integer=True)
    axes.legend()


def _draw_walk_forward(axes: Axes, result: Result, calendar: BlockCalendar) -> None:
    table = result.tables["walk_forward"]
    for column, label, style in (
        ("came", "what came", "ko-"),
        ("forecast", "this method", "C1s"),
        ("baseline", "last event + mean gap", "C0^"),
    ):
        years = calendar.start(0) + calendar.period * np.array(table[column], dtype=np.float64)
        axes.plot(table["events_used"], years, style, markersize=4, linewidth=1, label=label)
    axes.set(xlabel="events used", ylabel="first year of the next event")
    axes.locator_params(integer=True)
    if table["came"]:
        axes.legend()
    else:
        axes.set(xticks=[], yticks=[], title="too few events to test on")
