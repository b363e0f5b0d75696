"""Long chains: the extreme points of a record that outlast heavy smoothing."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.wavelet_chains.skeleton import MAXIMUM, MINIMUM, Level, climb
from gaugebook_methods.wavelet_chains.smoothing import ScaleRegion


@dataclass(frozen=True)
class Chain:
    kind: int
    """An index into `KINDS`."""
    times: FloatArray
    """Where it stands at each of `scales`, in steps from the record's first value."""
    scales: FloatArray


@dataclass(frozen=True)
class Bifurcation:
    """Where a long chain of minima and one of maxima meet and vanish."""

    time: float
    scale: float
    chains: tuple[int, int]
    """The two chains' positions among the long chains."""


@dataclass(frozen=True)
class Tracing:
    region: ScaleRegion
    chain_count: int
    """How many chains start at the least scale, long or not."""
    long_chains: tuple[Chain, ...]
    """In order of their starts."""
    bifurcations: tuple[Bifurcation, ...]


@dataclass(frozen=True)
class Starts:
    """Where the long chains of several records stand at the least scale."""

    record: IntArray
    kind: IntArray
    time: FloatArray


def trace_chains(departures: FloatArray, gamma: float = 0.2) -> Tracing:
    """The chains that reach ``gamma`` of the top scale, T/6, and their bifurcation points.

    ``departures`` is a record less its mean or trend. Lyubushin, Bolgov and Maxutova, equations
    1 to 4.
    """
    region = ScaleRegion(departures.size, gamma)
    scales = region.scales()
    levels = list(climb(departures[np.newaxis], region, scales))
    first = levels[0]
    long = levels[region.scales_to_long().size - 1].chain
    long = long[np.argsort(first.time[long], kind="stable")]

    paths = np.full((long.size, scales.size), np.nan)
    for column, level in enumerate(levels):
        times = np.full(first.chain.size, np.nan)
        times[level.chain] = level.time
        paths[:, column] = times[long]
    reached = np.count_nonzero(~np.isnan(paths), axis=1)
    chains = tuple(
        Chain(int(kind), path[:count], scales[:count])
        for kind, path, count in zip(first.kind[long], paths, reached, strict=True)
    )
    return Tracing(region, first.chain.size, chains, _bifurcations(chains, region))


def long_chain_starts(departures: FloatArray, gamma: float = 0.2) -> Starts:
    """The starts that `trace_chains` would find in each row, traced no higher than needed."""
    region = ScaleRegion(departures.shape[1], gamma)
    levels = climb(departures, region, region.scales_to_long())
    first = next(levels)
    last: Level = (deque(levels, maxlen=1) or [first])[0]
    return Starts(last.record, last.kind, first.time[last.chain])


def _bifurcations(chains: tuple[Chain, ...], region: ScaleRegion) -> tuple[Bifurcation, ...]:
    """Neighbouring minima and maxima that end together, close enough to have met.

    Near the meeting c_1 is a parabola in time that obeys the heat equation, so two zeros that are
    2d apart at scale a meet at the scale sqrt(a^2 + 2 d^2).
    """
    scales = region.scales()
    found = []
    for top, (scale, next_scale) in enumerate(pairwise(scales.tolist())):
        turns = [
            number
            for number, chain in enumerate(chains)
            if chain.kind in (MINIMUM, MAXIMUM) and chain.times.size > top
        ]
        taken = -1
        for left, right in pairwise(turns):
            one, other = chains[left], chains[right]
            ended = one.times.size == other.times.size == top + 1
            if not ended or one.kind == other.kind or left == taken:
                continue
            half_gap = (other.times[-1] - one.times[-1]) / 2
            time = float(one.times[-1] + half_gap)
            meeting = min(next_scale, math.sqrt(scale**2 + 2 * half_gap**2))
            # Chains further apart were cut off by the dead zones on either side.
            if half_gap < scale / 2 and region.holds(np.array([time]), meeting)[0]:
                found.append(Bifurcation(time, meeting, (left, right)))
                taken = right
    return tuple(sorted(found, key=lambda point: point.time))
