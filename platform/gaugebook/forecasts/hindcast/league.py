"""Hindcasts of several methods and series, ranked on the periods that every method forecast."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

from gaugebook.display.wording import format_cell, format_p, listing
from gaugebook.errors import InputError
from gaugebook.forecasts.hindcast.method import HINDCAST
from gaugebook.forecasts.hindcast.pooling import Losses, pooled_skill
from gaugebook.forecasts.scoring.cases import Scores, by_lead, cases_of, score_cases
from gaugebook.forecasts.scoring.findings import verdict_words
from gaugebook.model.runs.run import Run
from gaugebook.plugin.role import FINER
from gaugebook.series.selection import Selection
from gaugebook.series.times import parse_label

_PERIODS_A_YEAR = {"year": 1, "month": 12, "day": 365}
_TIMINGS = {
    "inside": "Issued inside the season, when part of it had been observed",
    "stated": "Each year's predictors are taken as known on the day of issue, unchecked",
}


@dataclass(frozen=True)
class Standing:
    """One method at one lead. Each skill is a mean over the series, whose units may differ."""

    lead: int
    method: str
    series: int
    cases: int
    declined: int
    """The origins at which it gave no forecast. No method is scored on those."""
    crps_skill: float | None
    least_crps_skill: float | None
    mae_skill: float | None
    persistence_skill: float | None
    coverage_90: float | None
    better: int
    """The series on which the verdict is that it beats climatology."""
    worse: int
    pooled_skill: float | None = None
    """Of the whole network, by the measure that the verdicts use; likewise the next four."""
    pooled_low: float | None = None
    pooled_high: float | None = None
    p_value: float | None = None
    verdict: str = "undecided"

    @property
    def finding(self) -> str:
        """The pooled verdict in words."""
        words = verdict_words(self.verdict, tested=self.p_value is not None)
        if self.pooled_skill is None or self.p_value is None:
            return words
        low, high = self.pooled_low, self.pooled_high
        span = "" if low is None or high is None else f" 95% interval {low:z.3f} to {high:z.3f},"
        return f"{words} (skill {self.pooled_skill:z.3f},{span} {format_p(self.p_value)})"


@dataclass(frozen=True)
class League:
    standings: list[Standing]
    """By lead, then from the highest CRPS skill down."""
    notes: list[str]
    """What was left out and why, and what else could pass for skill."""


class _Entry(NamedTuple):
    """One method on one series, at one lead."""

    scores: Scores
    declined: int
    losses: Losses
    years_ahead: int


def league_table(runs: Iterable[Run]) -> League:
    """Hindcasts compare if they are of the same version of a series, under the same selection."""
    hindcasts = list(runs)
    if stranger := next((run for run in hindcasts if run.method != HINDCAST.name), None):
        raise InputError(f"Run {stranger.short_id} is no hindcast. A league takes only those.")
    names = _names(hindcasts)
    entries: dict[tuple[str, Selection], dict[str, Run]] = {}
    for run in hindcasts:
        used = run.inputs[0]
        rivals = entries.setdefault((used.key, replace(used.selection, as_of=None)), {})
        if "lead" in run.values:
            rivals[names[run.id]] = run
    methods = list(dict.fromkeys(name for rivals in entries.values() for name in rivals))
    scored: dict[tuple[int, str], list[_Entry]] = {}
    unshared = []
    for (series, _), rivals in entries.items():
        found = list(_shared_scores(rivals)) if len(rivals) == len(methods) else []
        for name, entry in found:
            scored.setdefault((entry.scores.lead, name), []).append(entry)
        if not found:
            unshared.append(series)
    standings = [_standing(*key, results) for key, results in scored.items()]
    standings.sort(key=lambda row: (row.lead, row.crps_skill is None, -(row.crps_skill or 0)))
    notes = []
    if absent := [name for name in dict.fromkeys(names.values()) if name not in methods]:
        notes.append(f"Left out, for want of any forecast of a value: {listing(absent)}.")
    if unshared and methods:
        notes.append(f"Left out, as no period was forecast by every method: {listing(unshared)}.")
    for timing, caution in _TIMINGS.items():
        named = (names[run.id] for run in hindcasts if run.values.get("timing") == timing)
        if helped := list(dict.fromkeys(named)):
            notes.append(f"{caution}: {listing(helped)}.")
    return League(standings, notes)


def _names(runs: Sequence[Run]) -> dict[str, str]:
    """Each run's method, with the settings in which its hindcasts differ, by the run's id."""
    settings = {
        run.id: {
            **{name: value for name, value in run.params["params"].items() if name != "horizon"},
            **{name: run.params[name] for name in ("method_version", "gaps", "transform")},
            "issue": run.params.get("issue"),
            "plugin": run.code.plugin,
            "with": ",".join(used.role for used in run.inputs if used.role not in (None, FINER)),
        }
        for run in runs
    }
    seen: dict[tuple[str, str], set[str]] = {}
    for run in runs:
        for name, value in settings[run.id].items():
            seen.setdefault((run.params["method"], name), set()).add(repr(value))
    names = {}
    for run in runs:
        method = run.params["method"]
        differing = [
            f"{name}={format_cell(value) or 'none'}"
            for name, value in settings[run.id].items()
            if len(seen[method, name]) > 1
        ]
        names[run.id] = " ".join([method, *differing])
    return names


def _shared_scores(rivals: Mapping[str, Run]) -> Iterator[tuple[str, _Entry]]:
    """Each method's scores at each lead, on the cases that all of them and the baselines have."""
    # A copy of the run holds the tables, so that only one series' are in memory at a time.
    cases = {name: cases_of(replace(run).tables["cases"]) for name, run in rivals.items()}
    makers = Counter(
        (case.time, case.lead)
        for own in cases.values()
        for case in own
        if case.climatology is not None
    )
    for name, own in cases.items():
        shared = [case for case in own if makers[case.time, case.lead] == len(rivals)]
        for group in by_lead(shared).values():
            values, step = rivals[name].values, parse_label(group[0].time)[0]
            scores, losses = (
                score_cases(group, values["judged_by"]),
                Losses.of(group, values["judged_by"]),
            )
            years_ahead = math.ceil(scores.lead / _PERIODS_A_YEAR[step])
            yield name, _Entry(scores, values["declined"], losses, years_ahead)


def _standing(lead: int, method: str, results: Sequence[_Entry]) -> Standing:
    every = [entry.scores for entry in results]
    pooled = pooled_skill([e.losses for e in results], max(e.years_ahead for e in results))

    def known(name: str) -> list[float]:
        return [value for scores in every if (value := getattr(scores, name)) is not None]

    def mean(name: str) -> float | None:
        return fmean(known(name)) if known(name) else None

    weights = [scores.cases for scores in every if scores.coverage_90 is not None]
    return Standing(
        lead=lead,
        method=method,
        series=len(every),
        cases=sum(scores.cases for scores in every),
        declined=sum(entry.declined for entry in results),
        crps_skill=mean("crps_skill"),
        least_crps_skill=min(known("crps_skill"), default=None),
        mae_skill=mean("mae_skill"),
        persistence_skill=mean("persistence_skill"),
        coverage_90=fmean(known("coverage_90"), weights) if weights else None,
        better=sum(scores.verdict == "better" for scores in every),
        worse=sum(scores.verdict == "worse" for scores in every),
        pooled_skill=pooled.value,
        pooled_low=pooled.low,
        pooled_high=pooled.high,
        p_value=pooled.p_value,
        verdict=pooled.verdict,
    )
