"""``archive.stations``"""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

from sqlalchemy import Connection

from gaugebook.archive.lists import Records, as_list
from gaugebook.display.shell import command_line
from gaugebook.errors import InputError, suggest
from gaugebook.files import PathLike
from gaugebook.importing.station_list import StationList, import_stations
from gaugebook.model.action import Rename, RenameRecord, Retirement, RetirementRecord
from gaugebook.model.names import check_name
from gaugebook.model.station import Station, StationState
from gaugebook.plugin.reader import ReadOptions
from gaugebook.runs.choosing import tagged_stations
from gaugebook.store.queries.actions import by_whom, retired_stations
from gaugebook.store.queries.stations import (
    all_stations,
    get_station,
    present_ids,
    put_station,
    station_history,
)
from gaugebook.store.queries.versions import ids_like, latest_versions, version_history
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
            found = [s for s in all_stations(connection) if wanted is None or s.id in wanted]
            now = present_ids(connection)
        return Records(sorted((_as_called(one, now) for one in found), key=lambda one: one.id))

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
            states, now = station_history(connection, station), present_ids(connection)
        return Records(replace(one, station=_as_called(one.station, now)) for one in states)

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
            return _as_called(edited, present_ids(writer.connection))

    def import_file(
        self,
        path: PathLike,
        *,
        station_column: str | None = None,
        tag_column: str | Iterable[str] = (),
        area_unit: str | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
    ) -> StationList:
        """Add or update the stations of a list. An empty cell leaves what is known.

        Parameters
        ----------
        path, sheet, encoding
            A text table or a workbook with a row for each station, as for `Archive.import_file`.
        station_column, tag_column
            The heading of the ids, if it is an unusual one; and of columns to make tags of.
        area_unit
            ``km2``, ``mi2`` or ``ha``, if the heading does not say.
        decimal
            The decimal mark, for areas such as ``144.232`` in a list that does not show it.

        Examples
        --------
        >>> _ = Path("gauges.csv").write_text("station,river,lat\\nnile,Nile,24.0")
        >>> [status for station, status in archive.stations.import_file("gauges.csv").stations]
        ['changed']
        """
        options = ReadOptions(
            station_column=station_column,
            column="\t".join(as_list(tag_column)) or None,
            decimal=decimal,
            unit=area_unit,
            sheet=sheet,
            encoding=encoding,
        )
        return import_stations(self._workspace, path, options)

    def rename(self, station: str, to: str, reason: str = "") -> Station:
        """Give a station a new id. The old one still finds it, and old runs keep theirs.

        Parameters
        ----------
        station, to, reason
            Its id, the new one, and why.

        Examples
        --------
        >>> archive.stations.rename("nile", "aswan").id, archive.series.version("nile").series
        ('aswan', 'aswan/flow')
        """
        with self._workspace.writing() as writer:
            first = get_station(writer.connection, check_name("station id", station)).station.id
            _check_free(writer.connection, first, check_name("station id", to))
            if present_ids(writer.connection).get(first, first) != to:
                action = Rename(**by_whom(writer, reason), station=first, to=to)
                writer.append([RenameRecord.of(action)])
        return self.get(to)

    def retire(self, station: str, reason: str = "", *, undo: bool = False) -> None:
        """Leave a station out of ``all`` and of tags in batches. It can still be named.

        Parameters
        ----------
        station, reason
            Its id, and why.
        undo
            Take it in again.

        Examples
        --------
        >>> archive.stations.retire("nile", "Closed.")
        >>> archive.stations.retired()
        ['nile']
        """
        with self._workspace.writing() as writer:
            known = get_station(writer.connection, check_name("station id", station)).station.id
            if (known in retired_stations(writer.connection)) != undo:
                raise InputError(f"{station} is {'not retired' if undo else 'retired already'}.")
            action = Retirement(**by_whom(writer, reason), station=known, retired=not undo)
            writer.append([RetirementRecord.of(action)])

    def retired(self) -> Sequence[str]:
        """The ids of the retired stations.

        Examples
        --------
        >>> archive.stations.retired()
        []
        """
        with self._workspace.reading() as connection:
            now = present_ids(connection)
            return sorted(now.get(one, one) for one in retired_stations(connection))


def _check_free(connection: Connection, station: str, to: str) -> None:
    held = [state.station.id for state in station_history(connection, to)[-1:]]
    others = [one for one in held or ids_like(connection, to) if one != station]
    if not others:
        return
    steps = []
    for latest in latest_versions(connection, station):
        there = ["--station", others[0], "--name", latest.name]
        there += ["--unit", latest.unit] if latest.unit else []
        steps += [["series", "export", latest.series, "-o", "moved.csv"]]
        steps += [["import", "moved.csv", *there]]
        steps += [
            ["series", "withdraw", one.reference, "--reason", f"Moved to {others[0]}."]
            for one in reversed(version_history(connection, station, latest.name))
            if not one.withdrawn
        ]
    steps += [["station", "retire", station]]
    raise InputError(
        f"{to} {'is, or was,' if held else f'is nearly {others[0]},'} the id of another station. "
        "Choose another. If the two are one gauge, move the data there:"
        + "".join(f"\n  {command_line(['gaugebook', *step])}" for step in steps)
    )


def _as_called(station: Station, now: dict[str, str]) -> Station:
    return replace(station, id=now[station.id]) if station.id in now else station


def _changed(station: Station, facts: dict[str, Any]) -> Station:
    for name in facts:
        if name not in _EDITABLE:
            raise InputError(
                f"A station has no {name}.{suggest(name, _EDITABLE)} It has {', '.join(_EDITABLE)}."
            )
    return replace(station, **facts)
