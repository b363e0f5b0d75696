"""R/S over blocks of rising length, and the cycle read from the turning points of V(n)."""

from collections.abc import Sequence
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

LEAST_LENGTHS = 3
"""Two points always lie on a line, so a fit can be judged only from three."""

_NULL_SEED = 2015
_NULL_RECORDS = 400


@dataclass(frozen=True)
class BlockCurve:
    lengths: IntArray
    blocks: IntArray
    """How many blocks of each length vary, and so count in the mean."""
    rescaled: FloatArray

    @property
    def v(self) -> FloatArray:
        """V(n) = (R/S) / sqrt(n): equation 6."""
        return np.asarray(self.rescaled / np.sqrt(self.lengths))

    def line(self, count: int | None = None) -> LogLogLine:
        """The power law over the first ``count`` lengths, or over all."""
        return log_log_slope(self.lengths[:count], self.rescaled[:count])


@dataclass(frozen=True)
class TurningPoint:
    length: int
    is_peak: bool
    line: LogLogLine
    """The power law over the lengths up to this one."""


def block_curve(flow: FloatArray, lengths: Sequence[int]) -> BlockCurve:
    """The mean R/S of the consecutive blocks of each length, from the first value on.

    Li et al. (2015), equations 2 to 4. Values after the last whole block are left out. So is a
    block of equal values, which has no R/S, and a length that has no other blocks.
    """
    ratios = {length: _block_ratios(flow, length) for length in lengths}
    usable = {n: row[~np.isnan(row)] for n, row in ratios.items() if not np.isnan(row).all()}
    if len(usable) < 2:
        raise InputError(
            "The values vary within blocks of fewer than two lengths, so R/S has no slope. "
            "Use a record with more variation, or other lengths."
        )
    return BlockCurve(
        lengths=np.array(list(usable), dtype=np.int64),
        blocks=np.array([row.size for row in usable.values()], dtype=np.int64),
        rescaled=np.array([row.mean() for row in usable.values()]),
    )


def v_turning_points(curve: BlockCurve) -> list[TurningPoint]:
    """The lengths, from the third on, at which V(n) stops rising or stops falling."""
    # Rounding keeps the last place, which depends on the unit, from turning a level stretch.
    rises = np.round(np.diff(curve.v), 10)
    return [
        TurningPoint(int(curve.lengths[place]), bool(rises[place] < 0), curve.line(place + 1))
        for place in range(LEAST_LENGTHS - 1, rises.size)
        if rises[place - 1] * rises[place] < 0
    ]


def mean_cycle(points: Sequence[TurningPoint], min_r_squared: float) -> TurningPoint | None:
    """Of the turning points with a good fit, that with the highest H (section 3.2.2)."""
    good = [point for point in points if point.line.r_squared >= min_r_squared]
    return max(good, key=lambda point: point.line.slope, default=None)


@lru_cache(maxsize=64)
def independent_slopes(count: int, lengths: tuple[int, ...]) -> NormalDist:
    """The distribution of H for ``count`` independent normal values, by simulation."""
    noise = np.random.default_rng(_NULL_SEED).standard_normal((_NULL_RECORDS, count))
    means = np.array([_block_ratios(noise, length).mean(axis=-1) for length in lengths])
    return slope_distribution(lengths, means)


def _block_ratios(flow: FloatArray, length: int) -> FloatArray:
    whole = flow.shape[-1] // length
    return rescaled_range(flow[..., : whole * length].reshape(*flow.shape[:-1], whole, length))
