"""``archive.stations``"""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

from gaugebook.archive.lists import Records, as_list
from gaugebook.errors import InputError, suggest
from gaugebook.model.names import check_name
from gaugebook.model.station import Station, StationState
from gaugebook.runs.request import tagged_stations
from gaugebook.store.queries.stations import (
    all_stations,
    get_station,
    put_station,
    station_history,
)
from gaugebook.workspace import Workspace

_EDITABLE = [field.name for field in fields(Station) if field.name != "id"]


class Stations:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def list(self, *, tag: str | Iterable[str] = ()) -> Records[Station]:
        """Every station, or those with any of the tags."""
        tags = as_list(tag)
        with self._workspace.reading() as connection:
            wanted = tagged_stations(connection, tags) if tags else None
            return Records(s for s in all_stations(connection) if wanted is None or s.id in wanted)

    def get(self, station: str) -> Station:
        return self.history(station)[-1].station

    def history(self, station: str) -> Records[StationState]:
        """Each state that the station has had, oldest first."""
        with self._workspace.reading() as connection:
            get_station(connection, check_name("station id", station))
            return Records(station_history(connection, station))

    def add(self, station: str, **facts: Any) -> Station:
        """Record a new station. ``facts`` are the fields of `Station`."""
        new = _changed(Station(station), facts)
        with self._workspace.writing() as writer:
            if station_history(writer.connection, station):
                raise InputError(
                    f"There is a station {station} already. Use `gaugebook station edit`."
                )
            put_station(writer, new)
        return new

    def edit(
        self,
        station: str,
        *,
        add_tags: str | Iterable[str] = (),
        remove_tags: str | Iterable[str] = (),
        **facts: Any,
    ) -> Station:
        """Record a new state of a station; None clears a field. Earlier states are kept."""
        with self._workspace.writing() as writer:
            known = get_station(writer.connection, check_name("station id", station)).station
            edited = _changed(known, facts)
            tags = {*edited.tags, *as_list(add_tags)} - {*as_list(remove_tags)}
            edited = replace(edited, tags=tuple(tags))
            put_station(writer, edited)
        return edited


def _changed(station: Station, facts: dict[str, Any]) -> Station:
    for name in facts:
        if name not in _EDITABLE:
            raise InputError(
                f"A station has no {name}.{suggest(name, _EDITABLE)} It has {', '.join(_EDITABLE)}."
            )
    return replace(station, **facts)
