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
from gaugebook.store.queries.stations import put_station, station_history
from gaugebook.store.queries.versions import ids_like
from gaugebook.workspace import Workspace

_LARGEST = 64 * 2**20


@dataclass(frozen=True)
class StationList:
    """What became of a list."""

    stations: list[tuple[Station, Literal["new", "changed", "unchanged"]]]
    guesses: list[str]
    warnings: list[str]


def import_stations(workspace: Workspace, path: PathLike, options: ReadOptions) -> StationList:
    if not (file := Path(path)).is_file():
        raise InputError(f"There is no file {file}. Check its name.")
    if file.stat().st_size > _LARGEST:
        raise InputError(f"{file} is over the limit of {_LARGEST >> 20} MiB for a list. Split it.")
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
            for station_id in listed:
                _refuse_if_nearly_known(writer, station_id)
            done = [_enter(writer, station) for station in listed.values()]
    except InputError as refusal:
        raise InputError(f"{file}: {refusal}") from None
    guesses = dict.fromkeys(guess for row in rows for guess in row.guesses)
    return StationList(done, list(guesses), list(rows[0].warnings))


def _refuse_if_nearly_known(writer: LedgerWriter, new: str) -> None:
    if not station_history(writer.connection, new) and (near := ids_like(writer.connection, new)):
        raise InputError(
            f"Its station {new} is nearly {near[0]}, and a spreadsheet drops leading zeros. "
            "Correct the id; or, for another station, use `gaugebook station add` first."
        )


def _enter(
    writer: LedgerWriter, told: Station
) -> tuple[Station, Literal["new", "changed", "unchanged"]]:
    """An empty cell leaves what is known, and tags are added to."""
    history = station_history(writer.connection, told.id)
    if not history:
        put_station(writer, told)
        return told, "new"
    before = replace(history[-1].station, id=told.id)
    facts: dict[str, Any] = {
        key.name: fact for key in fields(told) if (fact := getattr(told, key.name)) is not None
    }
    after = replace(replace(before, **facts), tags=before.tags + told.tags)
    put_station(writer, after)
    return after, "unchanged" if after == before else "changed"
