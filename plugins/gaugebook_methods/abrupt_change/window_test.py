"""Student's t between the windows on either side of a year."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.probability import Probability, student_cdf, student_p
from gaugebook_methods.numerics.rounding import mean_of, unless_rounding

LEAST_WINDOW = 2

_NULL_SEED = 2016
_NULL_RECORDS = 1999


@dataclass(frozen=True)
class WindowTest:
    position: int
    """The first of the later window."""
    before: int
    after: int
    mean_before: float
    mean_after: float
    t: float
    """Positive where the mean falls, and infinite between two different constant windows."""
    critical: float
    p_value: float

    @property
    def freedom(self) -> int:
        return self.before + self.after - 2

    @property
    def significant(self) -> bool:
        return abs(self.t) > self.critical


def split_positions(count: int) -> range:
    """The positions with enough values on each side to be tested."""
    return range(LEAST_WINDOW, count - LEAST_WINDOW + 1)


def window_test(
    flow: FloatArray, position: int, before: int = 10, after: int = 10, alpha: float = 0.05
) -> WindowTest:
    """t = (m1 - m2) / (S sqrt(1/n1 + 1/n2)), with S the pooled standard deviation.

    Jin et al. (2016), equations 11 and 12. A window is shortened where the record ends.
    """
    from scipy.special import stdtrit

    early, late = flow[max(0, position - before) : position], flow[position : position + after]
    freedom = early.size + late.size - 2
    # Rounding in the mean of equal values would make t any number at all.
    if early.min() == early.max() and late.min() == late.max():
        t = 0.0 if early[0] == late[0] else math.copysign(math.inf, early[0] - late[0])
    else:
        t = unless_rounding(float(_pooled_t(early, late)), 1.0)
    return WindowTest(
        position=position,
        before=early.size,
        after=late.size,
        mean_before=mean_of(early),
        mean_after=mean_of(late),
        t=t,
        critical=float(stdtrit(freedom, 1 - alpha / 2)),
        p_value=student_p(t, freedom).value,
    )


def search_probability(least_p: float, count: int, before: int, after: int) -> Probability:
    """The chance that some year of ``count`` independent normal values has so small a p-value.

    It is simulated; Bonferroni's bound takes over where that is the smaller.
    """
    as_small = int((_least_p_values(count, before, after) <= least_p).sum())
    simulated = (as_small + 1) / (_NULL_RECORDS + 1)
    bonferroni = least_p * len(split_positions(count))
    return Probability(max(least_p, min(simulated, bonferroni)), is_bound=not as_small)


def _pooled_t(early: FloatArray, late: FloatArray) -> FloatArray:
    """Along the first axis."""
    n1, n2 = len(early), len(late)
    pooled = (n1 * early.var(axis=0) + n2 * late.var(axis=0)) / (n1 + n2 - 2)
    return np.asarray(
        (early.mean(axis=0) - late.mean(axis=0)) / np.sqrt(pooled * (1 / n1 + 1 / n2))
    )


@lru_cache(maxsize=64)
def _least_p_values(count: int, before: int, after: int) -> FloatArray:
    noise = np.random.default_rng(_NULL_SEED).standard_normal((count, _NULL_RECORDS))
    largest: dict[int, FloatArray] = {}
    for place in split_positions(count):
        early, late = noise[max(0, place - before) : place], noise[place : place + after]
        freedom = len(early) + len(late) - 2
        largest[freedom] = np.maximum(largest.get(freedom, 0.0), np.abs(_pooled_t(early, late)))
    return np.asarray(
        np.min([2 * student_cdf(freedom, -t) for freedom, t in largest.items()], axis=0)
    )
