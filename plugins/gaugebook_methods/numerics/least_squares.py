"""A straight line by least squares, with the t test of its slope."""

import math
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.probability import student_p, student_point
from gaugebook_methods.numerics.rounding import is_rounding, unless_rounding


@dataclass(frozen=True)
class Line:
    slope: float
    low: float
    high: float
    correlation: float
    t: float | None
    """None if the fit is perfect."""
    p_value: float
    residuals: FloatArray


def fit_line(times: FloatArray, values: FloatArray, alpha: float = 0.05) -> Line:
    """The slope, its 1 - alpha interval, and t = slope / error on n - 2 degrees of freedom."""
    elapsed, departures = times - times.mean(), values - values.mean()
    squares = float(elapsed @ elapsed)
    terms = float(np.abs(elapsed) @ np.abs(departures))
    slope = unless_rounding(elapsed @ departures, terms) / squares
    residuals = departures - slope * elapsed
    if is_rounding(residuals, values):
        return Line(slope, slope, slope, math.copysign(1, slope), None, 0.0, residuals)
    freedom = values.size - 2
    error = math.sqrt(residuals @ residuals / freedom / squares)
    t, reach = slope / error, student_point(alpha, freedom) * error
    correlation = t / math.sqrt(t**2 + freedom)
    p_value = student_p(t, freedom).value
    return Line(slope, slope - reach, slope + reach, correlation, t, p_value, residuals)


def covariance_size(times: FloatArray, records: FloatArray) -> FloatArray:
    """Among orders of the same values, this rises and falls with |t|."""
    departures = records - records.mean(axis=-1, keepdims=True)
    return np.asarray(np.abs(departures @ (times - times.mean())))
