"""wet-period-forecast."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gaugebook.plugin import Forecast, Method, Needs, Result, Series, count_of, format_number
from gaugebook_methods.presentation.citations import FENG_ZHOU
from gaugebook_methods.presentation.phrases import no_test
from gaugebook_methods.wet_periods import recurrence
from gaugebook_methods.wet_periods.history import History, given_history, recorded_history
from gaugebook_methods.wet_periods.params import WetPeriodParams
from gaugebook_methods.wet_periods.plot import plot_wet_periods

_LAST_YEAR = 9999
# One or two lucky hits would pass for a small error.
_LEAST_TRIALS = 3
_NOT_HURST = (
    "This H comes from the plain range of event numbers, and is seldom near 0.5 even for events at "
    "random times, so neither it nor gamma shows memory. Use `fgn-fit` to estimate that."
)


@dataclass(frozen=True)
class _PastErrors:
    """How far off the earlier forecasts were, in years, over those that had a root."""

    trials: int
    error: float | None
    baseline_error: float | None


def _compute(series: Series | None, params: WetPeriodParams, _: np.random.Generator) -> Result:
    if series is None:
        history = given_history(params.events or [], params)
    else:
        history = recorded_history(series, params)
    events, calendar = history.events, history.calendar
    law = recurrence.fit_law(events) if events.size >= recurrence.LEAST_EVENTS else None
    root = recurrence.next_event(events, law) if law else None
    reason = _why_no_forecast(history, root, params)
    block = None if reason or root is None else recurrence.round_up(root)
    baseline = recurrence.after_mean_gap(events) if events.size > 1 else None
    trials = recurrence.past_trials(events)
    past = _score(trials, params.period)

    if block is None:
        summary, forecast = f"No {params.kind} period is forecast: {reason}.", None
    else:
        summary = (
            f"From {events.size} {params.kind} periods, the next is forecast for "
            f"{calendar.name(block)}; {_say_errors(past)}."
        )
        start = calendar.start(block)
        forecast = Forecast([start], [start], event=history.next_event_rule(params))
    values = {
        "events": events.size,
        "h": law.h if law else None,
        "a": law.a if law else None,
        "gamma": law.gamma if law else None,
        "next_index": root,
        "next_block": block,
        "next_start": None if block is None else calendar.start(block),
        "next_end": None if block is None else calendar.end(block),
        "baseline_index": baseline,
        "error_years": past.error,
        "baseline_error_years": past.baseline_error,
        "origin": calendar.origin,
        "threshold": history.threshold,
    }
    tables: dict[str, dict[str, Any]] = {
        "events": _event_table(history, law),
        "walk_forward": {
            "events_used": [trial.events_used for trial in trials],
            "forecast": [trial.root for trial in trials],
            "baseline": [trial.baseline for trial in trials],
            "came": [trial.came for trial in trials],
        },
        **history.tables,
    }
    warnings = list(history.warnings)
    if law and baseline is not None:
        warnings += [_baseline_warning(history, baseline, past), _NOT_HURST]
    return Result(summary, values, tables, warnings, forecast)


def _why_no_forecast(history: History, root: float | None, params: WetPeriodParams) -> str:
    """Why there is no forecast, or nothing if there is one."""
    events, calendar = history.events, history.calendar
    known = count_of(events.size, f"{params.kind} period")
    if events.size < recurrence.LEAST_EVENTS:
        return (
            f"with {known} of {params.period} years known, there are fewer than the "
            f"{recurrence.LEAST_EVENTS} that the method needs"
        )
    if root is None:
        return f"for these {known} the forecast equation has no real root"
    block = recurrence.round_up(root)
    if block <= events[-1]:
        return f"the root, {root:.2f}, is not after the last of the {known}, block {events[-1]}"
    if block < history.first_open:
        return f"the {known} point to {calendar.name(block)}, which passed with none recorded"
    if max(calendar.end(block), -calendar.start(block)) > _LAST_YEAR:
        return f"the root, {root:.2f}, names a year of more than four digits"
    return ""


def _score(trials: list[recurrence.Trial], period: int) -> _PastErrors:
    misses = [
        (trial.root - trial.came, trial.baseline - trial.came)
        for trial in trials
        if trial.root is not None
    ]
    if len(misses) < _LEAST_TRIALS:
        return _PastErrors(len(misses), None, None)
    error, baseline_error = period * np.abs(misses).mean(axis=0)
    return _PastErrors(len(misses), float(error), float(baseline_error))


def _say_errors(past: _PastErrors) -> str:
    if past.error is None:
        return "too few earlier ones could be forecast to tell the error"
    return (
        f"{past.trials} earlier forecasts of this kind missed by "
        f"{format_number(past.error, 2)} years on average"
    )


def _baseline_warning(history: History, baseline: float, past: _PastErrors) -> str:
    block = round(baseline)
    passed = ", which has passed" if block < history.first_open else ""
    comparison = (
        f"The last event plus the mean gap gives {baseline:.2f} "
        f"({history.calendar.name(block)}{passed})"
    )
    if past.error is not None and past.baseline_error is not None:
        comparison += (
            f", and has missed by {format_number(past.baseline_error, 2)} years on average where "
            f"this method missed by {format_number(past.error, 2)}"
        )
    return (
        f"The paper tests this method on one forecast only. {comparison}. For the flows of the "
        "coming years use `regression-forecast`."
    )


def _event_table(history: History, law: recurrence.EventLaw | None) -> dict[str, list[Any]]:
    events: list[int] = history.events.tolist()
    blank = [None] * len(events)
    return {
        "block": events,
        "time": [str(history.calendar.start(block)) for block in events],
        "range": [None, *law.ranges] if law else blank,
        "sd": [None, *law.deviations] if law else blank,
        "ratio": [None, *law.ratios] if law else blank,
    }


def _needs(params: WetPeriodParams) -> Needs:
    if params.events is not None:
        return Needs(series="none")
    return Needs(min_length=max(2, params.period), allow_gaps=True, steps=("year",))


WET_PERIOD_FORECAST = Method(
    name="wet-period-forecast",
    version="1",
    description="The next wet or dry decade, from a power law in the times of earlier ones.",
    citation=FENG_ZHOU,
    params=WetPeriodParams,
    needs=_needs,
    compute=_compute,
    plot=plot_wet_periods,
    forecasts=True,
    conclusion=no_test(),
)
