"""Delft-FEWS Published Interface (PI) time series in XML."""

import re
from collections.abc import Iterator

from gaugebook.plugin import ReadOptions, Source
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.markup import elements_of, starts_with
from gaugebook_readers.agencies.raw import KINDS, Codes, RawSeries, name_for, station_of

_KEYS = (
    "parameterId", "qualifierId", "moduleInstanceId", "ensembleId", "ensembleMemberIndex",
    "ensembleMemberId", "timeStep", "forecastDate", "units",
)  # fmt: skip
_UNRELIABLE = ("6", "7", "8")
_CODES: Codes = (("2", "filled"), ("5", "filled"), ("8", "filled"))
"""FEWS calls these completed."""


def _recognises(source: Source) -> bool:
    head = source.head_text
    has_signature = "/fews" in head or "locationId>" in head
    return (
        has_signature
        and bool(re.search(r"<(\w+:)?TimeSeries\b", head))
        and starts_with(source, "<")
    )


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    stations: dict[str, dict[tuple[str, ...], RawSeries]] = {}
    header: dict[str, str] = {}
    raw, utc = RawSeries(), False
    for element in elements_of(source, options):
        if element.name == "event":
            time = f"{element.get('date')} {element.get('time')}".strip()
            # Flag 0, original and reliable, is the default and says nothing.
            flag = element.get("flag").lstrip("0")
            value = element.get("value")
            if value == header.get("missVal") and value.lower() == "nan":
                flag = f"{flag} missing".strip()
            raw.add(element.line, time, value, flag)
        elif element.name == "header":
            key = tuple(header.get(name, "") for name in _KEYS)
            own = stations.setdefault(header.get("locationId", ""), {})
            raw = own.setdefault(key, _new_series(header, utc=utc))
        elif element.name == "timeZone":
            utc = bool(re.fullmatch(r"[+-]?0+(\.0+)?|GMT|UTC", element.text))
        elif element.name == "series":
            header, raw = {}, RawSeries()
        elif element.inside("header"):
            text = element.text or "-".join(element.attributes.values())
            earlier = header.get(element.name)
            header[element.name] = f"{earlier}+{text}" if earlier else text
    for own in stations.values():
        differing = [at for at in range(1, len(_KEYS)) if len({key[at] for key in own}) > 1]
        alone = len({key[0] for key in own}) == len(own)
        single = len({key[0] for key in own}) == 1
        for key, raw in own.items():
            parts = [f"{_KEYS[at]}={key[at]}" for at in differing if key[at] and not alone]
            raw.column = ",".join(parts if single and parts else [key[0], *parts])
            raw.aliases = (*key, *map("{}={}".format, _KEYS, key))
            if any(flag in _UNRELIABLE for flag in raw.flags):
                raw.warnings.append("Values flagged 6, 7 or 8, unreliable, were kept.")
            yield raw


def _new_series(header: dict[str, str], *, utc: bool) -> RawSeries:
    unit, parameter = header.get("units", ""), header.get("parameterId", "")
    return RawSeries(
        station=station_of(
            header.get("locationId", ""),
            header.get("stationName", ""),
            latitude=header.get("lat"),
            longitude=header.get("lon"),
        ),
        description=header.get("longName", ""),
        name=name_for(unit, parameter, header.get("parameterName", "")),
        unit=unit,
        ending=header.get("type") in ("accumulative", "mean"),
        kind=KINDS.get(header.get("type", "")),
        utc=utc,
        codes=_CODES,
        missing=(header.get("missVal", ""),),
    )


READER = agency_reader("fews-pi-xml", "Delft-FEWS PI time series XML", _recognises, _collect)
