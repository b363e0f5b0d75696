"""Climatology can be beaten with no knowledge of the period that is forecast.

The median does so on a skewed river, recent years do on a changed one, and persistence does on a
slow one.
"""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from gaugebook.forecasts.scoring.baselines import Baseline
from gaugebook.forecasts.scoring.cases import Case, period_mean, score_cases
from gaugebook.series.times import Step

_RECENT_YEARS = 10


class UnbeatenRule(NamedTuple):
    skill: float
    """Of the forecasts over the rule, by absolute error."""
    name: str


def unbeaten_rule(
    known: Sequence[tuple[Case, Baseline]], judged_by: str, step: Step
) -> UnbeatenRule | None:
    """The best rule that errs less than climatology, and that the cases are not shown to beat."""
    rules = {"persistence": [usual.persistence for _, usual in known]}
    if judged_by == "mae":
        rules["the median of earlier years"] = [median(usual.sample) for _, usual in known]
    # The sample of a short daily record is not one value a year.
    if step != "day":
        rules[f"the median of the last {_RECENT_YEARS} years"] = [
            median(usual.sample[-_RECENT_YEARS:]) for _, usual in known
        ]
    cases = [case for case, _ in known]
    unbeaten = []
    for name, guesses in rules.items():
        guessed = list(zip(cases, guesses, strict=True))
        rule = score_cases([replace(case, forecast=x) for case, x in guessed], "mae")
        over = score_cases([replace(case, climatology=x) for case, x in guessed], "mae")
        if (rule.mae_skill or 0) > 0 and over.verdict != "better":
            unbeaten.append(UnbeatenRule(over.mae_skill or 0.0, name))
    return min(unbeaten, default=None)


def flat_rule(cases: Sequence[Case]) -> str | None:
    """A rule with one number in it, set in hindsight, that errs no more than the forecasts do.

    Forecasts that lose to it beat climatology by their level or their spread, as they will if the
    stored past is unlike the periods scored, and not by telling one period from another.
    """
    periods = {case.time: case for case in cases}.values()
    level = median(case.observed for case in periods)
    shift = median(case.observed - (case.climatology or 0) for case in periods)
    rules = {
        "One number for every period": [level for _ in cases],
        "Climatology plus one number": [(case.climatology or 0) + shift for case in cases],
    }

    def error(guesses: Sequence[float]) -> float:
        misses = [abs(x - case.observed) for case, x in zip(cases, guesses, strict=True)]
        return period_mean(cases, misses) or 0.0

    own = error([case.forecast for case in cases]) * (1 + 1e-9)
    return next((name for name, guesses in rules.items() if error(guesses) <= own), None)
