"""Finding the values in a record that deserve a second look. A gap is NaN throughout."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.windows import spells

Mask: TypeAlias = NDArray[np.bool_]

_LEAST_SAMPLE = 10
_NORMAL_MAD = 0.6745
_LEAST_SPIKE_RATIO = 5
_USUAL_SPIKE_QUANTILE = 0.995
_LEAST_NEIGHBOURED = 300


def repeated(values: FloatArray, least: int) -> list[slice]:
    """Stretches of ``least`` or more equal values. A dry river's zeros do not count."""
    same = (np.diff(values) == 0) & (values[1:] != 0)
    return _at_least(least, [slice(span.start, span.stop + 1) for span in spells(same)])


def straight(values: FloatArray, least: int) -> list[slice]:
    """Stretches of ``least`` or more values on a sloping line, as interpolation leaves them."""
    rises = np.diff(values)
    steady = (np.abs(np.diff(rises)) <= 1e-6 * np.abs(rises[1:])) & (rises[1:] != 0)
    return _at_least(least, [slice(span.start, span.stop + 2) for span in spells(steady)])


def _at_least(least: int, spans: list[slice]) -> list[slice]:
    return [span for span in spans if span.stop - span.start >= least]


def outliers(values: FloatArray, limit: float) -> Mask:
    """Values whose robust score 0.6745 (x - median) / MAD lies beyond ``limit``.

    Unless some are negative, a value must be out among the logarithms too, since the long upper
    tail of a river's flows is no fault. A value that is near zero can never be far out on the
    plain scale, so twice the limit among the logarithms counts by itself. Zeros are left out.
    """
    if (values < 0).any():
        return np.asarray(np.abs(_robust_scores(values)) > limit)
    flowing = np.where(values > 0, values, np.nan)
    plain, logged = (np.abs(_robust_scores(scale)) for scale in (flowing, np.log(flowing)))
    return np.asarray((np.minimum(plain, logged) > limit) | (logged > 2 * limit))


def _robust_scores(values: FloatArray) -> FloatArray:
    sample = values[~np.isnan(values)]
    if sample.size < _LEAST_SAMPLE:
        return np.zeros(values.size)
    centre = np.median(sample)
    spread = np.median(np.abs(sample - centre))
    if spread <= 1e-12 * abs(centre):
        return np.zeros(values.size)
    return np.asarray(_NORMAL_MAD * (values - centre) / spread)


def spikes(values: FloatArray) -> Mask:
    """Single values that stand far above, or far below, both their neighbours.

    A flood recedes over days, but a misplaced decimal point does not. Far is twice what one value
    in 200 of this record reaches, so a flashy stream is held to its own standard. Flows are
    compared as ratios, and then far is also at least a factor of five.
    """
    as_ratios = np.count_nonzero(values < 0) <= 0.01 * np.count_nonzero(values > 0)
    scaled = np.log(np.where(values > 0, values, np.nan)) if as_ratios else values
    before, after = scaled[1:-1] - scaled[:-2], scaled[1:-1] - scaled[2:]
    heights = np.minimum(np.abs(before), np.abs(after)) * (np.sign(before) == np.sign(after))
    known = heights[~np.isnan(heights)]
    limit = math.log(_LEAST_SPIKE_RATIO) if as_ratios else math.inf
    if known.size >= _LEAST_NEIGHBOURED:
        usual = 2 * float(np.quantile(known, _USUAL_SPIKE_QUANTILE))
        limit = max(limit, usual) if as_ratios else usual or math.inf
    found = np.zeros(values.size, dtype=bool)
    found[1:-1] = heights > limit
    return found
