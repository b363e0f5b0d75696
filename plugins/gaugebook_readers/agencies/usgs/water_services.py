"""USGS Water Services JSON, which is WaterML 1.1 written as JSON."""

from collections.abc import Iterator

from gaugebook.plugin import ReadOptions, Source
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.markup import json_of, list_at, starts_with, text_at
from gaugebook_readers.agencies.raw import RawSeries, station_of
from gaugebook_readers.agencies.usgs.codes import describe


def _recognises(source: Source) -> bool:
    head = source.head_text
    has_signature = "timeSeriesResponseType" in head or (
        '"timeSeries"' in head and '"sourceInfo"' in head
    )
    return has_signature and starts_with(source, "{")


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    document = json_of(source, options)
    count = 0
    for series in list_at(document, "value", "timeSeries") or list_at(document, "timeSeries"):
        station = station_of(
            text_at(series, "sourceInfo", "siteCode", 0, "value"),
            text_at(series, "sourceInfo", "siteName"),
            latitude=text_at(series, "sourceInfo", "geoLocation", "geogLocation", "latitude"),
            longitude=text_at(series, "sourceInfo", "geoLocation", "geogLocation", "longitude"),
        )
        parameter = text_at(series, "variable", "variableCode", 0, "value")
        statistic = text_at(series, "variable", "options", "option", 0, "optionCode")
        blocks = list_at(series, "values")
        for position, block in enumerate(blocks, 1):
            method = text_at(block, "method", 0, "methodID") or str(position)
            parts = (parameter, statistic, method if len(blocks) > 1 else "")
            raw = RawSeries(
                station=station,
                column=":".join(filter(None, parts)),
                aliases=(method, text_at(series, "name")),
                unit=text_at(series, "variable", "unit", "unitCode")
                or text_at(series, "variable", "unit", "unitAbbreviation"),
                missing=(text_at(series, "variable", "noDataValue"),),
                place="entry",
            )
            for point in list_at(block, "value"):
                count += 1
                flag = ":".join(map(text_at, list_at(point, "qualifiers")))
                raw.add(count, text_at(point, "dateTime"), text_at(point, "value"), flag)
            description = text_at(series, "variable", "variableDescription")
            yield describe(raw, parameter, statistic, description)


READER = agency_reader("usgs-json", "USGS Water Services JSON", _recognises, _collect)
