"""The arithmetic that gathers readings within a day, and their flags, into days."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_readers.parsing.rounds import around, usual_pauses

SECONDS_A_DAY = 86400
_LONGEST_BRIDGE = 4 * 3600
"""A pause in the readings up to this long is never a gap."""


def _usual_spacing(spans: IntArray) -> IntArray:
    """For each reading, the wider of the typical intervals just before and just after it."""
    padded = np.pad(spans, 4, constant_values=int(np.median(spans)))
    medians = np.sort(sliding_window_view(padded, 3), axis=1)[:, 1]
    return np.asarray(np.minimum(np.maximum(medians[1:-4], medians[5:]), SECONDS_A_DAY))


def days_of(
    times: IntArray, ahead: IntArray, values: FloatArray, totals: bool, ending: bool
) -> tuple[IntArray, FloatArray, FloatArray, int]:
    """Each day from the first to the last, its mean or total, and the share of it covered.

    Last comes the number of days that have the plain mean of a few readings.
    """
    first = times.min() // SECONDS_A_DAY
    slots = times // SECONDS_A_DAY - first
    size = int(slots.max()) + 1
    # Amounts, and values that end an interval, are not an observer's glances at a staff.
    pauses = usual_pauses(slots, times % SECONDS_A_DAY, size) * (not (totals or ending))
    spans = np.diff(times - ahead) if times.size > 1 else np.ones(1, dtype=np.int64)
    usual = _usual_spacing(spans)[: times.size]
    last = min(int(np.median(spans[-3:])), SECONDS_A_DAY)
    spans = np.append(spans[: times.size - 1], last)
    bridged = spans <= np.maximum(1.5 * usual, 0 if totals else _LONGEST_BRIDGE)
    if pauses.any():
        # The usual night is no gap beside a day of flood, when the gauge is read more often.
        overnight = times % SECONDS_A_DAY + spans >= SECONDS_A_DAY
        bridged |= overnight & (spans <= around(pauses).max(axis=1)[slots])
    reach = np.minimum(np.where(bridged, spans, usual), SECONDS_A_DAY)
    present = ~np.isnan(values)
    known = np.where(present, values, 0.0)
    today = np.minimum(reach, SECONDS_A_DAY - times % SECONDS_A_DAY) * present
    tomorrow = (reach - today) * present
    seconds = np.bincount(slots, today, size) + np.bincount(slots + 1, tomorrow, size + 1)[:-1]
    # Departures from a value of the day keep a steady flow exact.
    base = np.zeros(size + 1)
    base[slots[present]] = values[present]
    sums = np.bincount(slots, (known - base[slots]) * today, size)
    sums += np.bincount(slots + 1, (known - base[slots + 1]) * tomorrow, size + 1)[:-1]
    means = base[:-1] + sums / np.maximum(seconds, 1)
    counts = np.bincount(slots, minlength=size)
    coverage = np.where(counts > 0, seconds / SECONDS_A_DAY, 0.0)
    # Where the record has one reading a day, that reading is the day's value at whatever hour.
    lone = (counts[slots] == 1) & (usual > 0.75 * SECONDS_A_DAY)
    means[slots[lone]], coverage[slots[lone]] = known[lone], present[lone]
    if (by_hand := pauses > 0).any():
        by_hand &= np.bincount(slots, present, size) == counts
        plain = base[:-1] + np.bincount(slots, known - base[slots], size) / np.maximum(counts, 1)
        means[by_hand], coverage[by_hand] = plain[by_hand], 1.0
    daily = np.bincount(slots, known, size) if totals else means
    return first + np.arange(size), daily.astype(np.float64), coverage, int(by_hand.sum())


def flags_by_day(
    slots: IntArray, flags: Sequence[str] | NDArray[np.object_], size: int
) -> NDArray[np.object_]:
    daily = np.full(size, "", dtype=object)
    if len(flags):
        marks = np.asarray(flags, dtype=object)
        changed = np.append(True, (marks[1:] != marks[:-1]) | (np.diff(slots) > 0))
        seen: dict[int, set[str]] = {}
        for slot, flag in zip(slots[changed].tolist(), marks[changed].tolist(), strict=True):
            seen.setdefault(slot, set()).update(flag.split())
        for slot, own in seen.items():
            daily[slot] = " ".join(sorted(own))
    return daily
