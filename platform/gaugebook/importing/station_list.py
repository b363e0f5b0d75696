"""Recording a list of stations: all of it, or none."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal

from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.model.station import Station
from gaugebook.plugin.reader import ReadOptions
from gaugebook.plugin.source import Source
from gaugebook.store.ledger.append import LedgerWriter, create_archive
from gaugebook.store.queries.stations import all_stations, put_station, station_history
from gaugebook.workspace import Workspace

_LARGEST = 64 * 2**20


@dataclass(frozen=True)
class StationList:
    """What became of a list."""

    stations: list[tuple[Station, Literal["new", "changed", "unchanged"]]]
    guesses: list[str]
    warnings: list[str]


def import_stations(workspace: Workspace, path: PathLike, options: ReadOptions) -> StationList:
    if not (file := Path(path)).is_file() or file.stat().st_size > _LARGEST:
        raise InputError(f"{file} is not a file of up to {_LARGEST >> 20} MiB. Check its name.")
    try:
        rows = list(workspace.registry.reader("station-list").read(Source.from_path(file), options))
        listed: dict[str, Station] = {}
        for station in filter(None, (row.station for row in rows)):
            if listed.setdefault(station.id, station) != station:
                raise InputError(f"It has two different rows for {station.id}. Keep one.")
        if not listed:
            raise InputError("It lists no station. Check that it was saved whole.")
        create_archive(workspace.database, workspace.user)
        with workspace.writing() as writer:
            known = {
                one.id.lstrip("0").casefold(): one.id for one in all_stations(writer.connection)
            }
            done = [_enter(writer, station, known) for station in listed.values()]
    except InputError as refusal:
        raise InputError(f"{file}: {refusal}") from None
    return StationList(done, list(rows[0].guesses), list(rows[0].warnings))


def _enter(
    writer: LedgerWriter, told: Station, known: dict[str, str]
) -> tuple[Station, Literal["new", "changed", "unchanged"]]:
    """An empty cell leaves what is known, and tags are added to."""
    history = station_history(writer.connection, told.id)
    if not history:
        if near := known.get(told.id.lstrip("0").casefold()):
            raise InputError(
                f"Its station {told.id} is nearly {near}, and a spreadsheet drops leading zeros. "
                "Correct the id; or, for another station, use `gaugebook station add` first."
            )
        put_station(writer, told)
        return told, "new"
    before = replace(history[-1].station, id=told.id)
    facts: dict[str, Any] = {
        key.name: fact for key in fields(told) if (fact := getattr(told, key.name)) is not None
    }
    after = replace(replace(before, **facts), tags=before.tags + told.tags)
    put_station(writer, after)
    return after, "unchanged" if after == before else "changed"
