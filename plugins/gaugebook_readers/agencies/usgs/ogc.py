"""The USGS Water Data OGC API: a GeoJSON feature, or a CSV row, for each value."""

import re
from collections import Counter
from collections.abc import Iterator

from gaugebook.plugin import ReadOptions, Source
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.markup import json_of, list_at, starts_with, text_at
from gaugebook_readers.agencies.raw import RawSeries, station_of
from gaugebook_readers.agencies.text import head_lines, named_rows
from gaugebook_readers.agencies.usgs.codes import as_peaks, describe

_KEYS = ("monitoring_location_id", "parameter_code", "time", "value")


def _recognises(source: Source) -> bool:
    if starts_with(source, "{"):
        return all(f'"{key}"' in source.head_text for key in (*_KEYS, "properties"))
    return set(_KEYS) <= set(re.split(r'[",;\t]', "".join(head_lines(source)[:1])))


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    is_json = starts_with(source, "{")
    document = json_of(source, options) if is_json else None
    features: Iterator[tuple[int, object]] = (
        enumerate(list_at(document, "features") or [document], 1)
        if is_json
        else named_rows(source, options)
    )
    collected: dict[tuple[str, ...], RawSeries] = {}
    for number, feature in features:
        for row in list_at(feature, "properties") if is_json else [feature]:
            key = tuple(
                text_at(row, name) for name in (*_KEYS[:2], "statistic_id", "time_series_id")
            )
            if (raw := collected.get(key)) is None:
                raw = collected[key] = _new_series(feature, row)
                raw.place = "feature" if is_json else "line"
            # CSV has the list of qualifiers as one cell, in brackets and quotes.
            qualifiers = ",".join(map(text_at, list_at(row, "qualifier")))
            marks = [text_at(row, "approval_status"), *re.findall(r"\w[^,'\"\]]*", qualifiers)]
            flag = ":".join(filter(None, marks))
            raw.add(number, _time(row), text_at(row, "value"), flag)
    seen = Counter(key[:3] for key in collected)
    for key, raw in collected.items():
        if seen[key[:3]] > 1:
            raw.column = key[3]
        if any(text_at(link, "rel") == "next" for link in list_at(document, "links")):
            raw.warnings.append("The file is one page of a longer answer. Import the rest too.")
        yield raw


def _time(row: object) -> str:
    if year := text_at(row, "year"):
        # A peak's "time" is filled in where its day or month is unknown.
        return f"{year}-{text_at(row, 'month') or 0}-{text_at(row, 'day') or 0}"
    return text_at(row, "time")


def _new_series(feature: object, row: object) -> RawSeries:
    parameter, statistic = text_at(row, "parameter_code").zfill(5), text_at(row, "statistic_id")
    statistic = statistic and statistic.zfill(5)
    raw = RawSeries(
        station=station_of(
            text_at(row, "monitoring_location_id"),
            text_at(row, "monitoring_location_name"),
            latitude=text_at(feature, "geometry", "coordinates", 1) or text_at(row, "y"),
            longitude=text_at(feature, "geometry", "coordinates", 0) or text_at(row, "x"),
        ),
        column=f"{parameter}:{statistic}".strip(":"),
        aliases=(text_at(row, "time_series_id"),),
        unit=text_at(row, "unit_of_measure"),
        # The service sorts nothing, and its last page does not say that it is one.
        page=True,
    )
    describe(raw, parameter, statistic, "")
    if text_at(row, "water_year") and not statistic:
        raw.name = "peak" if raw.name == "flow" else f"peak-{raw.name}"
        as_peaks(raw)
    elif text_at(row, "field_visit_id"):
        raw.name, raw.step, raw.instantaneous = f"gauged-{raw.name}", "event", False
    return raw


READER = agency_reader("usgs-ogc", "USGS Water Data OGC API: GeoJSON, CSV", _recognises, _collect)
