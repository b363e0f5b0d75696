"""Warnings where a classical test's assumptions fail."""

from typing import Literal

import numpy as np

from gaugebook.plugin import FloatArray, count_of
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.numerics.rounding import is_level
from gaugebook_methods.trend_tests.sample import Record
from gaugebook_methods.trend_tests.significance import Significance

# A lag-one correlation of 0.1 already makes a test at the 5% level reject about 8% of the time.
_NOTABLE_CORRELATION = 0.1
_NOTABLE_SKEW = 1.0
_FEW = 10


def is_rounding(residuals: FloatArray, values: FloatArray) -> bool:
    """Whether a fit is perfect but for the last digits."""
    return is_level(residuals, np.abs(values).max())


def persistence(
    record: Record,
    residuals: FloatArray,
    significance: Significance,
    better: Literal["trend", "change-point"],
) -> list[str]:
    """A warning if a change was found, with the persistence that is left without it."""
    n = residuals.size
    if not significance.significant or n < _FEW or is_rounding(residuals, record.values):
        return []
    change = "trend" if better == "trend" else "shift"
    step = "" if record.series.step == "year" else " on annual values"
    ranks = mid_ranks(residuals) - (n + 1) / 2
    sample = float(ranks[1:] @ ranks[:-1] / (ranks @ ranks))
    # Fitting a level and a change takes about (2 + 4r) / n from the correlation.
    if sample + (2 + 4 * sample) / n < _NOTABLE_CORRELATION or sample <= 0:
        # Slow swings hardly show at lag one, and the fitted change has absorbed them.
        return [f"This test takes the values as independent. `{better}`{step} does not."]
    return [
        f"This test takes the values as independent, but they persist (lag-one rank correlation "
        f"{sample:.2f} with the {change} removed), and persistence alone can pass for a {change}. "
        f"Use `{better}`{step}, which allows for it."
    ]


def closed_gaps(record: Record) -> list[str]:
    if not record.missing:
        return []
    return [
        f"The test passes over {count_of(record.missing, 'missing value')}, and takes the values "
        "on either side of a gap as neighbours."
    ]


def few_values(record: Record, significance: Significance) -> list[str]:
    if record.values.size >= _FEW or significance.resampled:
        return []
    return [f"With {record.values.size} values the p-value is rough. Use -p resamples=10000."]


def skew(residuals: FloatArray, record: Record, significance: Significance) -> list[str]:
    """A warning for a test whose p-value assumes normal values."""
    if significance.resampled or is_rounding(residuals, record.values):
        return []
    scaled = residuals / np.abs(residuals).max()
    scaled -= scaled.mean()
    skewness = np.mean(scaled**3) / np.mean(scaled**2) ** 1.5
    if abs(skewness) < _NOTABLE_SKEW:
        return []
    return [
        f"The p-value assumes normal values, and these have a skewness of {skewness:.1f}. "
        "Use -p resamples=10000, which does not."
    ]
