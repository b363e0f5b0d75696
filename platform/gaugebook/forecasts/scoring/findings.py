"""Cases as a result: the scores, and the verdict in plain words."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from gaugebook.display.wording import count_of, format_number, format_p, with_unit
from gaugebook.forecasts.scoring.baselines import LEAST_YEARS
from gaugebook.forecasts.scoring.cases import (
    Case,
    Scores,
    as_columns,
    by_lead,
    cases_stating,
    fair_measure,
    score_cases,
)
from gaugebook.forecasts.scoring.events import EventCase
from gaugebook.model.runs.result import Result
from gaugebook.plugin.conclusion import Conclusion
from gaugebook.scores.skill import ALPHA, skill_over
from gaugebook.series.series import Series

SKILL_VERDICT = Conclusion(p_value=None, alpha=None, verdict="verdict")
"""A score's p-value is small for the worst forecasters too, so it marks no discovery."""

_VERDICTS = {
    "better": "better than climatology",
    "worse": "worse than climatology",
    "same": "the same as climatology",
    "undecided": "no evidence of skill over climatology",
}
_ALWAYS_GIVEN = {"cases": 0, "mae": None, "crps": None, "crps_skill": None, "coverage_90": None}
_ONLY_IN_TABLES = ("coverage_50", "persistence_p_value")


def verdict_words(verdict: str, *, tested: bool) -> str:
    """A test that found nothing is one finding, and a test that could not be made is another."""
    untested = verdict == "undecided" and not tested
    return "too few cases to tell it from climatology" if untested else _VERDICTS[verdict]


def value_findings(
    forecaster: str, cases: Sequence[Case], record: Series, clause: str = "", ahead: str = ""
) -> Result:
    """``cases`` are in time order. The values are those of the shortest lead.

    A ``clause`` ends the summary, and ``ahead`` stands in it for the lead.
    """
    tables = {"cases": as_columns(Case, cases)}
    if not cases:
        summary = f"{forecaster} gave no forecast of a period that was observed"
        return Result(_sentence(summary, clause), {**_ALWAYS_GIVEN, "verdict": "undecided"}, tables)
    measure = fair_measure(cases)
    leads = [score_cases(group, measure) for group in by_lead(cases).values()]
    first, unit = leads[0], record.unit
    tables["leads"] = as_columns(Scores, leads)
    ahead = ahead or f"{count_of(first.lead, record.step)} ahead"
    summary = (
        f"{forecaster}, {ahead} in "
        f"{count_of(first.cases, 'case')}: {_finding(first)}{_skill_words(first)}; "
        f"{_error_words(first, by_lead(cases)[first.lead], unit)}"
    )
    if leads[1:]:
        pooled = score_cases(cases, measure)
        tables["all_leads"] = as_columns(Scores, [pooled])
        extent = f"{len(leads)} leads and {count_of(pooled.cases, 'case')}"
        summary += f"; over all {extent}, {_error_words(pooled, cases, unit)}"
    warnings = []
    periods = {case.time for case in cases}
    if lacking := len(periods - {case.time for case in cases if case.climatology is not None}):
        years = 2 if record.step == "day" else LEAST_YEARS
        warnings.append(
            f"Skill leaves out {lacking:,} of the {count_of(len(periods), 'case')}, for which "
            f"{record.label} has under {years} earlier years to make a climatology from."
        )
    values = {name: value for name, value in asdict(first).items() if name not in _ONLY_IN_TABLES}
    return Result(_sentence(summary, clause), values, tables, warnings)


def _finding(scores: Scores) -> str:
    if not scores.compared:
        return "there is no baseline, so its skill is not known"
    words = verdict_words(scores.verdict, tested=scores.p_value is not None)
    if scores.compared < scores.cases:
        return f"on the {scores.compared:,} with a baseline, {words}"
    return words


def _sentence(*clauses: str) -> str:
    return f"{'; '.join(filter(None, clauses))}."


def _skill_words(scores: Scores) -> str:
    skill = scores.crps_skill if scores.judged_by == "crps" else scores.mae_skill
    if skill is None or scores.verdict == "same":
        return ""
    words = [f"{scores.judged_by.upper()} skill {_fixed(skill, 2)}"]
    if scores.skill_low is not None and scores.skill_high is not None:
        words.append(
            f"95% interval {_fixed(scores.skill_low, 2)} to {_fixed(scores.skill_high, 2)}"
        )
    if scores.p_value is not None:
        words.append(_p_words(scores.p_value))
    return f" ({', '.join(words)})"


def _p_words(p_value: float) -> str:
    """Rounding must not make it seem to fall on the other side of the verdict."""
    words = format_p(p_value)
    return f"p just over {ALPHA}" if p_value > ALPHA and words == format_p(ALPHA) else words


def _fixed(value: float, decimals: int) -> str:
    """A wild forecast's score would run to hundreds of digits."""
    return f"{value:z.{decimals}f}" if abs(value) < 1e4 else format_number(value)


def _error_words(scores: Scores, cases: Sequence[Case], unit: str) -> str:
    words = f"mean absolute error {with_unit(format_number(scores.mae), unit)}"
    if scores.mape is not None:
        words += f" (on average {_fixed(scores.mape, 1)}% of the outcome)"
    for share, held in ((90, scores.coverage_90), (80, scores.coverage_80)):
        if held is not None:
            stating = cases_stating(cases, share)
            some = f" in the {count_of(stating, 'case')} with one" if stating < scores.cases else ""
            return f"{words}, and {share}% intervals held {held:.0%}{some}"
    return words


def event_findings(forecaster: str, cases: Sequence[EventCase], clause: str = "") -> Result:
    """Hits and misses at every lead together, with errors in periods."""
    outcomes = [case.outcome for case in cases]
    hits, misses = outcomes.count("hit"), outcomes.count("miss")
    errors = [case.error for case in cases if case.error is not None]
    # Every forecast that waited for the same event is one piece of evidence.
    losses: dict[int, list[tuple[int, int]]] = {}
    for case in cases:
        if not (case.observed is None or case.error is None or case.climatology_error is None):
            losses.setdefault(case.observed, []).append((case.error, case.climatology_error))
    totals = np.array([np.abs(losses[year]).sum(axis=0) for year in sorted(losses)], dtype=float)
    own, rival = totals.reshape(-1, 2).T
    skill = skill_over(own, rival)
    mae = float(np.abs(errors).mean()) if errors else None
    summary = (
        f"{forecaster}, in {count_of(len(cases), 'forecast')} of the next event: "
        f"{count_of(hits, 'hit')}, {count_of(misses, 'miss', 'misses')} and "
        f"{outcomes.count('pending'):,} pending"
    )
    if mae is not None:
        summary += (
            f", with a mean error of {format_number(mae, 2)} {'period' if mae == 1 else 'periods'}"
        )
    summary += f"; {verdict_words(skill.verdict, tested=skill.p_value is not None)}"
    if skill.value is not None and skill.p_value is not None:
        summary += f" (MAE skill {skill.value:.2f}, {_p_words(skill.p_value)})"
    warnings = []
    if undated := hits + misses - len(errors):
        warnings.append(
            f"The mean error leaves out {count_of(undated, 'miss', 'misses')} for which the "
            "record does not yet show when the event came."
        )
    values = {
        **_ALWAYS_GIVEN,
        "cases": hits + misses,
        "hits": hits,
        "misses": misses,
        "pending": outcomes.count("pending"),
        "bias": float(np.mean(errors)) if errors else None,
        "mae": mae,
        "mae_skill": skill.value,
        "judged_by": "mae",
        "skill_low": skill.low,
        "skill_high": skill.high,
        "p_value": skill.p_value,
        "verdict": skill.verdict,
    }
    return Result(
        _sentence(summary, clause), values, {"cases": as_columns(EventCase, cases)}, warnings
    )
