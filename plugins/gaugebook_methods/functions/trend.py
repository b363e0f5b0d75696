"""The Mann-Kendall test, with Sen's slope."""

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.plugin import InputError
from gaugebook_methods.functions import _checks
from gaugebook_methods.numerics import kendall as _kendall
from gaugebook_methods.numerics.kendall import MannKendall

__all__ = ["MannKendall", "mann_kendall"]


def mann_kendall(
    flow: ArrayLike, *, times: ArrayLike | None = None, alpha: float = 0.05
) -> MannKendall:
    """The rank test for a trend (Mann 1945), and the median slope of all pairs (Sen 1968).

    S is the number of rising pairs less that of falling pairs. Over ties of size t, its variance is
    (n(n - 1)(2n + 5) - sum of t(t - 1)(2t + 5)) / 18, and z = (S - sign S) / sqrt(Var S). The test
    takes the values as independent, so persistence can pass for a trend. The method ``trend``
    allows for that.

    Parameters
    ----------
    flow
        At least 4 values in time order, not all equal. Leave out missing ones, and give ``times``.
    times
        The time of each value, such as its year, strictly rising. By default 0, 1, 2, ...
    alpha
        The slope's interval covers 1 - alpha. From 0.0001 to 0.5.

    Returns
    -------
    MannKendall
        ``s``, ``var_s``, ``z`` and the two-sided ``p_value``, which is rough under 10 values;
        ``tau``, S over the number of pairs; and ``slope`` for each unit of time, with its interval
        ``slope_low`` to ``slope_high``. Those two are None if the values are too few to bound it.

    Examples
    --------
    Of the 15 pairs, 14 rise and 1 falls.

    >>> test = mann_kendall([10, 12, 15, 14, 18, 22], times=[2000, 2001, 2002, 2003, 2004, 2006])
    >>> test.s, round(test.p_value, 3), test.slope
    (13, 0.024, 2.0)
    """
    values = _checks.varying(flow, 4, 10_000_000)
    n = values.size
    when = np.arange(float(n)) if times is None else _checks.numbers("times", times, n, n)
    if not (np.diff(when) > 1e-100).all():
        raise InputError("times must rise. Sort the values by time, and give each time once.")
    return _kendall.mann_kendall(when - when[0], values, _checks.number("alpha", alpha, 1e-4, 0.5))
