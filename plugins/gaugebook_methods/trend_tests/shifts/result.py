"""The result of a test for a shift in level."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gaugebook.plugin import Result
from gaugebook_methods.numerics.rounding import mean_of, unless_rounding
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.phrases import from_to
from gaugebook_methods.trend_tests import cautions
from gaugebook_methods.trend_tests.sample import Record
from gaugebook_methods.trend_tests.significance import Significance

_NEAR_END = 3


def shift_result(
    record: Record,
    test: str,
    split: int,
    significance: Significance,
    values: Mapping[str, Any],
    *,
    searched: bool = True,
    assumes_normal: bool = False,
    detail: str = "",
    warnings: Sequence[str] = (),
    tables: Mapping[str, Any] | None = None,
) -> Result:
    """``split`` values precede the new regime; ``searched`` says that the test chose it."""
    n = record.values.size
    before, after = mean_of(record.values[:split]), mean_of(record.values[split:])
    residuals = record.values - np.where(np.arange(n) < split, before, after)
    time = record.time(split)
    means = from_to(before, after, record.series.unit) + detail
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

    notes = [*warnings, *cautions.persistence(record, residuals, significance, "change-point")]
    notes += season_warnings(record.series)
    if assumes_normal:
        notes += cautions.skew(residuals, record, significance)
    else:
        notes += cautions.few_values(record, significance)
    if searched and record.positions[split] - record.positions[split - 1] > 1:
        notes.append(
            f"The record has a gap between {record.time(split - 1)} and {time}, and a shift may "
            "lie anywhere in it."
        )
    if searched and significance.significant and min(split, n - split) < _NEAR_END:
        notes.append("The shift is at the very end of the record, where one odd value can make it.")
    shift = unless_rounding(after - before, np.abs(record.values).max())
    levels = {"shift": shift, "mean_before": before, "mean_after": after, "n": n}
    return Result(
        summary, {**values, **record.when(split), **significance.values, **levels}, tables, notes
    )
