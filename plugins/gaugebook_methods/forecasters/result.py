"""A forecast as a result in words, and as a fan chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gaugebook.plugin import QUANTILES, Forecast, Params, Result, Series, draw_forecast
from gaugebook_methods.forecasters.task import Outlook
from gaugebook_methods.numerics.rounding import unless_rounding
from gaugebook_methods.presentation.drawing import legend_above
from gaugebook_methods.presentation.phrases import amount, digits_to_show, figures

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED_STEPS = {"year": 200, "month": 72}


def forecast_result(
    series: Series,
    outlook: Outlook,
    basis: str,
    values: Mapping[str, Any] | None = None,
    tables: Mapping[str, Mapping[str, Sequence[Any]]] | None = None,
    warnings: Sequence[str] = (),
) -> Result:
    """``basis`` opens the summary, such as ``By persistence``."""
    times = series.next_labels(outlook.central.size)

    def in_words(lead: int) -> str:
        central, (low, high) = outlook.central[lead], outlook.quantiles[lead, [0, -1]]
        digits = digits_to_show(central, high - low)
        return (
            f"for {times[lead]} is {amount(central, series.unit, digits)} (90% interval "
            f"{figures(low, digits)} to {figures(high, digits)})"
        )

    last = f", and that {in_words(-1)}" if len(times) > 1 else ""
    first = {
        "forecast": unless_rounding(outlook.central[0], np.abs(outlook.quantiles[0]).max()),
        "forecast_low": outlook.quantiles[0, 0],
        "forecast_high": outlook.quantiles[0, -1],
    }
    return Result(
        f"{basis}, the forecast {in_words(0)}{last}.",
        {**first, **(values or {})},
        tables,
        warnings,
        Forecast(times, outlook.central, dict(zip(QUANTILES, outlook.quantiles.T, strict=True))),
    )


def plot_fan(figure: Figure, result: Result, series: Series, params: Params) -> None:
    assert result.forecast is not None
    shown = max(_PLOTTED_STEPS[series.step], 2 * len(result.forecast.time))
    axes = figure.subplots()
    draw_forecast(axes, series[-shown:], result.forecast)
    legend_above(axes)
