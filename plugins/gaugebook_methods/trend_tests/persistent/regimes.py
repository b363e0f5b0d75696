"""Whether a record falls into regimes with different means, and where they begin.

A cut is the position, among the values present, at which a new regime begins.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel
from gaugebook_methods.numerics.averaging.whitening import log_determinant
from gaugebook_methods.numerics.probability import (
    Probability,
    log_mean_exp,
    posterior_weights,
    restricted_log_likelihood,
)
from gaugebook_methods.numerics.scales import weibull_scores
from gaugebook_methods.trend_tests.persistent.shape import SIZE_PRIORS, on_each_scale
from gaugebook_methods.trend_tests.persistent.step_search import large_ties, null_records

SHORTEST_REGIME = 5

# Fewer models than `change-point` has, since each is tried with every pair of cuts.
_NOISE = CorrelationGrid(
    (*(CorrelationModel(h=h) for h in (0.5, 0.65, 0.78, 0.88, 0.96)), CorrelationModel(ar=0.5)),
    (0.25, 0.2, 0.17, 0.15, 0.13, 0.1),
)
_STRETCH_SIZE = 2.0
_CUTS_TESTED = 60
# The search needs fewer, since it then moves each cut to its best place.
_CUTS_SEARCHED = 24
_TRIES_WITHOUT_GAIN = 3
_MOST_ROUNDS = 10
_NULL_RECORDS = 1999
_LONGEST_NULL = 100
_VALUES_DISCOUNT = 20
# Of one shift, two and so on. Two are as likely as one, or a dip is often given only one end.
_COUNT_PRIORS = (0.47, 0.47, 0.05, 5e-3, 5e-4, 5e-5, 5e-6, 5e-7)


@dataclass(frozen=True)
class Regimes:
    """The likeliest division, given that there is at least one shift."""

    cuts: tuple[int, ...]
    cut_ranges: tuple[tuple[int, int], ...]
    """The first and last likely position of each cut, with the others held."""
    log_bayes_factor: float
    """Against no shift."""
    step_probability: float
    """Against one steady trend, at even prior odds."""


def shifts_p_value(values: FloatArray, offsets: IntArray, regimes: Regimes) -> Probability:
    """The chance of so much evidence for a step, or a raised or lowered stretch, with neither.

    It is found as `step_p_values` finds its own, and the bound from the values has the same reason.
    """
    length = min(offsets.size, _LONGEST_NULL)
    ties = large_ties(values, length)
    observed = _stretch_evidence(values[:, np.newaxis], offsets)[0]
    as_large = int(np.count_nonzero(_null_distribution(length, ties) > observed - 1e-9))
    of_ranks = (1 + as_large) / (1 + _NULL_RECORDS)
    # A run of equal values, such as dry years, is a perfect regime to a normal likelihood.
    of_values = 1.0 if ties else _VALUES_DISCOUNT * math.exp(-min(regimes.log_bayes_factor, 700))
    return Probability(min(of_ranks, of_values), is_bound=not as_large or of_values < of_ranks)


@lru_cache(maxsize=64)
def _null_distribution(length: int, ties: tuple[range, ...]) -> FloatArray:
    return _stretch_evidence(null_records(length, ties, _NULL_RECORDS), np.arange(length))


def _whitened(matrix: FloatArray, columns: FloatArray) -> FloatArray:
    """The whitened columns, less their generalised mean."""
    ones, white = matrix.sum(axis=1), matrix @ columns
    return np.asarray(white - np.outer(ones, ones @ white / (ones @ ones)))


def _unchanged(matrix: FloatArray, squares: FloatArray) -> FloatArray:
    ones = matrix.sum(axis=1)
    return restricted_log_likelihood(log_determinant(matrix), ones @ ones, squares, len(ones) - 1)


def _pairs(n: int, most: int) -> IntArray:
    """Rows of two cuts that leave three regimes, thinned evenly in a long record."""
    cuts = np.unique(np.linspace(SHORTEST_REGIME, n - SHORTEST_REGIME, most).round())
    return cuts[np.argwhere(cuts[:, np.newaxis] + SHORTEST_REGIME <= cuts)].astype(np.int64)


def _stretch_evidence(records: FloatArray, offsets: IntArray) -> FloatArray:
    """The log Bayes factor of each column's normal scores; `change_evidence` has the formula."""
    n, scores = offsets.size, weibull_scores(records)
    pairs, single = _pairs(n, _CUTS_TESTED), np.arange(SHORTEST_REGIME, n - SHORTEST_REGIME + 1)
    # A step is a stretch that lasts to the end. Steps and stretches are equally likely beforehand.
    starts, ends = np.append(pairs[:, 0], single), np.append(pairs[:, 1], np.full(single.size, n))
    priors = np.repeat([0.5 / len(pairs), 0.5 / single.size], [len(pairs), single.size])
    unchanged, changed = [], []
    for matrix, log_prior in zip(
        _NOISE.whitening_matrices(offsets), _NOISE.log_priors, strict=True
    ):
        steps, white = _whitened(matrix, np.tri(n, n + 1)), _whitened(matrix, scores)
        squares = (white * white).sum(axis=0)
        products, along = steps.T @ steps, steps.T @ white / np.sqrt(squares)
        leverages = products[starts, starts] + products[ends, ends] - 2 * products[starts, ends]
        explained = (along[starts] - along[ends]) ** 2 / (leverages + _STRETCH_SIZE**-2)[:, None]
        gains = -(n - 1) / 2 * np.log(1 - explained)
        top = gains.max(axis=0)
        weights = priors / np.sqrt(1 + leverages * _STRETCH_SIZE**2)
        unchanged.append(log_prior + _unchanged(matrix, squares))
        changed.append(unchanged[-1] + top + np.log(weights @ np.exp(gains - top)))
    return np.asarray(np.logaddexp.reduce(changed) - np.logaddexp.reduce(unchanged))


class _Divisions:
    """The likelihood of any cuts, averaged over the models of the noise, scales and sizes."""

    def __init__(self, values: FloatArray, offsets: IntArray) -> None:
        self.n = n = values.size
        # A step at each position, one at the end that is no step, and a line.
        ramp = np.sqrt(3) * (offsets - offsets[0]) / (offsets[-1] - offsets[0])
        patterns, scales = np.column_stack([np.tri(n, n + 1), ramp]), on_each_scale(values)
        products, along, unchanged = [], [], []
        for matrix in _NOISE.whitening_matrices(offsets):
            steps, white = _whitened(matrix, patterns), _whitened(matrix, scales)
            squares = (white * white).sum(axis=0)
            products.append(steps.T @ steps)
            along.append(steps.T @ white / np.sqrt(squares))
            unchanged.append(_unchanged(matrix, squares))
        self._products, self._along = np.array(products), np.array(along)
        fits = np.array(unchanged) + _NOISE.log_priors[:, np.newaxis]
        self._log_weights = (fits - np.logaddexp.reduce(fits, axis=None))[:, np.newaxis]

    def log_bayes_factors(self, cuts: IntArray) -> FloatArray:
        """For each row of rising cuts. The regimes' means are independent and normal."""
        count = cuts.shape[1]
        # A shift is the difference of two means, so neighbouring shifts tend to cancel.
        covariance = np.eye(count) - (np.eye(count, k=1) + np.eye(count, k=-1)) / 2
        products = self._products[:, cuts[:, :, np.newaxis], cuts[:, np.newaxis]]
        along, terms = self._along[:, cuts], []
        for size, prior in SIZE_PRIORS.items():
            spread = size**2 * covariance
            precision = products + np.linalg.inv(spread)
            explained = (along * np.linalg.solve(precision, along)).sum(axis=2)
            cost = np.linalg.slogdet(precision)[1] + np.linalg.slogdet(spread)[1]
            gain = -((self.n - 1) * np.log(1 - explained) + cost[..., np.newaxis]) / 2
            terms.append(math.log(prior) + self._log_weights + gain)
        stacked = np.concatenate(np.concatenate(terms), axis=1)
        return log_mean_exp(stacked, axis=1) + math.log(stacked.shape[1])

    def with_more(self, cuts: IntArray, added: IntArray) -> tuple[IntArray, FloatArray]:
        """Each row of ``added`` that fits among ``cuts``, joined to them, and its evidence."""
        joined = np.sort(np.hstack([np.tile(cuts, (len(added), 1)), added]), axis=1)
        fits = np.diff(joined, prepend=0, append=self.n).min(axis=1) >= SHORTEST_REGIME
        return joined[fits], self.log_bayes_factors(joined[fits])

    def moved(self, cuts: IntArray, which: int) -> tuple[IntArray, FloatArray]:
        """As `with_more`, for every position of one cut between its neighbours."""
        edges = np.concatenate([[0], cuts, [self.n]])
        places = np.arange(edges[which], edges[which + 2])[:, np.newaxis]
        return self.with_more(np.delete(cuts, which), places)

    def settled(self, cuts: IntArray) -> tuple[IntArray, list[tuple[IntArray, FloatArray]]]:
        """The cuts once none gains by moving, and what `moved` then gives for each."""
        for _ in range(_MOST_ROUNDS):
            before, moves = cuts, []
            for which in range(cuts.size):
                moves.append(self.moved(cuts, which))
                cuts = _best(*moves[-1])
            if (cuts == before).all():
                break
        return cuts, moves


def _best(rows: IntArray, evidence: FloatArray) -> IntArray:
    """Of equals but for rounding, the first."""
    return np.asarray(rows[(evidence >= evidence.max() - 1e-9).argmax()])


def find_regimes(values: FloatArray, offsets: IntArray, most: int, alpha: float) -> Regimes:
    """Cuts are added one at a time and in pairs, since neither end of a dip stands out alone."""
    n, divisions = values.size, _Divisions(values, offsets)
    additions = (np.arange(n)[:, np.newaxis], _pairs(n, _CUTS_SEARCHED))
    best, found = [np.array([], dtype=np.int64)], []
    for count in range(1, most + 1):
        tried = [divisions.with_more(*both) for both in zip(best[::-1], additions, strict=False)]
        rows, evidence = (np.concatenate(part) for part in zip(*tried, strict=True))
        if not evidence.size:
            break
        cuts, moves = divisions.settled(_best(rows, evidence))
        best.append(cuts)
        peak = float(moves[-1][1].max())
        # The sum over all divisions, taking the cuts' doubts as independent of one another.
        total = peak + sum(np.logaddexp.reduce(logs) - peak for _, logs in moves)
        ways = math.comb(n - (count + 1) * SHORTEST_REGIME + count, count)
        prior = _COUNT_PRIORS[count - 1] / ways
        ranges = tuple(_likely(at[:, which], logs, alpha) for which, (at, logs) in enumerate(moves))
        found.append((float(total + math.log(prior)), tuple(cuts.tolist()), ranges))
        if count >= len(max(found)[1]) + _TRIES_WITHOUT_GAIN:
            break
    evidence_of_best, chosen, ranges = max(found)
    trend = divisions.log_bayes_factors(np.array([[n + 1]]))[0]
    any_shifts = float(np.logaddexp.reduce([each[0] for each in found]))
    step_probability = float(posterior_weights(np.array([any_shifts, trend]))[0])
    return Regimes(chosen, ranges, evidence_of_best, step_probability)


def _likely(places: IntArray, evidence: FloatArray, alpha: float) -> tuple[int, int]:
    """By the rule of `Shape.interval`."""
    near = places[evidence >= evidence.max() + math.log(1 - math.sqrt(1 - alpha))]
    return int(near[0]), int(near[-1])
