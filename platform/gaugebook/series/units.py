"""The units of flow, volume and depth: their spellings and the factors between them."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal, TypeAlias

Quantity: TypeAlias = Literal["rate", "volume", "depth", "depth rate"]

_FOOT = 0.3048
_ACRE_FOOT = 43560 * _FOOT**3
_US_GALLON = 231 * 0.0254**3
SECONDS_A_DAY = 86400.0


@dataclass(frozen=True)
class Unit:
    symbol: str
    quantity: Quantity
    factor: float
    """The size of one unit in m3/s, m3, m or m/s."""
    accumulates_to: str = ""
    """For a rate, the unit of what it adds up to over time."""


_SPELLINGS: dict[Unit, str] = {
    Unit("m3/s", "rate", 1.0, "m3"): (
        "m3s-1 m3/sec m3s cms cumec cumecs cbm/s cubicmeters/s cubicmetres/s м3/с м3/сек куб.м/с "
        "立方米/秒 立方米每秒 m3/seg m3ps m3sec м3/c м.куб/с куб.м/сек cubicmeter/s cubicmetre/s"
    ),
    Unit(
        "ft3/s", "rate", _FOOT**3, "m3"
    ): "cfs cusec cusecs ft3s-1 ft3s ft3/sec cuft/s cubicfeet/s cubicfoot/s",
    Unit("kcfs", "rate", 1000 * _FOOT**3, "m3"): "1000cfs",
    # A flow kept up for a day, which is how river forecast centres give daily means.
    Unit("CFSD", "rate", _FOOT**3, "m3"): "",
    Unit("CMSD", "rate", 1.0, "m3"): "",
    Unit("L/s", "rate", 1e-3, "m3"): "l/sec l/seg ls-1 lps litres/s liters/s л/с 升/秒",
    Unit("L/min", "rate", 1e-3 / 60, "m3"): "lpm",
    Unit("m3/min", "rate", 1 / 60, "m3"): "",
    Unit("m3/h", "rate", 1 / 3600, "m3"): "m3/hr m3/hour",
    Unit("m3/d", "rate", 1 / SECONDS_A_DAY, "m3"): "m3/day m3d-1 m3/j m3/dia м3/сут",
    Unit("ML/d", "rate", 1e3 / SECONDS_A_DAY, "ML"): "ml/day mld megalitres/day megaliters/day",
    Unit("GL/d", "rate", 1e6 / SECONDS_A_DAY, "GL"): "gl/day",
    Unit("Mgal/d", "rate", 1e6 * _US_GALLON / SECONDS_A_DAY, "m3"): "mgal/day mgd",
    Unit("acre-ft/d", "rate", _ACRE_FOOT / SECONDS_A_DAY, "acre-ft"): "acre-feet/day af/day",
    Unit("m3", "volume", 1.0): "cubicmeters cubicmetres cbm м3 куб.м 立方米",
    Unit("ML", "volume", 1e3): "megalitres megaliters dam3 103m3 1000m3 тыс.м3 тысм3",
    Unit("10^4 m3", "volume", 1e4): "1e4m3 万m3 万立方米 万方",
    Unit(
        "hm3", "volume", 1e6
    ): "mcm mmc mm3 106m3 1e6m3 millionm3 mio.m3 miom3 млн.м3 млнм3 百万立方米",
    Unit("GL", "volume", 1e6): "gigalitres gigaliters",
    Unit("10^8 m3", "volume", 1e8): "1e8m3 亿m3 亿立方米 亿方",
    Unit("km3", "volume", 1e9): "bcm 109m3 1e9m3 billionm3 км3 куб.км млрд.м3 млрдм3",
    Unit("ft3", "volume", _FOOT**3): "cubicfeet",
    Unit("cfs-days", "volume", _FOOT**3 * SECONDS_A_DAY): "cfs-day",
    Unit("cumec-days", "volume", SECONDS_A_DAY): "cumec-day",
    Unit("acre-ft", "volume", _ACRE_FOOT): "acre-feet acre-foot acrefeet acreft ac-ft af",
    Unit(
        "kaf", "volume", 1e3 * _ACRE_FOOT
    ): "taf 1000acre-ft 1000acre-feet 1000af thousandacre-feet",
    Unit("maf", "volume", 1e6 * _ACRE_FOOT): "millionacre-feet millionacre-ft",
    Unit("mm", "depth", 1e-3): "millimetres millimeters мм 毫米",
    Unit("cm", "depth", 1e-2): "centimetres centimeters см",
    Unit("m", "depth", 1.0): "metres meters м 米",
    Unit("in", "depth", 0.0254): "inch inches",
    Unit("ft", "depth", _FOOT): "feet",
    Unit(
        "mm/d", "depth rate", 1e-3 / SECONDS_A_DAY, "mm"
    ): "mm/day mmd-1 mmday-1 mm/j mm/dia mm/tag мм/сут",
    Unit("in/d", "depth rate", 0.0254 / SECONDS_A_DAY, "in"): "in/day",
}


def _squeezed(text: str) -> str:
    # NFKC turns superscripts into digits, so 10⁸ m³ and 10^8 m3 meet.
    plain = unicodedata.normalize("NFKC", text).casefold().replace("\N{MINUS SIGN}", "-")
    spaced = re.sub(r"\sper\s", "/", plain.replace("_", " ").replace("[cft i]", "ft3"))
    # UCUM, the code of units in WaterML, has brackets round those that are not metric.
    spaced = re.sub(r"\[(ft|in) (?:i|us)\]", r"\1", spaced).replace("[acr us].", "acre-")
    return re.sub(r"^[x×](?=1)|[\s^*·⋅]|(?<=3)\.(?=s)", "", spaced).replace("/second", "/s")


_UNITS = {
    _squeezed(spelling): unit
    for unit, others in _SPELLINGS.items()
    for spelling in (unit.symbol, *others.split())
}


def find_unit(text: str) -> Unit | None:
    """The unit that ``text`` spells, or None if it is not a known one.

    Parameters
    ----------
    text
        In any usual spelling or script.

    Examples
    --------
    >>> find_unit("cumecs").symbol
    'm3/s'
    """
    return _UNITS.get(_squeezed(text))


def conversion_factor(source: str, target: str) -> float | None:
    """What turns a value in ``source`` into one in ``target``, or None if nothing does.

    Parameters
    ----------
    source, target
        Units, in any spelling that `find_unit` knows.

    Examples
    --------
    >>> conversion_factor("L/s", "m3/s"), conversion_factor("mm", "m3/s")
    (0.001, None)
    """
    if _squeezed(source) == _squeezed(target):
        return 1.0
    first, second = find_unit(source), find_unit(target)
    if first is None or second is None or first.quantity != second.quantity:
        return None
    return first.factor / second.factor
