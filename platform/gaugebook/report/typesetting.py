"""Numbers, units and moments as a page shows them. Each function returns plain text."""

import json
import math
import re
from typing import Any

from gaugebook.display.wording import format_cell, format_number, raise_powers
from gaugebook.plugin.conclusion import Verdict
from gaugebook.series.times import MONTH_NAMES

_MINUS = re.compile(r"(?<![^ (])-(?=[0-9])")
_SCALED_UNIT = re.compile(r"(?<=[0-9]) (?:× )?(?=10[⁰¹²³⁴⁵⁶⁷⁸⁹]+ m³)")
_UNIT_SPACE = re.compile(r"(?<=[0-9⁰¹²³⁴⁵⁶⁷⁸⁹]) (?=(?:m|km|hm|ft)³)")
_PROBABILITY = re.compile(r"\b([pqH]) ([=<]) (?=[0-9])")
_LONGEST_SETTING = 120


def prose(text: str) -> str:
    """A sentence with true minus signs and raised powers, and no break within a quantity."""
    text = _MINUS.sub("\N{MINUS SIGN}", raise_powers(text))
    text = _SCALED_UNIT.sub("\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}", text)
    text = _UNIT_SPACE.sub("\N{NO-BREAK SPACE}", text)
    return _PROBABILITY.sub("\\1\N{NO-BREAK SPACE}\\2\N{NO-BREAK SPACE}", text)


def unit(symbol: str) -> str:
    return _UNIT_SPACE.sub("\N{NO-BREAK SPACE}", raise_powers(f" {symbol}")[1:])


def cell(value: Any, digits: int = 4) -> str:
    """A stored value for the eye. The archive keeps every digit."""
    if value is None:
        return "–"
    if isinstance(value, float):
        if not math.isfinite(value):
            return {"nan": "not a number", "inf": "∞", "-inf": "\N{MINUS SIGN}∞"}[str(value)]
        return _MINUS.sub("\N{MINUS SIGN}", format_number(value, digits))
    return prose(str(value)) if type(value) is int else format_cell(value)


def column(cells: list[Any], most: int) -> list[str]:
    """The first cells of a column. Numbers of like size get the same decimals, and so line up."""
    shown = cells[:most]
    sizes = [
        abs(value) for value in shown if isinstance(value, float) and 0 < abs(value) < math.inf
    ]
    if not sizes or not 1e-3 <= max(sizes) < min(1000, 100 * min(sizes)):
        return [cell(value) for value in shown]
    decimals = 3 - math.floor(math.log10(max(sizes)))
    while decimals and all(round(size, decimals - 1) == size for size in sizes):
        decimals -= 1
    return [
        prose(f"{value:.{decimals}f}")
        if isinstance(value, float) and math.isfinite(value)
        else cell(value)
        for value in shown
    ]


def setting(value: Any) -> str:
    """A parameter, cut short if it is bulky."""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_SETTING else f"{text[:_LONGEST_SETTING]}…"


def answer(verdict: Verdict) -> str:
    """A run's conclusion in a word or two."""
    if isinstance(verdict.answer, bool) and verdict.p_value is not None:
        way = f" ({verdict.direction})" if verdict.direction else ""
        return f"significant{way}" if verdict.answer else "not significant"
    return format_cell(verdict.answer) or "no verdict"


def day(moment: str) -> str:
    """``21 March 2024``"""
    found = re.match(r"([0-9]{4})-(0[1-9]|1[0-2])-([0-9]{2})", moment)
    return f"{int(found[3])} {MONTH_NAMES[int(found[2]) - 1]} {found[1]}" if found else moment


def is_numeric(cells: list[Any]) -> bool:
    return all(type(value) in (int, float, type(None)) for value in cells)
