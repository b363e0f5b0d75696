"""Measures of a forecast's error, on plain arrays. None stands for a measure that is undefined."""

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np

from gaugebook.model.forecast import QUANTILES
from gaugebook.series.times import FloatArray

_LEVELS = np.array(QUANTILES)
_normal_score = NormalDist().inv_cdf
_NORMAL_SCORES = np.array([_normal_score(level) for level in QUANTILES])


def crps(central: float, quantiles: Mapping[float, float], observed: float) -> float:
    """The continuous ranked probability score: twice the mean pinball loss at `QUANTILES`.

    A forecast with no spread scores its absolute error, which is what that formula gives.
    """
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
    below = max((value for level, value in quantiles.items() if level < 0.5), default=-np.inf)
    above = min((value for level, value in quantiles.items() if level > 0.5), default=np.inf)
    known = sorted({0.5: min(max(central, below), above), **quantiles}.items())
    scores = np.array([_normal_score(level) for level, _ in known])
    values = np.array([value for _, value in known])
    piece = np.clip(np.searchsorted(scores, _NORMAL_SCORES) - 1, 0, scores.size - 2)
    slopes = np.diff(values) / np.diff(scores)
    return np.asarray(values[piece] + slopes[piece] * (_NORMAL_SCORES - scores[piece]))


def mape(forecast: FloatArray, observed: FloatArray) -> float | None:
    """The mean absolute error as a percentage of what was observed, if all of that is positive."""
    if (observed <= 0).any():
        return None
    return float(100 * np.mean(np.abs(forecast - observed) / observed))


def nash_sutcliffe(forecast: FloatArray, observed: FloatArray) -> float | None:
    """One less the mean squared error over the variance of the observations."""
    if not _varies(observed):
        return None
    return float(1 - np.mean((forecast - observed) ** 2) / observed.var())


def kling_gupta(forecast: FloatArray, observed: FloatArray) -> float | None:
    """One less the distance from 1 of the correlation, the ratio of deviations and that of means.

    A constant forecast is taken to have no correlation.
    """
    if not _varies(observed) or observed.mean() <= 0:
        return None
    correlation = np.corrcoef(forecast, observed)[0, 1] if _varies(forecast) else 0.0
    parts = [correlation, forecast.std() / observed.std(), forecast.mean() / observed.mean()]
    return float(1 - np.linalg.norm(np.array(parts) - 1))


def _varies(values: FloatArray) -> bool:
    # Equal values can differ in the last place once they have been averaged.
    return bool(np.ptp(values) > 1e-13 * np.abs(values).max())
