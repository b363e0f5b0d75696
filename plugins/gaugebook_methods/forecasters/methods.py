"""The forecasters as methods, with their results in words and as a fan chart."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from gaugebook.plugin import (
    QUANTILES,
    Forecast,
    InputError,
    Method,
    Needs,
    Params,
    Result,
    Series,
    draw_forecast,
)
from gaugebook_methods.forecasters.arma import arma_forecast
from gaugebook_methods.forecasters.baselines import climatology, persistence
from gaugebook_methods.forecasters.blend import blend_forecast
from gaugebook_methods.forecasters.model_average import average_forecast
from gaugebook_methods.forecasters.seasons import seasonal_cycle
from gaugebook_methods.forecasters.task import Outlook, Task
from gaugebook_methods.numerics.arma.fit import Order
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel
from gaugebook_methods.numerics.rounding import unless_rounding
from gaugebook_methods.presentation.citations import (
    BOX_COX,
    BOX_JENKINS,
    HARVILLE,
    HOETING,
    HYNDMAN,
    MCLEOD_HIPEL,
)
from gaugebook_methods.presentation.drawing import Figure, legend_above
from gaugebook_methods.presentation.phrases import amount, digits_to_show, figures, no_test

_PLOTTED_STEPS = {"year": 200, "month": 72}
_LEAST_YEARS = 5
# With fewer values than this, the least and the greatest enclose under 90% of outcomes.
_YEARS_FOR_QUANTILES = 19
_HURSTS = np.arange(1, 100, 2) / 100
_NONSTATIONARY_H = 0.93
# A century of annual flows seldom supports more, and a hindcast repeats the search every year.
_MOST_COEFFICIENTS = 2

_BASELINE_NEEDS = Needs(
    min_length=_LEAST_YEARS, allow_gaps=True, allow_constant=True, steps=("year", "month")
)
MODEL_NEEDS = Needs(min_length=10, max_length=3000, allow_gaps=True, steps=("year", "month"))


_FAMILIES_IN_WORDS = {"independent": "independence", "shifting mean": "a shifting mean"}


def forecast_result(
    series: Series,
    outlook: Outlook,
    basis: str,
    values: Mapping[str, Any] | None = None,
    tables: Mapping[str, Mapping[str, Sequence[Any]]] | None = None,
    warnings: Sequence[str] = (),
    season: str = "",
) -> Result:
    """``basis`` opens the summary, such as ``By persistence``. ``season`` precedes each time."""
    times = series.next_labels(outlook.central.size)

    def in_words(lead: int) -> str:
        central, (low, high) = outlook.central[lead], outlook.quantiles[lead, [0, -1]]
        digits = digits_to_show(central, high - low)
        return (
            f"for {season}{times[lead]} is {amount(central, series.unit, digits)} "
            f"(90% interval {figures(low, digits)} to {figures(high, digits)})"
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


def _plot_fan(figure: Figure, result: Result, series: Series, params: Params, **_: Any) -> None:
    assert result.forecast is not None
    shown = max(_PLOTTED_STEPS[series.step], 2 * len(result.forecast.time))
    axes = figure.subplots()
    draw_forecast(axes, series[-shown:], result.forecast)
    legend_above(axes)


class ForecastParams(Params):
    horizon: int = Field(1, ge=1, le=120, description="How many years, or months, to forecast.")


class ArmaForecastParams(ForecastParams):
    p: int | None = Field(
        None,
        ge=0,
        le=12,
        description="The AR order. If p or q is given the other is 0; else AIC chooses both.",
    )
    q: int | None = Field(None, ge=0, le=12, description="The MA order.")


def _task(series: Series, horizon: int) -> Task:
    """Refuses a series in which a month to be forecast has too few years to show its cycle."""
    task = Task.of(series, horizon)
    counts = np.bincount(task.seasons, minlength=task.cycle)
    for label, season in zip(series.next_labels(horizon), task.target_seasons, strict=True):
        if counts[season] < _LEAST_YEARS:
            raise InputError(
                f"A forecast for {label} needs that month in at least {_LEAST_YEARS} earlier "
                f"years, and {series.label} has it in {counts[season]}. Use a longer record, or "
                "--step year to forecast a season chosen with --months."
            )
    return task


def varying_task(series: Series, horizon: int) -> Task:
    task = _task(series, horizon)
    if not seasonal_cycle(task.values, task.seasons, task.cycle).deviations.any():
        raise InputError(
            f"{series.label} repeats the same year exactly, so there is nothing to fit a model "
            "to. Use climatology."
        )
    return task


def _climatology(series: Series, params: ForecastParams, rng: np.random.Generator) -> Result:
    task = _task(series, params.horizon)
    years = int(np.bincount(task.seasons)[task.target_seasons].min())
    warnings = []
    if years < _YEARS_FOR_QUANTILES:
        warnings.append(
            f"The 90% interval is only the range of {years} years, which can be expected to hold "
            f"{(years - 1) / (years + 1):.0%} of outcomes."
        )
    return forecast_result(series, climatology(task), "By climatology", warnings=warnings)


def _persistence(series: Series, params: ForecastParams, rng: np.random.Generator) -> Result:
    return forecast_result(series, persistence(_task(series, params.horizon)), "By persistence")


def _arma(series: Series, params: ArmaForecastParams, rng: np.random.Generator) -> Result:
    searched = range(_MOST_COEFFICIENTS + 1)
    orders = [Order.of(p, q) for p in searched for q in searched if p + q <= _MOST_COEFFICIENTS]
    if params.p is not None or params.q is not None:
        orders = [Order.of(params.p or 0, params.q or 0)]
    found = arma_forecast(varying_task(series, params.horizon), orders)
    fit = found.fit
    warnings = [f"In {fit.model.name}, {fit.flaw}. Try lower orders."] if fit.flaw else []
    if not found.coefficients_uncertain:
        warnings.append(
            f"The likelihood of {fit.model.name} has no clear peak, so the intervals leave out "
            "the error in its coefficients. The series may not be stationary: see `trend`."
        )
    values = {"p": fit.order.p, "q": fit.order.q}
    return forecast_result(series, found.outlook, f"By {fit.model.name}", values, warnings=warnings)


def _fgn(series: Series, params: ForecastParams, rng: np.random.Generator) -> Result:
    """The best linear prediction from the whole record, averaged over H under a flat prior."""
    task = varying_task(series, params.horizon)
    grid = CorrelationGrid.even([CorrelationModel(h=h) for h in _HURSTS.tolist()])
    found = average_forecast(task, grid.autocorrelations(task.span), grid.log_priors)
    h = float(found.model_weights @ _HURSTS)
    h_se = float(np.sqrt(found.model_weights @ (_HURSTS - h) ** 2))
    warnings = []
    if not 1 - _NONSTATIONARY_H < h < _NONSTATIONARY_H:
        warnings.append(
            f"H is close to {round(h)}, so the series may not be stationary, or may not be "
            "fractional Gaussian noise. Compare blend-forecast."
        )
    basis = f"By fractional Gaussian noise with H = {h:.2f} ± {h_se:.2f}"
    return forecast_result(series, found.outlook, basis, {"h": h, "h_se": h_se}, warnings=warnings)


def _blend(series: Series, params: ForecastParams, rng: np.random.Generator) -> Result:
    average, weights = blend_forecast(varying_task(series, params.horizon))
    leader = max(weights, key=weights.__getitem__)
    favoured = _FAMILIES_IN_WORDS.get(leader, leader)
    return forecast_result(
        series,
        average.outlook,
        f"By a blend of models, with {weights[leader]:.0%} of the weight on {favoured}",
        {"box_cox": average.mean_power},
        {"weights": {"family": list(weights), "weight": list(weights.values())}},
    )


def forecaster(name: str, description: str, **declared: Any) -> Method:
    declared = {
        "params": ForecastParams,
        "needs": MODEL_NEEDS,
        "conclusion": no_test(),
        **declared,
    }
    return Method(
        name=name, version="1", description=description, plot=_plot_fan, forecasts=True, **declared
    )


CLIMATOLOGY = forecaster(
    "climatology",
    "Forecast the mean and spread of earlier years: the baseline to beat.",
    compute=_climatology,
    citation=HYNDMAN,
    needs=_BASELINE_NEEDS,
)
PERSISTENCE = forecaster(
    "persistence",
    "Forecast that the last value, or the last monthly anomaly, will last.",
    compute=_persistence,
    citation=HYNDMAN,
    needs=_BASELINE_NEEDS,
)
ARMA_FORECAST = forecaster(
    "arma-forecast",
    "Forecast by an ARMA model of given orders, or the best by AIC.",
    compute=_arma,
    citation=f"{BOX_JENKINS} {HARVILLE}",
    params=ArmaForecastParams,
    needs=replace(MODEL_NEEDS, allow_gaps=False),
)
FGN_FORECAST = forecaster(
    "fgn-forecast",
    "Forecast by fractional Gaussian noise, allowing for the uncertainty of H.",
    compute=_fgn,
    citation=f"{MCLEOD_HIPEL} {HARVILLE}",
)
BLEND_FORECAST = forecaster(
    "blend-forecast",
    "Forecast by short memory, long memory and a shifting mean, averaged.",
    compute=_blend,
    citation=f"{HOETING} {BOX_COX} {HARVILLE}",
)
METHODS = (CLIMATOLOGY, PERSISTENCE, ARMA_FORECAST, FGN_FORECAST, BLEND_FORECAST)
