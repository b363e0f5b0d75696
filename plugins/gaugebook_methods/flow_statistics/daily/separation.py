"""Three ways to separate baseflow from an unbroken stretch of daily flows."""

from itertools import accumulate

import numpy as np

from gaugebook.plugin import FloatArray

REFLECTED_DAYS = 30
_BLOCK_DAYS = 5
_TURNING_FACTOR = 0.9


def lyne_hollick(flow: FloatArray, recession: float, passes: int) -> FloatArray:
    """The standard form of Ladson et al. (2013): ends reflected, passes in turn each way."""
    base = np.pad(flow, REFLECTED_DAYS, mode="reflect")
    for _ in range(passes):
        # The published recursion for quickflow, written for what it leaves.
        inflow = ((1 - recession) / 2 * (base[1:] + base[:-1])).tolist()
        slow = accumulate(inflow, lambda before, new: recession * before + new, initial=0.0)
        base = np.minimum(base, list(slow))[::-1]
    return base[:: -1 if passes % 2 else 1][REFLECTED_DAYS:-REFLECTED_DAYS]


def eckhardt(flow: FloatArray, recession: float, max_index: float) -> FloatArray:
    """Eckhardt (2005), from the state that a steady flow would leave on the first day."""
    kept = (1 - max_index) * recession / (1 - recession * max_index)
    gained = (1 - recession) * max_index / (1 - recession * max_index)
    days = accumulate(
        flow[1:].tolist(),
        lambda before, today: min(today, kept * before + gained * today),
        initial=max_index * float(flow[0]),
    )
    return np.array(list(days))


def smoothed_minima(flow: FloatArray) -> FloatArray:
    """Lines between the turning points of five-day minima, with NaN outside them."""
    blocks = flow[: flow.size - flow.size % _BLOCK_DAYS].reshape(-1, _BLOCK_DAYS)
    days = _BLOCK_DAYS * np.arange(len(blocks)) + blocks.argmin(axis=1)
    minima = flow[days]
    # Equality counts, or a dry bed would have no turning point.
    turning = days[1:-1][_TURNING_FACTOR * minima[1:-1] <= np.minimum(minima[:-2], minima[2:])]
    if turning.size < 2:
        return np.full(flow.size, np.nan)
    line = np.interp(np.arange(flow.size), turning, flow[turning], left=np.nan, right=np.nan)
    return np.asarray(np.minimum(line, flow))
