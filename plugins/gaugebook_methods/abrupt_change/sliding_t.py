"""The ``sliding-t`` method: Student's t between the windows on either side of a year."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pydantic import Field

from gaugebook.plugin import FloatArray, InputError, Method, Needs, Result, Series
from gaugebook_methods.abrupt_change.params import LONGEST_RECORD, WindowParams
from gaugebook_methods.abrupt_change.plots import plot_sliding_t
from gaugebook_methods.numerics.probability import Probability, student_cdf, student_p
from gaugebook_methods.numerics.rounding import mean_of, unless_rounding
from gaugebook_methods.presentation.citations import JIN
from gaugebook_methods.presentation.phrases import at_level, from_to, say_p
from gaugebook_methods.presentation.tables import columns

LEAST_WINDOW = 2

_NULL_SEED = 2016
_NULL_RECORDS = 1999


@dataclass(frozen=True)
class WindowTest:
    position: int
    """The first of the later window."""
    before: int
    after: int
    mean_before: float
    mean_after: float
    t: float
    """Positive where the mean falls, and infinite between two different constant windows."""
    critical: float
    p_value: float

    @property
    def freedom(self) -> int:
        return self.before + self.after - 2

    @property
    def significant(self) -> bool:
        return abs(self.t) > self.critical


def split_positions(count: int) -> range:
    """The positions with enough values on each side to be tested."""
    return range(LEAST_WINDOW, count - LEAST_WINDOW + 1)


def window_test(
    flow: FloatArray, position: int, before: int = 10, after: int = 10, alpha: float = 0.05
) -> WindowTest:
    """t = (m1 - m2) / (S sqrt(1/n1 + 1/n2)), with S the pooled standard deviation.

    Jin et al. (2016), equations 11 and 12. A window is shortened where the record ends.
    """
    from scipy.special import stdtrit

    early, late = flow[max(0, position - before) : position], flow[position : position + after]
    freedom = early.size + late.size - 2
    # Rounding in the mean of equal values would make t any number at all.
    if early.min() == early.max() and late.min() == late.max():
        t = 0.0 if early[0] == late[0] else math.copysign(math.inf, early[0] - late[0])
    else:
        t = unless_rounding(float(_pooled_t(early, late)), 1.0)
    return WindowTest(
        position=position,
        before=early.size,
        after=late.size,
        mean_before=mean_of(early),
        mean_after=mean_of(late),
        t=t,
        critical=float(stdtrit(freedom, 1 - alpha / 2)),
        p_value=student_p(t, freedom).value,
    )


def search_probability(least_p: float, count: int, before: int, after: int) -> Probability:
    """The chance that some year of ``count`` independent normal values has so small a p-value.

    It is simulated; Bonferroni's bound takes over where that is the smaller.
    """
    as_small = int((_least_p_values(count, before, after) <= least_p).sum())
    simulated = (as_small + 1) / (_NULL_RECORDS + 1)
    bonferroni = least_p * len(split_positions(count))
    return Probability(max(least_p, min(simulated, bonferroni)), is_bound=not as_small)


def _pooled_t(early: FloatArray, late: FloatArray) -> FloatArray:
    """Along the first axis."""
    n1, n2 = len(early), len(late)
    pooled = (n1 * early.var(axis=0) + n2 * late.var(axis=0)) / (n1 + n2 - 2)
    return np.asarray(
        (early.mean(axis=0) - late.mean(axis=0)) / np.sqrt(pooled * (1 / n1 + 1 / n2))
    )


@lru_cache(maxsize=64)
def _least_p_values(count: int, before: int, after: int) -> FloatArray:
    noise = np.random.default_rng(_NULL_SEED).standard_normal((count, _NULL_RECORDS))
    largest: dict[int, FloatArray] = {}
    for place in split_positions(count):
        early, late = noise[max(0, place - before) : place], noise[place : place + after]
        freedom = len(early) + len(late) - 2
        largest[freedom] = np.maximum(largest.get(freedom, 0.0), np.abs(_pooled_t(early, late)))
    return np.asarray(
        np.min([2 * student_cdf(freedom, -t) for freedom, t in largest.items()], axis=0)
    )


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
    names = ("t", "critical", "significant", "before", "after", "mean_before", "mean_after")
    table = {"time": [series.label_at(test.position) for test in tests], **columns(tests, *names)}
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
