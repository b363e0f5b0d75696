"""USGS Water Data, an OGC API: daily mean flows and annual peaks."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from gaugebook.plugin import Get, Held, InputError, Reading, Reply, Series, Service, Station
from gaugebook_readers.agencies.raw import station_of
from gaugebook_readers.agencies.usgs.ogc import READER
from gaugebook_readers.services.changes import daily_replies, first_flagged, unless_held
from gaugebook_readers.services.replies import (
    Query,
    Row,
    broken_paging,
    checked_code,
    next_query,
    read_rows,
    replies_at,
    rows_of,
)

_STATIONS, _DAILY, _PEAKS = "/monitoring-locations/items", "/daily/items", "/peaks/items"
_SENSORS = "/time-series-metadata/items"
_PAGE = 50000
_KM2_IN_SQUARE_MILE = 1.609344**2


def _fetch(get: Get, code: str, held: Mapping[str, Held]) -> list[Reply]:
    checked_code(code, r"([A-Z][A-Z0-9]{1,4}-)?[0-9]{8,15}", "01434000, with its leading zeros")
    site = code if "-" in code else f"USGS-{code}"
    flow: Query = {"monitoring_location_id": site, "parameter_code": "00060"}
    means = flow | {"statistic_id": "00003", "skipGeometry": "true"}
    replies = []
    if not any(one.fetched for one in held.values()):
        replies += _pages(get, _STATIONS, {"id": site})
        if not rows_of(replies, "features"):
            raise InputError(f"The USGS has no station {code}. Check its number.")

    def ask(start: date | None) -> list[Reply]:
        pages = _pages(get, _DAILY, means | ({"time": f"{start}/.."} if start else {}))
        if len({row.get("time_series_id") for row in _rows(pages)}) > 1:
            pages += _pages(get, _SENSORS, flow)
        return pages

    def doubtful(stored: Series, since: date) -> Iterator[date]:
        yield from first_flagged(stored, lambda flag: flag.startswith("P"))
        query = means | {"last_modified": f"{since}T00:00:00Z/..", "properties": "time"}
        for row in _rows(_pages(get, _DAILY, query)):
            if row.get("last_modified", str(since)) >= str(since):
                yield date.fromisoformat(row["time"][:10])

    replies += daily_replies(ask, _flow, held.get("flow"), doubtful)
    peaks = _pages(get, _PEAKS, flow | {"skipGeometry": "true"})
    return replies + unless_held(peaks, _peaks(peaks), held.get("peak"))


def _pages(get: Get, path: str, query: Query) -> list[Reply]:
    """An answer has no count, so a link to an empty page may be its true end or a failure.

    Pages of another size tell which: a true end comes after the same number of rows.
    """
    pages = _linked(get, path, query, _PAGE)
    if not _ends_empty(pages):
        return pages
    again = _linked(get, path, query, max(1, len(rows_of(pages[:1], "features")) - 1))
    before, now = (len(rows_of(answer, "features")) for answer in (pages, again))
    if now < before or (now > before and _ends_empty(again)):
        raise broken_paging(again[-1])
    return again


def _ends_empty(pages: Sequence[Reply]) -> bool:
    return len(pages) > 1 and not rows_of(pages[-1:], "features")


def _linked(get: Get, path: str, query: Query, size: int) -> list[Reply]:
    pages = [get(path, {"f": "json", **query, "limit": size})]
    while rows_of(pages[-1:], "features"):
        links = [link for link in pages[-1].json.get("links") or () if link.get("rel") == "next"]
        if not links:
            break
        pages.append(get(path, next_query(links[0]["href"], pages)))
    return pages


def _rows(pages: Sequence[Reply]) -> list[Row]:
    return [feature["properties"] for feature in rows_of(pages, "features")]


def _read(code: str, replies: Sequence[Reply]) -> Iterator[Reading]:
    station = _station(code, replies_at(replies, _STATIONS))
    if replies_at(replies, _DAILY):
        yield _flow(replies, station)
    if peaks := replies_at(replies, _PEAKS):
        yield _peaks(peaks, station)


def _station(code: str, replies: Sequence[Reply]) -> Station | None:
    for feature in rows_of(replies, "features"):
        about, place = feature["properties"], feature.get("geometry") or {}
        east, north, *_ = place.get("coordinates") or (None, None)
        area = round(float(about.get("drainage_area") or 0) * _KM2_IN_SQUARE_MILE, 3)
        return station_of(code, about.get("monitoring_location_name") or "", "", north, east, area)
    return None


def _flow(replies: Sequence[Reply], station: Station | None = None) -> Reading:
    rows = _rows(replies_at(replies, _DAILY))
    sensors = rows_of(replies_at(replies, _SENSORS), "features")
    primary = {one.get("id") for one in sensors if one["properties"].get("primary") == "Primary"}
    rows = [row for row in rows if row.get("time_series_id") in primary] or rows
    # Sensors that follow one another are one record; those that overlap are not.
    days = {(row.get("time"), row.get("time_series_id")) for row in rows}
    if len(days) > len({day for day, _ in days}):
        raise InputError(
            "The station has several series of daily flow for the same days, and not one primary. "
            "Download the one that you want, and import it."
        )
    return _reading([row | {"time_series_id": None} for row in rows], "flow", station)


def _peaks(replies: Sequence[Reply], station: Station | None = None) -> Reading:
    rows = [row for row in _rows(replies) if row.get("parameter_code") == "00060"]
    return _reading(rows, "peak", station)


def _reading(rows: list[Row], name: str, station: Station | None) -> Reading:
    filled = any(row.get("value") is not None for row in rows)
    features = [{"properties": row} for row in rows if filled]
    return read_rows(READER, "features", features, name, station)


SERVICE = Service(
    name="usgs",
    version="1",
    description="USGS Water Data: daily flows and annual peaks",
    root="https://api.waterdata.usgs.gov/ogcapi/v1/collections",
    fetch=_fetch,
    read=_read,
    key_variable="API_USGS_PAT",
)
