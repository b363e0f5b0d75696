"""The extreme points of smoothed records, linked from each scale to the next."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.wavelet_chains.smoothing import ScaleRegion, Smoother

KINDS = ("minimum", "rise", "maximum", "fall")
"""The four kinds of chain, in the order in which a cycle passes through them."""
KIND_NAMES = ("minimum", "steepest rise", "maximum", "steepest fall")
MINIMUM, RISE, MAXIMUM, FALL = range(4)

# A derivative below this share of the record's spread has no sign but that of its rounding.
_FLAT = 1e-10


@dataclass(frozen=True)
class Level:
    """The points at one scale whose chains come up unbroken from the least scale."""

    scale: float
    chain: IntArray
    """Each point's chain, as that chain's position in the first level."""
    record: IntArray
    kind: IntArray
    time: FloatArray


@dataclass(frozen=True)
class _Zeros:
    """Where a derivative changes sign, in order of record and then of time."""

    record: IntArray
    time: FloatArray
    kind: IntArray
    place: FloatArray
    """Time along all the records laid end to end."""


def climb(departures: FloatArray, region: ScaleRegion, scales: FloatArray) -> Iterator[Level]:
    """The WTMM skeleton of each row of ``departures``, one level a scale.

    Minima and maxima are the zeros of c_1. The steepest rises and falls, the maxima of |c_1|, are
    zeros of c_2. Gaussian smoothing makes no new zeros as the scale grows (Yuille and Poggio 1986),
    so each has one parent at the scale below. A chain ends when it has no child, when it enters a
    dead zone, or when its rise or fall flattens out and so stops being a maximum of |c_1|.
    """
    smoother = Smoother(departures / np.abs(departures).max(axis=1, keepdims=True))
    below: list[_Zeros] = []
    chains: list[IntArray] = []
    for scale in scales.tolist():
        slope = smoother.derivative(1, scale)
        turns = _zeros(slope, region.length, MINIMUM, MAXIMUM)
        bends = _zeros(smoother.derivative(2, scale), region.length, FALL, RISE)
        if below:
            chains = [_inherit(turns, below[0], chains[0]), _inherit(bends, below[1], chains[1])]
        else:
            chains = [np.arange(turns.time.size), turns.time.size + np.arange(bends.time.size)]
        steepness = _read(slope, bends, region.length) * np.where(bends.kind == RISE, 1, -1)
        chains[0][~region.holds(turns.time, scale)] = -1
        chains[1][~region.holds(bends.time, scale) | (steepness <= _FLAT)] = -1
        if not below:
            chains = _renumbered(chains)
        below = [turns, bends]

        chain = np.concatenate(chains)
        alive = chain >= 0
        yield Level(
            scale,
            chain[alive],
            np.concatenate([turns.record, bends.record])[alive],
            np.concatenate([turns.kind, bends.kind])[alive],
            np.concatenate([turns.time, bends.time])[alive],
        )


def _renumbered(chains: list[IntArray]) -> list[IntArray]:
    alive = np.concatenate(chains) >= 0
    return np.split(np.where(alive, np.cumsum(alive) - 1, -1), [chains[0].size])


def _zeros(curves: FloatArray, length: int, upward: int, downward: int) -> _Zeros:
    """Where each row changes sign. Across a flat stretch, such as a dry spell, that is midway."""
    points = curves.shape[1]
    values = curves.ravel()
    signed = np.abs(values) > _FLAT
    kept = None if signed.all() else np.flatnonzero(signed)
    above = (values if kept is None else values[kept]) > 0
    before = np.flatnonzero(above[1:] != above[:-1])
    before, after = (before, before + 1) if kept is None else (kept[before], kept[before + 1])
    one_record = before // points == after // points
    before, after = before[one_record], after[one_record]
    change = values[after] - values[before]
    record, point = np.divmod(before, points)
    beyond = np.where(after - before > 1, (after - before) / 2, -values[before] / change)
    time = (point + beyond) * (length / points)
    return _Zeros(record, time, np.where(change > 0, upward, downward), record * length + time)


def _read(curves: FloatArray, at: _Zeros, length: int) -> FloatArray:
    points = curves.shape[1]
    position = at.time * (points / length)
    left = np.minimum(position.astype(np.int64), points - 2)
    low, high = curves[at.record, left], curves[at.record, left + 1]
    return np.asarray(low + (position - left) * (high - low))


def _inherit(zeros: _Zeros, below: _Zeros, chains_below: IntArray) -> IntArray:
    """The chain of each zero's parent, or -1.

    Kinds alternate, so just one of the two zeros that bracket a point at the scale below is of its
    kind: the maximum reached by walking uphill from a maximum, and likewise for the others.
    """
    if not below.time.size:
        return np.full(zeros.time.size, -1)
    after = np.searchsorted(below.place, zeros.place)
    left, right = np.maximum(after - 1, 0), np.minimum(after, below.time.size - 1)

    def distance(candidate: IntArray) -> FloatArray:
        fits = (below.kind[candidate] == zeros.kind) & (below.record[candidate] == zeros.record)
        return np.where(fits, np.abs(below.time[candidate] - zeros.time), np.inf)

    to_left, to_right = distance(left), distance(right)
    parent, drift = np.where(to_left <= to_right, left, right), np.minimum(to_left, to_right)
    # A chain never forks: of two claims on one parent, the nearer holds.
    least = np.full(below.time.size, np.inf)
    np.minimum.at(least, parent, drift)
    return np.where(np.isfinite(drift) & (drift == least[parent]), chains_below[parent], -1)
