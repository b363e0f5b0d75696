"""The figure of a scoring, drawn from its stored tables: a panel for each that it has."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from gaugebook.display.wording import format_number, with_unit
from gaugebook.forecasts.scoring.cases import INTERVALS
from gaugebook.forecasts.scoring.plots import plot_cases
from gaugebook.forecasts.track_record.pairs import Pair
from gaugebook.model.runs.result import Result
from gaugebook.plugin.params import Params
from gaugebook.series.series import Series
from gaugebook.series.times import MONTH_NAMES, parse_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Table: TypeAlias = Mapping[str, Sequence[Any]]
_ROW_INCHES = 2.7
_MOST_OUTLOOKS = 9


def plot_scoring(figure: Figure, result: Result, inputs: Sequence[Series], params: Params) -> None:
    tables, cases = result.tables, result.tables["cases"]
    if "by_timing" in tables:
        # Issues that were set apart would make the forecasts look closer than the verdict's are.
        earliest = tables["by_timing"]["issued"][0]
        kept = [row for row, when in enumerate(cases["timing"]) if when == earliest]
        cases = {name: [column[row] for row in kept] for name, column in cases.items()}
    panels = [(draw, tables[name]) for name, draw in _PANELS if name in tables]
    if len(tables.get("by_issue", {}).get("cases", ())) < 2:
        panels = [panel for panel in panels if panel[0] not in (_draw_skill, _draw_errors)]
    judged = Result(result.summary, result.values, {**tables, "cases": cases})
    if not panels:
        plot_cases(figure, judged, inputs, params)
        return
    rows = (len(panels) + 1) // 2
    grid = figure.add_gridspec(2, 1, height_ratios=[5.2, _ROW_INCHES * rows])
    upper, lower = map(figure.add_subfigure, (grid[0], grid[1]))
    plot_cases(upper, judged, inputs, params)
    figure.set_size_inches(8, 5.2 + _ROW_INCHES * rows)
    for place, (draw, table) in enumerate(panels, 1):
        draw(lower.add_subplot(rows, 2, place), table, result.values, inputs[-1].unit)


def _numbers(table: _Table, name: str) -> Any:
    return np.array(table[name], dtype=np.float64)


def _months(axes: Axes, table: _Table) -> Any:
    places = np.arange(len(table["cases"]))
    names = [MONTH_NAMES[month - 1][:3] if month else "?" for month in table["issue_month"]]
    axes.set_xticks(places, names, fontsize=8)
    late = places[_numbers(table, "issued_inside") > 0]
    for place in late:
        axes.axvspan(place - 0.5, place + 0.5, color="0.92", linewidth=0, zorder=0)
    axes.set_xlabel(f"month of issue{' (grey: inside the period)' if late.size else ''}")
    return places


def _draw_skill(axes: Axes, table: _Table, values: Mapping[str, Any], _: str) -> None:
    places, measure = _months(axes, table), values["judged_by"]
    low, high = _numbers(table, "skill_low"), _numbers(table, "skill_high")
    axes.axhline(0, color="0.45", linewidth=0.8)
    axes.vlines(places, low, high, "C0", linewidth=1)
    axes.plot(places, _numbers(table, f"{measure}_skill"), "o", color="C0", markersize=4)
    bounded = ", with 95% intervals" if np.isfinite(low).any() else ""
    axes.set_title(f"Skill by issue{bounded}", loc="left")
    axes.set_ylabel(f"{measure.upper()} skill")


def _draw_errors(axes: Axes, table: _Table, _: Mapping[str, Any], unit: str) -> None:
    places = _months(axes, table)
    axes.axhline(0, color="0.45", linewidth=0.8)
    axes.plot(places, _numbers(table, "mae"), "o-", markersize=4, label="mean absolute error")
    axes.plot(places, _numbers(table, "bias"), "s--", markersize=3, linewidth=1, label="bias")
    axes.set_title("Error by issue", loc="left")
    axes.set_ylabel(f"error ({unit})" if unit else "error")
    axes.legend()


def _draw_ranks(axes: Axes, table: _Table, _: Mapping[str, Any], _unit: str) -> None:
    due, ends = _numbers(table, "due"), _numbers(table, "up_to_level")
    heights = _numbers(table, "share") / due
    axes.bar(ends - due, heights, due, align="edge", edgecolor="white", linewidth=0.5)
    axes.axhline(1, color="C1", linewidth=1, label="if reliable")
    axes.set_title("Rank histogram", loc="left")
    axes.set(xlabel="place of the outcome, from low to high", ylabel="outcomes ÷ those due")
    axes.legend()


def _diagonal(axes: Axes, title: str, stated: Any, found: Any) -> None:
    axes.plot([0, 1], [0, 1], color="C1", linewidth=1, label="if reliable")
    axes.plot(stated, found, "o-", color="C0", markersize=4)
    axes.set_title(title, loc="left")
    axes.legend(loc="upper left")


def _draw_reliability(axes: Axes, table: _Table, _: Mapping[str, Any], _unit: str) -> None:
    _diagonal(axes, "Reliability", table["level"], table["share_below"])
    axes.set(xlabel="stated chance of a lower value", ylabel="share of outcomes lower")


def _draw_sharpness(axes: Axes, table: _Table, _: Mapping[str, Any], unit: str) -> None:
    places = np.arange(len(table["interval"]))
    axes.bar(places - 0.18, _numbers(table, "width"), 0.36, label="forecast")
    if np.isfinite(usual := _numbers(table, "climatology_width")).any():
        axes.bar(places + 0.18, usual, 0.36, color="C2", label="climatology")
    held = zip(table["interval"], table["held"], strict=True)
    axes.set_xticks(places, [f"{stated}% interval\nheld {share:.0%}" for stated, share in held])
    axes.set_title("Sharpness", loc="left")
    axes.set_ylabel(f"mean width ({unit})" if unit else "mean width")
    axes.margins(x=0.15, y=0.3)
    axes.legend(ncols=2, loc="upper left")


def _draw_threshold(axes: Axes, table: _Table, values: Mapping[str, Any], unit: str) -> None:
    level = with_unit(format_number(values["threshold"], 6), unit)
    title = f"Over {level}: Brier score {format_number(values['brier'])}"
    _diagonal(axes, title, table["chance"], table["share_exceeded"])
    for *point, cases in zip(table["chance"], table["share_exceeded"], table["cases"], strict=True):
        words = format_number(cases, 2)
        axes.annotate(words, (point[0], point[1]), (5, -9), textcoords="offset points", fontsize=8)
    axes.set(xlabel="stated chance (numbers: cases)", ylabel="share exceeded", ylim=(-0.1, 1.05))


_PANELS: tuple[tuple[str, Callable[[Axes, _Table, Mapping[str, Any], str], None]], ...] = (
    ("by_issue", _draw_skill),
    ("by_issue", _draw_errors),
    ("ranks", _draw_ranks),
    ("reliability", _draw_reliability),
    ("sharpness", _draw_sharpness),
    ("threshold", _draw_threshold),
)


def draw_outlooks(figure: Figure, pairs: Sequence[Pair], unit: str) -> None:
    """A panel for each of the latest periods: its forecasts by the time of their issue."""
    periods: dict[str, list[Pair]] = {}
    for pair in sorted(pairs, key=lambda pair: -(pair.claim.days_ahead or 0)):
        periods.setdefault(pair.case.time, []).append(pair)
    latest = sorted(periods, key=parse_label)[-_MOST_OUTLOOKS:]
    columns = min(3, len(latest))
    rows = -(-len(latest) // columns)
    figure.set_size_inches(8, 0.9 + 2.1 * rows)
    first = None
    for place, time in enumerate(latest):
        axes, own = (
            figure.add_subplot(rows, columns, place + 1, sharex=first, sharey=first),
            periods[time],
        )
        first = first or axes
        days = [-(pair.claim.days_ahead or 0) for pair in own]
        for share, (low, high) in INTERVALS.items():
            if all({low, high} <= pair.quantiles.keys() for pair in pairs):
                ends = [[pair.quantiles[level] for pair in own] for level in (low, high)]
                axes.fill_between(
                    days,
                    ends[0],
                    ends[1],
                    color="C0",
                    alpha=0.2,
                    linewidth=0,
                    label=f"{share}% interval",
                )
        central = [pair.case.forecast for pair in own]
        axes.plot(days, central, "o-" if len(own) < 15 else "-", markersize=3, label="forecast")
        axes.axhline(own[0].case.observed, color="C1", linewidth=1.2, label="observed")
        if (usual := own[-1].case.climatology) is not None:
            axes.axhline(usual, color="C2", linewidth=1, linestyle="--", label="climatology")
        axes.axvline(0, color="0.6", linewidth=0.8)
        axes.set_title(time, loc="left")
        if not place % columns:
            axes.set_ylabel(unit)
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, ncols=6, loc="outside upper center")
    figure.supxlabel("day of issue, counted from the start of the period", fontsize=9)
