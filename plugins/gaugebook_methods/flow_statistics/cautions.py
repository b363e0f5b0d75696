"""Warnings that a statistic of the past may not hold for the years to come."""

import numpy as np

from gaugebook.plugin import Series, format_p
from gaugebook_methods.flow_statistics.records import FEWEST_YEARS
from gaugebook_methods.numerics.kendall import mann_kendall
from gaugebook_methods.trend_tests.shifts.curves import pettitt

_LEVEL = 0.05
_FAR_BEYOND = 2


def change_warnings(annual: Series, noun: str, *, saved: bool = True) -> list[str]:
    """A quick screen by the classical tests, which names the better ones.

    ``saved`` says whether ``--save`` stores these annual values.
    """
    years, values = annual.times[annual.present], annual.values[annual.present]
    if values.size < FEWEST_YEARS or not np.ptp(values):
        return []
    trend, shift = mann_kendall(years.astype(np.float64), values), pettitt(values)
    signs = []
    if trend.p_value <= _LEVEL:
        direction = "rising" if trend.s > 0 else "falling"
        signs.append(f"a {direction} trend (Mann-Kendall {format_p(trend.p_value)})")
    if shift.p_value <= _LEVEL:
        signs.append(f"a shift from {years[shift.split]} (Pettitt {format_p(shift.p_value)})")
    if not signs:
        return []
    step = "--save the series" if saved else "import that column of the table `years`"
    return [
        f"The annual {noun} show {' and '.join(signs)}, while this result takes the river as "
        f"unchanging. Persistence can pass for either: {step}, and run `trend` and "
        "`change-point` on it."
    ]


def reach_warnings(return_period: float, years: int) -> list[str]:
    if return_period <= _FAR_BEYOND * years:
        return []
    return [
        f"A return period of {return_period:g} years is far beyond the {years} years of record. "
        "The estimate rests on the choice of distribution, which its limits do not allow for."
    ]
