"""Whether stated chances came true: ranks, reliability, sharpness and the Brier score."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from gaugebook.forecasts.scoring.cases import INTERVALS, period_mean, period_weights
from gaugebook.forecasts.track_record.pairs import Pair
from gaugebook.scores.distribution import chance_above, quantile_crps

_Table: TypeAlias = dict[str, list[Any]]
_CHANCE_BINS = 5


def probability_findings(
    pairs: Sequence[Pair], threshold: float | None
) -> tuple[dict[str, Any], dict[str, _Table]]:
    """Values and tables, in which each period weighs the same."""
    values: dict[str, Any] = {}
    tables: dict[str, _Table] = {}
    if spread := [pair for pair in pairs if pair.quantiles.keys() - {0.5}]:
        values["crps_exact"] = _mean(pairs, [_exact_crps(pair) for pair in pairs])
        tables = {"ranks": _ranks(spread), "reliability": _reliability(spread)}
        tables["sharpness"] = _sharpness(spread)
    if ensembles := [pair for pair in pairs if pair.members]:
        held = [min(p.members) <= p.case.observed <= max(p.members) for p in ensembles]
        due = [(len(p.members) - 1) / (len(p.members) + 1) for p in ensembles]
        values |= {"in_range": _mean(ensembles, held), "in_range_due": _mean(ensembles, due)}
    if threshold is not None:
        chances = [_chance(pair, threshold) for pair in pairs]
        came = [pair.case.observed > threshold for pair in pairs]
        values |= _brier(pairs, threshold, chances, came)
        tables["threshold"] = _by_chance(pairs, chances, came)
    return values, {name: table for name, table in tables.items() if any(table.values())}


def _mean(pairs: Sequence[Pair], numbers: Sequence[float | None]) -> float | None:
    return period_mean([pair.case for pair in pairs], numbers)


def _exact_crps(pair: Pair) -> float:
    case = pair.case
    return (
        case.crps if pair.members else quantile_crps(case.forecast, pair.quantiles, case.observed)
    )


def _ranks(pairs: Sequence[Pair]) -> _Table:
    """Among the members if all have as many, and otherwise among the levels that all state."""
    sizes = {len(pair.members) for pair in pairs}
    if len(sizes) == 1 and (size := min(sizes)):
        levels = [rank / (size + 1) for rank in range(1, size + 1)]
        edges = np.array([pair.members for pair in pairs])
    else:
        levels = sorted(set.intersection(*(set(pair.quantiles) for pair in pairs)))
        edges = np.array([[pair.quantiles[level] for level in levels] for pair in pairs])
    if not levels:
        return {}
    due = np.diff([0, *levels, 1])
    shares, weights = np.zeros(due.size), period_weights([pair.case for pair in pairs])
    for pair, row, weight in zip(pairs, edges, weights / weights.sum(), strict=True):
        # An outcome that ties with several, as on a dry day, could have had any of their ranks.
        tied = slice((row < pair.case.observed).sum(), (row <= pair.case.observed).sum() + 1)
        shares[tied] += weight * due[tied] / due[tied].sum()
    return {
        "rank": list(range(1, due.size + 1)),
        "up_to_level": [*levels, 1.0],
        "share": shares.tolist(),
        "due": due.tolist(),
    }


def _reliability(pairs: Sequence[Pair]) -> _Table:
    levels = sorted({level for pair in pairs for level in pair.quantiles})
    stating = [[pair for pair in pairs if level in pair.quantiles] for level in levels]
    return {
        "level": levels,
        "cases": [len({pair.case.time for pair in group}) for group in stating],
        "share_below": [
            _mean(group, [_below(pair, level) for pair in group])
            for level, group in zip(levels, stating, strict=True)
        ],
    }


def _below(pair: Pair, level: float) -> float:
    """Whether the outcome fell under a quantile. A tie is spread over the levels that share it."""
    observed, stated = pair.case.observed, pair.quantiles
    if observed != stated[level]:
        return float(observed < stated[level])
    low = max((other for other, value in stated.items() if value < observed), default=0.0)
    high = min((other for other, value in stated.items() if value > observed), default=1.0)
    return (level - low) / (high - low)


def _sharpness(pairs: Sequence[Pair]) -> _Table:
    names = ("interval", "cases", "width", "climatology_width", "held")
    rows = []
    for share, (low, high) in INTERVALS.items():
        if group := [pair for pair in pairs if {low, high} <= pair.quantiles.keys()]:
            usual = [p.baseline.quantiles if p.baseline else None for p in group]
            rows.append(
                (
                    share,
                    len({pair.case.time for pair in group}),
                    _mean(group, [pair.quantiles[high] - pair.quantiles[low] for pair in group]),
                    _mean(group, [one[high] - one[low] if one else None for one in usual]),
                    _mean(group, [getattr(pair.case, f"within_{share}") for pair in group]),
                )
            )
    return {name: [row[place] for row in rows] for place, name in enumerate(names)}


def _chance(pair: Pair, threshold: float) -> float:
    if pair.members:
        return float(np.mean(np.array(pair.members) > threshold))
    return chance_above(pair.case.forecast, pair.quantiles, threshold)


def _brier(
    pairs: Sequence[Pair], threshold: float, chances: Sequence[float], came: Sequence[bool]
) -> dict[str, Any]:
    losses = [(chance - happened) ** 2 for chance, happened in zip(chances, came, strict=True)]
    usual = [
        float(np.mean(np.array(p.baseline.sample) > threshold) - happened) ** 2
        if p.baseline
        else None
        for p, happened in zip(pairs, came, strict=True)
    ]
    own = _mean(
        pairs, [loss if p.baseline else None for p, loss in zip(pairs, losses, strict=True)]
    )
    rival = _mean(pairs, usual)
    return {
        "threshold": threshold,
        "exceeded": len({pair.case.time for pair in pairs if pair.case.observed > threshold}),
        "brier": _mean(pairs, losses),
        "brier_skill": 1 - own / rival if rival and own is not None else None,
    }


def _by_chance(pairs: Sequence[Pair], chances: Sequence[float], came: Sequence[bool]) -> _Table:
    bins = np.minimum((np.array(chances) * _CHANCE_BINS).astype(int), _CHANCE_BINS - 1)
    weights = period_weights([pair.case for pair in pairs])
    groups = [bins == one for one in np.unique(bins)]

    def means(numbers: Sequence[float]) -> list[float]:
        return [float(np.average(np.array(numbers)[at], weights=weights[at])) for at in groups]

    cases = [float(weights[at].sum()) for at in groups]
    return {"chance": means(chances), "cases": cases, "share_exceeded": means(came)}
