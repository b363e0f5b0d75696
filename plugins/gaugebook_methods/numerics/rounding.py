"""Results that do not hang on the last digits of arithmetic, which vary from machine to machine."""

import numpy as np

from gaugebook.plugin import FloatArray

ROUNDING = 1e-12
"""As a share of the numbers that went into a sum, less than this is its rounding error."""


def unless_rounding(value: float, scale: float) -> float:
    """``value``, or exactly zero if it is what rounding leaves of numbers as large as ``scale``."""
    return float(value) if abs(value) > ROUNDING * scale else 0.0


def mean_of(values: FloatArray) -> float:
    """The mean, which for departures from a mean is exactly zero."""
    return unless_rounding(values.mean(), np.abs(values).max())


def first_highest(values: FloatArray) -> int:
    """The position of the greatest value; of equals but for rounding, the first."""
    return int((values >= values.max() - ROUNDING * np.abs(values).max()).argmax())


def is_rounding(residuals: FloatArray, values: FloatArray) -> bool:
    """Whether a fit to ``values`` is perfect but for the last digits."""
    return bool(np.ptp(residuals) <= ROUNDING * np.abs(values).max())
