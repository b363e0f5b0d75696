"""The map and list of stations, and the page of one."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

from gaugebook.errors import InputError
from gaugebook.model.names import check_name
from gaugebook.model.station import Station
from gaugebook.model.version import DEFAULT_NAME, Version
from gaugebook.report.site.findings import LOOKED_BACK, methods_with_findings, variants_of
from gaugebook.report.site.run_lists import (
    RunLine,
    RunQuery,
    find_runs,
    lines_of,
    stations_matching,
    stations_now,
)
from gaugebook.report.site.series import hydrograph
from gaugebook.report.site.source import Source
from gaugebook.report.site.station_map import map_of
from gaugebook.report.site.view import Rows, View, Window
from gaugebook.store.queries.actions import retired_stations
from gaugebook.store.queries.browsing import runs_by_station
from gaugebook.store.queries.stations import get_station, present_ids, station_history
from gaugebook.store.queries.versions import latest_versions, names_at, version_history

_MOST_MARKS = 5000
_MOST_GRAPHS = 4
_RUNS_SHOWN = 20
_ORDERS: dict[str, Callable[[Station], Any]] = {
    "id": lambda one: one.id,
    "name": lambda one: one.name and one.name.casefold(),
    "river": lambda one: one.river and one.river.casefold(),
    "area": lambda one: one.area_km2,
}


@dataclass(frozen=True, kw_only=True)
class StationQuery:
    q: str = ""
    tag: str = ""
    finding: str = ""
    """The method that colours the map."""
    variant: str = ""
    sort: str = ""


def stations_view(source: Source, query: StationQuery, window: Window) -> View:
    found = stations_matching(source, query.q.split())
    found = {first: one for first, one in found.items() if not query.tag or query.tag in one.tags}
    page = window.cut(_in_order(found, query.sort or "id"))
    with source.reading() as connection:
        retired = retired_stations(connection)

    def findings() -> dict[str, Any]:
        method, variants = variants_of(source, query.finding)
        chosen = next((v for v in variants if v.key == query.variant), next(iter(variants), None))
        at = {first: one for first, one in chosen.at.items() if first in found} if chosen else {}
        return {"method": method, "variants": variants, "variant": chosen, "findings": at}

    def context() -> dict[str, Any]:
        coloured = findings()
        legend = Counter((one.words, one.style) for one in coloured["findings"].values())
        with source.reading() as connection:
            counts = runs_by_station(connection, page.items if window.limit else None)
        return coloured | {
            "page": page,
            "stations": found,
            "query": query,
            "retired": retired,
            "latest": _latest(source),
            "counts": counts,
            "tags": sorted({tag for one in stations_now(source).values() for tag in one.tags}),
            "methods": methods_with_findings(source),
            "map": map_of(found) if len(found) <= _MOST_MARKS else None,
            "most_marks": _MOST_MARKS,
            "looked_back": LOOKED_BACK,
            "legend": sorted(legend.items(), key=lambda item: ("grey" in item[0][1], item[0])),
        }

    def data() -> list[dict[str, Any]]:
        rows = {first: asdict(found[first]) | {"retired": first in retired} for first in page}
        if query.finding:
            at = findings()["findings"]
            keys = {"finding": "words", "run": "run", "stale": "stale"}
            keys |= {"p_value": "p_value", "q_value": "q_value"}
            for first, row in rows.items():
                row.update({key: getattr(at.get(first), name, None) for key, name in keys.items()})
        return list(rows.values())

    return View("stations.html", context, data, page)


def _in_order(stations: dict[str, Station], sort: str) -> list[str]:
    if (key := _ORDERS.get(sort.removeprefix("-"))) is None:
        raise InputError(f"Stations are sorted by one of {', '.join(_ORDERS)}, not {sort!r}.")
    keys = {first: key(one) for first, one in stations.items()}
    known = [first for first in keys if keys[first] is not None]
    known.sort(key=keys.__getitem__, reverse=sort.startswith("-"))
    return known + [first for first in keys if keys[first] is None]


def _latest(source: Source) -> dict[str, list[Version]]:
    def read() -> dict[str, list[Version]]:
        latest = defaultdict(list)
        with source.reading() as connection:
            for version in latest_versions(connection):
                latest[version.station].append(version)
        return dict(latest)

    return source.kept("latest versions", source.state(), read)


def station_view(
    source: Source, name: str, lines: Rows[RunLine] | None = None, graphs: int = _MOST_GRAPHS
) -> View:
    """``lines`` are its runs, by default the newest."""
    with source.reading() as connection:
        first = get_station(connection, check_name("station id", name)).station.id
        now = present_ids(connection).get(first, first)
        edits = station_history(connection, first)
        retired = first in retired_stations(connection)
        latest = latest_versions(connection, first)
    station = replace(edits[-1].station, id=now)

    def context() -> dict[str, Any]:
        with source.reading() as connection:
            names = sorted(names_at(connection, first), key=lambda name: name != DEFAULT_NAME)
            histories = [version_history(connection, first, name) for name in names]
        standing = {version.name: version for version in latest}
        drawn = [history for history in histories if history[0].name in standing][:graphs]
        runs = lines
        if runs is None:
            runs = lines_of(source, find_runs(source, RunQuery(station=first), Window(_RUNS_SHOWN)))
        return {
            "station": station,
            "first": first,
            "retired": retired,
            "edits": edits,
            "histories": histories,
            "standing": standing,
            "graphs": {h[0].name: hydrograph(source, standing[h[0].name], h) for h in drawn},
            "lines": runs,
        }

    def data() -> dict[str, Any]:
        history = [asdict(e.station) | {"id": now, "user": e.user, "time": e.time} for e in edits]
        return asdict(station) | {"series": [one.series for one in latest], "history": history}

    return View("station.html", context, data, table=lambda: data()["history"])
