"""Hub'Eau hydrometry (France): daily mean flows."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

from gaugebook.plugin import Get, Held, InputError, Reading, Reply, Series, Service, Station
from gaugebook_readers.agencies.national.hubeau import READER
from gaugebook_readers.agencies.raw import station_of
from gaugebook_readers.services.changes import daily_replies, first_flagged
from gaugebook_readers.services.replies import (
    Query,
    broken_paging,
    checked_code,
    next_query,
    read_rows,
    replies_at,
    rows_of,
)

_DAILY = "/obs_elab"
_DEPTH = 20000
"""No query reaches further, however it is paged. That is 54 years of days."""
_EARLIEST = date(1700, 1, 1)
_CUTS = (date(1950, 1, 1), date(2000, 1, 1))
_DAY = timedelta(1)


def _fetch(get: Get, code: str, held: Mapping[str, Held]) -> list[Reply]:
    checked_code(code, r"[A-Z0-9]{8}([A-Z0-9]{2})?", "K418001001, or K4180010 for a site")
    query: Query = {"code_entite": code, "grandeur_hydro_elab": "QmnJ"}
    flow, replies = held.get("flow"), []
    if not (flow and flow.fetched):
        kind = _kind(code)
        replies.append(get(f"/referentiel/{kind}s", {f"code_{kind}": code}))
        if not rows_of(replies, "data"):
            raise InputError(f"Hub'Eau has no {kind} {code}. Check its code.")

    def ask(start: date | None) -> list[Reply]:
        firsts = [start or _EARLIEST, *(cut for cut in _CUTS if start is None or cut > start)]
        lasts = [*(first - _DAY for first in firsts[1:]), None]
        periods = zip(firsts, lasts, strict=True)
        return [page for period in periods for page in _pages(get, query, *period)]

    def doubtful(stored: Series, since: date) -> Iterator[date]:
        yield from first_flagged(stored, lambda flag: "Donnée-validée" not in flag and bool(flag))
        loaded = _pages(get, query | {"date_debut_prod": str(since)}, _EARLIEST, None)
        for row in rows_of(loaded, "data"):
            if (row.get("date_prod") or str(since)) >= str(since):
                yield date.fromisoformat(row["date_obs_elab"][:10])

    return replies + daily_replies(ask, lambda pages: _flow(code, pages), flow, doubtful)


def _kind(code: str) -> str:
    return "site" if len(code) == 8 else "station"


def _pages(get: Get, query: Query, first: date, last: date | None) -> list[Reply]:
    """An answer may stop short with no link to the rest. Its period is then asked for in halves."""
    period = {"date_debut_obs_elab": str(first)}
    period |= {"date_fin_obs_elab": str(last)} if last else {}
    pages = [get(_DAILY, {**query, **period, "size": _DEPTH})]
    seen = set(map(repr, rows_of(pages, "data")))
    total = pages[0].json.get("count") or 0
    while total <= _DEPTH and (link := pages[-1].json.get("next")) and pages[-1].json["data"]:
        pages.append(get(_DAILY, next_query(link, pages)))
        seen.update(map(repr, rows_of(pages[-1:], "data")))
    if len(seen) >= total:
        return pages
    days = ((last or date.today()) - first).days
    if days < 1 or not seen:
        raise broken_paging(pages[-1])
    middle = first + timedelta(days // 2)
    return _pages(get, query, first, middle) + _pages(get, query, middle + _DAY, last)


def _read(code: str, replies: Sequence[Reply]) -> list[Reading]:
    kind, station = _kind(code), None
    for about in rows_of(replies_at(replies, f"/referentiel/{kind}s"), "data"):
        station = station_of(
            code,
            about.get(f"libelle_{kind}") or "",
            about.get("libelle_cours_eau") or "",
            about.get(f"latitude_{kind}"),
            about.get(f"longitude_{kind}"),
            about.get("surface_bv"),
        )
    return [_flow(code, replies_at(replies, _DAILY), station)]


def _flow(code: str, pages: Sequence[Reply], station: Station | None = None) -> Reading:
    rows = rows_of(pages, "data")
    # The answer for a site may hold the rows of its stations too.
    rows = [
        row for row in rows if (row.get("code_station") or row.get("code_site")) == code
    ] or rows
    filled = any(row.get("resultat_obs_elab") is not None for row in rows)
    return read_rows(READER, "data", rows if filled else [], "flow", station)


SERVICE = Service(
    name="hubeau",
    version="1",
    description="Hub'Eau, France: daily flows",
    root="https://hubeau.eaufrance.fr/api/v2/hydrometrie",
    fetch=_fetch,
    read=_read,
)
