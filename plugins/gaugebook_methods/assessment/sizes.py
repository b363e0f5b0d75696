"""The phrases that findings share: what changed, by how much, and what chance could do."""

import math
from collections.abc import Mapping
from typing import Any

from gaugebook.plugin import Evidence, Inquiry, Series, find_unit, format_number
from gaugebook_methods.assessment.headlines import TEST_LEVEL, Strength, strength, tests_of
from gaugebook_methods.flow_statistics.records import whole_years
from gaugebook_methods.presentation.phrases import amount, figures, from_to, interval, say_p

LARGE_PERCENT = 20
"""A change of this size is named even where chance could explain it."""
_MANIFOLD_PERCENT = 300
NARROW = 0.2
"""Under this p-value, chance is a possible cause but not a ready one."""


def name_of(series: Series) -> str:
    return series.label.rpartition("/")[2]


def subject(inquiry: Inquiry) -> str:
    """What each annual value is, such as ``annual maximum flow``."""
    name, chosen = name_of(inquiry.stored), inquiry.selection
    name = name if name in ("flow", "peak", "rainfall", "stage") else "value"
    extreme = {"max": "maximum ", "min": "minimum "}.get(chosen.stat or "", "")
    what = f"{extreme}{name} of months {chosen.months}" if chosen.months else ""
    what = what or f"annual {extreme}{name}"
    return f"logarithm of the {what}" if chosen.transform else what


def has_true_zero(series: Series) -> bool:
    """Whether a share of the level means anything: not so for logarithms, stages or departures."""
    unit = find_unit(series.unit)
    is_water = name_of(series) in ("flow", "peak", "rainfall") or bool(
        unit and unit.quantity != "depth"
    )
    return is_water and not series.transform and not (series.values < 0).any()


def percent(before: float, after: float, series: Series) -> float | None:
    return 100 * (after / before - 1) if has_true_zero(series) and before > 0 else None


def unsigned(change: float) -> str:
    if -100 < change < -99:
        # Rounded up, it would say that nothing is left.
        return f"{math.floor(-10 * change) / 10:g}%"
    return f"{format_number(abs(change), 2 if abs(change) >= 1 else 1)}%"


def signed(change: float) -> str:
    return f"{'+' if change > 0 else '-' if change < 0 else ''}{unsigned(change)}"


def moved(before: float, after: float, series: Series) -> str:
    """``from 1098 to 850 m3/s (-23%)``."""
    change = percent(before, after, series)
    if change is None:
        return from_to(before, after, series.unit)
    return f"from {figures(before)} to {amount(after, series.unit)} ({signed(change)})"


def first_to_last(evidence: Evidence) -> float | None:
    """In per cent."""
    found = evidence.result.values
    return percent(found["mean_first"], found["mean_last"], evidence.series)


def is_striking(evidence: Evidence) -> bool:
    """Whether a change is large, and chance is not a ready explanation of it."""
    is_large = abs(first_to_last(evidence) or 0) >= LARGE_PERCENT
    return is_large and bool(evidence.result.values["p_value"] < NARROW)


def years_compared(count: int, series: Series, first_month: int | None = None) -> str:
    """``20 years``, or ``20 years with values`` if those at either end of the record have gaps."""
    years = series.times[series.present].tolist() if series.step == "year" else []
    if first_month:
        years = list(whole_years(series, first_month)[0])
    has_gaps = years and any(end[-1] - end[0] >= count for end in (years[:count], years[-count:]))
    return f"{count} years{' with values' if has_gaps else ''}"


def then_and_now(evidence: Evidence) -> str:
    found = evidence.result.values
    years = years_compared(found["years_compared"], evidence.series, found.get("first_month"))
    return (
        f"{moved(found['mean_first'], found['mean_last'], evidence.series)} between the first "
        f"and the last {years}"
    )


def limits(found: Mapping[str, Any], name: str, alpha: float, scale: float = 1) -> str:
    low, high = (found[f"{name}_{end}"] for end in ("low", "high"))
    ends = [math.inf if end is None else scale * end for end in (low, high)]
    if low and high:
        # Both ends get the decimals of the larger, unless that would hide the sign of the smaller.
        decimals = 2 - math.floor(math.log10(max(map(abs, ends))))
        ends = [round(end, max(decimals, 0)) or float(f"{end:.1g}") for end in ends]
    return interval(ends[0], ends[1], alpha)


def chance(evidence: Evidence, inquiry: Inquiry, key: str = "p_value", what: str = "that") -> str:
    """One sentence on whether chance could explain it."""
    p_value = evidence.result.values[key]
    said: dict[Strength, str] = {
        "clear": f"Chance is unlikely to explain {what} ({{}}).",
        "hint": f"As the only test it would be significant ({{}}), but not as one of this "
        f"report's {len(tests_of(inquiry))}.",
        "none": f"Chance {'cannot be ruled out for' if p_value < NARROW else 'could explain'} "
        f"{what} ({{}}).",
    }
    return said[strength(evidence, inquiry, key)].format(say_p(p_value, TEST_LEVEL))


def hidden(evidence: Evidence) -> str:
    """The largest steady changes that the test would not reject, or nothing if it cannot say."""
    found, series, where = evidence.result.values, evidence.series, ""
    is_timing = "first_month" in found and evidence.params.measure == "timing"
    if has_true_zero(series) and not is_timing:
        name = "change_percent"
        if "dry_share" in found:
            name, where = "flowing_change_percent", " in the years with flow"
        low, high = found[f"{name}_low"], found[f"{name}_high"]
        fall, rise = (end and unsigned(end) for end in (low, high))
        if high and high >= _MANIFOLD_PERCENT:
            rise = f"{format_number(1 + high / 100, 2)}-fold"
    else:
        span, unit = series.years[-1] - series.years[0], "days" if is_timing else series.unit
        low, high = found["slope_low"], found["slope_high"]
        fall, rise = (end and amount(abs(end) * span, unit, 2) for end in (low, high))
    if low is None or high is None or low == high:
        return ""
    ways = [f"a fall of up to {fall}", f"a rise of up to {rise}"]
    if is_timing:
        ways = [f"up to {fall} earlier", f"up to {rise} later"]
    return (
        ("a move of " if is_timing else "")
        + " or ".join(ways[0 if low < 0 else 1 : 2 if high > 0 else 1])
        + where
    )


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))
