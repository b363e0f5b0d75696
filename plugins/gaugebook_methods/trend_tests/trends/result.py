"""The result of a test for a trend."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gaugebook.plugin import Result
from gaugebook_methods.presentation.phrases import amount, coverage, interval
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.significance import Significance


@dataclass(frozen=True)
class Slope:
    """A change a year, with its interval if the record bounds it."""

    size: float
    low: float | None
    high: float | None


def trend_verdict(test: str, rising: bool, significance: Significance) -> str:
    found = f"a {'rising' if rising else 'falling'}" if significance.significant else "no"
    return f"{test} finds {found} trend {significance.level}"


def slope_result(
    sample: Sample,
    verdict: str,
    slope_name: str,
    slope: Slope,
    significance: Significance,
    values: Mapping[str, Any],
    warnings: list[str],
    tables: Mapping[str, Any] | None = None,
) -> Result:
    alpha = significance.params.alpha
    limits = f"too few values for a {coverage(alpha)} interval"
    if slope.low is not None and slope.high is not None:
        limits = interval(slope.low, slope.high, alpha)
    if significance.significant != (significance.theoretical.value <= alpha):
        warnings = [
            *warnings,
            "Resampling reverses the verdict of the test's formula, on which the slope's interval "
            "still rests. Do not rely on that interval.",
        ]
    return Result(
        f"{verdict} ({significance.text}): {slope_name} is "
        f"{amount(slope.size, sample.series.unit, signed=True)} a year ({limits}).",
        {
            **values,
            **significance.values,
            "slope": slope.size,
            "slope_low": slope.low,
            "slope_high": slope.high,
            "n": sample.values.size,
        },
        tables,
        warnings,
    )
