"""The `mann-kendall` method."""

from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from gaugebook.plugin import FloatArray, InputError, Method, Result, Series, format_number
from gaugebook_methods.numerics.kendall import MannKendall, hamed_rao_factor, mann_kendall
from gaugebook_methods.numerics.probability import Probability
from gaugebook_methods.numerics.ranks import falling_pairs, kendall_score
from gaugebook_methods.numerics.rounding import is_rounding
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.citations import MANN_KENDALL_SEN
from gaugebook_methods.presentation.tables import columns
from gaugebook_methods.trend_tests import cautions
from gaugebook_methods.trend_tests.params import ANY_RECORD, SignificanceParams
from gaugebook_methods.trend_tests.plots import slope_plot
from gaugebook_methods.trend_tests.results import slope_result, trend_verdict
from gaugebook_methods.trend_tests.sample import Sample
from gaugebook_methods.trend_tests.significance import Significance, check_resamples, judge

_MONTHLY = replace(ANY_RECORD, steps=("month",), default_step="month")


class MannKendallParams(SignificanceParams):
    seasonal: bool = Field(
        False, description="Compare each month only with the same month of other years."
    )
    hamed_rao: bool = Field(
        False, description="Correct the variance of S for autocorrelation, after Hamed and Rao."
    )
    lags: int | None = Field(
        None, ge=1, le=100_000, description="The last lag in that correction; by default all."
    )

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        if self.hamed_rao and (self.seasonal or self.resamples):
            other = "seasonal" if self.seasonal else "resamples"
            raise ValueError(f"hamed_rao cannot be combined with {other}. Leave one out.")
        if self.lags and not self.hamed_rao:
            raise ValueError("lags belongs to the Hamed-Rao correction. Add hamed_rao=true.")
        return self


def _compute(series: Series, params: MannKendallParams, rng: np.random.Generator) -> Result:
    sample = Sample.of(series)
    if params.seasonal:
        return _seasonal(sample, params, rng)
    ticks = sample.ticks
    found = mann_kendall(ticks, sample.values, params.alpha)
    residuals = sample.values - found.slope * ticks
    test, extra = "Mann-Kendall", {}
    warnings: list[str] = []
    if params.hamed_rao:
        factor, warnings = _variance_factor(sample, residuals, params)
        found = mann_kendall(ticks, sample.values, params.alpha, variance_factor=factor)
        test, extra = "Mann-Kendall with the Hamed-Rao correction", {"variance_factor": factor}
    significance = judge(Probability(found.p_value), _score_size, sample.values, params, rng)
    if not params.hamed_rao:
        warnings += cautions.persistence_warnings(sample, residuals, significance, "trend")
    elif significance.significant:
        warnings.append(
            "The Hamed-Rao correction removes only some of the false alarms that persistence "
            "raises. Use `trend`, which holds its level."
        )
    warnings += season_warnings(sample.series, "Use -p seasonal=true, or --step year.")
    return _result(sample, test, found, significance, extra, warnings)


def _score_size(records: FloatArray) -> FloatArray:
    """|S| of several orders of the same values."""
    rows = np.atleast_2d(records)
    untied_pairs = kendall_score(np.sort(rows[0])).s
    scores = np.array([untied_pairs - 2.0 * falling_pairs(row) for row in rows])
    return np.asarray(np.abs(scores).reshape(records.shape[:-1]))


def _variance_factor(
    sample: Sample, residuals: FloatArray, params: MannKendallParams
) -> tuple[float, list[str]]:
    if is_rounding(residuals, sample.values):
        return 1.0, ["The values lie on a line, which leaves no autocorrelation to correct for."]
    factor = hamed_rao_factor(sample.positions, residuals, params.alpha, params.lags)
    if factor <= 0:
        return 1.0, [
            f"The Hamed-Rao correction would make the variance of S negative (a factor of "
            f"{format_number(factor)}), so it is left uncorrected. Use `trend`."
        ]
    if factor < 1:
        return factor, [
            f"The correction shrinks the variance of S (a factor of {format_number(factor)}), "
            "which chance correlations often do, and that raises false alarms. Use `trend`."
        ]
    return factor, []


def _seasonal(sample: Sample, params: MannKendallParams, rng: np.random.Generator) -> Result:
    series, ticks = sample.series, sample.ticks
    months = series.months[sample.positions]
    parts = {month: months == month for month in np.unique(months).tolist()}
    if not any(np.ptp(sample.values[part]) for part in parts.values()):
        raise InputError(
            f"No month of {series.label} has two different values, so the seasonal test has "
            "nothing to compare. Use a record of several years, or leave out seasonal."
        )
    found = mann_kendall(ticks, sample.values, params.alpha, seasons=months)

    # Whole years are shuffled, which keeps the dependence between the months of a year.
    years = (series.times[sample.positions] - (series.year_start or 1) + 1) // 12
    rows = np.unique(years, return_inverse=True)[1]
    grid = np.full((rows[-1] + 1, 12), np.nan)
    grid[rows, months - 1] = sample.values
    if params.resamples:
        check_resamples(sample.values.size, params)
    statistic = partial(_seasonal_score_size, grid)
    order = np.arange(float(len(grid)))
    significance = judge(Probability(found.p_value), statistic, order, params, rng)

    residuals = sample.values - found.slope * ticks
    for part in parts.values():
        residuals[part] -= np.median(residuals[part])
    each = {
        month: mann_kendall(ticks[part] / 12, sample.values[part], params.alpha)
        for month, part in parts.items()
        if part.sum() > 1
    }
    names = ("s", "var_s", "p_value", "slope", "slope_low", "slope_high")
    table = {"month": list(each), **columns(each.values(), *names)}
    warnings = cautions.persistence_warnings(sample, residuals, significance, "trend")
    if len({one.s > 0 for one in each.values() if one.p_value < params.alpha}) > 1:
        warnings.append(
            "Some months rise and others fall, and the test sets them against each other. "
            "See the table of months."
        )
    test = "The seasonal Mann-Kendall test"
    return _result(sample, test, found, significance, {}, warnings, {"months": table})


def _seasonal_score_size(grid: FloatArray, orders: FloatArray) -> FloatArray:
    """|S| summed over the columns of ``grid``, for several orders of its rows."""
    signs = np.zeros((len(grid), len(grid)))
    for month in grid.T:
        signs += np.nan_to_num(np.sign(month - month[:, np.newaxis]))
    scores = [
        signs[order[:, np.newaxis] < order].sum() for order in np.atleast_2d(orders).argsort()
    ]
    return np.abs(scores).reshape(orders.shape[:-1])


def _result(
    sample: Sample,
    test: str,
    found: MannKendall,
    significance: Significance,
    extra: dict[str, float],
    warnings: list[str],
    tables: dict[str, Any] | None = None,
) -> Result:
    pace = sample.ticks_a_year
    low, high = (None if b is None else b * pace for b in (found.slope_low, found.slope_high))
    if significance.significant and found.slope == 0:
        warnings.append(
            "So many values are tied that the median slope is zero, though the test finds a trend."
        )
    return slope_result(
        sample,
        trend_verdict(test, found.s > 0, significance),
        "Sen's slope",
        (found.slope * pace, low, high),
        significance,
        {"s": found.s, "var_s": found.var_s, "z": found.z, "tau": found.tau, **extra},
        warnings + cautions.length_warnings(sample, significance),
        tables,
    )


MANN_KENDALL = Method(
    name="mann-kendall",
    version="1",
    description="The rank test for a trend in independent values, with Sen's slope.",
    citation=MANN_KENDALL_SEN,
    compute=_compute,
    params=MannKendallParams,
    needs=lambda params: _MONTHLY if params.seasonal else ANY_RECORD,
    plot=slope_plot("Sen's slope", np.median),
)
