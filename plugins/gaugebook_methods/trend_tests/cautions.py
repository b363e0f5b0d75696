"""Warnings where a classical test's assumptions fail."""

from typing import Literal

import numpy as np

from gaugebook.plugin import FloatArray, count_of
from gaugebook_methods.numerics.ranks import mid_ranks
from gaugebook_methods.numerics.rounding import is_rounding
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.significance import Significance

# A lag-one correlation of 0.1 already makes a test at the 5% level reject about 8% of the time.
_NOTABLE_CORRELATION = 0.1
_NOTABLE_SKEW = 1.0
_FEW = 10


def persistence_warnings(
    sample: Sample,
    residuals: FloatArray,
    significance: Significance,
    better: Literal["trend", "change-point"],
) -> list[str]:
    """A warning if a change was found, with the persistence that is left without it."""
    n = residuals.size
    if not significance.significant or n < _FEW or is_rounding(residuals, sample.values):
        return []
    change = "trend" if better == "trend" else "shift"
    step = "" if sample.series.step == "year" else " on annual values"
    ranks = mid_ranks(residuals) - (n + 1) / 2
    lag_one = float(ranks[1:] @ ranks[:-1] / (ranks @ ranks))
    # Fitting a level and a change takes about (2 + 4r) / n from the correlation.
    if lag_one + (2 + 4 * lag_one) / n < _NOTABLE_CORRELATION or lag_one <= 0:
        # Slow swings hardly show at lag one, and the fitted change has absorbed them.
        return [f"This test takes the values as independent. `{better}`{step} does not."]
    return [
        f"This test takes the values as independent, but they persist (lag-one rank correlation "
        f"{lag_one:.2f} with the {change} removed), and persistence alone can pass for a {change}. "
        f"Use `{better}`{step}, which allows for it."
    ]


def gap_warnings(sample: Sample) -> list[str]:
    if not sample.missing:
        return []
    return [
        f"The test passes over {count_of(sample.missing, 'missing value')}, and takes the values "
        "on either side of a gap as neighbours."
    ]


def length_warnings(sample: Sample, significance: Significance) -> list[str]:
    if sample.values.size >= _FEW or significance.resampled:
        return []
    return [f"With {sample.values.size} values the p-value is rough. Use -p resamples=10000."]


def skew_warnings(residuals: FloatArray, sample: Sample, significance: Significance) -> list[str]:
    """A warning for a test whose p-value assumes normal values."""
    if significance.resampled or is_rounding(residuals, sample.values):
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
