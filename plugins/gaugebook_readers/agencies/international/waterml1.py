"""WaterML 1.0 and 1.1, from USGS Water Services and CUAHSI servers."""

import re
from collections.abc import Iterator

from gaugebook.plugin import ReadOptions, Source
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

_CODES: Codes = (("lt", "below-limit"), ("gt", "above-limit"))


def _recognises(source: Source) -> bool:
    has_signature = re.search(r"<(\w+:)?timeSeriesResponse\b", source.head_text)
    return has_signature is not None and starts_with(source, "<")


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    facts: dict[str, str] = {}
    block: dict[str, RawSeries] = {}
    done: list[RawSeries] = []
    method = ""
    for element in elements_of(source, options):
        if element.name == "value" and element.inside("values"):
            # CUAHSI mixes methods and levels of checking in one list, where USGS has a list each.
            version = ":".join(filter(None, _version(element)))
            if version not in block:
                block[version] = RawSeries(column=version)
            censored = element.get("censorCode").replace("nc", "")
            flag = ":".join([*element.get("qualifiers").replace(",", " ").split(), censored])
            block[version].add(element.line, element.get("dateTime"), element.text, flag.strip(":"))
        elif element.name == "method":
            method = element.get("methodID")
        elif element.name == "values":
            facts.setdefault("unitCode", element.get("unitsAbbreviation"))
            for raw in block.values() or [RawSeries(column="")]:
                raw.column = raw.column or method or str(len(done) + 1)
                done.append(raw)
            block, method = {}, ""
        elif element.name == "timeSeries":
            for raw in done:
                yield _described(raw, facts, several=len(done) > 1)
            facts, done = {}, []
        elif element.inside("sourceInfo") or element.inside("variable"):
            facts.setdefault(*_fact(element))


def _version(value: Element) -> tuple[str, str]:
    level = value.get("qualityControlLevelCode") or value.get("qualityControlLevel")
    return value.get("methodCode") or value.get("methodID"), level


def _fact(element: Element) -> tuple[str, str]:
    if element.name == "option":
        return element.get("name").lower(), element.get("optionCode")
    if element.inside("timeScale") or element.inside("timeSupport"):
        return "time " + element.name, element.text
    if element.name == "units":
        return element.name, element.get("unitsAbbreviation") or element.text
    return element.name.replace("NoData", "noData"), element.text


def _described(raw: RawSeries, facts: dict[str, str], *, several: bool) -> RawSeries:
    code, statistic = facts.get("variableCode", ""), facts.get("statistic", "")
    raw.station = station_of(
        facts.get("siteCode", ""),
        facts.get("siteName", ""),
        latitude=facts.get("latitude"),
        longitude=facts.get("longitude"),
    )
    raw.aliases = (raw.column, code)
    raw.column = ":".join(filter(None, (code, statistic, raw.column if several else "")))
    units = (facts.get(key) for key in ("unitAbbreviation", "units", "unitCode", "unitName"))
    raw.unit = next(filter(None, units), "")
    raw.missing = (facts.get("noDataValue", ""),)
    description = facts.get("variableDescription") or facts.get("variableName", "")
    if re.fullmatch(r"\d{5}", code):
        return describe(raw, code, statistic, description)
    raw.description, raw.name = description, name_for(raw.unit, description, code)
    raw.kind, raw.codes = KINDS.get(facts.get("dataType", "").lower()), _CODES
    raw.statistic = statistic_of(raw.kind)
    return raw


READER = agency_reader("waterml-1", "WaterML 1.0 and 1.1", _recognises, _collect)
