"""Gauges that are read a few times a day, at the same hours each day."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaugebook.plugin import IntArray

_HOUR = 3600
_DAY = 24 * _HOUR
_MOST_READINGS = 4
_LEAST_APART = 2 * _HOUR
_LONGEST_NIGHT = 18 * _HOUR
_NEAR = 3
"""The days on either side that show what is usual."""


def usual_pauses(slots: IntArray, seconds: IntArray, size: int) -> IntArray:
    """The longest pause of each day that is read at its usual hours, and 0 for other days.

    ``slots`` counts each reading's day from 0, and ``seconds`` is its time of day.
    """
    pauses = np.zeros(size, dtype=np.int64)
    counts = np.bincount(slots, minlength=size)
    few = ((counts > 1) & (counts <= _MOST_READINGS))[slots]
    if not few.any():
        return pauses
    slots, seconds = slots[few], seconds[few]
    hours, firsts = np.zeros(size, dtype=np.int64), np.full(size, _DAY)
    np.bitwise_or.at(hours, slots, 1 << ((seconds + _HOUR // 2) // _HOUR))
    np.minimum.at(firsts, slots, seconds)
    is_last = np.append(np.diff(slots) != 0, True)
    spans = np.where(is_last, firsts[slots] + _DAY, np.roll(seconds, -1)) - seconds
    np.maximum.at(pauses, slots, spans)
    pauses[slots[spans < _LEAST_APART]] = 0
    recurs = (around(hours) == hours[:, None]).sum(axis=1) >= 3
    pauses[~recurs | (pauses > _LONGEST_NIGHT)] = 0
    return pauses


def around(daily: IntArray) -> IntArray:
    """A row for each day, with the values of the days near it."""
    return np.asarray(sliding_window_view(np.pad(daily, _NEAR), 2 * _NEAR + 1))
