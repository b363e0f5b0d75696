"""sliding-t."""

import math

import numpy as np
from pydantic import Field

from gaugebook.plugin import InputError, Method, Needs, Result, Series
from gaugebook_methods.abrupt_change.params import LONGEST_RECORD, WindowParams
from gaugebook_methods.abrupt_change.plots import plot_sliding_t
from gaugebook_methods.abrupt_change.window_test import (
    LEAST_WINDOW,
    WindowTest,
    search_probability,
    split_positions,
    window_test,
)
from gaugebook_methods.numerics.probability import Probability
from gaugebook_methods.numerics.rounding import unless_rounding
from gaugebook_methods.presentation.citations import JIN
from gaugebook_methods.presentation.phrases import at_level, from_to, say_p


class SlidingTParams(WindowParams):
    year: int | None = Field(
        default=None,
        ge=-9999,
        le=9999,
        description="The first year of the later window. By default every year is tested, and "
        "the most significant is named.",
    )


def _compute(series: Series, params: SlidingTParams, _: np.random.Generator) -> Result:
    tests = [
        window_test(series.values, position, params.before, params.after, params.alpha)
        for position in _positions(series, params.year)
    ]
    # Rounded, so that of two equal contrasts the earlier is named on every machine.
    best = min(tests, key=lambda test: (float(f"{test.p_value:.9g}"), -round(abs(test.t), 9)))
    chance = Probability(best.p_value)
    warnings = [
        "The t test assumes independent normal years, and takes persistence for a shift. Use "
        "`change-point`, which allows for it."
    ]
    if params.year is None:
        chance = search_probability(best.p_value, len(series), params.before, params.after)
        warnings.append(
            f"The critical value holds for one year named in advance, and some of these "
            f"{len(tests)} may pass it by chance. p_value allows for the search."
        )
    else:
        warnings.append("The p-value holds only if the year was chosen without seeing the record.")
    if any(math.isinf(test.t) for test in tests):
        warnings.append("Where neither window varies and their values differ, t is infinite.")
    values = {
        "year": series.times[best.position],
        "t": best.t,
        "critical": best.critical,
        "degrees_of_freedom": best.freedom,
        "shift": unless_rounding(best.mean_after - best.mean_before, abs(best.mean_before)),
        "mean_before": best.mean_before,
        "mean_after": best.mean_after,
        "p_value": chance.value,
        "significant": chance.value <= params.alpha,
        "significant_years": sum(test.significant for test in tests),
    }
    columns = ("t", "critical", "significant", "before", "after", "mean_before", "mean_after")
    table = {"time": [series.label_at(test.position) for test in tests]} | {
        column: [getattr(test, column) for test in tests] for column in columns
    }
    return Result(_summarise(best, chance, series, params), values, {"tests": table}, warnings)


def _positions(series: Series, year: int | None) -> range:
    positions = split_positions(len(series))
    if year is None:
        return positions
    position = year - int(series.times[0])
    if position not in positions:
        raise InputError(
            f"sliding-t needs {LEAST_WINDOW} years of {series.label} in each window, which {year} "
            f"does not leave. Give a year from {series.label_at(positions[0])} to "
            f"{series.label_at(positions[-1])}."
        )
    return range(position, position + 1)


def _summarise(
    test: WindowTest, chance: Probability, series: Series, params: SlidingTParams
) -> str:
    year = series.label_at(test.position)
    opening, search = f"At {year}", ""
    if params.year is None:
        opening = f"The sharpest change is at {year}, where"
        search = " once the search over years is allowed for"
    verdict = "significant" if chance.value <= params.alpha else "not significant"
    statistic = f"t = {test.t:.2f} against a critical {test.critical:.3f}"
    if math.isinf(test.t):
        statistic = "neither window varies, so t has no finite value"
    return (
        f"{opening} the mean goes {from_to(test.mean_before, test.mean_after, series.unit)} "
        f"({test.before} years against {test.after}; {statistic}); that is "
        f"{verdict} {at_level(params.alpha)}{search} "
        f"({say_p(chance.value, params.alpha, is_bound=chance.is_bound)})."
    )


SLIDING_T = Method(
    name="sliding-t",
    version="1",
    description="Student's t between the years before and after one year, or each year.",
    citation=JIN,
    params=SlidingTParams,
    needs=Needs(min_length=2 * LEAST_WINDOW, max_length=LONGEST_RECORD, steps=("year",)),
    compute=_compute,
    plot=plot_sliding_t,
)
