"""One peak a year from any record, and what its USGS qualification codes say of each."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gaugebook.plugin import InputError, Series
from gaugebook_methods.flow_statistics.floods.params import FloodParams
from gaugebook_methods.flow_statistics.records import (
    by_year,
    check_flows,
    name_years,
    water_years,
    whole_years,
)

_CODE = re.compile("B[dm]|[1-9A-FOR]")
_SEPARATORS = re.compile(r"[,;:\s]+")
_LEFT_OUT = {"3": "a dam failure", "O": "opportunistic"}
_ALTERED = {"6": "regulated", "C": "changed by towns or land use"}
_BOUNDS = {"4": "less than the flow given", "8": "more than the flow given"}
_DOUBTED = {
    "1": "a daily mean, which is under the true peak",
    "5": "regulated to an unknown degree",
}


@dataclass(frozen=True)
class Peak:
    year: int
    flow: float
    historic: bool = False
    upper_bound: bool = False
    """The flood was less than ``flow``."""
    lower_bound: bool = False


@dataclass(frozen=True)
class Peaks:
    kept: list[Peak]
    left_out: list[int]
    """Years whose peak is not of the river's own floods, so that nothing is known of them."""
    warnings: list[str]
    unselected: tuple[int, ...] = ()
    """Years whose peak is on record, but was cut off or set aside before it came here."""


def annual_peaks(series: Series, params: FloodParams) -> Peaks:
    check_flows(series, "flood-frequency")
    warnings: list[str] = []
    unselected = getattr(series, "years_left_out", ())
    if series.step in ("day", "month"):
        means = "daily" if series.step == "day" else "monthly"
        spans, warnings = whole_years(series, series.year_start or 1)
        series = by_year(series, {y: np.nanmax(series.values[span]) for y, span in spans.items()})
        warnings.append(
            f"Annual maxima of {means} means stand in for the true peaks, which are higher, most "
            "of all on a small river. For a design, use instantaneous peaks."
        )
    elif series.step == "year" and "peak" not in series.label.rpartition("/")[2]:
        warnings.append(
            f"The values of {series.label} are taken as each year's peak. If they are means, or "
            "maxima of means, the true floods are higher."
        )
    years = (series.times if series.step == "year" else water_years(series))[series.present]
    if (twice := np.unique(years[1:][np.diff(years) == 0])).size:
        raise InputError(
            f"{series.label} has more than one peak in {name_years(twice.tolist())}. If its years "
            "start in another month, give that with --year-start; to keep only the highest of "
            "each year, use --step year."
        )
    marks = (series.flagged(word) for word in ("historic", "below-limit", "above-limit"))
    columns = (column[series.present].tolist() for column in (series.values, *marks))
    peaks = [*map(Peak, years.tolist(), *columns)]
    flags = np.array(series.flags)[series.present].tolist() if series.flags else []
    if not (params.codes and flags):
        return Peaks(peaks, [], warnings, unselected)
    coded = _by_codes(peaks, [_codes(flag) for flag in flags], params.regulated)
    return replace(coded, warnings=warnings + coded.warnings, unselected=unselected)


def _codes(flag: str) -> set[str]:
    """Older files run codes together, as in 27. Any other word is not a code."""
    words = [word for word in _SEPARATORS.split(flag) if not _CODE.sub("", word)]
    return {code for word in words for code in _CODE.findall(word)}


def _by_codes(peaks: list[Peak], codes: list[set[str]], regulated: bool) -> Peaks:
    left_out: list[int] = []
    warnings = []
    for code, meaning in (_LEFT_OUT | _ALTERED | _BOUNDS | _DOUBTED).items():
        years = [peak.year for peak, own in zip(peaks, codes, strict=True) if code in own]
        if not years:
            continue
        fate = "taken as a bound" if code in _BOUNDS else "used all the same"
        if code in _LEFT_OUT or (code in _ALTERED and not regulated):
            left_out += years
            remedy = "regulated=true" if code in _ALTERED else "codes=false"
            fate = f"left out, unless you give -p {remedy}"
        warnings.append(f"Code {code} marks the peak of {name_years(years)} as {meaning}: {fate}.")
    kept = [
        replace(
            peak,
            historic=peak.historic or "7" in own,
            upper_bound=peak.upper_bound or "4" in own,
            lower_bound=peak.lower_bound or "8" in own,
        )
        for peak, own in zip(peaks, codes, strict=True)
        if peak.year not in left_out
    ]
    return Peaks(kept, left_out, warnings)
