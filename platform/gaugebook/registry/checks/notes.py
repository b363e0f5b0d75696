"""What an author should know of a method, though it need not be a fault."""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np

from gaugebook.display.wording import listing
from gaugebook.model.runs.result import Result
from gaugebook.plugin.method import Method
from gaugebook.plugin.needs import Needs
from gaugebook.registry.checks.attempt import attempt
from gaugebook.registry.checks.cases import Case
from gaugebook.registry.checks.results import is_number
from gaugebook.series.series import Series
from gaugebook.series.units import conversion_factor

_OTHER_UNITS = ("L/s", "m3/s", "m3", "ML", "mm", "cm", "mm/d", "in/d")
_TRIALS = 200
_NOISES = {"white noise": 0.0, "persistent noise (lag-1 correlation 0.5)": 0.5}


def unit_note(method: Method, needs: Needs, case: Case, result: Result) -> str:
    """The same river in another unit: each number should stay, or scale with a power of it."""
    own = case.inputs[0].unit
    factors = {unit: conversion_factor(own, unit) for unit in needs.units or _OTHER_UNITS}
    known = [(unit, factor) for unit, factor in factors.items() if factor and factor != 1]
    if needs.units and not known:
        return f"it declares its unit, so it was tried only in {own}"
    unit, factor = known[0] if known else (f"thousandths of {own or 'its unit'}", 1000.0)

    def convert(series: Series) -> Series:
        return replace(series, values=series.values * factor, unit=unit)

    case = case.changed(convert)
    if "finer" in case.roles:
        case = case.changed(convert, "finer")
    outcome = attempt(method, case, "unit", "")
    if outcome.result is None:
        why = outcome.refusal or " ".join(outcome.faults.values()).strip()
        return f"in {unit} it gives no result: {why} Declare the units that it takes in Needs."
    before, after = _figures(result), _figures(outcome.result)
    if odd := [name for name in before if not _scales(before[name], after.get(name), factor)]:
        return (
            f"in {unit}, {listing(odd)} changed, and not in proportion. If it assumes a unit, "
            "declare that in Needs."
        )
    return f"in {unit}, its values stay the same or scale with the unit"


def _figures(result: Result) -> dict[str, object]:
    figures = {name: value for name, value in result.values.items() if not isinstance(value, str)}
    return figures | ({"the forecast": result.forecast.value[0]} if result.forecast else {})


def _scales(before: object, after: object, factor: float) -> bool:
    if isinstance(before, float) and isinstance(after, float):
        # The tolerance leaves room for a fit that is found by search.
        return any(
            math.isclose(before, after / factor**power, rel_tol=1e-4, abs_tol=1e-9)
            for power in (0, 1, 2, 3, 0.5, -1, -2)
        )
    return before == after


def false_alarm_note(method: Method, case: Case, result: Result, seconds: float) -> str | None:
    """How often a test finds an effect in noise. Each kind of noise gets ``seconds``."""
    verdict = method.conclusion.read(result.values, case.params)
    if not is_number(verdict.p_value):
        return None
    rates = []
    for noise, correlation in _NOISES.items():
        rng, end = np.random.default_rng(0), time.monotonic() + seconds
        alarms: list[bool] = []
        for seed in range(_TRIALS):
            noisy = replace(case.all_changed(partial(_noise, rng, correlation)), seed=seed)
            if (found := attempt(method, noisy, "", "").result) is not None:
                said = method.conclusion.read(found.values, case.params)
                if isinstance(said.answer, bool):
                    alarms.append(said.answer)
                elif said.p_value is not None:
                    alarms.append(said.p_value <= said.alpha)
            if time.monotonic() > end:
                break
        rates.append(f"{_rate(sum(alarms), len(alarms))} on {noise}")
    return f"at the {100 * verdict.alpha:g}% level, it finds an effect in {', and in '.join(rates)}"


def _noise(rng: np.random.Generator, correlation: float, like: Series) -> Series:
    values = rng.standard_normal(len(like))
    for place in range(1, len(like)):
        values[place] *= math.sqrt(1 - correlation**2)
        values[place] += correlation * values[place - 1]
    return replace(like, values=np.nanmean(like.values) * (1 + 0.15 * values))


def _rate(alarms: int, trials: int) -> str:
    if not trials:
        return "no trial, as none gave a p-value,"
    from scipy.stats import binomtest

    low, high = binomtest(alarms, trials).proportion_ci()
    return (
        f"{alarms} of {trials} trials ({alarms / trials:.0%}; 95% interval {low:.0%} to {high:.0%})"
    )
