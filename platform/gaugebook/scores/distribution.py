"""Exact scores and chances of a whole distribution, stated as members or as quantiles."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import NormalDist

import numpy as np

from gaugebook.model.runs.forecast import QUANTILES
from gaugebook.scores.measures import on_probability_paper

_NORMAL = NormalDist()


def ensemble_crps(members: Sequence[float], observed: float) -> float:
    """The members' mean distance from the outcome, less half that from each other."""
    ordered = np.sort(members)
    weights = 2 * np.arange(ordered.size) + 1 - ordered.size
    errors = ordered - observed
    return max(0.0, float(np.abs(errors).mean() - weights @ errors / ordered.size**2))


def ensemble_quantiles(members: Sequence[float]) -> dict[float, float]:
    """A new value falls below the k-th of n with probability k / (n + 1): Weibull's positions."""
    values = np.maximum.accumulate(np.quantile(members, QUANTILES, method="weibull"))
    return dict(zip(QUANTILES, values.tolist(), strict=True))


def quantile_crps(central: float, quantiles: Mapping[float, float], observed: float) -> float:
    """The CRPS integral, in closed form, of straight lines on normal probability paper."""
    if not quantiles.keys() - {0.5}:
        return abs(central - observed)
    scores, values = (part.tolist() for part in on_probability_paper(central, quantiles))
    crossing = _crossing(scores, values, observed)
    ends = [-math.inf, *scores[1:-1], math.inf]
    total = 0.0
    for piece, (start, end) in enumerate(pairwise(ends)):
        slope = (values[piece + 1] - values[piece]) / (scores[piece + 1] - scores[piece])
        excess = values[piece] - slope * scores[piece] - observed
        above = min(max(crossing, start), end)
        total += _mass(end, excess, slope) - _mass(above, excess, slope)
        total -= _weighted_mass(end, excess, slope) - _weighted_mass(start, excess, slope)
    return max(0.0, 2 * total)


def chance_above(central: float, quantiles: Mapping[float, float], threshold: float) -> float:
    """By the same lines. A bare number is sure of itself."""
    if not quantiles.keys() - {0.5}:
        return float(central > threshold)
    scores, values = (part.tolist() for part in on_probability_paper(central, quantiles))
    return 1 - _NORMAL.cdf(_crossing(scores, values, threshold))


def _crossing(scores: list[float], values: list[float], level: float) -> float:
    """The normal score beyond which the lines are above ``level``."""
    piece = min(max(sum(value <= level for value in values) - 1, 0), len(values) - 2)
    rise = values[piece + 1] - values[piece]
    if not rise:
        return math.inf if values[piece] <= level else -math.inf
    return scores[piece] + (level - values[piece]) / rise * (scores[piece + 1] - scores[piece])


def _density(z: float) -> float:
    return math.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def _mass(z: float, excess: float, slope: float) -> float:
    """The integral of (excess + slope z) φ(z) up to ``z``."""
    return excess * _NORMAL.cdf(z) - slope * _density(z)


def _weighted_mass(z: float, excess: float, slope: float) -> float:
    """That of (excess + slope z) Φ(z) φ(z)."""
    below = _NORMAL.cdf(z)
    moment = _NORMAL.cdf(math.sqrt(2) * z) / (2 * math.sqrt(math.pi)) - _density(z) * below
    return excess * below**2 / 2 + slope * moment
