"""rs-grey-forecast."""

from typing import Any

import numpy as np
from pydantic import Field

from gaugebook.plugin import Forecast, InputError, Method, Needs, Result, Series
from gaugebook_methods.grey_forecast import gm11, hurst_blocks
from gaugebook_methods.grey_forecast.plots import plot_grey_forecast
from gaugebook_methods.grey_forecast.rolling import (
    GreyStep,
    RollingForecast,
    WalkForward,
    rolling_forecast,
    walk_forward,
)
from gaugebook_methods.numerics.grey_model import LEAST_VALUES
from gaugebook_methods.presentation.citations import LI
from gaugebook_methods.presentation.phrases import amount, figures, no_test
from gaugebook_methods.presentation.tables import columns

# The paper's Table 1 tests on 20 years. Fewer than 5 would say little of the error.
_MOST_TRIALS = 20
_LEAST_TRIALS = 5
_SHORT_WINDOW = 10
_VALUES = (
    "forecast", "cycle", "accuracy", "plain_accuracy", "corrected", "a", "u", "steps", "stopped",
    "rolling_error", "running_mean_error", "rolling_accuracy", "direct_accuracy",
)  # fmt: skip


class RsGreyParams(hurst_blocks.BlockParams):
    cycle: int | None = Field(
        default=None,
        ge=LEAST_VALUES + 1,
        le=hurst_blocks.LONGEST_RECORD,
        description="The mean cycle T; the model takes T - 1 values. By default found from V(n).",
    )
    horizon: int = Field(default=3, ge=1, le=100, description="How many steps ahead to forecast.")
    min_accuracy: float = Field(
        default=gm11.PASSING_ACCURACY,
        ge=0,
        le=1,
        description="A model below this accuracy is corrected; if still below, the forecast stops.",
    )
    keep_going: bool = Field(
        default=False, description="Forecast even from a model that fails the accuracy check."
    )

    def needs(self) -> Needs:
        return super().needs() if self.cycle is None else Needs(min_length=self.cycle - 1)


def _compute(series: Series, params: RsGreyParams, _: np.random.Generator) -> Result:
    values: dict[str, Any] = dict.fromkeys(_VALUES) | {"steps": 0}
    warnings = gm11.input_warnings(series)
    cycle = params.cycle
    if cycle is None:
        points = hurst_blocks.v_turning_points(params.curve(series))
        found = hurst_blocks.mean_cycle(points, params.min_r_squared)
        if found is None:
            summary = (
                "There is no forecast, since V(n) has no turning point with a good fit to give "
                "the mean cycle; name one with -p cycle=N."
            )
            return Result(summary, values, warnings=warnings)
        cycle = found.length
        warnings.append(hurst_blocks.CYCLE_IS_NO_EVIDENCE)

    window = _positive_window(series, cycle - 1)
    if len(window) < _SHORT_WINDOW:
        warnings.append(
            f"A curve through only {len(window)} values fits them well and forecasts badly, since "
            "it follows their noise. Compare a longer window, such as -p cycle=20."
        )
    rolled = rolling_forecast(
        window.values, params.horizon, params.min_accuracy, keep_going=params.keep_going
    )
    tried = [*rolled.steps, rolled.stopped_at] if rolled.stopped_at else rolled.steps
    first, made = tried[0], len(rolled.steps)
    times = series.next_labels(len(tried))
    values.update(
        forecast=first.forecast if made else None,
        cycle=cycle,
        accuracy=first.accuracy,
        plain_accuracy=first.plain_accuracy,
        corrected=first.corrected,
        a=first.model.a,
        u=first.model.u,
        steps=made,
        stopped=rolled.stopped_at is not None,
    )
    tables: dict[str, dict[str, Any]] = {
        "steps": _step_table(tried, times, made),
        "fit": {
            "time": window.labels,
            "fitted": first.fitted,
            "relative_error": gm11.relative_errors(window.values, first.fitted),
        },
    }
    untested = "the record is too short to test such forecasts"
    try:
        past = _past_forecasts(series, len(window), params.min_accuracy)
    except InputError as overflow:
        # An earlier window that overflows is no reason to refuse the present one.
        past, untested = None, "such forecasts could not be tested on earlier years"
        warnings.append(f"The earlier years could not be forecast. {overflow}")
    if past:
        values.update(
            rolling_error=past.error(past.rolling),
            running_mean_error=past.error(past.running_mean),
            rolling_accuracy=gm11.accuracy(past.observed, past.rolling),
            direct_accuracy=gm11.accuracy(past.observed, past.direct),
        )
        tables["walk_forward"] = {"time": series[-past.observed.size :].labels, **vars(past)}
    warnings += _check_warnings(rolled, times, params.min_accuracy)
    warnings.append(_skill_warning(past, series))
    forecast = Forecast(times[:made], [step.forecast for step in rolled.steps]) if made else None
    summary = _summarise(rolled, times, window, past, untested, params.min_accuracy)
    return Result(summary, values, tables, warnings, forecast)


def _positive_window(series: Series, width: int) -> Series:
    window = series[-width:]
    unusable = np.flatnonzero(window.values <= 0)
    if unusable.size:
        raise InputError(
            f"{series.label} is zero or negative in {window.label_at(int(unusable[-1]))}, and "
            f"rs-grey-forecast needs its last {width} values to be positive. Choose another "
            "period, statistic or method."
        )
    return window


def _past_forecasts(series: Series, width: int, min_accuracy: float) -> WalkForward | None:
    positive_run = len(series) - 1 - int(np.flatnonzero(series.values <= 0).max(initial=-1))
    count = min(_MOST_TRIALS, positive_run - width)
    if count < _LEAST_TRIALS:
        return None
    return walk_forward(series.values, width, count, min_accuracy)


def _step_table(tried: list[GreyStep], times: list[str], made: int) -> dict[str, list[Any]]:
    return {
        "time": times,
        "forecast": [step.forecast if place < made else None for place, step in enumerate(tried)],
        **columns([step.model for step in tried], "a", "u"),
        **columns(tried, "plain_accuracy", "corrected", "accuracy"),
    }


def _why_stopped(step: GreyStep, min_accuracy: float) -> str:
    if step.forecast <= 0:
        return "the model gives no positive flow"
    return f"the accuracy is {step.accuracy:.1%} after correction, below {100 * min_accuracy:g}%"


def _summarise(
    rolled: RollingForecast,
    times: list[str],
    window: Series,
    past: WalkForward | None,
    untested: str,
    min_accuracy: float,
) -> str:
    model = f"GM(1,1) on the last {len(window):,} {window.step}s"
    stop = ""
    if rolled.stopped_at:
        stop = f"stops at {times[-1]}, where {_why_stopped(rolled.stopped_at, min_accuracy)}"
    if not rolled.steps:
        return f"There is no forecast: {model} {stop}."
    first = rolled.steps[0]
    error = untested
    if past:
        miss = amount(past.error(past.rolling), window.unit)
        error = f"its last {past.observed.size} such forecasts missed by {miss} on average"
    return (
        f"{model} forecasts {amount(first.forecast, window.unit, 4)} "
        f"for {times[0]} ({'corrected ' if first.corrected else ''}accuracy of fit "
        f"{first.accuracy:.1%}){' and ' + stop if stop else ''}; {error}."
    )


def _check_warnings(rolled: RollingForecast, times: list[str], min_accuracy: float) -> list[str]:
    warnings = []
    if any(step.corrected for step in rolled.steps):
        warnings.append(
            "A GM(1,1) of the residuals corrected the model. It is told the sign of each past "
            "residual and not of the next, so it improves the fit far more than the forecast."
        )
    failed = [place for place, step in enumerate(rolled.steps) if step.accuracy < min_accuracy]
    if failed:
        warnings.append(
            f"The forecast goes on although {len(failed)} of its {len(rolled.steps)} steps, from "
            f"{times[failed[0]]}, failed the accuracy check. The paper would stop there."
        )
    if rolled.stopped_at and rolled.stopped_at.forecast > 0:
        warnings.append(
            f"The forecast stops at {times[-1]}. -p keep_going=true goes on regardless."
        )
    return warnings


def _skill_warning(past: WalkForward | None, series: Series) -> str:
    here = ""
    if past:
        rolling, mean = past.error(past.rolling), past.error(past.running_mean)
        here = f" (mean errors here: {figures(rolling)} against {amount(mean, series.unit)})"
    return (
        "On most rivers a rolling GM(1,1) forecasts no better than the mean of earlier years"
        f"{here}. `regression-forecast` gives a forecast with intervals."
    )


RS_GREY_FORECAST = Method(
    name="rs-grey-forecast",
    version="1",
    description="A rolling, self-correcting GM(1,1) on one mean cycle of the record.",
    citation=LI,
    params=RsGreyParams,
    needs=RsGreyParams.needs,
    compute=_compute,
    plot=plot_grey_forecast,
    forecasts=True,
    conclusion=no_test(),
)
