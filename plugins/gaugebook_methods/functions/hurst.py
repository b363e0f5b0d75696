"""The range of cumulative departures, and Hurst's coefficient.

Equation numbers are those of McLeod and Hipel (1978), Water Resources Research 14(3), 491-508.
"""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from gaugebook_methods.functions import _checks
from gaugebook_methods.numerics import rescaled_range as _ranges

__all__ = [
    "AdjustedRange",
    "adjusted_range",
    "expected_rescaled_range",
    "hurst_k",
    "rescaled_range",
]

_LONGEST = 10_000_000


@dataclass(frozen=True)
class AdjustedRange:
    """What `adjusted_range` returns."""

    surplus: float
    deficit: float
    range: float


def adjusted_range(flow: ArrayLike, draft: float = 1.0) -> AdjustedRange:
    """The extremes of storage under a constant release (equations 1 to 3).

    The storage after k steps is the sum of the first k values of ``flow - draft * mean(flow)``.

    Parameters
    ----------
    flow
        One value for each period: at least 2, with no gaps, and not all equal.
    draft
        The release, as a share of the mean flow, from 0 to 1.

    Returns
    -------
    AdjustedRange
        ``surplus``, the highest storage (zero or more); ``deficit``, the lowest (zero or less); and
        ``range``, the distance between them. The unit is that of the flow times one period.

    Examples
    --------
    The departures are 2, -3 and 1, so the storage is 2, -1 and 0.

    >>> adjusted_range([6, 1, 5])
    AdjustedRange(surplus=2.0, deficit=-1.0, range=3.0)
    """
    values = _checks.varying(flow, 2, _LONGEST)
    found = _ranges.general_range(values, _checks.number("draft", draft, 0, 1))
    return AdjustedRange(float(found.surplus), float(found.deficit), float(found.range))


def rescaled_range(flow: ArrayLike) -> float:
    """R/S: the adjusted range over the standard deviation with divisor N (equation 9).

    Parameters
    ----------
    flow
        One value for each period: at least 2, with no gaps, and not all equal.

    Returns
    -------
    float
        R/S, which has no unit. Compare it with `expected_rescaled_range`.

    Examples
    --------
    The storage rises to 2, and the standard deviation is 1.

    >>> rescaled_range([3, 3, 1, 1])
    2.0
    """
    return float(_ranges.rescaled_range(_checks.varying(flow, 2, _LONGEST)))


def expected_rescaled_range(n: int) -> float:
    """The exact mean R/S of independent normal values (Anis and Lloyd 1976; equation 28).

    It is Gamma((n - 1)/2) / (sqrt(pi) Gamma(n/2)) times the sum of sqrt((n - r)/r) over
    r = 1 ... n - 1.

    Parameters
    ----------
    n
        The length of the record, at least 2.

    Returns
    -------
    float
        The mean of `rescaled_range` over such records.

    Examples
    --------
    As in the paper's Table 5:

    >>> round(expected_rescaled_range(100), 4)
    11.4533
    """
    return _ranges.expected_rescaled_range(_checks.whole("n", n, 2, _LONGEST))


def hurst_k(flow: ArrayLike) -> float:
    """Hurst's coefficient K = ln(R/S) / ln(N/2) (equation 17).

    K above 0.5 is no sign of long memory: 100 independent values give about 0.62.
    `gaugebook_methods.functions.fgn.fit_fgn` estimates H with less bias, and with a standard error.

    Parameters
    ----------
    flow
        One value for each period: at least 3, with no gaps, and not all equal.

    Returns
    -------
    float
        K, which is at most 1.

    Examples
    --------
    R/S is 2 and N is 8, so K is ln 2 / ln 4.

    >>> hurst_k([3, 3, 1, 1, 3, 3, 1, 1])
    0.5
    """
    values = _checks.varying(flow, 3, _LONGEST)
    return float(_ranges.hurst_k(_ranges.rescaled_range(values), values.size))
