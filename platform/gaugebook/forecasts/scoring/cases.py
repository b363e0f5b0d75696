"""A forecast paired with what happened, and the scores of many such pairs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias

import numpy as np

from gaugebook import scores
from gaugebook.forecasts.scoring.baselines import Baseline
from gaugebook.scores.measures import varies
from gaugebook.scores.skill import Skill, skill_over
from gaugebook.series.times import FloatArray

Measure: TypeAlias = Literal["crps", "mae"]

INTERVALS = {50: (0.25, 0.75), 80: (0.1, 0.9), 90: (0.05, 0.95)}


@dataclass(frozen=True)
class Case:
    """A row of the table ``cases``."""

    time: str
    lead: int
    forecast: float
    observed: float
    low: float | None
    """With ``high``, the 90% interval, if the forecast stated one."""
    high: float | None
    crps: float
    climatology: float | None
    """None, like the two that follow, if too little was known at the origin."""
    climatology_crps: float | None
    persistence: float | None
    within_50: bool | None
    """Whether the central interval held the observation; None if it was not stated."""
    within_80: bool | None
    within_90: bool | None

    @classmethod
    def of(
        cls,
        time: str,
        lead: int,
        central: float,
        quantiles: Mapping[float, float],
        observed: float,
        baseline: Baseline | None,
    ) -> Case:
        within = {
            f"within_{share}": quantiles[low] <= observed <= quantiles[high]
            if low in quantiles and high in quantiles
            else None
            for share, (low, high) in INTERVALS.items()
        }
        return cls(
            time=time,
            lead=lead,
            forecast=central,
            observed=observed,
            low=quantiles.get(0.05),
            high=quantiles.get(0.95),
            crps=scores.crps(central, quantiles, observed),
            climatology=baseline.mean if baseline else None,
            climatology_crps=(
                scores.crps(baseline.mean, baseline.quantiles, observed) if baseline else None
            ),
            persistence=baseline.persistence if baseline else None,
            **within,
        )


def as_columns(kind: type[Any], rows: Sequence[Any]) -> dict[str, list[Any]]:
    """Dataclasses of one ``kind`` as a result's table."""
    return {field.name: [getattr(row, field.name) for row in rows] for field in fields(kind)}


def cases_of(table: Mapping[str, Sequence[Any]]) -> list[Case]:
    return [Case(*row) for row in zip(*(table[field.name] for field in fields(Case)), strict=True)]


def fair_measure(cases: Sequence[Case]) -> Measure:
    """A bare number is held to the bare mean: by CRPS even the mean would lose to climatology."""
    return "crps" if (period_mean(cases, [*map(_has_spread, cases)]) or 0) >= 0.5 else "mae"


def _has_spread(case: Case) -> bool:
    """A dry month's interval from 0 to 0 scores as a bare number does, but it was stated."""
    stated = (case.low, case.high, case.within_50, case.within_80)
    return stated != (None,) * 4 or case.crps != abs(case.forecast - case.observed)


def cases_stating(cases: Sequence[Case], share: int) -> int:
    """How many periods had a forecast with this central interval."""
    return len({case.time for case in cases if getattr(case, f"within_{share}") is not None})


def period_weights(cases: Sequence[Case]) -> FloatArray:
    """The forecasts of each period share a weight of 1, however many they are."""
    counts = Counter(case.time for case in cases)
    return 1 / np.array([counts[case.time] for case in cases], dtype=np.float64)


def period_mean(cases: Sequence[Case], numbers: Sequence[float | None]) -> float | None:
    """The mean of a number for each case, over those that have one, with each period alike."""
    known = [(case, x) for case, x in zip(cases, numbers, strict=True) if x is not None]
    if not known:
        return None
    weights = period_weights([case for case, _ in known])
    return float(np.average([x for _, x in known], weights=weights))


@dataclass(frozen=True)
class Scores:
    """A row of the table ``leads``."""

    lead: int
    cases: int
    """How many periods were forecast."""
    bias: float
    mae: float
    rmse: float
    mape: float | None
    nse: float | None
    kge: float | None
    crps: float
    coverage_50: float | None
    coverage_80: float | None
    coverage_90: float | None
    compared: int
    """The cases that have a baseline, on which all that follows rests."""
    crps_skill: float | None
    mae_skill: float | None
    judged_by: Measure
    """Which of those two the interval, the p-value and the verdict are of."""
    skill_low: float | None
    skill_high: float | None
    p_value: float | None
    verdict: str
    persistence_skill: float | None
    """By the absolute error."""
    persistence_p_value: float | None


def score_cases(cases: Sequence[Case], measure: Measure) -> Scores:
    """The scores of one or more cases in time order. Their lead is the longest among them."""
    lead = max(case.lead for case in cases)
    forecast, observed = _column(cases, "forecast"), _column(cases, "observed")
    errors = forecast - observed
    compared = np.array([case.climatology is not None for case in cases])
    places: dict[str, int] = {}
    periods = np.array([places.setdefault(case.time, len(places)) for case in cases])
    weights = period_weights(cases)

    def mean(numbers: FloatArray) -> float:
        return float(np.average(numbers, weights=weights))

    def skill(own: FloatArray, rival: FloatArray) -> Skill:
        # Several forecasts of one period are one piece of evidence, however many there are.
        _, slots, counts = np.unique(periods[compared], return_inverse=True, return_counts=True)
        means = [np.bincount(slots, np.abs(loss[compared])) / counts for loss in (own, rival)]
        return skill_over(means[0], means[1], lead)

    # A method may forecast 1e200, whose square is infinite, and that is then its score.
    with np.errstate(over="ignore", invalid="ignore"):
        by_crps = skill(_column(cases, "crps"), _column(cases, "climatology_crps"))
        by_mae = skill(errors, _column(cases, "climatology") - observed)
        persistence = skill(errors, _column(cases, "persistence") - observed)
        judged = by_crps if measure == "crps" else by_mae
        return Scores(
            lead=lead,
            cases=len(places),
            bias=mean(errors),
            mae=mean(np.abs(errors)),
            rmse=float(np.sqrt(mean(errors**2))),
            mape=100 * mean(np.abs(errors) / observed) if (observed > 0).all() else None,
            **_efficiencies(forecast, observed, weights),
            crps=mean(_column(cases, "crps")),
            coverage_50=period_mean(cases, [case.within_50 for case in cases]),
            coverage_80=period_mean(cases, [case.within_80 for case in cases]),
            coverage_90=period_mean(cases, [case.within_90 for case in cases]),
            compared=np.unique(periods[compared]).size,
            crps_skill=by_crps.value,
            mae_skill=by_mae.value,
            judged_by=measure,
            skill_low=judged.low,
            skill_high=judged.high,
            p_value=judged.p_value,
            verdict=judged.verdict,
            persistence_skill=persistence.value,
            persistence_p_value=persistence.p_value,
        )


def by_lead(cases: Sequence[Case]) -> dict[int, list[Case]]:
    """The cases at each lead, shortest first."""
    grouped: dict[int, list[Case]] = {}
    for case in cases:
        grouped.setdefault(case.lead, []).append(case)
    return dict(sorted(grouped.items()))


def _column(cases: Sequence[Case], name: str) -> FloatArray:
    return np.array([getattr(case, name) for case in cases], dtype=np.float64)


def _efficiencies(forecast: FloatArray, observed: FloatArray, weights: FloatArray) -> Any:
    """Those of `gaugebook.scores`, from weighted moments."""
    if not varies(observed):
        return {"nse": None, "kge": None}
    own, seen = (float(np.average(x, weights=weights)) for x in (forecast, observed))
    (spread, joint), (_, variance) = np.cov(forecast, observed, aweights=weights, ddof=0)
    nse = float(1 - np.average((forecast - observed) ** 2, weights=weights) / variance)
    if seen <= 0:
        return {"nse": nse, "kge": None}
    correlation = joint / np.sqrt(spread * variance) if varies(forecast) else 0.0
    parts = np.array([correlation, np.sqrt(spread / variance), own / seen])
    return {"nse": nse, "kge": float(1 - np.linalg.norm(parts - 1))}
