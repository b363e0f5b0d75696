"""Norway's NVE HydAPI: observations as JSON."""

from collections.abc import Iterator

from gaugebook.plugin import ReadOptions, Source
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.markup import json_of, list_at, starts_with, text_at
from gaugebook_readers.agencies.raw import KINDS, RawSeries, name_for, station_of, statistic_of

_KEYS = ("stationId", "parameter", "observations")


def _recognises(source: Source) -> bool:
    return starts_with(source, "{[") and all(f'"{key}"' in source.head_text for key in _KEYS)


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    document, count = json_of(source, options), 0
    for series in list_at(document, "data") or list_at(document):
        unit, parameter = text_at(series, "unit"), text_at(series, "parameter")
        kind = KINDS.get(text_at(series, "method").lower())
        raw = RawSeries(
            station=station_of(text_at(series, "stationId"), text_at(series, "stationName")),
            column=f"{parameter}:{text_at(series, 'serieVersionNo')}".strip(":"),
            aliases=(parameter,),
            description=text_at(series, "parameterNameEng"),
            name=name_for(
                unit, text_at(series, "parameterNameEng"), text_at(series, "parameterName")
            ),
            statistic=statistic_of(kind),
            unit=unit,
            kind=kind,
            codes=(("correction-2", "filled"), ("correction-3", "estimated")),
            place="observation",
        )
        for point in list_at(series, "observations"):
            count += 1
            marks = {key: text_at(point, key) for key in ("quality", "correction")}
            flag = " ".join(f"{key}-{code}" for key, code in marks.items() if code.strip("0"))
            raw.add(count, text_at(point, "time"), text_at(point, "value"), flag)
        yield raw


READER = agency_reader("nve-json", "Norway's NVE HydAPI JSON", _recognises, _collect, version="1")
