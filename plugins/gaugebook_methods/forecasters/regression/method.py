"""The method ``regression-forecast``, and its result in words."""

from calendar import month_name
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from gaugebook.plugin import QUANTILES, FloatArray, Needs, Result, Role, Series, count_of, listing
from gaugebook_methods.forecasters.blend import blend_forecast
from gaugebook_methods.forecasters.methods import (
    MODEL_NEEDS,
    ForecastParams,
    forecast_result,
    forecaster,
    varying_task,
)
from gaugebook_methods.forecasters.regression.candidates import NO_FLOW, NO_PREDICTOR
from gaugebook_methods.forecasters.regression.outlook import (
    LEAST_YEARS,
    PeriodForecast,
    forecast_period,
)
from gaugebook_methods.forecasters.regression.signals import by_month, months_of_period
from gaugebook_methods.forecasters.task import Outlook
from gaugebook_methods.presentation.citations import BOX_COX, HARVILLE, HOETING

# A series matters if the record has multiplied the odds on using it by this much.
_EVIDENCE = 10
_MOST_MONTHS_LATE = 12
_ANY = Needs(min_length=1, allow_gaps=True, allow_constant=True, sums_amounts=True)


def _compute(
    series: Series,
    params: ForecastParams,
    rng: np.random.Generator,
    predictor: Sequence[Series],
    finer: Series | None,
) -> Result:
    task = varying_task(series, params.horizon)
    first = int(series.times[-1]) + 1
    start = int(months_of_period(series, first)[0])
    own = series if series.step == "month" else finer
    months = None if own is None else by_month(own)
    if months is not None and not months.count:
        months = None
    given = [by_month(one) for one in _named_apart(predictor, series.label)]
    current = [one for one in given if one.count and _months_late(one, start) <= _MOST_MONTHS_LATE]
    found = [
        forecast_period(series, first + lead, task.floor == 0, months, current)
        for lead in range(params.horizon)
    ]
    warnings = list(_cautions(series, start, months, given, found[0]))
    season = _season_words(series.season)
    values = {"years": found[0].years, "predictors": ", ".join(_mattering(found[0]))}
    if series.step == "year" and not found[0].signals:
        average, weights = blend_forecast(task)
        values |= {"memory": 1 - weights["independent"], "box_cox": average.mean_power}
        basis = f"From {count_of(found[0].years, 'earlier year')} alone, as by blend-forecast"
        return forecast_result(series, average.outlook, basis, values, {}, warnings, season)
    values |= {"memory": found[0].fit.memory, "box_cox": round(found[0].fit.power, 6)}
    quantiles = np.array([one.fit.quantiles for one in found])
    return forecast_result(
        series,
        Outlook(quantiles[:, QUANTILES.index(0.5)], quantiles),
        _basis(found[0]),
        values,
        {"predictors": _table(found[0])},
        warnings,
        season,
    )


def _season_words(season: Sequence[int]) -> str:
    if len(season) > 2 and (season[-1] - season[0]) % 12 + 1 == len(season):
        return f"{month_name[season[0]]} to {month_name[season[-1]]} of "
    return f"{listing([month_name[month] for month in season], most=12)} of " if season else ""


def _named_apart(predictors: Sequence[Series], taken: str) -> list[Series]:
    """Series that come from Python may all have the default label."""
    labels = [taken, *(one.label for one in predictors)]
    return [
        replace(one, label=f"predictor {place}") if labels.count(one.label) > 1 else one
        for place, one in enumerate(predictors, 1)
    ]


def _months_late(record: Series, start: int) -> int:
    """The months between the end of the record and the month ``start``."""
    return start - 1 - int(months_of_period(record, int(record.times[-1]))[-1])


def _mattering(found: PeriodForecast) -> list[str]:
    heavy = []
    for name, weight in found.fit.weights.items():
        without = NO_FLOW if name == found.own else NO_PREDICTOR
        if weight * without >= _EVIDENCE * (1 - weight) * (1 - without):
            heavy.append(name)
    return sorted(heavy, key=lambda name: -_effect(found, name))


def _effect(found: PeriodForecast, source: str) -> float:
    return abs(sum(slope for (name, _), slope in found.fit.slopes.items() if name == source))


def _basis(found: PeriodForecast) -> str:
    until = {s.source: f"{'up to' if s.window else 'of'} {s.until}" for s in found.signals}
    years = count_of(found.years, "earlier year")
    if not until:
        return f"From {years} alone"
    if names := [f"{name} {until[name]}" for name in _mattering(found)]:
        return f"By regression over {years}, chiefly on {listing(names, most=3)}"
    tried = [f"{name} {last}" for name, last in until.items()]
    return f"By regression over {years}, which show no clear link to {listing(tried, 'or', most=3)}"


def _table(found: PeriodForecast) -> dict[str, list[str] | list[float]]:
    keys = [signal.key for signal in found.signals]
    return {
        "series": [signal.source for signal in found.signals],
        "span": [signal.span for signal in found.signals],
        "value": [float(signal.values[-1]) for signal in found.signals],
        "usual": [median(signal.values[:-1][signal.known].tolist()) for signal in found.signals],
        "weight": [found.fit.signal_weights.get(key, 0.0) for key in keys],
        "slope": [found.fit.slopes.get(key, 0.0) for key in keys],
    }


def _cautions(
    series: Series,
    start: int,
    months: Series | None,
    predictors: Sequence[Series],
    found: PeriodForecast,
) -> Iterator[str]:
    used = {signal.source for signal in found.signals}
    if months is not None and _months_late(months, start) > 0:
        yield (
            f"The latest month of {months.label} that the forecast knows is {months.label_at(-1)}, "
            f"and the period that it forecasts begins in {start // 12}-{start % 12 + 1:02}."
        )
    for one in predictors:
        if one.count and _months_late(one, start) > _MOST_MONTHS_LATE:
            yield f"{one.label} is left out: it ends in {one.label_at(-1)}, over a year too soon."
        elif one.label not in used:
            yield (
                f"{one.label} is left out: it needs values that vary, at the same time of year as "
                f"its latest, in at least {LEAST_YEARS} earlier years of {series.label}."
            )
    unusual = {signal.source for signal in found.signals if _is_beyond(signal.values)}
    if beyond := [name for name in _mattering(found) if name in unusual]:
        yield (
            f"The latest values of {listing(beyond)} lie outside those of every earlier "
            "year, so the forecast goes beyond what the record shows."
        )


def _is_beyond(values: FloatArray) -> bool:
    return not np.fmin.reduce(values[:-1]) <= values[-1] <= np.fmax.reduce(values[:-1])


REGRESSION_FORECAST = forecaster(
    "regression-forecast",
    "The recommended forecast: from recent flow, any predictors and long memory.",
    compute=_compute,
    citation=f"{HOETING} {BOX_COX} {HARVILLE}",
    needs=MODEL_NEEDS,
    roles=[
        Role(
            name="predictor",
            description="Rainfall, snow, another river or a climate index.",
            count="many",
            aligned=False,
            needs=replace(_ANY, steps=("year", "month", "day", "event"), default_step="event"),
        )
    ],
    finer=replace(_ANY, default_step="month"),
)
