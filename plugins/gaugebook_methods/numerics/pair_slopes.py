"""Order statistics of the slopes between all pairs of points, without listing the pairs.

Sort the points by x - bt. Two of them change places just when b passes the slope between them,
so the slopes between two trial values are the inversions between two orders, which can be
counted, sampled or listed. Samples narrow the trial values until few enough slopes are left to
list. The samples decide only how soon that happens, not the answer.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.ranks import count_inversions, inversion_levels, tied_pairs

_SHORT = 700
_MOST_LISTED = 250_000
_SAMPLE = 100_000
# Three standard errors, at most, of a position in the sample.
_MARGIN = math.ceil(1.5 * math.sqrt(_SAMPLE))
# A slope is rounded twice as it is computed, so closer ones than this cannot be told apart.
_ROUNDING = 2.0**-51
_NEAR_ZERO = 1e-200


@dataclass(frozen=True)
class _Cut:
    slope: float
    order: IntArray
    """The points, sorted by what is left when this slope is taken away."""
    below: int
    """How many pairs have a smaller slope."""


class PairSlopes:
    """The slopes between points at different times, within the same season if any are given."""

    def __init__(self, times: FloatArray, values: FloatArray, seasons: IntArray | None = None):
        n = values.size
        self._listed = None
        if seasons is None and n <= _SHORT and (times[1:] > times[:-1]).all():
            earlier, later = _all_pairs(n)
            self._listed = (values[later] - values[earlier]) / (times[later] - times[earlier])
            self._listed.sort()
            self.count: int = earlier.size
            return
        seasons = np.zeros(n, dtype=np.int64) if seasons is None else seasons
        order = np.lexsort((values, times, seasons))
        self._times, self._values, self._seasons = times[order], values[order], seasons[order]
        moves_on = (np.diff(self._times) != 0) | (np.diff(self._seasons) != 0)
        moments = np.append(0.0, moves_on.cumsum())
        self.count = tied_pairs(seasons.astype(np.float64)) - tied_pairs(moments)

    def select(self, ranks: Sequence[int]) -> list[float]:
        """The slopes at these places in rising order, counted from 0."""
        if self._listed is not None:
            return [float(self._listed[rank]) for rank in ranks]
        lowest = _Cut(-math.inf, np.arange(self._values.size), 0)
        highest = _Cut(math.inf, np.lexsort((-self._times, self._seasons)), self.count)
        found = self._search(lowest, highest, sorted(set(ranks)), np.random.default_rng(0))
        return [found[rank] for rank in ranks]

    def _search(
        self, lower: _Cut, upper: _Cut, ranks: list[int], rng: np.random.Generator
    ) -> dict[int, float]:
        count = upper.below - lower.below
        if count <= _MOST_LISTED:
            slopes = self._between(lower, upper, np.arange(count))
            return {rank: float(slopes[rank - lower.below]) for rank in ranks}
        sample = self._between(lower, upper, np.sort(rng.integers(count, size=_SAMPLE)))
        places = [(rank - lower.below) * _SAMPLE // count for rank in ranks]
        trials = [b for b in _trial_slopes(sample, places) if lower.slope < b < upper.slope]
        if not trials or upper.slope - lower.slope <= 4 * _blur(sample[0]):
            # All that is left is one slope, which many pairs share.
            return {rank: float(sample[at]) for rank, at in zip(ranks, places, strict=True)}
        found = {}
        for left, right in pairwise([lower, *map(self._cut, trials), upper]):
            if inside := [rank for rank in ranks if left.below <= rank < right.below]:
                found.update(self._search(left, right, inside, rng))
        return found

    def _cut(self, slope: float) -> _Cut:
        left = _remainders(self._values, slope, self._times)
        order = left.real.argsort()
        if (np.diff(left.real[order]) == 0).any():
            # Complex numbers sort by their real part and then by their imaginary part.
            order = left.argsort(kind="stable")
        order = order[self._seasons[order].argsort(kind="stable")]
        return _Cut(slope, order, count_inversions(order))

    def _between(self, lower: _Cut, upper: _Cut, picks: IntArray) -> FloatArray:
        """The sorted slopes of those pairs between two cuts that the rising ``picks`` number."""
        places = np.empty_like(upper.order)
        places[upper.order] = np.arange(places.size)
        times, values = self._times[upper.order], self._values[upper.order]
        slopes, passed = [], 0
        for level in inversion_levels(places[lower.order]):
            ends = passed + level.counts.cumsum()
            start, stop = picks.searchsorted([passed, ends[-1]])
            own = picks[start:stop]
            at = ends.searchsorted(own, "right")
            one, other = level.later[at], level.earlier[level.first[at] + ends[at] - 1 - own]
            slopes.append((values[one] - values[other]) / (times[one] - times[other]))
            passed = ends[-1]
        # Adding zero turns -0.0 into 0.0.
        return np.asarray(np.sort(np.concatenate(slopes)) + 0.0)


@lru_cache(maxsize=8)
def _all_pairs(n: int) -> tuple[IntArray, IntArray]:
    earlier, later = np.triu_indices(n, 1)
    return earlier, later


def _blur(slope: float) -> float:
    return max(abs(slope) * _ROUNDING, _NEAR_ZERO)


def _trial_slopes(sample: FloatArray, places: list[int]) -> list[float]:
    """Slopes that very likely enclose these rising places in the sorted sample."""
    windows: list[list[int]] = []
    for place in places:
        if not windows or place - _MARGIN > windows[-1][1]:
            windows.append([max(place - _MARGIN, 0), 0])
        windows[-1][1] = min(place + _MARGIN, sample.size - 1)
    trials = set()
    for window in windows:
        for place, outward in zip(window, (-1, 1), strict=True):
            slope = float(sample[place])
            trials.add(slope + outward * _blur(slope))
            start, stop = sample.searchsorted([slope - _blur(slope), slope + _blur(slope)])
            if stop - start > _MARGIN // 8:
                # A slope that many pairs share is fenced on both sides, or it would never go.
                trials.add(slope - outward * _blur(slope))
    return sorted(trials)


def _remainders(values: FloatArray, slope: float, times: FloatArray) -> NDArray[np.complex128]:
    """values - slope * times as the real part, and its rounding error as the imaginary part.

    Ordinary precision would put points that lie nearly on a line in the wrong order.
    The product and the sums are the error-free ones of Dekker and Knuth.
    """
    product = slope * times
    (a, a_rest), (b, b_rest) = _halves(np.array([slope])), _halves(times)
    product_error = ((a * b - product) + a * b_rest + a_rest * b) + a_rest * b_rest
    rough, error = _exact_sum(values, -product)
    rounded, error = _exact_sum(rough, error - product_error)
    return np.asarray(rounded + 1j * error, dtype=np.complex128)


def _halves(numbers: FloatArray) -> tuple[FloatArray, FloatArray]:
    scaled = numbers * (2.0**27 + 1)
    leading = scaled - (scaled - numbers)
    return leading, numbers - leading


def _exact_sum(first: FloatArray, second: FloatArray) -> tuple[FloatArray, FloatArray]:
    total = first + second
    second_part = total - first
    return total, (first - (total - second_part)) + (second - second_part)
