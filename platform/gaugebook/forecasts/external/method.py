"""The method ``external-forecast``: a forecast made elsewhere, kept as it was stated."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from gaugebook.display.wording import count_of, format_number, listing, with_unit
from gaugebook.forecasts.rescaling import rescaled, unit_factor
from gaugebook.model.runs.forecast import Event, Forecast
from gaugebook.model.runs.result import Result
from gaugebook.plugin.drawing import draw_forecast, draw_series
from gaugebook.plugin.method import Method
from gaugebook.plugin.needs import Needs
from gaugebook.plugin.params import Params
from gaugebook.series.series import Series

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ExternalParams(Params):
    source: str = Field(description="Who made it.")
    issued: str = Field(description="The date of issue that it claims.")
    time: list[str] = Field(description="The periods forecast.")
    lead: list[int] = Field(description="How far ahead each was; none for an event.")
    value: list[float] = Field(description="The central value for each.")
    quantiles: dict[str, list[float]] = Field(description="For each level, a value for each.")
    event: Event | None = Field(description="The event that is forecast, if it is one.")
    unit: str = Field(description="Empty if the numbers are in the series' own unit.")
    file: str | None = Field(description="The file that it was read from.")
    unread_columns: list[str] = Field(description="What was passed over in that file.")
    members: list[list[float]] = Field(default_factory=list, description="Those of each period.")
    season: str | None = Field(None, description="The months that annual values are said to be of.")
    remarks: list[str] = Field(default_factory=list, description="What was said on adding it.")


def members_in(params: ExternalParams, unit: str) -> list[list[float]]:
    factor = unit_factor(params.unit, unit)
    return [[member * factor for member in members] for members in params.members]


def _compute(series: Series | None, params: ExternalParams, _: np.random.Generator) -> Result:
    quantiles = {float(level): row for level, row in params.quantiles.items()}
    stated = Forecast(params.time, params.value, quantiles, event=params.event)
    unit = series.unit if series is not None else ""
    forecast = rescaled(stated, factor=unit_factor(params.unit, unit))
    first = forecast.time[0]
    if params.event is not None:
        last = int(first) + params.event.period - 1
        span = first if str(last) == first else f"{first} to {last}"
        claim = f"the next {params.event.name} in {span}"
    elif len(forecast.time) == 1:
        claim = f"{with_unit(format_number(forecast.value[0], 6), unit)} for {first}"
    else:
        claim = f"{count_of(len(forecast.time), 'value')}, for {first} to {forecast.time[-1]}"
    return Result(
        f"{params.source}, with a claimed issue date of {params.issued}, forecasts {claim}.",
        {"source": params.source, "issued": params.issued},
        warnings=_cautions(series, params, forecast),
        forecast=forecast,
    )


def _cautions(series: Series | None, params: ExternalParams, forecast: Forecast) -> list[str]:
    cautions = list(params.remarks)
    if params.unread_columns:
        cautions.append(f"Not read from {params.file}: {listing(params.unread_columns)}.")
    if series is None:
        return [*cautions, "It names no series, so no record can score it."]
    if params.unit and not series.unit:
        cautions.append(f"{series.label} has no unit, and is taken to be in {params.unit} too.")
    sizes, typical = np.abs(series.values[series.present]), np.abs(forecast.value).mean()
    if params.event is None and typical and not sizes.min() / 10 <= typical <= sizes.max() * 10:
        cautions.append(
            f"The forecast is far outside the range of {series.label}. If its unit or statistic "
            "is another, retract this run and add it again with --unit or --stat."
        )
    return cautions


def _needs(params: ExternalParams) -> Needs:
    if params.event is not None and params.event.threshold is None:
        return Needs(series="none")
    return Needs(min_length=1, allow_gaps=True, allow_constant=True)


def _plot(figure: Figure, result: Result, series: Series | None, params: ExternalParams) -> None:
    axes, forecast = figure.subplots(), result.forecast
    assert forecast is not None
    if (event := forecast.event) is None:
        draw_forecast(axes, series, forecast)
        return
    start = forecast.value[0] - 0.5
    axes.axvspan(start, start + event.period, color="C0", alpha=0.25, label=f"next {event.name}")
    axes.axvline(event.search_from - 0.5, color="C1", linewidth=1, label="awaited from")
    if series is not None and event.threshold is not None:
        draw_series(axes, series)
        axes.axhline(event.threshold, color="C2", linewidth=1, linestyle="--", label="threshold")
    else:
        axes.set(xlabel="year", yticks=[])
    axes.legend()


EXTERNAL_FORECAST = Method(
    name="external-forecast",
    version="1",
    description="A forecast that was made elsewhere.",
    params=ExternalParams,
    needs=_needs,
    compute=_compute,
    plot=_plot,
    forecasts=True,
    command="forecast add",
)
