"""The figure of a hindcast or a scoring, drawn from its stored tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gaugebook.display.wording import count_of
from gaugebook.forecasts.scoring.cases import Case, by_lead, cases_of
from gaugebook.model.runs.result import Result
from gaugebook.plugin.drawing import draw_series
from gaugebook.plugin.params import Params
from gaugebook.series.series import Series
from gaugebook.series.times import FloatArray, IntArray, decimal_years, parse_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

# More months or days than this run together, so only the latest are drawn.
_MOST_DRAWN = {"month": 240, "day": 365}
_CONTEXT = 30
_OUTCOME_COLOURS = {"hit": "C2", "miss": "C1", "pending": "0.6"}


def plot_cases(
    figure: Figure | SubFigure,
    result: Result,
    inputs: Series | Sequence[Series],
    _: Params,
    ahead: str = "",
    **_roles: Any,
) -> None:
    """``ahead`` stands in the title for the lead."""
    record = inputs if isinstance(inputs, Series) else inputs[-1]
    table = result.tables["cases"]
    if "outcome" in table:
        _draw_events(figure.subplots(), table)
        return
    if not table["time"]:
        draw_series(figure.subplots(), record)
        return
    cases = cases_of(table)
    leads = by_lead(cases)
    lead, shortest = next(iter(leads.items()))
    # One outlook over many leads has a single case at each, and is best seen whole.
    whole = len({case.time for case in cases}) == len(cases) and len(leads) > 1
    drawn = cases if whole else shortest
    compared = any(case.climatology is not None for case in drawn)
    grid = figure.add_gridspec(2, 2, height_ratios=[3, 2])
    upper = figure.add_subplot(grid[0, :] if compared else grid[:, :])
    shown = _draw_forecasts(upper, record, drawn)
    ahead = ahead or ("every lead" if whole else f"{count_of(lead, record.step)} ahead")
    if "timing" in table and not whole:
        ahead = _by_issue(table, lead, record.step) or ahead
    every = len({case.time for case in drawn})
    latest = f": the latest {shown:,} of {every:,} cases" if shown < every else ""
    upper.set_title(f"Forecasts, {ahead}{latest}", loc="left")
    if not compared:
        return
    figure.figure.set_size_inches(8, 6)
    lower = figure.add_subplot(grid[1, 0] if len(leads) > 1 else grid[1, :])
    _draw_gain(lower, record, drawn, result.values["judged_by"])
    if len(leads) > 1:
        _draw_leads(figure.add_subplot(grid[1, 1]), result.tables["leads"], record)


def _by_issue(table: Mapping[str, Sequence[Any]], lead: int, step: str) -> str:
    """Where "1 year ahead" would mislead, as it does of an outlook in March for April to July."""
    if table["timing"][0] == "inside":
        return "issued inside their period"
    outlooks = step == "year" and lead == 1 and table["timing"][0] == "before"
    return "issued before their period" if outlooks else ""


def _times(cases: Sequence[Case]) -> IntArray:
    return np.array([parse_label(case.time)[1] for case in cases], dtype=np.int64)


def _numbers(cells: Sequence[float | None]) -> FloatArray:
    return np.array(cells, dtype=np.float64)


def _draw_forecasts(axes: Axes, record: Series, cases: Sequence[Case]) -> int:
    """Returns how many periods there was room for."""
    times = _times(cases)
    since = max(times[0] - _CONTEXT, times[-1] - _MOST_DRAWN.get(record.step, len(record)))
    cases, times = cases[int(np.searchsorted(times, since)) :], times[times >= since]
    begin, end = np.searchsorted(record.times, [since, times[-1] + _CONTEXT])
    draw_series(axes, record[begin:end])
    years = decimal_years(record.step, times)
    low, high = _numbers([case.low for case in cases]), _numbers([case.high for case in cases])
    if np.isfinite(high - low).any():
        width = min(4.0, max(0.5, 400 / (end - begin)))
        axes.vlines(years, low, high, "C0", alpha=0.25, linewidth=width, label="90% interval")
    forecasts = _numbers([case.forecast for case in cases])
    axes.plot(years, forecasts, "o", color="C0", markersize=3, label="forecast")
    usual = _numbers([case.climatology for case in cases])
    if record.step == "year" and np.isfinite(usual).any():
        axes.plot(years, usual, "--", color="C2", linewidth=1, label="climatology")
    outside = np.array([case.within_90 is False for case in cases])
    if outside.any():
        observed = _numbers([case.observed for case in cases])
        axes.plot(years[outside], observed[outside], "x", color="C1", label="outside the interval")
    if record.step == "day":
        axes.xaxis.set_major_formatter(_as_date)
        axes.set_xlabel("")
    axes.legend(ncols=5, loc="upper center", bbox_to_anchor=(0.5, -0.16))
    return int(np.unique(times).size)


def _as_date(year: float, _: object) -> str:
    start, end = (
        np.datetime64(int(year // 1) - 1970 + n, "Y").astype("datetime64[D]") for n in (0, 1)
    )
    return str(start + int(year % 1 * (end - start).astype(int)))


def _draw_gain(axes: Axes, record: Series, cases: Sequence[Case], measure: str) -> None:
    """It shows whether skill was earned steadily, or in a few lucky years."""
    from matplotlib.ticker import MaxNLocator

    gains = [
        case.climatology_crps - case.crps
        if measure == "crps"
        else abs(case.climatology - case.observed) - abs(case.forecast - case.observed)
        for case in cases
        if case.climatology is not None and case.climatology_crps is not None
    ]
    compared = [case for case in cases if case.climatology is not None]
    times, slots = np.unique(_times(compared), return_inverse=True)
    years, means = decimal_years(record.step, times), np.bincount(slots, gains) / np.bincount(slots)
    axes.axhline(0, color="0.45", linewidth=0.8)
    axes.plot(years, np.cumsum(means), color="C0", marker="." if len(means) < 30 else None)
    axes.set_title("Running gain over climatology (rising is better)", loc="left")
    what = "CRPS" if measure == "crps" else "error"
    axes.set(
        xlabel="year", ylabel=f"{what} saved ({record.unit})" if record.unit else f"{what} saved"
    )
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="x", useOffset=False)


def _draw_leads(axes: Axes, leads: Mapping[str, Sequence[Any]], record: Series) -> None:
    from matplotlib.ticker import MaxNLocator

    measure = leads["judged_by"][0]
    axes.axhline(0, color="0.45", linewidth=0.8)
    low, high = _numbers(leads["skill_low"]), _numbers(leads["skill_high"])
    axes.vlines(leads["lead"], low, high, "C0", linewidth=1)
    axes.plot(leads["lead"], _numbers(leads[f"{measure}_skill"]), "o", color="C0", markersize=4)
    bounded = ", with 95% intervals" if np.isfinite(low).any() else ""
    axes.set_title(f"Skill by lead{bounded}", loc="left")
    axes.set(xlabel=f"lead ({record.step}s)", ylabel=f"{measure.upper()} skill")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _draw_events(axes: Axes, cases: Mapping[str, Sequence[Any]]) -> None:
    from matplotlib.ticker import MaxNLocator

    since, named = _numbers(cases["search_from"]), _numbers(cases["forecast"])
    came = _numbers(cases["observed"])
    axes.vlines(since, named, came, "0.75", linewidth=1)
    axes.plot(since, came, "s", color="0.3", fillstyle="none", markersize=9, label="it came")
    for outcome, colour in _OUTCOME_COLOURS.items():
        if (chosen := np.array(cases["outcome"]) == outcome).any():
            axes.plot(since[chosen], named[chosen], "o", color=colour, label=f"forecast: {outcome}")
    axes.set(xlabel="awaited from the year", ylabel=f"first year of the next {cases['event'][0]}")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10], integer=True))
    axes.ticklabel_format(useOffset=False)
    axes.legend()
