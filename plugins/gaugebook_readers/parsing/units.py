"""The unit in a heading, and the variable that a unit implies."""

import re
from functools import lru_cache

from gaugebook.plugin import find_unit
from gaugebook_readers.parsing.shapes import plain_text
from gaugebook_readers.parsing.variables import kind_of_flow
from gaugebook_readers.parsing.words import BRACKETED, words_of

_OTHER_UNITS = {
    re.compile(r"[°º℃]\s?[CFС]?|deg\.? ?[CF]", re.IGNORECASE): "temperature",
    re.compile(r"(?:[mµk]?g|мг|г)/(?:l|л|[mм][3³])|t(?:ons)?/d(?:ay)?|kg/s", re.I): "sediment",
    re.compile(r"m/s|ft/s|м/с"): "velocity",
}
_PERIODS = {"month": "month", "mo": "month", "year": "year", "yr": "year", "a": "year"}
_UNIT_LIKE = re.compile(r"[%°]|[mм]\^?[3³]|立方米|acre|^mm/|^[lл]/[sс]\b")
_ABOVE_DATUM = re.compile(
    r"(?i)(c?m|ft)[ .]?(?:a\.?m?\.?s\.?l|s\.?[nl]\.?m|n\.? ?p?\.? ?m|[öoü]\.? ?[hm]|ü\.? ?[AN]\w*"
    r"|(?:t\.?o\.?v\.? |\+ ?|above )?"
    r"(?:NAP|TAW|AOD|AHD|NGF|MSL|NHN|NN|PNP|NAVD|NGVD|datum)[ \d]*)\.?"
)
"""Metres above the sea or a national datum, as in m a.s.l., msnm and cm t.o.v. NAP."""
_PER = re.compile(r"(.+?)[ .·*]([a-z]+) ?\^?(?:-1|⁻¹)")
_FORMAT = re.compile(r"[(\[]?(?:yy|jj|aa|mm|dd|tt|hh)+(?:\W(?:yy|jj|aa|mm|dd|tt|hh|ss)+)*[)\]]?")
_BEFORE_MM = re.compile(r"(?i)(?<![^\W_])(?:(?:yy|jj|aa){1,2}|dd|tt|hh)[\W_]+$")
_MULTIPLIER = re.compile(
    r"(?:(?:[x×]\s?|\b)(?:000s?|0[.,]0*1|1[0e][\d^*]*[⁰¹²³⁴-⁹]*|thousands?|mill\w+|billions?|mio|mrd|тыс|млн|млрд)\.?|[万亿千])"
    r"\W*(?:of |de )?$",
    re.IGNORECASE,
)


def variable_of_unit(unit: str, header: str = "") -> str | None:
    """The variable that is measured in ``unit``, where only one usually is."""
    if known := find_unit(unit.removesuffix("/month").removesuffix("/year")):
        if known.quantity in ("rate", "volume"):
            return kind_of_flow(header)
        return "stage" if known.symbol in ("m", "cm", "ft") else None
    return next((name for form, name in _OTHER_UNITS.items() if form.fullmatch(unit)), None)


def is_rate(unit: str) -> bool:
    """Readings of rain in mm/h are averaged, since they add up to nothing in that unit."""
    known = find_unit(unit)
    return bool(known.accumulates_to if known else re.search(r"/ ?\d* ?[a-z]|-1$", unit))


def _as_unit(text: str) -> str:
    if known := find_unit(text):
        return known.symbol
    if (per := _PER.fullmatch(text)) and (known := find_unit(f"{per[1]}/{per[2]}")):
        return known.symbol
    if height := _ABOVE_DATUM.fullmatch(text):
        return height[1].lower()
    if tenths := re.fullmatch(r"(0[.,]0*1)(mm|cm|m)", text):
        return " ".join(tenths.groups())
    amount, _, period = text.replace(" per ", "/").rpartition("/")
    amount, period = amount.strip(), period.strip()
    if (step := _PERIODS.get(period.lower())) and (known := find_unit(amount)):
        if known.symbol == "mm":
            return f"mm/{period}"
        return f"{known.symbol}/{step}" if known.quantity == "volume" else ""
    return text if any(form.fullmatch(text) for form in _OTHER_UNITS) else ""


def _final_unit(text: str) -> tuple[str, str]:
    """``text`` parted into what comes before a unit at its end, and that unit."""
    starts = [0, *(gap.end() for gap in re.finditer(r"[\s_,;:/=]+|[.-](?=\w)", text))]
    for start in starts[-6:]:
        before, tail = text[:start], text[start:].strip(" .")
        unit = _as_unit(tail) or _as_unit(tail.replace("_", "/"))
        # In L/s/m the last word is no unit, and in a name such as Point M nor is the letter.
        partial = before.endswith("/") and re.search(r"(?:\b[a-zA-Z]{1,2}|[23²³])/$", before)
        # Only a unit of flow follows a hyphen, as in flow-m3s: not the ft of an unknown sec-ft.
        if before.endswith("-") and variable_of_unit(unit) != "flow":
            continue
        if not unit or tail in ("in", "In", "IN", "M") or (partial and before[-2:] != "Q/"):
            continue
        # The months of YYYY-MM and the minutes of hh:mm are no millimetres.
        if unit == "mm" and _BEFORE_MM.search(before):
            continue
        if scale := _MULTIPLIER.search(before):
            return before[: scale.start()], text[scale.start() :].strip()
        return before, unit
    return text, ""


def unit_named(text: str) -> str:
    """The unit in a text that stands for one, as in brackets or a column of units; else empty."""
    text = plain_text(text[:200]).strip()
    before, unit = _final_unit(text)
    # A factor that is not understood must not be dropped.
    if unit and not re.search(r"\d", before):
        return unit
    return text if unit or _UNIT_LIKE.search(text) else ""


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, str]:
    """A header without its unit, and the unit: ``flow`` and ``10^8 m3``."""
    text = plain_text(header[:200]).strip()
    for found in reversed(list(BRACKETED.finditer(text))):
        if unit := unit_named(found[1]):
            if factor := re.match(r"\s*[x×*]\s*1[0e]\S*", text[found.end() :]):
                return text[: found.start()].strip(), unit + factor[0]
            return (text[: found.start()] + text[found.end() :]).strip(" _,;:/"), unit
    before, unit = _final_unit(text)
    if unit:
        return re.sub(r"\s(?:in|en|em|в)\s*$", "", before).strip(" _,;:/.-"), unit
    return text, "ft3/s" if "00060" in words_of(text) else ""


def unit_in(header: str) -> str:
    return split_unit(header)[1]


def is_unit_cell(cell: str) -> bool:
    """Whether a cell under a header holds only a unit, or a pattern such as yyyy-mm-dd."""
    if BRACKETED.fullmatch(cell) or (len(cell) > 5 and _FORMAT.fullmatch(cell.lower())):
        return True
    rest, unit = split_unit(cell)
    return bool(unit) and not rest
