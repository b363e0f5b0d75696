"""The Environment Agency's Hydrology API (England): daily mean flows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from gaugebook.plugin import (
    Get,
    Held,
    InputError,
    Reading,
    ReadOptions,
    Reply,
    Series,
    Service,
    Source,
    Station,
    listing,
)
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.markup import json_of, list_at, starts_with, text_at
from gaugebook_readers.agencies.raw import RawSeries, station_of
from gaugebook_readers.services.changes import EDGE, RECENT, daily_replies, first_flagged, last_day
from gaugebook_readers.services.replies import (
    Query,
    Row,
    broken_paging,
    checked_code,
    read_rows,
    replies_at,
    rows_of,
)

_DAILY_FLOW, _READINGS = "-flow-m-86400-m3s-qualified", "/readings.json"
_GUID = r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\w*"
_PAGE = 2_000_000


def _fetch(get: Get, code: str, held: Mapping[str, Held]) -> list[Reply]:
    about = _find(get, checked_code(code, r"[A-Za-z0-9][\w-]*", "47115, or as its GUID"))
    measure = _measure(get, code, rows_of([about], "items")[0])
    flow = held.get("flow")

    def ask(start: date | None) -> list[Reply]:
        return _pages(get, f"/id/measures/{measure}{_READINGS}", str(start or ""))

    def doubtful(stored: Series, since: date) -> list[date]:
        unchecked = first_flagged(stored, lambda flag: flag.startswith("Unchecked"))
        return [last_day(stored) - RECENT, *unchecked]

    replies = daily_replies(ask, _flow, flow, doubtful, EDGE)
    return replies if flow and flow.fetched else [about, *replies]


def _find(get: Get, code: str) -> Reply:
    if re.fullmatch(_GUID, code):
        answers = iter([get(f"/id/stations/{code}", {})])
    else:
        answers = (get("/id/stations.json", {key: code}) for key in ("stationReference", "wiskiID"))
    for reply in answers:
        if len(found := rows_of([reply], "items")) > 1:
            guids = listing([_name_of(station) for station in found], "or")
            raise InputError(f"Several stations have the code {code}. Use {guids}.")
        if found:
            return reply
    raise InputError(f"The Environment Agency has no station {code}. Check its reference or GUID.")


def _name_of(thing: object) -> str:
    return text_at(thing, "notation") or text_at(thing, "@id").rpartition("/")[2]


def _measure(get: Get, code: str, station: Row) -> str:
    measures: Sequence[object] = list_at(station, "measures") or rows_of(
        [get("/id/measures.json", {"station": _name_of(station)})], "items"
    )
    daily = [name for name in map(_name_of, measures) if name.endswith(_DAILY_FLOW)]
    if len(daily) != 1:
        raise InputError(
            f"Station {code} has {len(daily) or 'no'} series of daily mean flow. Download the "
            "series that you want, and import it."
        )
    return checked_code(daily[0], r"[\w-]+", "47115")


def _pages(get: Get, path: str, start: str) -> list[Reply]:
    """There is no link to a next page: a full one is followed from its last date."""
    pages: list[Reply] = []
    while True:
        query: Query = {"mineq-date": start} if start else {}
        pages.append(get(path, query | {"_limit": _PAGE}))
        days = [row["date"] for row in rows_of(pages[-1:], "items")]
        if len(days) < int(pages[-1].json.get("meta", {}).get("limit", _PAGE)):
            return pages
        # Of a full page in another order, nobody can say which days it lacks.
        if len(days) < 2 or days != sorted(days) or days[-1] <= start:
            raise broken_paging(pages[-1])
        start = days[-1]


def _read(code: str, replies: Sequence[Reply]) -> list[Reading]:
    pages, station = replies_at(replies, _READINGS), None
    for about in rows_of([reply for reply in replies if reply not in pages], "items"):
        # The service gives a list where its sources disagree.
        name, river, *numbers = (
            str(next(iter(list_at(about, key)), ""))
            for key in ("label", "riverName", "lat", "long", "catchmentArea")
        )
        station = station_of(code, name, river, *numbers)
    return [_flow(pages, station)]


def _flow(pages: Sequence[Reply], station: Station | None = None) -> Reading:
    rows = rows_of(pages, "items")
    filled = any(row.get("value") is not None for row in rows)
    return read_rows(READER, "items", rows if filled else [], "flow", station)


def _recognises(source: Source) -> bool:
    head = source.head_text if starts_with(source, "{") else ""
    return all(word in head for word in ('"items"', '"measure"', '"dateTime"', _DAILY_FLOW))


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    document = json_of(source, options)
    items = list_at(document, "items")
    collected: dict[str, RawSeries] = {}
    for number, row in enumerate(items, 1):
        measure = (text_at(row, "measure", "@id") or text_at(row, "measure")).rpartition("/")[2]
        if measure and not measure.endswith(_DAILY_FLOW):
            continue
        if (raw := collected.get(measure)) is None:
            station = station_of(measure.removesuffix(_DAILY_FLOW))
            raw = RawSeries(station=station, unit="m3/s", step="day", place="item")
            raw.kind, raw.day, raw.codes = "mean", "09:00", (("Estimated", "estimated"),)
            collected[measure] = raw
        partial = " Incomplete" if text_at(row, "completeness") == "Incomplete" else ""
        flag = (text_at(row, "quality") + partial).strip()
        raw.add(number, text_at(row, "date"), text_at(row, "value"), flag)
    for raw in collected.values():
        if text_at(document, "meta", "limit") == str(len(items)):
            raw.warnings.append("The file is one page of a longer answer. Import the rest too.")
        yield raw


READER = agency_reader("ea-json", "Environment Agency: daily mean flows", _recognises, _collect)
SERVICE = Service(
    name="ea",
    version="1",
    description="Environment Agency, England: daily flows",
    root="https://environment.data.gov.uk/hydrology",
    fetch=_fetch,
    read=_read,
)
