"""``archive.stations``"""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

from gaugebook.archive.lists import Records, as_list
from gaugebook.errors import InputError, suggest
from gaugebook.model.names import check_name
from gaugebook.model.station import Station, StationState
from gaugebook.runs.choosing import tagged_stations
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
        """Every station, in order of id.

        Parameters
        ----------
        tag
            Only those with any of these tags.

        Examples
        --------
        >>> [station.id for station in archive.stations.list()]
        ['nile']
        """
        tags = as_list(tag)
        with self._workspace.reading() as connection:
            wanted = tagged_stations(connection, tags) if tags else None
            return Records(s for s in all_stations(connection) if wanted is None or s.id in wanted)

    def get(self, station: str) -> Station:
        """A station as it is now.

        Parameters
        ----------
        station
            Its id.

        Examples
        --------
        >>> archive.stations.get("nile").tags
        ()
        """
        return self.history(station)[-1].station

    def history(self, station: str) -> Records[StationState]:
        """Each state that the station has had, oldest first.

        Parameters
        ----------
        station
            Its id.

        Examples
        --------
        >>> _ = archive.stations.edit("nile", river="Nile")
        >>> [record.station.river for record in archive.stations.history("nile")]
        [None, 'Nile']
        """
        with self._workspace.reading() as connection:
            get_station(connection, check_name("station id", station))
            return Records(station_history(connection, station))

    def add(self, station: str, **facts: Any) -> Station:
        """Record a new station. An import adds its stations by itself.

        Parameters
        ----------
        station
            Its id, which is kept as typed.
        **facts
            The other fields of `Station`.

        Examples
        --------
        >>> archive.stations.add("007", river="Atbara", year_start=10).id
        '007'
        """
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
        """Record a new state of a station. Earlier states are kept.

        Parameters
        ----------
        station
            Its id.
        add_tags, remove_tags
            Tags to add to its own, and to take from them.
        **facts
            The other fields of `Station`. None clears a field.

        Examples
        --------
        >>> archive.stations.edit("nile", name="Aswan", add_tags="long").tags
        ('long',)
        """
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
