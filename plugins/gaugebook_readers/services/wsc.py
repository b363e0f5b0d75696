"""The Water Survey of Canada, through MSC GeoMet: daily mean flows and annual peaks."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

import numpy as np

from gaugebook.plugin import (
    Get,
    Held,
    InputError,
    Reading,
    ReadOptions,
    Reply,
    Service,
    Source,
    Station,
)
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.markup import json_of, list_at, starts_with, text_at
from gaugebook_readers.agencies.national.wsc import CODES
from gaugebook_readers.agencies.raw import RawSeries, station_of
from gaugebook_readers.services.changes import EDGE, RECENT, daily_replies, last_day, unless_held
from gaugebook_readers.services.replies import (
    Query,
    broken_paging,
    checked_code,
    read_rows,
    replies_at,
    rows_of,
)

_STATIONS, _DAILY = "/hydrometric-stations/items", "/hydrometric-daily-mean/items"
_PEAKS = "/hydrometric-annual-peaks/items"
_PAGE = 10000
# The service spells out the symbols that the Survey's files give as letters.
_SYMBOLS = {
    "Partial Day": "A", "Ice Conditions": "B", "Dry": "D", "Estimated": "E", "Revised": "R",
    "Sample(s) collected this day": "S",
}  # fmt: skip


def _fetch(get: Get, code: str, held: Mapping[str, Held]) -> list[Reply]:
    station: Query = {"STATION_NUMBER": checked_code(code, r"\d\d[A-Z]{2}[A-Z\d]\d\d", "02GA010")}
    replies = []
    if not any(one.fetched for one in held.values()):
        replies += _pages(get, _STATIONS, station)
        if not rows_of(replies, "features"):
            raise InputError(f"The Water Survey has no station {code}. Check its number.")

    def ask(start: date | None) -> list[Reply]:
        period = {"datetime": f"{start}/.."} if start else {}
        return _pages(get, _DAILY, {**station, **period, "sortby": "DATE"})

    replies += daily_replies(
        ask,
        lambda pages: _reading(pages, "flow"),
        held.get("flow"),
        lambda stored, since: [last_day(stored) - RECENT],
        EDGE,
    )
    peaks = _pages(get, _PEAKS, station)
    return replies + unless_held(peaks, _reading(peaks, "peak"), held.get("peak"))


def _pages(get: Get, path: str, query: Query) -> list[Reply]:
    pages: list[Reply] = []
    seen: set[str] = set()
    while True:
        pages.append(get(path, {"f": "json", **query, "limit": _PAGE, "offset": len(seen)}))
        rows, before = rows_of(pages[-1:], "features"), len(seen)
        seen.update(map(repr, rows))
        total = pages[-1].json.get("numberMatched")
        # A row that comes twice means that the order has shifted, and that another is lost.
        if len(seen) != before + len(rows) or (not rows and before < (total or 0)):
            raise broken_paging(pages[-1])
        if not rows or (total is not None and len(seen) >= total):
            return pages


def _read(code: str, replies: Sequence[Reply]) -> Iterator[Reading]:
    station = None
    for feature in rows_of(replies_at(replies, _STATIONS), "features"):
        about, place = feature["properties"], feature.get("geometry") or {}
        east, north, *_ = place.get("coordinates") or (None, None)
        numbers = map(_as_published, (north, east, about.get("DRAINAGE_AREA_GROSS")))
        station = station_of(code, about.get("STATION_NAME") or "", "", *numbers)
    for path, name in ((_DAILY, "flow"), (_PEAKS, "peak")):
        if pages := replies_at(replies, path):
            yield _reading(pages, name, station)


def _reading(pages: Sequence[Reply], name: str, station: Station | None = None) -> Reading:
    rows = rows_of(pages, "features")
    filled = any(_cells(row["properties"])[0] not in (None, "") for row in rows)
    return read_rows(READER, "features", rows if filled else [], name, station)


def _as_published(number: object) -> str:
    """The database holds single precision, in which 19.3 is 19.299999237060547."""
    try:
        exact = float(str(number))
    except ValueError:
        return str(number or "")
    single = np.float32(exact if abs(exact) < 1e30 else 0)
    return np.format_float_positional(single, trim="-") if float(single) == exact else str(number)


def _cells(row: object) -> tuple[object, str]:
    """The flow and its symbol; nothing for a level or a minimum."""
    if not isinstance(row, dict):
        return None, ""
    if "PEAK" not in row:
        return row.get("DISCHARGE"), text_at(row, "DISCHARGE_SYMBOL_EN")
    is_flow = text_at(row, "DATA_TYPE_EN").startswith(("Discharge", "Flow"))
    if is_flow and text_at(row, "PEAK_CODE_EN") == "Maximum":
        return row["PEAK"], text_at(row, "SYMBOL_EN")
    return None, ""


def _recognises(source: Source) -> bool:
    head = source.head_text if starts_with(source, "{") else ""
    valued = '"DISCHARGE_SYMBOL_EN"' in head or '"PEAK_CODE_EN"' in head
    return valued and '"STATION_NUMBER"' in head and '"features"' in head


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    document = json_of(source, options)
    features = list_at(document, "features")
    collected: dict[str, RawSeries] = {}
    for number, feature in enumerate(features, 1):
        for row in list_at(feature, "properties"):
            value, symbol = _cells(row)
            if value is None and not symbol:
                continue
            code = text_at(row, "STATION_NUMBER")
            if (raw := collected.get(code)) is None:
                is_peak = bool(text_at(row, "PEAK_CODE_EN"))
                raw = collected[code] = RawSeries(
                    station=station_of(code, text_at(row, "STATION_NAME")),
                    name="peak" if is_peak else "flow",
                    step="event" if is_peak else "day",
                    kind="instantaneous" if is_peak else "mean",
                    day="local",
                    codes=CODES,
                    page=True,
                    unit="m3/s",
                    place="feature",
                )
            # A peak of unknown date has its year in its identifier, as in 02GA010.1948.
            time = text_at(row, "DATE")[:10] or "".join(text_at(row, "IDENTIFIER").split(".")[1:2])
            raw.add(number, time, _as_published(value), _SYMBOLS.get(symbol, symbol))
    for raw in collected.values():
        if text_at(document, "numberMatched") not in ("", str(len(features))):
            raw.warnings.append("The file is one page of a longer answer. Import the rest too.")
        yield raw


READER = agency_reader("wsc-json", "MSC GeoMet: daily flows, annual peaks", _recognises, _collect)
SERVICE = Service(
    name="wsc",
    version="1",
    description="Water Survey of Canada: daily flows and annual peaks",
    root="https://api.weather.gc.ca/collections",
    fetch=_fetch,
    read=_read,
)
