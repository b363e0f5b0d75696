"""A server on loopback that answers as the four agencies' documents say that they do."""

import hashlib
import json
import os
import threading
from dataclasses import dataclass
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np

GUID = "0a1b2c3d-0000-4000-8000-00000000abcd"
CODES = {"usgs": "01434000", "wsc": "02GA010", "ea": "47115", "hubeau": "K418001001"}
MEASURE = f"{GUID}-flow-m-86400-m3s-qualified"


def point_at(settings):
    """For a child process, which has not the environment of the test that started it."""
    os.environ.update(settings, no_proxy="*", NO_PROXY="*")


@dataclass
class Day:
    value: float | None
    provisional: bool = False
    modified: str = "2001-01-01"
    sensor: str = "a"


@dataclass
class Asked:
    path: str
    query: dict
    headers: dict


class Agencies:
    """``days`` is each agency's record. ``faults`` has answers to give first, None for the true."""

    def __init__(self):
        self.days = {name: {} for name in CODES}
        self.more_days = []
        self.peaks = {1858: 900.0, 1990: 410.5}
        self.page, self.depth = 100_000, 20_000
        self.faults, self.asked, self.rows_sent = [], [], 0
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.agencies = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        self.settings = {f"GAUGEBOOK_{name.upper()}_URL": f"{self.url}/{name}" for name in CODES}

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def publish(self, agency, first, values, **facts):
        first = date.fromisoformat(str(first))
        for after, value in enumerate(values):
            self.days[agency][str(first + timedelta(after))] = Day(value, **facts)

    def revise(self, agency, first, values, **facts):
        self.publish(agency, first, values, modified=str(date.today()), **facts)

    def answer(self, path, query):
        _, agency, rest = path.split("/", 2)
        return getattr(self, f"_{agency}")(rest, query)

    def _between(self, agency, first, last, modified=""):
        days = [*self.days[agency].items(), *self.more_days]
        last = "9999" if last in (None, "..") else last
        found = [(t, d) for t, d in days if (first or "") <= t <= last and d.modified >= modified]
        return sorted(found, key=lambda pair: pair[0])

    def _page(self, rows, start, size):
        page = rows[start : start + min(int(size), self.page)]
        self.rows_sent += len(page)
        return page

    def _usgs(self, path, query):
        site = {"monitoring_location_id": "USGS-01434000", "parameter_code": "00060"}
        site["unit_of_measure"] = "ft^3/s"
        if "USGS-01434000" not in (query.get("id"), query.get("monitoring_location_id")):
            rows = []
        elif path == "monitoring-locations/items":
            rows = [{"monitoring_location_name": "DELAWARE AT PORT JERVIS", "drainage_area": 100}]
        elif path == "time-series-metadata/items":
            rows = [{"id": "a", "primary": "Primary"}, {"id": "b", "primary": None}]
        elif path == "peaks/items":
            rows = [
                site
                | {"time": f"{year}-03-01", "value": str(peak), "year": year, "water_year": year}
                | ({"month": 3, "day": 1} if year > 1900 else {"month": None, "day": None})
                for year, peak in self.peaks.items()
            ]
        else:
            period = query.get("time", "/..").split("/")
            rows = [
                site
                | {"statistic_id": "00003", "time": time, "time_series_id": day.sensor}
                | {"value": None if day.value is None else str(day.value)}
                | {"approval_status": "Provisional" if day.provisional else "Approved"}
                | {"qualifier": ["ICE"] if day.value is None else None}
                | {"last_modified": f"{day.modified}T12:00:00+00:00"}
                for time, day in self._between("usgs", *period, query.get("last_modified", "")[:10])
            ]
        features = [
            {"id": row.get("id") or hashlib.sha1(repr(row).encode()).hexdigest(), "properties": row}
            | {"geometry": None if "skipGeometry" in query else {"coordinates": [-74.7, 41.4]}}
            for row in rows
        ]
        # Rows come in the order of their ids, which is none in time.
        features.sort(key=lambda feature: feature["id"])
        start = int(query.get("cursor", 0))
        page = self._page(features, start, query["limit"])
        onward = f"{self.url}/elsewhere?{urlencode(query | {'cursor': start + len(page)})}"
        links = [{"rel": "next", "href": onward}] if start + len(page) < len(rows) else []
        return 200, {"type": "FeatureCollection", "features": page, "links": links}

    def _wsc(self, path, query):
        if query["STATION_NUMBER"] != CODES["wsc"]:
            rows = []
        elif path == "hydrometric-stations/items":
            rows = [{"STATION_NAME": "NITH RIVER", "DRAINAGE_AREA_GROSS": 1120.0}]
        elif path == "hydrometric-annual-peaks/items":
            rows = [
                {"DATE": f"{year}-03-01T10:30" if year > 1900 else None, "PEAK": peak * share}
                | {"IDENTIFIER": f"02GA010.{year}.x", "DATA_TYPE_EN": kind, "PEAK_CODE_EN": code}
                for year, peak in self.peaks.items()
                for kind, code, share in (
                    ("Discharge (Flow)", "Maximum", 1),
                    ("Discharge (Flow)", "Minimum", 0.01),
                    ("Water Level", "Maximum", 0.02),
                )
            ]
        else:
            rows = [
                {"DATE": time, "DISCHARGE": day.value and float(np.float32(day.value))}
                | {"DISCHARGE_SYMBOL_EN": "Ice Conditions" if day.provisional else None}
                for time, day in self._between("wsc", *query.get("datetime", "/..").split("/"))
            ]
        features = [
            {"properties": {"STATION_NUMBER": CODES["wsc"], **row}}
            | {"geometry": {"coordinates": [-74.7, 41.4]}}
            for row in self._page(rows, int(query["offset"]), min(int(query["limit"]), 10000))
        ]
        return 200, {"features": features, "numberMatched": len(rows)}

    def _ea(self, path, query):
        if path.startswith("id/stations"):
            known = path.endswith(GUID) or query.get("stationReference") == CODES["ea"]
            about = {"notation": GUID, "label": ["Polson Bridge", "POLSON"], "riverName": "Tamar"}
            return 200, {"items": [about | {"lat": 41.4, "long": -74.7}] if known else []}
        if path == "id/measures.json":
            names = [f"{GUID}-flow-max-86400-m3s-qualified", MEASURE]
            return 200, {"items": [{"notation": name} for name in names]}
        if path != f"id/measures/{MEASURE}/readings.json":
            return 404, {}
        rows = [
            {"measure": {"@id": f"{self.url}/{MEASURE}"}, "date": time, "dateTime": f"{time}T09:00"}
            | {"quality": "Missing" if day.value is None else "Good"}
            | ({"quality": "Unchecked"} if day.provisional else {})
            | ({} if day.value is None else {"value": day.value})
            for time, day in self._between("ea", query.get("mineq-date"), None)
        ]
        limit = min(int(query["_limit"]), self.page)
        return 200, {"meta": {"limit": limit}, "items": self._page(rows, 0, limit)}

    def _hubeau(self, path, query):
        if path == "referentiel/stations":
            about = {"libelle_station": "La Loire à Gien", "libelle_cours_eau": "La Loire"}
            about |= {"latitude_station": 41.4, "longitude_station": -74.7}
            return 200, {"data": [about] if query["code_station"] == CODES["hubeau"] else []}
        period = query.get("date_debut_obs_elab"), query.get("date_fin_obs_elab")
        rows = [
            {"code_station": CODES["hubeau"], "date_obs_elab": time, "date_prod": day.modified}
            | {"resultat_obs_elab": day.value, "grandeur_hydro_elab": query["grandeur_hydro_elab"]}
            | {"libelle_statut": "Donnée brute" if day.provisional else "Donnée validée"}
            for time, day in self._between("hubeau", *period, query.get("date_debut_prod", ""))
        ]
        start, reach = int(query.get("cursor", 0)), rows[: self.depth]
        end = start + len(page := self._page(reach, start, query["size"]))
        onward = f"{self.url}/elsewhere?{urlencode(query | {'cursor': end})}"
        answer = {"count": len(rows), "next": onward if end < len(reach) else None, "data": page}
        return 206 if end < len(rows) else 200, answer


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        agencies, address = self.server.agencies, urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        agencies.asked.append(Asked(self.path.partition("?")[0], query, dict(self.headers)))
        fault = agencies.faults.pop(0) if agencies.faults else None
        status, body, *more = fault or agencies.answer(address.path, query)
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(*more)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
