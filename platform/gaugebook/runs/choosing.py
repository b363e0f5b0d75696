"""Which series and versions a command means, and the selection with its defaults filled in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from sqlalchemy import Connection

from gaugebook.display.wording import listing
from gaugebook.errors import InputError, suggest
from gaugebook.model import clock
from gaugebook.model.version import DEFAULT_NAME, Version
from gaugebook.plugin.needs import Needs
from gaugebook.series.selection import Selection, with_defaults
from gaugebook.store.queries.actions import retired_stations
from gaugebook.store.queries.stations import all_stations, present_ids, station_history
from gaugebook.store.queries.versions import (
    find_version,
    names_at,
    series_names,
)
from gaugebook.workspace import Workspace


def as_of_moment(selection: Selection | None) -> str | None:
    as_of = selection and selection.as_of
    return clock.parse_moment(str(as_of), end=True) if as_of else None


def choose_series(
    workspace: Workspace,
    references: Sequence[str] = (),
    *,
    everything: bool = False,
    tags: Sequence[str] = (),
    selection: Selection | None = None,
) -> list[str]:
    """The series that were named, or those at stations with any of ``tags``, or all of them."""
    if sum(map(bool, (references, everything, tags))) > 1:
        raise InputError("Name series, or use --tag, or --all: only one of the three.")
    as_of = as_of_moment(selection)
    with workspace.reading() as connection:
        if not (everything or tags):
            found = {find_version(connection, name, as_of).reference: name for name in references}
            return list(found.values())
        retired = retired_stations(connection)
        names = [pair for pair in series_names(connection, as_of) if pair[0] not in retired]
        if tags:
            wanted = tagged_stations(connection, tags)
            names = [(station, name) for station, name in names if station in wanted]
        now = present_ids(connection)
    if not names and retired:
        raise InputError("Those stations are retired. Name them, or use `station retire --undo`.")
    if not names:
        raise InputError("There are no series to work on. Add some with `gaugebook import FILE`.")
    return [f"{now.get(station, station)}/{name}" for station, name in names]


def tagged_stations(connection: Connection, tags: Sequence[str]) -> set[str]:
    stations = all_stations(connection)
    known = {tag for station in stations for tag in station.tags}
    for tag in tags:
        if tag not in known:
            raise InputError(
                f"No station has the tag {tag}.{suggest(tag, known)} Tag one with "
                f"`gaugebook station edit ID --tag {tag}`."
            )
    return {station.id for station in stations if not set(tags).isdisjoint(station.tags)}


def settle(
    connection: Connection, reference: str, selection: Selection, needs: Needs
) -> tuple[Version, Selection]:
    """The version that a reference names, and the selection with its defaults filled in."""
    as_of = as_of_moment(selection)
    version = find_version(connection, reference, as_of)
    own_start, year_start = version.data.year_start, selection.year_start
    if year_start is None and own_start is None:
        year_start = station_history(connection, version.station, as_of)[-1].station.year_start
    stat = selection.stat or needs.statistic_for(version.step, version.unit)
    if (year_start, as_of, stat) != (selection.year_start, selection.as_of, selection.stat):
        selection = replace(selection, year_start=year_start, as_of=as_of, stat=stat)
    kind = version.meaning.kind if version.meaning else None
    return version, with_defaults(
        selection, version.series, version.step, own_start, needs.default_step, kind
    )


def series_in_role(connection: Connection, station: str, role: str, given: str | None) -> str:
    """What ``--with ROLE[=SERIES]`` names, for a main series at ``station``."""
    if given is not None and (_names_a_series(given) or station_history(connection, given)):
        return f"{given}/{role}" if role in names_at(connection, given) else given
    names = names_at(connection, station)
    if (given or role) not in names:
        raise InputError(
            f"Station {station} has no series {given or role}; it has {listing(names)}. Import one "
            f"with --name {given or role}, or name another by --with {role}=STATION/NAME."
        )
    return f"{station}/{given or role}"


def matching_in_role(
    connection: Connection, main: Version, role: str, given: str | None
) -> list[str]:
    """As `series_in_role`; but a name with ``*`` means each that it fits, except the main one."""
    if given is None or "*" not in given:
        return [series_in_role(connection, main.station, role, given)]
    station, _, pattern = given.rpartition("/")
    station = station or main.station
    names = names_at(connection, station)
    fitting = [f"{station}/{name}" for name in sorted(names) if fnmatchcase(name, pattern)]
    if found := [one for one in fitting if find_version(connection, one).series != main.series]:
        return found
    raise InputError(
        f"No other series at {station} fits {pattern}; it has {listing(names) or 'none'}. "
        f"Correct --with {role}={given}."
    )


def main_series(
    workspace: Workspace, chosen: Sequence[str], roles: Sequence[tuple[str, str | None]]
) -> tuple[list[str], list[str]]:
    """Of all the series at some stations, the main one of each that has the roles; and the rest.

    That is its flow, or else the only one that fills no role.
    """
    roles = [(role, given) for role, given in roles if "*" not in (given or "")]
    with workspace.reading() as connection:
        shared = {
            (role, given): find_version(
                connection, series_in_role(connection, "", role, given)
            ).series
            for role, given in roles
            if given and (_names_a_series(given) or station_history(connection, given))
        }
    own = {given or role for role, given in roles if (role, given) not in shared}
    stations: dict[str, list[str]] = {}
    for reference in chosen:
        station, _, name = reference.rpartition("/")
        stations.setdefault(station, []).extend([] if reference in shared.values() else [name])
    mains, passed_over = [], []
    for station, names in stations.items():
        free = [name for name in names if name not in own]
        free = [DEFAULT_NAME] if DEFAULT_NAME in free else free
        if own <= {*names} and len(free) == 1:
            mains.append(f"{station}/{free[0]}")
        elif names:
            passed_over.append(station)
    if not mains:
        beside = f" beside {listing(sorted(own))}" if own else ""
        raise InputError(
            f"No station has a flow series, or just one other,{beside}. Name the series."
        )
    return mains, passed_over


def _names_a_series(text: str) -> bool:
    """The bare name of a series holds neither of these."""
    return "/" in text or "@" in text
