"""Australian Bureau of Meteorology: Hydrologic Reference Stations and Water Data Online CSV."""

import re
from collections.abc import Iterator

from gaugebook.plugin import ReadOptions, Source, Step
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.raw import RawSeries, marks_for, name_for, station_of
from gaugebook_readers.agencies.text import cells_of, head_lines, lines_of, row_of
from gaugebook_readers.parsing.cells import delimiter_of
from gaugebook_readers.parsing.numbers import number_in

_HEADER = re.compile(r'"?#?(Date"?[,;\t]"?(Q|Flow)|Timestamp"?[,;\t]"?Value)\b', re.IGNORECASE)
_ONLINE = re.compile(r'"?#(Timestamp.{1,3}Value.{1,3}Quality Code|ts_id|station_no)')
_SITE = re.compile(r"(.+) \(([A-Z]{0,3}\d{3,}[\w.]*)\)")
_CONTENT = re.compile(r"(Daily|Monthly|Annual)\b[^(]*flow[^(]*\(([^)]+)\)", re.IGNORECASE)
_STEPS: dict[str, Step] = {"daily": "day", "monthly": "month"}


def _recognises(source: Source) -> bool:
    lines = head_lines(source)[:100]
    has_signature = "Hydrologic Reference Stations" in source.head_text or any(
        _ONLINE.match(line) for line in lines
    )
    return has_signature and any(map(_HEADER.match, lines))


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    comments: list[str] = []
    raw: RawSeries | None = None
    header: list[str] = []
    delimiter, flags = ",", None
    for number, line in lines_of(source, options):
        if _HEADER.match(line):
            if raw is not None:
                yield raw
            delimiter = delimiter_of(line)
            header = cells_of(line.rstrip(delimiter), delimiter)
            flags = next((k for k, name in enumerate(header) if re.search("Q.*Code", name)), None)
            notes = [list(filter(None, cells_of(note, delimiter))) for note in comments]
            online = "timestamp" in header[0].lower()
            raw = _online_series(notes) if online else _reference_series(notes, header[1])
            raw.column, raw.decimal_marks, comments = header[1], marks_for(delimiter), []
        elif line.startswith(("#", '"#')):
            comments.append(line.replace("#", "", 1))
        elif raw is not None:
            cells = row_of(line, number, len(header), delimiter)
            raw.add(number, cells[0], cells[1], "" if flags is None else cells[flags])
    if raw is not None:
        yield raw


def _reference_series(notes: list[list[str]], heading: str) -> RawSeries:
    raw = RawSeries(unit="ML/d")
    code = name = ""
    latitude = longitude = area = None
    for first, *rest in filter(None, notes):
        if found := _CONTENT.match(first):
            raw.step = _STEPS.get(found[1].lower())
            raw.unit = re.sub("/(month|year)$", "", found[2])
            if raw.step == "day" and raw.unit == "ML":
                raw.unit = "ML/d"
        elif not code and (found := _SITE.fullmatch(", ".join([first, *rest]))):
            name, code = found[1], found[2]
        elif found := re.fullmatch(r"\s*Gap filled data:\s*(\w+)\s*", " ".join([first, *rest])):
            raw.codes = ((found[1], "filled"),)
        elif first.startswith("Catchment area") and rest:
            area = rest[0]
        elif first.startswith("Location") and len(rest) >= 3:
            # Latitudes are in degrees south, with or without a sign.
            longitude, south = rest[0], number_in(rest[2])
            latitude = None if south is None else -abs(south)
    river = name.partition(" at ")[0] if " at " in name else ""
    raw.station = station_of(code, name, river, latitude, longitude, area)
    raw.name = name_for(raw.unit, heading)
    return raw


def _online_series(notes: list[list[str]]) -> RawSeries:
    facts = {re.sub("[^a-z]", "", note[0].lower()): ", ".join(note[1:]) for note in notes if note}

    def fact(*keys: str) -> str:
        return next(filter(None, map(facts.get, keys)), "")

    unit = fact("unitsymbol", "tsunitsymbol", "unit", "unitname", "tsunitname")
    variable = fact("parametertypename", "parametertype", "parameter", "stationparametername")
    series = fact("timeseriesname", "tsname", "timeseries")
    extreme = re.search("(?:Daily|Monthly|Yearly)(Max|Min)", series)
    raw = RawSeries(
        station=station_of(
            fact("stationnumber", "stationno"),
            fact("stationlongname", "stationname"),
            latitude=fact("stationlatitude", "latitude"),
            longitude=fact("stationlongitude", "longitude"),
        ),
        description=variable,
        name=name_for(unit, variable),
        statistic=extreme[1].lower() if extreme else "",
        unit=unit,
    )
    if not variable and not unit:
        raw.guesses.append("The file names no variable. If it is discharge, use --name flow.")
    return raw


READER = agency_reader(
    "bom",
    "Australian Bureau of Meteorology reference stations and Water Data Online",
    _recognises,
    _collect,
)
