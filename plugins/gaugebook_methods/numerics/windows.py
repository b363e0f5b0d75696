"""Stretches of a record: spells, and windows that slide along the last axis."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.scales import standard_scores

# As a share of the record's variance, this is within the rounding error of the running sums.
_NO_VARIATION = 1e-11


def spells(mask: NDArray[np.bool_]) -> list[slice]:
    """The unbroken stretches over which ``mask`` holds."""
    padded = np.concatenate([[0], mask, [0]])
    starts, stops = (np.flatnonzero(np.diff(padded) == sign).tolist() for sign in (1, -1))
    return [slice(start, stop) for start, stop in zip(starts, stops, strict=True)]


def moving_means(values: FloatArray, window: int) -> FloatArray:
    """The mean of each run of ``window`` values."""
    sums = np.cumsum(values, axis=-1)
    sums[..., window:] -= sums[..., :-window].copy()
    return np.asarray(sums[..., window - 1 :] / window)


def variance_ratios(values: FloatArray, window: int) -> FloatArray:
    """The variance of each window over that of the one that ends just before it.

    Entry 0 is for a split after ``window`` values. NaN where either window is constant.
    """
    scores = standard_scores(values)
    variances = moving_means(scores**2, window) - moving_means(scores, window) ** 2
    variances[variances < _NO_VARIATION] = np.nan
    return np.asarray(variances[..., window:] / variances[..., :-window])


@dataclass(frozen=True)
class MeanSwing:
    """The range of the moving means, in standard deviations of the record."""

    window: int

    def __call__(self, values: FloatArray) -> FloatArray:
        return np.asarray(np.ptp(moving_means(standard_scores(values), self.window), axis=-1))


@dataclass(frozen=True)
class GreatestRatio:
    """The largest F, with the larger variance on top, over all splits."""

    window: int

    def curve(self, values: FloatArray) -> FloatArray:
        ratios = variance_ratios(values, self.window)
        return np.asarray(np.fmax(np.maximum(ratios, 1 / ratios), 1))

    def __call__(self, values: FloatArray) -> FloatArray:
        return np.asarray(self.curve(values).max(axis=-1))
