"""Amounts, levels, probabilities and conclusions as every method states them."""

import math

from gaugebook.plugin import Conclusion, format_number, format_p, with_unit

_MOST_DIGITS = 8
_LEAST_SHOWN_P = 1e-4


def figures(value: float, digits: int = 3) -> str:
    """``value`` to ``digits`` figures even in the millions, where more would be false precision."""
    return format_number(float(f"{value:.{digits}g}") if abs(value) >= 1e4 else value, digits)


def amount(value: float, unit: str, digits: int = 3, *, signed: bool = False) -> str:
    """``919 × 10^8 m3``, or with ``signed`` ``+2.6 m3/s``."""
    return with_unit(("+" if signed and value > 0 else "") + figures(value, digits), unit)


def digits_to_show(level: float, difference: float) -> int:
    """Enough figures for ``difference`` to show beside ``level``, as a lake's level needs."""
    if not 0 < abs(difference) < abs(level):
        return 3
    return min(_MOST_DIGITS, max(3, 2 + round(math.log10(abs(level / difference)))))


def from_to(first: float, second: float, unit: str) -> str:
    """``from 1098 to 850 × 10^8 m3``."""
    digits = digits_to_show(first, second - first)
    return f"from {figures(first, digits)} to {amount(second, unit, digits)}"


def at_level(alpha: float) -> str:
    return f"at the {100 * alpha:g}% level"


def coverage(alpha: float) -> str:
    """``95%`` for an alpha of 0.05."""
    return f"{100 * (1 - alpha):g}%"


def interval(low: float, high: float, alpha: float) -> str:
    """``95% interval -3.63 to -1.43``. An infinite end reads ``no limit``."""
    ends = (figures(end) if math.isfinite(end) else "no limit" for end in (low, high))
    return f"{coverage(alpha)} interval {' to '.join(ends)}"


def say_p(p_value: float, alpha: float, *, is_bound: bool = False) -> str:
    """A p-value with the digits to show its side of ``alpha``.

    ``is_bound`` marks the least that a simulation can give: the true one may be far smaller.
    """
    if p_value < _LEAST_SHOWN_P:
        return format_p(p_value)
    apart = (d for d in range(2, 6) if p_value == alpha or float(f"{p_value:.{d}g}") != alpha)
    return f"p {'≤' if is_bound else '='} {format_number(p_value, next(apart, 6))}"


def no_test(verdict: str | None = None) -> Conclusion:
    """For a method that tests for no effect in the river, and so has no p-value to control."""
    return Conclusion(p_value=None, alpha=None, verdict=verdict)
