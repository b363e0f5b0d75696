"""Measures of a forecast's error, on plain arrays."""

import math
from collections.abc import Mapping
from numbers import Real
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.errors import InputError
from gaugebook.model.runs.forecast import QUANTILES
from gaugebook.series.times import FloatArray

_LEVELS = np.array(QUANTILES)
_normal_score = NormalDist().inv_cdf
_NORMAL_SCORES = np.array([_normal_score(level) for level in QUANTILES])


def crps(central: float, quantiles: Mapping[float, float], observed: float) -> float:
    """The continuous ranked probability score of one case.

    It is twice the mean pinball loss at `QUANTILES`.
    A forecast with no spread scores its absolute error, which is what that formula gives.

    Parameters
    ----------
    central
        The central forecast. It stands in for a median that is not stated.
    quantiles
        Values by the chance of a lower one. Levels that are not stated are read off straight
        lines on normal probability paper.
    observed
        What happened.

    Examples
    --------
    >>> crps(10.0, {}, 12.0)
    2.0
    >>> crps(10.0, {0.05: 7.0, 0.95: 13.0}, 12.0) < 2.0
    True
    """
    if not all(isinstance(x, Real) for x in (central, observed, *quantiles, *quantiles.values())):
        raise InputError("crps scores one case. Give single numbers, and call it for each case.")
    rising = [quantiles[level] for level in sorted(quantiles)]
    if rising != sorted(rising) or not all(0 < level < 1 for level in quantiles):
        raise InputError("Quantiles must rise with their levels, which lie between 0 and 1.")
    if not all(map(math.isfinite, [central, observed, *rising])):
        raise InputError("A forecast and its outcome must be finite. Leave out a case with a gap.")
    if not quantiles.keys() - {0.5}:
        return abs(central - observed)
    excess = observed - standard_quantiles(central, quantiles)
    return float(2 * np.mean(excess * (_LEVELS - (excess < 0))))


def standard_quantiles(central: float, quantiles: Mapping[float, float]) -> FloatArray:
    """The forecast at each of `QUANTILES`, since scores at different levels do not compare.

    Levels that were not stated lie on straight lines on normal probability paper, and the central
    value stands in for a missing median.
    """
    if all(level in quantiles for level in QUANTILES):
        return np.array([quantiles[level] for level in QUANTILES])
    scores, values = on_probability_paper(central, quantiles)
    piece = np.clip(np.searchsorted(scores, _NORMAL_SCORES) - 1, 0, scores.size - 2)
    slopes = np.diff(values) / np.diff(scores)
    return np.asarray(values[piece] + slopes[piece] * (_NORMAL_SCORES - scores[piece]))


def on_probability_paper(
    central: float, quantiles: Mapping[float, float]
) -> tuple[FloatArray, FloatArray]:
    """The normal score of each stated level and of the median, and the value at each."""
    below = max((value for level, value in quantiles.items() if level < 0.5), default=-np.inf)
    above = min((value for level, value in quantiles.items() if level > 0.5), default=np.inf)
    known = sorted({0.5: min(max(central, below), above), **quantiles}.items())
    scores = np.array([_normal_score(level) for level, _ in known])
    return scores, np.array([value for _, value in known])


def mape(forecast: ArrayLike, observed: ArrayLike) -> float | None:
    """The mean absolute error as a percentage of what was observed, if all of that is positive.

    Parameters
    ----------
    forecast, observed
        One finite number of each for every case.

    Examples
    --------
    >>> mape([110, 70], [100, 100])
    20.0
    """
    forecast, observed = paired(forecast, observed)
    if (observed <= 0).any():
        return None
    return float(100 * np.mean(np.abs(forecast - observed) / observed))


def nash_sutcliffe(forecast: ArrayLike, observed: ArrayLike) -> float | None:
    """One less the mean squared error over the variance of the observations.

    Parameters
    ----------
    forecast, observed
        One finite number of each for every case.

    Examples
    --------
    >>> nash_sutcliffe([2, 2, 2], [1, 2, 3])  # the mean itself
    0.0
    """
    forecast, observed = paired(forecast, observed)
    if not varies(observed):
        return None
    return float(1 - np.mean((forecast - observed) ** 2) / observed.var())


def kling_gupta(forecast: ArrayLike, observed: ArrayLike) -> float | None:
    """One less the distance from 1 of the correlation, the ratio of deviations and that of means.

    A constant forecast is taken to have no correlation.

    Parameters
    ----------
    forecast, observed
        One finite number of each for every case.

    Examples
    --------
    >>> round(kling_gupta([2, 4, 6], [1, 2, 3]), 4)  # 1 - sqrt(2)
    -0.4142
    """
    forecast, observed = paired(forecast, observed)
    if not varies(observed) or observed.mean() <= 0:
        return None
    correlation = np.corrcoef(forecast, observed)[0, 1] if varies(forecast) else 0.0
    parts = [correlation, forecast.std() / observed.std(), forecast.mean() / observed.mean()]
    return float(1 - np.linalg.norm(np.array(parts) - 1))


def varies(values: FloatArray) -> bool:
    # Equal values can differ in the last place once they have been averaged.
    return bool(np.ptp(values) > 1e-13 * np.abs(values).max())


def paired(
    one: ArrayLike, other: ArrayLike, *, finite: bool = True
) -> tuple[FloatArray, FloatArray]:
    try:
        first, second = (
            np.ma.filled(np.ma.asarray(x, dtype=np.float64), np.nan) for x in (one, other)
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"A score takes two lists of numbers: {error}.") from None
    if first.ndim != 1 or first.shape != second.shape:
        raise InputError(
            f"A score takes two equally long lists, not shapes {first.shape} and {second.shape}."
        )
    if finite and not (first.size and np.isfinite([first, second]).all()):
        raise InputError("A score needs cases, all of them finite. Leave out those with a gap.")
    return first, second
