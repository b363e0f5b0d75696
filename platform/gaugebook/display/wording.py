"""Numbers and lists as they read in a sentence."""

import math
import re
from collections.abc import Sequence


def format_number(value: float, digits: int = 3) -> str:
    """``value`` to ``digits`` significant figures, with an exponent only at extreme sizes."""
    if value == 0 or not math.isfinite(value) or not 1e-4 <= abs(value) < 1e12:
        return f"{value + 0.0:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}" if abs(value) >= 1e4 else f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def with_unit(amount: str, unit: str) -> str:
    """An amount and its unit, kept apart where the unit starts with a digit: ``2.6 × 10^8 m3``."""
    return f"{amount} {'× ' if unit[:1].isdigit() else ''}{unit}".rstrip()


def format_p(p_value: float) -> str:
    """``p = 0.032``, or ``p < 0.0001``."""
    return "p < 0.0001" if p_value < 1e-4 else f"p = {format_number(p_value, 2)}"


def count_of(count: int, noun: str, plural: str | None = None) -> str:
    """``1 year``, ``2 years``."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listing(items: Sequence[str], conjunction: str = "and", most: int = 5) -> str:
    """``a, b and c``, with a count in place of the items beyond ``most``."""
    shown = list(items)
    if len(shown) > most:
        shown = [*shown[: most - 1], f"{len(shown) - most + 1:,} more"]
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}"


def format_cell(value: object) -> str:
    """Any plain value as it is shown in a table."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format_number(value, 7 if abs(value) >= 1e-4 else 4)
    if isinstance(value, list | tuple):
        return ",".join(map(format_cell, value))
    return "" if value is None else str(value)


def short_time(moment: str) -> str:
    """A recorded moment to the minute, in UTC: ``2024-03-21 14:30``."""
    return moment[:16].replace("T", " ")


_CUBED = re.compile(r"(?<=[ (])(?:10\^([0-9]+) )?(m|km|hm|ft)3(?=/[shd]\b|[^\w/]|$)")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def raise_powers(text: str) -> str:
    """``text`` with the powers of its units raised: ``(10^8 m3)`` becomes ``(10⁸ m³)``."""

    def raised(found: re.Match[str]) -> str:
        power = f"10{found[1].translate(_RAISED)} " if found[1] else ""
        return f"{power}{found[2]}³"

    return _CUBED.sub(raised, text)
