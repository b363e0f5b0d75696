"""The test for one step, in any year, in noise of unknown persistence."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.fgn.model import simulate_fgn
from gaugebook_methods.numerics.scales import weibull_scores
from gaugebook_methods.trend_tests.persistent.evidence import change_evidence
from gaugebook_methods.trend_tests.persistent.shape import Shape

_SIZE_PRIORS = {2.0: 1.0}
# The Bayes factor's tail is nearly the same for any H from 0.7 to 0.95, and lighter for weaker or
# shorter memory. So one simulation serves for all.
_NULL_H = 0.8
_NULL_RECORDS = 3999
LEAST_SIMULATED_P = 1 / (1 + _NULL_RECORDS)
_NULL_SEED = 1899
# The tail also grows slowly lighter with length, so a longer record can safely share this one's.
_LONGEST_NULL = 200
_LARGE_TIE = 0.1
_VALUES_DISCOUNT = 20


def step_p_values(
    records: FloatArray,
    offsets: IntArray,
    shapes: Sequence[Shape],
    causes: FloatArray | None = None,
) -> FloatArray:
    """For each column, the chance of so much evidence for a step when there is none.

    The Bayes factor of the normal scores is set against a simulated null, which has a fixed seed
    and depends only on the number of values and on any large tie, such as that of dry years. Gaps
    enter the Bayes factor exactly, and move its null distribution very little.

    To ranks, a step of ten deviations looks like one of three, and in a short record they may miss
    it. So p is at most 20 / B, where B is the Bayes factor of the values themselves. With no step,
    B has a mean of 1, so by Markov's inequality this adds at most alpha / 20 to the false alarms.
    """
    length = min(offsets.size, _LONGEST_NULL)
    observed = _log_bayes_factors(records, offsets, causes)
    as_large = np.array(
        [
            np.count_nonzero(_null_distribution(length, large_ties(values, length)) > least)
            for values, least in zip(records.T, observed - 1e-9, strict=True)
        ]
    )
    of_values = np.array([shape.log_bayes_factor for shape in shapes]).clip(0, 700)
    of_ranks = (1 + as_large) / (1 + _NULL_RECORDS)
    return np.asarray(np.minimum(of_ranks, _VALUES_DISCOUNT * np.exp(-of_values)))


def _log_bayes_factors(
    records: FloatArray, offsets: IntArray, causes: FloatArray | None = None
) -> FloatArray:
    evidence = change_evidence(weibull_scores(records), offsets, _SIZE_PRIORS, causes)
    return evidence.any_step - evidence.no_change


def large_ties(values: FloatArray, length: int) -> tuple[range, ...]:
    """The ranks that each large tie would take up in a record of ``length``."""
    counts = np.unique(values, return_counts=True)[1]
    edges = (np.append(0, np.cumsum(counts)) * length // values.size).tolist()
    large = np.flatnonzero(counts > max(1, _LARGE_TIE * values.size))
    return tuple(range(edges[tie], edges[tie + 1]) for tie in large)


@lru_cache(maxsize=256)
def _null_distribution(length: int, ties: tuple[range, ...]) -> FloatArray:
    return _log_bayes_factors(null_records(length, ties, _NULL_RECORDS), np.arange(length))


def null_records(length: int, ties: tuple[range, ...], count: int) -> FloatArray:
    """The ranks of fixed persistent records with no change, a column each."""
    rng = np.random.default_rng(_NULL_SEED)
    traces = simulate_fgn(_NULL_H, length, count, rng, "circulant")
    tied_ranks = np.arange(float(length))
    for tie in ties:
        tied_ranks[tie] = tie.start
    # One tie must not take up the whole of a shortened record.
    tied_ranks[-1] += np.ptp(tied_ranks) == 0
    return tied_ranks[traces.argsort(axis=1).argsort(axis=1)].T
