"""Recording what agencies' web services give: one station is one transaction."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

import numpy as np
from sqlalchemy import Connection

from gaugebook.display.wording import listing
from gaugebook.errors import InputError
from gaugebook.importing.importer import Imported, ImportRules, store_readings
from gaugebook.model.names import check_name
from gaugebook.model.record.content import Content
from gaugebook.model.version import SourceFile, Version
from gaugebook.plugin.reader import Reading, ReadOptions
from gaugebook.plugin.service import Get, Held, Reply, Service, pack_replies
from gaugebook.plugin.source import Source
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.series.gaps import name_times
from gaugebook.store.queries.stations import get_station, put_station
from gaugebook.store.queries.versions import (
    find_version,
    latest_versions,
    load_version,
    version_history,
)
from gaugebook.workspace import Workspace

if TYPE_CHECKING:
    from gaugebook.importing.client import Client

_CLOCK_MARGIN = timedelta(days=2)
"""For the time that a download took, and for an agency that publishes a change a little late."""
_FOLLOWS = "from:"
"""Starts the tag that ties a station to a service where no version does."""


@dataclass(frozen=True)
class Fetched:
    """What became of one station. With an error, nothing of it was stored."""

    source: str
    """Such as ``usgs:01434000``."""
    series: list[Imported] = field(default_factory=list)
    error: str | None = None


@dataclass(frozen=True)
class Wanted:
    """One station to ask for."""

    source: str
    station: str
    update: bool = False
    names: frozenset[str] = frozenset()
    """The series to store; all that the service gives, if empty."""


def to_fetch(workspace: Workspace, sources: Sequence[str], station: str | None) -> list[Wanted]:
    if not sources or (station is not None and len(sources) > 1):
        raise InputError("Name stations like usgs:01434000; with --station, just one.")
    wanted = []
    for source in dict.fromkeys(sources):
        agency, _, code = (part.strip() for part in source.partition(":"))
        if not code:
            known = listing(list(workspace.registry.services), "or")
            raise InputError(f"Write {source} as AGENCY:STATION, where the agency is {known}.")
        name = workspace.registry.service(agency.lower()).name
        check_name("station id", code)
        wanted.append(Wanted(f"{name}:{code}", check_name("station id", station or code)))
    return wanted


def to_update(workspace: Workspace, references: Sequence[str], *, named: bool) -> list[Wanted]:
    """The stations of those series that came from a service. A ``named`` one must have."""
    found: dict[tuple[str, str], set[str]] = {}
    with workspace.reading() as connection:
        for reference in references:
            version = find_version(connection, reference)
            if reference.endswith(f"@{version.number}") and reference != version.station:
                raise InputError(f"A version never changes. Update {version.series}.")
            if origin := _origin(connection, version):
                # No name stands for the whole station, and so for series that it gains.
                name = version.name if named and reference.endswith(f"/{version.name}") else ""
                found.setdefault((origin[0], version.station), set()).add(name)
            elif named:
                raise InputError(
                    f"{version.series} did not come from a service. Import a newer file, or use "
                    f"`gaugebook fetch AGENCY:STATION --station {version.station}`."
                )
    if not found:
        raise InputError("No series came from a service. Start with `gaugebook fetch`.")
    return [
        Wanted(source, station, True, frozenset(() if "" in names else names))
        for (source, station), names in found.items()
    ]


def _origin(connection: Connection, latest: Version) -> tuple[str, str] | None:
    """The service and code that a series follows, and a time by which it had all that they gave."""
    if latest.made_by is not None:
        return None
    if source := _service_of(latest):
        return source, latest.time
    history = version_history(connection, latest.station, latest.name)
    for version in reversed(history):
        if not version.withdrawn and (source := _service_of(version)):
            return source, version.time
    for tag in get_station(connection, latest.station).station.tags:
        if tag.startswith(start := f"{_FOLLOWS}{latest.name}="):
            return tag.removeprefix(start), history[0].time
    return None


def _service_of(version: Version) -> str | None:
    source = version.source
    fetched = source and source.reader == f"{source.name.partition(':')[0]}-replies"
    return source.name if source and fetched and ":" in source.name else None


def fetch_stations(
    workspace: Workspace, wanted: Sequence[Wanted], rules: ImportRules
) -> Iterator[Fetched]:
    from gaugebook.importing import client

    if workspace.database.exists():
        workspace.database.require_current()
    clients: dict[str, Client] = {}
    with ExitStack() as stack:
        for one in wanted:
            try:
                service = workspace.registry.service(one.source.partition(":")[0])
                if service.name not in clients:
                    clients[service.name] = stack.enter_context(closing(client.Client(service)))
                series = _fetch(workspace, service, clients[service.name].get, one, rules)
                outcome = Fetched(one.source, series)
            except (InputError, PluginError) as fault:
                outcome = Fetched(one.source, error=str(fault))
            yield outcome


def _fetch(
    workspace: Workspace, service: Service, get: Get, wanted: Wanted, rules: ImportRules
) -> list[Imported]:
    stored = {} if rules.replace else _stored(workspace, wanted)
    code, reader = wanted.source.partition(":")[2], service.reader
    with guarded(f"The {service.name} service"):
        replies = list(service.fetch(get, code, {name: one.held for name, one in stored.items()}))
        if not all(isinstance(reply, Reply) for reply in replies):
            raise TypeError("a service must return Reply objects")
        # The values come from the very bytes that are kept.
        kept = pack_replies(service.name, code, wanted.station, replies)
        source = Source.from_bytes(wanted.source, kept)
        read = {r.name: r for r in reader.read(source, ReadOptions())} if replies else {}
    if wanted.names:
        names = [name for name, one in stored.items() if one.version.name in wanted.names]
    else:
        names = [*dict.fromkeys([*read, *(name for name, one in stored.items() if one.follows)])]
    if wanted.update:
        # A series of another origin is not an update's to change.
        names = [name for name in names if name not in stored or stored[name].follows]
    done = {
        n: _unchanged(stored[n], reader.name) for n in names if n in stored and stored[n].follows
    }
    if readings := [read[name] for name in names if name in read and read[name].series.count]:
        if not rules.overwrite:
            for reading in readings:
                _check_same_gauge(stored.get(reading.name), reading)
        content = Content.of(kept)
        options = {} if wanted.station == code else {"station": wanted.station}
        about = source.name, content.digest, len(kept), reader.name, reader.version, options
        # An agency may revise its own values however much it likes.
        joined = [stored[reading.name].is_latest for reading in readings if reading.name in stored]
        rules = replace(rules, overwrite=True) if joined and all(joined) else rules
        imported = store_readings(workspace, readings, rules, SourceFile(*about, []), content)
        for reading, one in zip(readings, imported, strict=True):
            done[reading.name] = _with_switch(one, stored.get(reading.name), wanted)
    if not done:
        raise InputError(f"{service.name} has no flows for {code}. Check the station's code.")
    if not (wanted.update or rules.dry_run):
        _follow(workspace, wanted, [one.version for one in done.values()])
    return [_with_loss(done[name], read.get(name)) for name in names if name in done]


@dataclass(frozen=True)
class _Stored:
    version: Version
    held: Held
    follows: bool
    """Whether it is tied to the service and code in hand."""
    is_latest: bool
    """Whether they gave its latest version."""
    other: str | None
    """The service and code that it is tied to instead."""


def _stored(workspace: Workspace, wanted: Wanted) -> dict[str, _Stored]:
    if not workspace.database.exists():
        return {}
    found = {}
    with workspace.reading() as connection:
        for version in latest_versions(connection, wanted.station):
            if version.made_by is not None:
                continue
            source, time = _origin(connection, version) or (None, "")
            follows = source == wanted.source
            since = datetime.fromisoformat(time) - _CLOCK_MARGIN if follows else None
            held = Held(load_version(connection, version), since if wanted.update else None)
            is_latest = _service_of(version) == wanted.source
            # Beside a file's values of another kind, peak is stored as peak-instantaneous.
            ending = f"-{held.series.meaning.kind}" if follows else ""
            found[version.name.removesuffix(ending)] = _Stored(
                version, held, follows, is_latest, None if follows else source
            )
    return found


def _check_same_gauge(stored: _Stored | None, reading: Reading) -> None:
    """Another code may be another name for the gauge, or its successor, but not another river."""
    if stored is None or stored.other is None or stored.held.series.step != reading.series.step:
        return
    old, new = stored.held.series, reading.series
    _, here, there = np.intersect1d(
        old.times[old.present], new.times[new.present], return_indices=True
    )
    differing = int((old.values[old.present][here] != new.values[new.present][there]).sum())
    if 2 * differing > here.size:
        raise InputError(
            f"{stored.version.series} comes from {stored.other}, and differs from this at "
            f"{differing:,} of the {here.size:,} times that they share. Check the code and "
            "--station. If they are right, add --overwrite, or --replace to keep none of the "
            "stored values."
        )


def _with_switch(imported: Imported, stored: _Stored | None, wanted: Wanted) -> Imported:
    if stored is None or stored.other is None or imported.status != "revised":
        return imported
    warning = f"It came from {stored.other}. From now on, `update` asks for {wanted.source}."
    return replace(imported, warnings=[*imported.warnings, warning])


def _unchanged(stored: _Stored, reader: str) -> Imported:
    series = stored.held.series
    return Imported(
        stored.version, "unchanged", reader, name_times(series, ~series.present), [], []
    )


def _with_loss(imported: Imported, reading: Reading | None) -> Imported:
    """Silence is not taken for a withdrawal, but it is reported."""
    if reading is None or imported.version.last is None:
        return imported
    given = reading.series.trimmed()
    if len(given) and given.label_at(-1) >= imported.version.last:
        return imported
    gave = f"no values after {given.label_at(-1)}" if len(given) else "no values"
    warning = (
        f"The service gave {gave}; the stored ones, to {imported.version.last}, are kept. If the "
        "agency has withdrawn them, use `gaugebook fetch --replace`."
    )
    return replace(imported, warnings=[*imported.warnings, warning])


def _follow(workspace: Workspace, wanted: Wanted, versions: Sequence[Version]) -> None:
    """Where a file had given the same values, there is no new version to name the service."""
    with workspace.reading() as connection:
        loose = [v for v in versions if _origin(connection, v) is None]
    if loose:
        with workspace.writing() as writer:
            station = get_station(writer.connection, loose[0].station).station
            tags = [f"{_FOLLOWS}{version.name}={wanted.source}" for version in loose]
            put_station(writer, replace(station, tags=(*station.tags, *tags)))
