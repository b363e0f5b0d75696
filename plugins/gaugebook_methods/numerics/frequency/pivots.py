"""Limits for the quantiles of a distribution with a location, a scale and a shape.

A bootstrap from the fitted shape is too bold, for that shape is itself uncertain. Here each trial
draws the record's luck, as uniform numbers, and finds the one distribution under which that luck
would have given the very statistics observed. The quantiles of those distributions give the limits.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from gaugebook.plugin import FloatArray

Statistics: TypeAlias = tuple[FloatArray, FloatArray, FloatArray]
"""Of location, of scale and of shape."""

TRIALS = 1999
_SHAPES = 33
_SCORES = np.linspace(-5.5, 5.5, 221)


def plausible_quantiles(
    ordered: FloatArray,
    probability: FloatArray,
    quantile: Callable[[FloatArray, FloatArray], FloatArray],
    shapes: tuple[float, float],
    statistics: Callable[[FloatArray], Statistics],
    rng: np.random.Generator,
) -> FloatArray:
    """A row of quantiles for each trial. ``probability`` is one row, or a row for each trial.

    The statistic of shape must rise from the first of ``shapes`` to the second.
    """
    from scipy.special import ndtr, ndtri

    location, scale, observed = statistics(ordered)
    grid = np.linspace(*shapes, _SHAPES if shapes[0] != shapes[1] else 2)
    curves = quantile(ndtr(_SCORES), grid[:, np.newaxis])
    luck = _interpolator(np.sort(rng.standard_normal((TRIALS, ordered.size))))
    wanted = _interpolator(ndtri(probability))
    skews, pivots = [], []
    for curve in curves:
        own_location, own_scale, skew = statistics(luck(curve))
        skews.append(skew)
        pivots.append((wanted(curve) - own_location[:, np.newaxis]) / own_scale[:, np.newaxis])
    skew_by_shape, pivot_by_shape, trial = np.array(skews), np.array(pivots), np.arange(TRIALS)
    after = (skew_by_shape < observed).sum(axis=0).clip(1, grid.size - 1)
    low, high = skew_by_shape[after - 1, trial], skew_by_shape[after, trial]
    share = ((observed - low) / np.maximum(high - low, 1e-12)).clip(0, 1)[:, np.newaxis]
    pivot = (1 - share) * pivot_by_shape[after - 1, trial] + share * pivot_by_shape[after, trial]
    return np.asarray(location + scale * pivot)


def central_range(trials: FloatArray, alpha: float) -> tuple[FloatArray, FloatArray]:
    """The values of each column that leave ``alpha`` / 2 of the trials on either side."""
    ordered, outside = np.sort(trials, axis=0), max(round(alpha / 2 * (TRIALS + 1)), 1)
    return ordered[outside - 1], ordered[-outside]


def _interpolator(scores: FloatArray) -> Callable[[FloatArray], FloatArray]:
    """Reads any curve over the grid of normal scores at these, which are placed only once."""
    place = np.interp(scores, _SCORES, np.arange(_SCORES.size))
    before = np.minimum(place.astype(np.intp), _SCORES.size - 2)
    share = place - before
    return lambda curve: curve[before] + share * np.diff(curve)[before]
