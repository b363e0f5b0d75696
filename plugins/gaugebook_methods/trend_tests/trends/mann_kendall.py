"""The `mann-kendall` method."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gaugebook.plugin import FloatArray, InputError, Method, Result, Series, format_number
from gaugebook_methods.numerics.kendall import (
    MannKendall,
    hamed_rao_factor,
    lagged_correlations,
    mann_kendall,
    yue_wang_factor,
)
from gaugebook_methods.numerics.probability import Probability
from gaugebook_methods.numerics.ranks import falling_pairs, kendall_score, tied_pairs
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
    yue_wang: bool = Field(False, description="Correct it after Yue and Wang instead.")
    lags: int | None = Field(
        None, ge=1, le=100_000, description="The last lag in either correction; by default all."
    )
    prewhiten: Literal["none", "plain", "trend-free"] = Field(
        "none",
        description="Test what the lag-one correlation leaves; trend-free finds that correlation "
        "with Sen's slope removed.",
    )

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        remedies = {
            "hamed_rao": self.hamed_rao,
            "yue_wang": self.yue_wang,
            "prewhiten": self.prewhiten != "none",
        }
        options = remedies | {"seasonal": self.seasonal, "resamples": self.resamples}
        given = [name for name, chosen in options.items() if chosen]
        if any(remedies.values()) and len(given) > 1:
            raise ValueError(f"{given[0]} cannot be combined with {given[1]}. Leave one out.")
        if self.lags and not (self.hamed_rao or self.yue_wang):
            raise ValueError(
                "lags belongs to a correction of the variance. Add hamed_rao=true or yue_wang=true."
            )
        return self

    @property
    def correction(self) -> str:
        return "Hamed-Rao" if self.hamed_rao else "Yue-Wang" if self.yue_wang else ""


def _compute(series: Series, params: MannKendallParams, rng: np.random.Generator) -> Result:
    sample = Sample.of(series)
    if params.seasonal:
        return _seasonal(sample, params, rng)
    ticks, tested = sample.ticks, sample.values
    found = mann_kendall(ticks, tested, params.alpha)
    residuals = tested - found.slope * ticks
    test, remedy, extra = "Mann-Kendall", "", {}
    warnings: list[str] = []
    if params.correction:
        factor, warnings = _variance_factor(sample, residuals, params)
        found = mann_kendall(ticks, tested, params.alpha, variance_factor=factor)
        remedy, extra = f"the {params.correction} correction", {"variance_factor": factor}
    elif params.prewhiten != "none":
        trend_free = params.prewhiten == "trend-free"
        found, tested, lag_one = _prewhitened(sample, found, trend_free, params.alpha)
        remedy, extra = f"{'trend-free ' if trend_free else ''}pre-whitening", {"lag_one": lag_one}
    significance = judge(Probability(found.p_value), _score_size, sample.values, params, rng)
    if not remedy:
        warnings += cautions.persistence_warnings(sample, residuals, significance, "trend")
    elif significance.significant:
        # Measured: these two raise more false alarms than the plain test.
        worse = params.prewhiten == "trend-free" or (params.yue_wang and not params.lags)
        warnings.append(
            f"{remedy[0].upper()}{remedy[1:]} {'adds to' if worse else 'removes only some of'} the "
            "false alarms that persistence raises. Use `trend`, which holds its level."
        )
    warnings += season_warnings(sample.series, "Use -p seasonal=true, or --step year.")
    extra["tau_b"] = _tau_b(found.s, [tested])
    test += f" with {remedy}" if remedy else ""
    return _result(sample, test, found, significance, extra, warnings)


def _tau_b(s: int, parts: list[FloatArray]) -> float:
    """S over the geometric mean of all pairs and the untied ones."""
    pairs = sum(part.size * (part.size - 1) // 2 for part in parts)
    untied = pairs - sum(map(tied_pairs, parts))
    return s / math.sqrt(pairs * untied) if untied else 0.0


def _prewhitened(
    sample: Sample, plain: MannKendall, trend_free: bool, alpha: float
) -> tuple[MannKendall, FloatArray, float]:
    """The test of x(t) - r x(t - 1), the values tested, and r. The slope stays the record's."""
    line = plain.slope * sample.ticks if trend_free else np.zeros(sample.values.size)
    rest = sample.values - line
    follows = np.flatnonzero(np.diff(sample.positions) == 1) + 1
    if follows.size < 3:
        raise InputError(
            f"Only {follows.size} values of {sample.series.label} directly follow another, which "
            "is too few to pre-whiten. Leave out prewhiten."
        )
    on_line = is_rounding(rest, sample.values)
    lag_one = 0.0 if on_line else float(lagged_correlations(sample.positions, rest)[0])
    tested = sample.values[follows] - lag_one * rest[follows - 1]
    found = mann_kendall(sample.ticks[follows], tested, alpha)
    # Plain pre-whitening leaves 1 - r of a slope.
    low, high = (
        None if end is None else end / (1 if trend_free else 1 - lag_one)
        for end in (found.slope_low, found.slope_high)
    )
    return replace(found, slope=plain.slope, slope_low=low, slope_high=high), tested, lag_one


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
    if params.hamed_rao:
        factor = hamed_rao_factor(sample.positions, residuals, params.alpha, params.lags)
    else:
        factor = yue_wang_factor(sample.positions, residuals, params.lags)
    if factor <= 0:
        return 1.0, [
            f"The {params.correction} correction would make the variance of S negative (a factor "
            f"of {format_number(factor)}), so it is left uncorrected. Use `trend`."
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
    extra = {"tau_b": _tau_b(found.s, [sample.values[part] for part in parts.values()])}
    return _result(sample, test, found, significance, extra, warnings, {"months": table})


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
    version="2",
    corrections={"2": "No number was corrected: the result gained tau_b."},
    description="The rank test for a trend in independent values, with Sen's slope.",
    citation=MANN_KENDALL_SEN,
    compute=_compute,
    params=MannKendallParams,
    needs=lambda params: _MONTHLY if params.seasonal else ANY_RECORD,
    plot=slope_plot("Sen's slope", np.median),
)
