"""Pieces that plots share, so that every figure in a report looks alike."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from gaugebook.model.runs.forecast import Forecast
from gaugebook.series.series import Series
from gaugebook.series.times import decimal_years, parse_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def value_label(series: Series) -> str:
    """An axis label such as ``nile/flow (m3/s)``.

    Parameters
    ----------
    series
        Its label and unit are used.

    Examples
    --------
    >>> value_label(Series.annual([3, 5], unit="m3/s", label="nile/flow"))
    'nile/flow (m3/s)'
    """
    return f"{series.label} ({series.unit})" if series.unit else series.label


def draw_series(axes: Axes, series: Series) -> None:
    """The record against real years, broken at its gaps, on labelled axes.

    Parameters
    ----------
    axes
        Where to draw.
    series
        The record.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> axes = Figure().subplots()
    >>> draw_series(axes, Series.annual([3, 5], 2001))
    >>> axes.get_xlabel()
    'year'
    """
    from matplotlib.ticker import MaxNLocator

    axes.plot(
        series.years,
        series.values,
        color="0.45",
        linewidth=0.9,
        linestyle="none" if series.step == "event" else "-",
        marker="." if len(series) <= 300 or series.step == "event" else None,
        markersize=4,
        label="record",
    )
    water_years = series.step == "year" and series.year_start not in (None, 1)
    axes.set_xlabel("water year" if water_years else "year")
    axes.set_ylabel(value_label(series))
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    axes.ticklabel_format(axis="x", useOffset=False)


def draw_forecast(axes: Axes, series: Series | None, forecast: Forecast) -> None:
    """A fan chart: the record, then the central forecast within its 50% and 90% intervals.

    Parameters
    ----------
    axes
        Where to draw.
    series
        The record, or None to leave it out.
    forecast
        A forecast of values.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> axes = Figure().subplots()
    >>> draw_forecast(axes, Series.annual([3, 5], 2001), Forecast([2003], [4]))
    >>> len(axes.lines)
    2
    """
    if series is not None:
        draw_series(axes, series)
    periods = [parse_label(label) for label in forecast.time]
    years = decimal_years(periods[0][0], np.array([time for _, time in periods]))
    # A band over a single period needs a width to be seen.
    half = {"year": 0.4, "month": 0.4 / 12}.get(periods[0][0], 0.4 / 365)
    span = years if years.size > 1 else years + np.array([-half, half])
    for low, high, shade in ((0.05, 0.95, 0.2), (0.25, 0.75, 0.4)):
        if low in forecast.quantiles and high in forecast.quantiles:
            axes.fill_between(
                span,
                np.resize(forecast.quantiles[low], span.size),
                np.resize(forecast.quantiles[high], span.size),
                color="C0",
                alpha=shade,
                linewidth=0,
                label=f"{high - low:.0%} interval",
            )
    axes.plot(years, forecast.value, color="C0", marker="o", markersize=3, label="forecast")
    axes.legend()
