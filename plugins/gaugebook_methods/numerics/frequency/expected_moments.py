"""The expected moments algorithm of Cohn, Lane and Baier (1997), as Bulletin 17C has it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.frequency import pearson3

LEAST_SKEW = -1.41
"""With censored years, a skew below this feeds on itself, and may fall without end."""

_TOLERANCE = 1e-11
_MOST_STEPS = 3000
_STEPS_BETWEEN_LEAPS = 8
_NUDGE = 1e-6


class NoConvergenceError(ArithmeticError):
    pass


class Moments(NamedTuple):
    mean: float
    sd: float
    skew: float

    def quantile(self, probability: FloatArray) -> FloatArray:
        return self.mean + self.sd * pearson3.quantile(probability, self.skew)


@dataclass(frozen=True)
class Ranges:
    """Distinct ranges, each with the number of years that share it."""

    low: FloatArray
    high: FloatArray
    count: FloatArray

    @classmethod
    def of(cls, low: FloatArray, high: FloatArray) -> Self:
        ends, count = np.unique(np.array([low, high]), axis=1, return_counts=True)
        return cls(ends[0], ends[1], count.astype(np.float64))

    def standardised(self, mean: float, sd: float) -> "Ranges":
        return Ranges((self.low - mean) / sd, (self.high - mean) / sd, self.count)


def fit(low: FloatArray, high: FloatArray, regional_skew: float = 0, weight: float = 0) -> Moments:
    """The moments that reproduce themselves when each interval counts as its expectation.

    A value is exact where ``low`` equals ``high``. The corrections for bias count the exact
    values, and apply to their sums alone. ``weight`` is the regional skew's share of the skew.
    """
    exact = low[low == high]
    centre, spread, skew = map(float, pearson3.sample_moments(exact))
    if exact.size == low.size:
        return Moments(centre, spread, skew + weight * (regional_skew - skew))
    exact = (exact - centre) / spread
    censored = Ranges.of(low[low < high], high[low < high]).standardised(centre, spread)
    n, known = low.size, exact.size

    def step(moments: FloatArray) -> FloatArray:
        mean, sd, skew = moments.tolist()
        ranges = censored.standardised(mean, sd)
        z1, z2, z3 = pearson3.interval_moments(ranges.low, ranges.high, skew) @ ranges.count
        z0 = n - known
        new_mean = (z0 * mean + sd * z1) / n
        d, departures = (mean - new_mean) / sd, exact - new_mean
        squares = sd**2 * (z2 + 2 * d * z1 + d**2 * z0)
        squares += known / (known - 1) * (departures @ departures)
        cubes = sd**3 * (z3 + 3 * d * z2 + 3 * d**2 * z1 + d**3 * z0)
        cubes += known**2 / ((known - 1) * (known - 2)) * (departures**2 @ departures)
        new_sd = np.sqrt(squares / n)
        new_skew = (1 - weight) * cubes / (n * new_sd**3) + weight * regional_skew
        return np.array([new_mean, new_sd, max(new_skew, LEAST_SKEW)])

    with np.errstate(all="ignore"):
        mean, sd, skew = _fixed_point(step, np.array([0.0, 1.0, 0.0])).tolist()
    return Moments(centre + spread * mean, spread * sd, skew)


def _fixed_point(step: Callable[[FloatArray], FloatArray], moments: FloatArray) -> FloatArray:
    for count in range(1, _MOST_STEPS):
        following = step(moments)
        change = np.abs(following - moments).max()
        if not np.isfinite(change):
            break
        if change < _TOLERANCE * following[1]:
            return following
        if count % _STEPS_BETWEEN_LEAPS == 0:
            following = _leap(step, moments, following)
        moments = following
    raise NoConvergenceError


def _leap(
    step: Callable[[FloatArray], FloatArray], moments: FloatArray, following: FloatArray
) -> FloatArray:
    """Newton's step, if it is short and helps: centuries of history make plain steps very slow."""
    slopes = (
        np.array([step(moments + nudge) - following for nudge in _NUDGE * np.eye(3)]).T / _NUDGE
    )
    if not np.isfinite(slopes).all() or np.linalg.eigvals(slopes).real.max() >= 1:
        return following
    leap = np.linalg.solve(np.eye(3) - slopes, following - moments)
    target = moments + leap / max(1, 4 * np.abs(leap / [moments[1], moments[1], 1]).max())
    after = step(target)
    return after if np.abs(after - target).max() < np.abs(following - moments).max() else following
