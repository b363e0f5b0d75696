"""Calling a method once, in whichever process, and judging what comes of it."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, field, replace

from gaugebook.display.wording import listing
from gaugebook.errors import ForecastError, InputError, ResultError
from gaugebook.model.runs.result import Result
from gaugebook.plugin.method import Method, check_and_evaluate
from gaugebook.registry.checks import results
from gaugebook.registry.checks.cases import Case
from gaugebook.registry.guard import PluginError, guarded

_CHANGED_INPUT = "it changed the series that it was given. Work on a copy."
_OWN_CHECKS: dict[type, tuple[str, str]] = {
    ForecastError: ("forecast", "Build the Forecast so that this holds."),
    ResultError: ("storable", "Return a Result of plain values."),
}


@dataclass(frozen=True)
class Outcome:
    result: Result | None = None
    refusal: str | None = None
    faults: dict[str, str] = field(default_factory=dict)
    """By the name of the check that each one fails."""
    log_of_zero: bool = False
    stopped: bool = False
    """It ran out of time."""


def attempt(method: Method, case: Case, check: str, remedy: str) -> Outcome:
    """A crash or a NaN is a fault under ``check``, for which ``remedy`` says what to change."""
    given = case.all_changed(replace)
    try:
        with guarded(method.name), warnings.catch_warnings(record=True) as warned:
            warnings.filterwarnings("always", "divide by zero encountered in log")
            result = _call(method, given)
    except InputError as refusal:
        return Outcome(refusal=str(refusal))
    except PluginError as fault:
        if _writes_to(method, case):
            return Outcome(faults={"inputs": _CHANGED_INPUT})
        check, remedy = _OWN_CHECKS.get(type(fault.error), (check, remedy))
        return Outcome(faults={check: f"it raised {fault.reason.rstrip('.')}. {remedy}"})
    faults = {"inputs": _CHANGED_INPUT} if _changed(case, given) else {}
    if names := results.undefined(result):
        faults[check] = (
            f"{listing(names)} came out as NaN. Give None for what is not defined. {remedy}"
        )
    if wrong := list(results.impossible_p_values(result, method.conclusion.p_value)):
        faults["p-values"] = (
            f"{listing(wrong)}, and a p-value lies from 0 to 1. Correct its formula; twice a tail "
            "needs the smaller tail, and min(1, p)."
        )
    if wrong := [text for text, sure in results.reversed_intervals(result) if sure]:
        faults["intervals"] = f"{wrong[0]}. Swap the ends, or rename them if they are no interval."
    took_log = any("divide by zero encountered in log" in str(one.message) for one in warned)
    return Outcome(result, faults=faults, log_of_zero=took_log)


def _call(method: Method, case: Case) -> Result:
    return check_and_evaluate(method, case.inputs, case.roles, method.parse(case.params), case.seed)


def _writes_to(method: Method, case: Case) -> bool:
    """Whether it changes its input when that is allowed, which is then why it failed."""
    given = case.all_changed(replace)
    for series in given.all_series():
        series.values.flags.writeable = series.times.flags.writeable = True
    with suppress(PluginError), guarded(method.name, may_refuse=False):
        _call(method, given)
    return _changed(case, given)


def _changed(kept: Case, given: Case) -> bool:
    return any(
        one.values.tobytes() != other.values.tobytes() or (one.times != other.times).any()
        for one, other in zip(kept.all_series(), given.all_series(), strict=True)
    )
