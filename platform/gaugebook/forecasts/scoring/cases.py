"""A forecast paired with what happened, and the scores of many such pairs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias

import numpy as np

from gaugebook import scores
from gaugebook.forecasts.scoring.baselines import Baseline
from gaugebook.scores.skill import Skill, skill_over
from gaugebook.series.times import FloatArray

Measure: TypeAlias = Literal["crps", "mae"]

_INTERVALS = {50: (0.25, 0.75), 80: (0.1, 0.9), 90: (0.05, 0.95)}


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
            for share, (low, high) in _INTERVALS.items()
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
    spread = sum(case.crps != abs(case.forecast - case.observed) for case in cases)
    return "crps" if 2 * spread >= len(cases) else "mae"


@dataclass(frozen=True)
class Scores:
    """A row of the table ``leads``."""

    lead: int
    cases: int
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
    periods = np.array([places.setdefault(case.time, len(places)) for case in cases])[compared]

    def skill(own: FloatArray, rival: FloatArray) -> Skill:
        # Several forecasts of one period are one piece of evidence, however many there are.
        slots = np.unique(periods, return_inverse=True)[1]
        totals = [np.bincount(slots, np.abs(loss[compared])).astype(float) for loss in (own, rival)]
        return skill_over(totals[0], totals[1], lead)

    # A method may forecast 1e200, whose square is infinite, and that is then its score.
    with np.errstate(over="ignore", invalid="ignore"):
        by_crps = skill(_column(cases, "crps"), _column(cases, "climatology_crps"))
        by_mae = skill(errors, _column(cases, "climatology") - observed)
        persistence = skill(errors, _column(cases, "persistence") - observed)
        judged = by_crps if measure == "crps" else by_mae
        return Scores(
            lead=lead,
            cases=len(cases),
            bias=float(errors.mean()),
            mae=float(np.abs(errors).mean()),
            rmse=float(np.sqrt(np.mean(errors**2))),
            mape=scores.mape(forecast, observed),
            nse=scores.nash_sutcliffe(forecast, observed),
            kge=scores.kling_gupta(forecast, observed),
            crps=float(_column(cases, "crps").mean()),
            coverage_50=_share([case.within_50 for case in cases]),
            coverage_80=_share([case.within_80 for case in cases]),
            coverage_90=_share([case.within_90 for case in cases]),
            compared=int(compared.sum()),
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


def _share(held: Sequence[bool | None]) -> float | None:
    stated = [one for one in held if one is not None]
    return sum(stated) / len(stated) if stated else None
