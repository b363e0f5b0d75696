"""The result of a classical test, for a trend or for a shift in level."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gaugebook.plugin import Result
from gaugebook_methods.numerics.rounding import mean_of, unless_rounding
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.phrases import amount, coverage, from_to, interval
from gaugebook_methods.trend_tests import cautions
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.significance import Significance

_NEAR_END = 3


def trend_verdict(test: str, rising: bool, significance: Significance) -> str:
    found = f"a {'rising' if rising else 'falling'}" if significance.significant else "no"
    return f"{test} finds {found} trend {significance.level}"


def slope_result(
    sample: Sample,
    verdict: str,
    slope_name: str,
    slope: tuple[float, float | None, float | None],
    significance: Significance,
    values: Mapping[str, Any],
    warnings: list[str],
    tables: Mapping[str, Any] | None = None,
) -> Result:
    """``slope`` is the change a year, then the ends of its interval if the record bounds it."""
    size, low, high = slope
    alpha = significance.params.alpha
    limits = f"too few values for a {coverage(alpha)} interval"
    if low is not None and high is not None:
        limits = interval(low, high, alpha)
    if significance.significant != (significance.theoretical.value <= alpha):
        warnings = [
            *warnings,
            "Resampling reverses the verdict of the test's formula, on which the slope's interval "
            "still rests. Do not rely on that interval.",
        ]
    change = {"slope": size, "slope_low": low, "slope_high": high, "n": sample.values.size}
    return Result(
        f"{verdict} ({significance.text}): {slope_name} is "
        f"{amount(size, sample.series.unit, signed=True)} a year ({limits}).",
        {**values, **significance.values, **change},
        tables,
        warnings,
    )


def shift_result(
    sample: Sample,
    test: str,
    split: int,
    significance: Significance,
    values: Mapping[str, Any],
    *,
    searched: bool = True,
    assumes_normal: bool = False,
    detail: str = "",
    given_year: int | None = None,
    tables: Mapping[str, Any] | None = None,
) -> Result:
    """``split`` values precede the new regime; ``searched`` says that the test chose it."""
    n = sample.values.size
    before, after = mean_of(sample.values[:split]), mean_of(sample.values[split:])
    residuals = sample.values - np.where(np.arange(n) < split, before, after)
    time = sample.time(split)
    means = from_to(before, after, sample.series.unit) + detail
    evidence = f"{significance.level} ({significance.text})"
    if not searched:
        # The year was given, or is the middle one, so the test does not date a shift.
        summary = (
            f"{test} finds {'a' if significance.significant else 'no'} difference between the "
            f"values before {time} and from then on {evidence}: the mean goes {means}."
        )
    elif significance.significant:
        summary = f"{test} finds a shift from {time} {evidence}: the mean goes {means}."
    else:
        summary = (
            f"{test} finds no shift {evidence}: the likeliest would be from {time}, with the mean "
            f"going {means}."
        )

    notes = []
    if given_year is not None and significance.significant:
        notes.append(
            f"The p-value holds only if {given_year} was chosen without looking at the values. "
            "`change-point` allows for a search."
        )
    notes += cautions.persistence_warnings(sample, residuals, significance, "change-point")
    notes += season_warnings(sample.series)
    if assumes_normal:
        notes += cautions.skew_warnings(residuals, sample, significance)
    else:
        notes += cautions.length_warnings(sample, significance)
    if searched and sample.positions[split] - sample.positions[split - 1] > 1:
        notes.append(
            f"The record has a gap between {sample.time(split - 1)} and {time}, and a shift may "
            "lie anywhere in it."
        )
    if searched and significance.significant and min(split, n - split) < _NEAR_END:
        notes.append("The shift is at the very end of the record, where one odd value can make it.")
    shift = unless_rounding(after - before, np.abs(sample.values).max())
    levels = {"shift": shift, "mean_before": before, "mean_after": after, "n": n}
    return Result(
        summary, {**values, **sample.when(split), **significance.values, **levels}, tables, notes
    )
