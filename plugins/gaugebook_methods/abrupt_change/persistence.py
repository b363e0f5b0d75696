"""The Hurst exponent from the R/S of ever longer beginnings of a record."""

from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from gaugebook.plugin import FloatArray, InputError, IntArray
from gaugebook_methods.numerics.rescaled_range import (
    LogLogLine,
    log_log_slope,
    rescaled_range,
    slope_distribution,
)

_LEAST_POINTS = 3
_NULL_SEED = 2016
_NULL_RECORDS = 400


@dataclass(frozen=True)
class Persistence:
    lengths: IntArray
    rescaled: FloatArray
    line: LogLogLine
    independent: NormalDist
    """The distribution of H for independent normal values, over the same lengths."""

    @property
    def h(self) -> float:
        return self.line.slope

    @property
    def paper_reading(self) -> str:
        return "persistent" if self.h > 0.5 else "anti-persistent" if self.h < 0.5 else "random"


def expanding_hurst(flow: FloatArray) -> Persistence:
    """The least-squares slope of ln(R/S) on ln n, for the first n = 2, 3, ... N values.

    Jin et al. (2016), equations 1 to 6. While the values are all equal they have no R/S, and those
    lengths are left out.
    """
    lengths = np.arange(2, flow.size + 1)
    rescaled = _expanding_ranges(flow, 2)
    start = int(np.flatnonzero(np.isnan(rescaled)).max(initial=-1)) + 1
    lengths, rescaled = lengths[start:], rescaled[start:]
    if lengths.size < _LEAST_POINTS:
        raise InputError(
            f"The first {start + 1:,} of the {flow.size:,} values are equal, which leaves too few "
            "lengths for the slope of R/S. Use a record with more variation."
        )
    independent = _independent_slopes(int(lengths[0]), flow.size)
    return Persistence(lengths, rescaled, log_log_slope(lengths, rescaled), independent)


def _expanding_ranges(flow: FloatArray, shortest: int) -> FloatArray:
    """A row for each length."""
    return np.array([rescaled_range(flow[..., :n]) for n in range(shortest, flow.shape[-1] + 1)])


@lru_cache(maxsize=64)
def _independent_slopes(shortest: int, count: int) -> NormalDist:
    noise = np.random.default_rng(_NULL_SEED).standard_normal((_NULL_RECORDS, count))
    lengths = np.arange(shortest, count + 1)
    return slope_distribution(lengths, _expanding_ranges(noise, shortest))
