"""OGC WaterML 2.0 time series, as served by USGS, the Australian Bureau and KiWIS servers."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from urllib.parse import unquote

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.markup import Element, elements_of, starts_with
from gaugebook_readers.agencies.raw import (
    KINDS,
    Codes,
    RawSeries,
    name_for,
    station_of,
    statistic_of,
)
from gaugebook_readers.agencies.usgs.codes import describe

_USGS_ID = re.compile(r"\.(\d{8,15})\.(\d{5})\.(\d+)\.(\d{5})$")
_DURATION = re.compile(r"P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?)?")
_LINKS = ("observedProperty", "featureOfInterest", "procedure", "interpolationType")
_FACTS = (
    "baseTime",
    "spacing",
    "cumulative",
    "accumulationAnchorTime",
    "accumulationIntervalLength",
)
_CODES: Codes = (
    ("estimate", "estimated"), ("BelowDetectionRange", "below-limit"),
    ("AboveDetectionRange", "above-limit"),
)  # fmt: skip
_GEOGRAPHIC = re.compile(r"(4326|4269|4258|4283|4979|7844)$|^$")


@dataclass
class _Observation:
    raw: RawSeries = field(default_factory=RawSeries)
    facts: dict[str, str] = field(default_factory=dict)
    default_flags: list[str] = field(default_factory=list)


def _recognises(source: Source) -> bool:
    return "opengis.net/waterml/2.0" in source.head_text and starts_with(source, "<")


def _last_part(link: str) -> str:
    return unquote(re.split(r"[/#=:]", link.rstrip("/"))[-1])


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    observations: list[_Observation] = []
    current = _Observation()
    sites: dict[str, dict[str, str]] = {}
    site: dict[str, str] = {}
    point: list[Element] = []
    for element in elements_of(source, options):
        if element.name == "MeasurementTVP":
            _add_point(current, point, element.line)
            point = []
        elif element.inside("MeasurementTVP"):
            point.append(element)
        elif element.name == "MonitoringPoint":
            sites[element.get("id")] = sites[_last_part(site.get("identifier", "?"))] = site
            current.facts["site"], site = element.get("id"), {}
        elif element.inside("MonitoringPoint"):
            _note_site(site, element)
        elif element.name == "OM_Observation":
            current.facts["id"] = element.get("id")
            observations.append(current)
            current = _Observation()
        else:
            _note(current, element)
    if current.raw.lines:
        observations.append(current)
    collected = [_described(observation, sites) for observation in observations]
    counts = Counter((raw.station, raw.column) for raw in collected)
    for position, raw in enumerate(collected, 1):
        if counts[raw.station, raw.column] > 1:
            raw.aliases += (raw.column,)
            raw.column += f":{position}"
        yield raw


def _note_site(site: dict[str, str], element: Element) -> None:
    if element.name == "pos":
        system = element.get("srsName") or (element.parent.get("srsName") if element.parent else "")
        site["pos"] = element.text if _GEOGRAPHIC.search(system) else ""
    elif element.parent is not None and element.parent.name == "MonitoringPoint":
        site.setdefault(element.name, element.text or element.get("title"))


def _flag(element: Element) -> str:
    if element.name in ("quality", "qualifier", "nilReason", "censoredReason"):
        return _last_part(element.get("href"))
    return element.text if element.name == "value" and element.inside("qualifier") else ""


def _note(observation: _Observation, element: Element) -> None:
    facts = observation.facts
    if element.inside("defaultPointMetadata") and (flag := _flag(element)):
        observation.default_flags.append(flag)
    elif element.name == "uom":
        facts["uom"] = element.get("code") or element.get("title") or element.get("uom")
    elif element.name in _LINKS:
        facts[element.name] = element.get("title")
        facts[element.name + " link"] = _last_part(element.get("href"))
    elif element.name in _FACTS:
        facts[element.name] = element.text


def _add_point(observation: _Observation, parts: list[Element], line: int) -> None:
    time = value = ""
    flags = []
    for part in parts:
        if part.name == "time":
            time = part.text
        elif part.name == "value" and part.parent and part.parent.name == "MeasurementTVP":
            value = part.text
            if unit := part.get("uom"):
                observation.facts.setdefault("uom", unit)
        elif part.name == "uom" and (unit := part.get("code")):
            if observation.facts.setdefault("uom", unit) != unit:
                observation.raw.fault = f"The unit changes in line {line}. Split the file there."
        elif flag := _flag(part):
            flags.append(flag)
    if not time and "spacing" in observation.facts:
        time = _spaced_time(observation, line)
    if time or value:
        observation.raw.add(line, time, value, ":".join(flags or observation.default_flags))


def _spaced_time(observation: _Observation, line: int) -> str:
    """The time of the next point of a series that gives only a start and a spacing."""
    found = _DURATION.fullmatch(observation.facts["spacing"])
    count = len(observation.raw.lines)
    try:
        start = datetime.fromisoformat(observation.facts.get("baseTime", ""))
        years, months, days, hours, minutes, seconds = (
            count * int(part or 0) for part in (found.groups() if found else ())
        )
        year, month = divmod(12 * (start.year + years) + start.month - 1 + months, 12)
        later = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return (start.replace(year=year, month=month + 1) + later).isoformat()
    except (ValueError, OverflowError):
        raise InputError(
            f"The point in line {line} has no time, and none follows from baseTime and spacing. "
            "Correct them."
        ) from None


def _described(observation: _Observation, sites: dict[str, dict[str, str]]) -> RawSeries:
    raw, facts = observation.raw, observation.facts
    link, title = facts.get("featureOfInterest link", ""), facts.get("featureOfInterest", "")
    site = sites.get(link or facts.get("site", ""), {})
    usgs = _USGS_ID.search(facts.get("id", ""))
    code = usgs[1] if usgs else _last_part(site.get("identifier", "")) or link
    position = [*site.get("pos", "").split(), "", ""]
    name = site.get("name") or title
    raw.station = station_of(code or facts.get("site") or name, name, "", *position[:2])
    raw.unit = facts.get("uom", "")
    variable = facts.get("observedProperty", "")
    variable_link = facts.get("observedProperty link", "")
    if usgs:
        raw.column, raw.aliases = f"{usgs[2]}:{usgs[4]}", (usgs[3],)
        return describe(raw, usgs[2], usgs[4], variable)
    procedure = facts.get("procedure") or facts.get("procedure link", "")
    raw.column, raw.aliases = variable or variable_link or "value", (variable_link, procedure)
    raw.description = f"{variable} {procedure}"
    raw.name = name_for(raw.unit, variable, variable_link)
    _note_meaning(raw, facts)
    return raw


def _note_meaning(raw: RawSeries, facts: dict[str, str]) -> None:
    """An interpolation type is such as AveragePrec: a mean over the time up to its stamp."""
    interpolation = facts.get("interpolationType link", "").lower()
    word = re.sub("^inst|prec.*|succ.*", "", interpolation)
    raw.kind, raw.codes = KINDS.get(word), _CODES
    raw.ending = "prec" in interpolation or interpolation == "insttotal"
    raw.starting = "succ" in interpolation
    raw.statistic = statistic_of(raw.kind)
    if facts.get("cumulative") in ("true", "1"):
        raw.kind = "cumulative"
        anchor = re.match(r"(\d\d):(\d\d)", facts.get("accumulationAnchorTime", ""))
        if anchor and facts.get("accumulationIntervalLength") in ("P1D", "PT24H"):
            raw.resets_at = 3600 * int(anchor[1]) + 60 * int(anchor[2])


READER = agency_reader("waterml-2", "OGC WaterML 2.0", _recognises, _collect)
