"""The parameter and statistic codes that all USGS formats share."""

import html
import re

from gaugebook.plugin import find_unit
from gaugebook_readers.agencies.raw import Codes, Kind, RawSeries
from gaugebook_readers.parsing.variables import series_name, variable_in

WATER_YEAR_START = 10
_UNITS = {
    "00060": "ft3/s", "00061": "ft3/s", "72137": "ft3/s", "30208": "m3/s", "30209": "m3/s",
    "00065": "ft", "00010": "°C", "00020": "°C", "00045": "in", "00095": "µS/cm",
    "80154": "mg/L", "80155": "tons/day",
}  # fmt: skip
_STATISTICS = {"00001": "max", "00002": "min", "00008": "median"}
_INSTANTANEOUS = ("00000", "00011")
_KINDS: dict[str, Kind] = {"00003": "mean", "00006": "total"}
# The newer services spell out what the older ones give as a letter or a digit.
_CODES: Codes = (
    ("e", "estimated"), ("E", "estimated"), ("ESTIMATED", "estimated"),
    ("LESSTHAN", "below-limit"), ("GREATERTHAN", "above-limit"), ("HISTORIC", "historic"),
)  # fmt: skip
_PEAK_CODES: Codes = (
    ("2", "estimated"), ("4", "below-limit"), ("8", "above-limit"), ("7", "historic"), *_CODES[2:],
)  # fmt: skip


def as_peaks(raw: RawSeries) -> RawSeries:
    raw.step, raw.year_start, raw.kind = "event", WATER_YEAR_START, "instantaneous"
    # The digits mean other things beside a stage.
    raw.codes = _PEAK_CODES if raw.name == "peak" else ()
    return raw


def describe(raw: RawSeries, parameter: str, statistic: str, description: str) -> RawSeries:
    """``raw`` with the name, unit and step that its codes imply."""
    raw.description = description = html.unescape(description)
    raw.aliases += (parameter, f"{parameter}:{statistic}", f"{parameter}_{statistic}")
    raw.unit = _UNITS.get(parameter) or raw.unit or _unit_in(description)
    name = variable_in(parameter)
    if name is None:
        # Thousands of codes share a few words, and "Flow rate of well" is no river's flow.
        name = series_name(description) if description else "parameter"
        unit = find_unit(raw.unit)
        is_discharge = name == "flow" and unit is not None and unit.quantity == "rate"
        name = name if is_discharge else f"{name}-{parameter}"
    raw.name = name
    raw.statistic = _STATISTICS.get(statistic, "")
    raw.instantaneous = raw.instantaneous or statistic in _INSTANTANEOUS
    if statistic and not raw.instantaneous and raw.step is None:
        raw.step = "day"
    raw.rank = 2 * (statistic != "00003") + (parameter not in ("00060", "00065", "00010"))
    raw.kind, raw.day, raw.codes = _KINDS.get(statistic), "local", _CODES
    raw.missing += ("-999999",)
    return raw


def _unit_in(description: str) -> str:
    parts = [part.strip() for part in re.split(r"[(\[]", description)[0].split(",")[1:]]
    return next((part for part in parts if find_unit(part)), parts[-1] if parts else "")
