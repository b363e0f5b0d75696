"""The checks of a grey model: of its input, and the three of its fit."""

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, Series

PASSING_ACCURACY = 0.8
PASSING_DEGREE = 0.6

_RESOLUTION = 0.5
_PROBABLE_ERROR = 0.6745
# The customary grades, each with its largest variance ratio and least share of small errors.
_GRADES = (("good", 0.35, 0.95), ("qualified", 0.5, 0.8), ("marginal", 0.65, 0.7))


@dataclass(frozen=True)
class PosteriorCheck:
    variance_ratio: float
    """C: the standard deviation of the residuals over that of the values."""
    small_error_share: float
    """The share of residuals within 0.6745 standard deviations of the values from their mean."""

    @property
    def grade(self) -> str:
        for name, ratio, share in _GRADES:
            if self.variance_ratio < ratio and self.small_error_share > share:
                return name
        return "unqualified"


def relative_errors(flow: FloatArray, fitted: FloatArray) -> FloatArray:
    return np.abs(flow - fitted) / flow


def accuracy(flow: FloatArray, fitted: FloatArray) -> float:
    """One less the mean relative error.

    Li et al. (2015), equations 14 and 15. The first is printed without the absolute value.
    """
    return 1 - float(relative_errors(flow, fitted).mean())


def relational_degree(flow: FloatArray, fitted: FloatArray) -> float:
    """The mean of (min d + max d / 2) / (d + max d / 2) over the absolute residuals d."""
    distances = np.abs(flow - fitted)
    # The degree ignores scale, so it would grade the rounding error of a perfect fit.
    if distances.max() <= 1e-12 * flow.max():
        return 1.0
    allowance = _RESOLUTION * distances.max()
    return float(np.mean((distances.min() + allowance) / (distances + allowance)))


def posterior_check(flow: FloatArray, fitted: FloatArray) -> PosteriorCheck:
    residuals = flow - fitted
    small = np.abs(residuals - residuals.mean()) < _PROBABLE_ERROR * flow.std()
    return PosteriorCheck(float(residuals.std() / flow.std()), float(small.mean()))


def input_warnings(series: Series) -> list[str]:
    """Where a grey model is given something other than annual flows."""
    warnings = []
    if series.step != "year":
        warnings.append(
            "GM(1,1) is one exponential curve, and cannot follow the seasons. Use --step year."
        )
    if series.transform:
        warnings.append(
            "Relative errors of logarithms depend on the unit of flow, and so does the accuracy. "
            "Leave out --transform to compare it with the paper's 80%."
        )
    return warnings
