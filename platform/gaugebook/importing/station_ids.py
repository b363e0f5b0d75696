"""One id for one station."""

import re
from dataclasses import replace

from sqlalchemy import Connection

from gaugebook.display.wording import listing
from gaugebook.model.version import SourceFile
from gaugebook.plugin.reader import Reading
from gaugebook.store.queries.stations import station_history
from gaugebook.store.queries.versions import ids_like, latest_versions

_USGS_NUMBER = re.compile(r"(USGS-)?([0-9]{8,15})")
_USGS_FORMATS = ("usgs", "waterml", "camels")
"""How the readers' names begin. Brazil's numbers have eight digits too."""


def other_form(station: str) -> str | None:
    """The USGS writes 09380000 in its older formats, and USGS-09380000 in its newer."""
    if found := _USGS_NUMBER.fullmatch(station):
        return found[2] if found[1] else f"USGS-{found[2]}"
    return None


def under_known_id(connection: Connection, reading: Reading, source: SourceFile | None) -> Reading:
    """Under the id that the archive has for its station, or with a warning of one much like it."""
    station = reading.station
    assert station is not None
    if station_history(connection, station.id):
        return reading
    other = other_form(station.id)
    known = [other] if other and station_history(connection, other) else []
    if known and source and "station" not in source.options:
        stored = [one.source.reader for one in latest_versions(connection, other) if one.source]
        readers = {source.reader, *(name for name in stored if name != "table")}
        if all(name.startswith(_USGS_FORMATS) for name in readers):
            guess = f"The file calls the station {station.id}, which is {other} here (--station)."
            station = replace(station, id=known[0])
            return replace(reading, station=station, guesses=[*reading.guesses, guess])
    if alike := [*known, *ids_like(connection, station.id)]:
        warning = (
            f"{station.id} is a new station, and the archive also has {listing(alike)}. If they "
            f"are the same, store these values under {alike[0]}."
        )
        return replace(reading, warnings=[*reading.warnings, warning])
    return reading
