"""The versions of each series, and finding one by its name."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Executable,
    FromClause,
    String,
    bindparam,
    cast,
    func,
    literal,
    select,
)

from gaugebook.display.wording import listing
from gaugebook.errors import DamageError, InputError, suggest
from gaugebook.model.names import check_name
from gaugebook.model.series_data import unpack_series
from gaugebook.model.version import DEFAULT_NAME, YIELDS, Version, VersionRecord
from gaugebook.series.series import Series
from gaugebook.store.database.schema import ledger, links, stations, versions
from gaugebook.store.ledger.contents import read_content
from gaugebook.store.queries.actions import withdrawn_versions
from gaugebook.store.queries.stations import (
    AS_OF,
    WRITTEN_AS_OF,
    first_id,
    get_station,
    last_rename,
    station_history,
)

# Statements that a batch repeats are built once: building one takes longer than running it.
_BODIES = select(ledger.c.body, last_rename(versions.c.station)).select_from(
    ledger.join(versions, versions.c.seq == ledger.c.seq)
)
_OF_SERIES = _BODIES.where(
    versions.c.station == first_id("station"),
    versions.c.name == bindparam("name"),
    WRITTEN_AS_OF,
)
_HISTORY = _OF_SERIES.order_by(versions.c.number)
_same = versions.alias()


def _stands(version: FromClause, as_of: Any = None) -> ColumnElement[bool]:
    """That the last word on a version, if there is one, is not its withdrawal."""
    word, entry = links.alias(), ledger.alias()
    key = version.c.station + "/" + version.c.name + "@" + cast(version.c.number, String)
    last = select(word.c.source).where(word.c.relation == "withdrawal", word.c.target == key)
    if as_of is not None:
        last = last.join(entry, entry.c.seq == word.c.seq)
        last = last.where(as_of.is_(None) | (entry.c.time <= as_of))
    found = last.order_by(word.c.seq.desc()).limit(1).correlate(version).scalar_subquery()
    return found.is_distinct_from("withdrawn")


_NEWEST = _OF_SERIES.where(_stands(versions, AS_OF)).order_by(versions.c.number.desc()).limit(1)
_IS_LATEST = versions.c.number == (
    select(_same.c.number)
    .where(_same.c.station == versions.c.station, _same.c.name == versions.c.name, _stands(_same))
    .order_by(_same.c.number.desc())
    .limit(1)
    .scalar_subquery()
)
_LATEST = (
    select(
        versions.c.station, versions.c.name, versions.c.number, versions.c.digest, links.c.source
    )
    .outerjoin(links, (links.c.seq == versions.c.seq) & (links.c.relation == YIELDS))
    .where(_IS_LATEST)
)
_NUMBERED = _BODIES.where(
    versions.c.station == bindparam("station"),
    versions.c.name == bindparam("name"),
    versions.c.number == bindparam("number"),
)
_LATEST_AT = _LATEST.where(versions.c.station.in_(bindparam("stations")))


def load_version(connection: Connection, version: Version) -> Series:
    series = unpack_series(version.data, partial(read_content, connection), version.series)
    return replace(series, meaning=version.meaning) if version.meaning else series


def _read(connection: Connection, query: Executable, **given: Any) -> list[Version]:
    found = [
        (VersionRecord(text).value, called) for text, called in connection.execute(query, given)
    ]
    return [
        one if called in (None, one.station) else replace(one, called=called)
        for one, called in found
    ]


def version_history(
    connection: Connection, station: str, name: str, as_of: str | None = None
) -> list[Version]:
    """Every version of one series, oldest first."""
    history = _read(connection, _HISTORY, station=station, name=name, as_of=as_of)
    gone = withdrawn_versions(connection)
    return [replace(one, withdrawn=True) if one.key in gone else one for one in history]


def next_number(connection: Connection, station: str, name: str) -> int:
    """For a new version. A withdrawn one keeps its number."""
    own = (versions.c.station == station) & (versions.c.name == name)
    return (connection.scalar(select(func.max(versions.c.number)).where(own)) or 0) + 1


def numbered_version(connection: Connection, station: str, name: str, number: int) -> Version:
    """One that a record names, and that must therefore be there."""
    if found := _read(connection, _NUMBERED, station=station, name=name, number=number):
        return found[0]
    raise DamageError(f"{station}/{name}@{number} is missing.")


def newest_version(
    connection: Connection, station: str, name: str, as_of: str | None = None
) -> Version | None:
    found = _read(connection, _NEWEST, station=station, name=name, as_of=as_of)
    return found[0] if found else None


def series_names(connection: Connection, as_of: str | None = None) -> list[tuple[str, str]]:
    """The station and name of every series."""
    query = select(versions.c.station, versions.c.name).distinct()
    query = query.where(_stands(versions, literal(as_of, String)))
    if as_of is not None:
        query = query.join(ledger, ledger.c.seq == versions.c.seq).where(ledger.c.time <= as_of)
    ordered = query.order_by(versions.c.station, versions.c.name)
    return [(station, name) for station, name in connection.execute(ordered)]


def latest_versions(connection: Connection, station: str | None = None) -> list[Version]:
    query = _BODIES.where(_IS_LATEST).order_by(versions.c.station, versions.c.name)
    if station is None:
        return _read(connection, query)
    return _read(connection, query.where(versions.c.station == first_id("id")), id=station)


class Latest(NamedTuple):
    number: int
    digest: str
    made_by: str | None


def latest_at(connection: Connection, stations: Collection[str]) -> dict[tuple[str, str], Latest]:
    """The newest version of each series at ``stations``."""
    # Each station is a bound parameter, of which a statement may have only so many.
    query = _LATEST_AT if len(stations) <= 1000 else _LATEST
    rows = connection.execute(query, {"stations": list(stations)}).all()
    return {(station, name): Latest(*rest) for station, name, *rest in rows}


def find_version(connection: Connection, reference: str, as_of: str | None = None) -> Version:
    """The version that ``STATION[/NAME][@VERSION]`` names; by default the latest."""
    numbered = re.fullmatch(r"(.+)@([0-9]{1,9})", check_name("series", reference, longest=420))
    if not numbered:
        # What nearly every reference means is tried first, in one query.
        station, name = reference.rsplit("/", 1) if "/" in reference else (reference, DEFAULT_NAME)
        if version := newest_version(connection, station, name, as_of):
            return version
    if numbered and not station_history(connection, reference):
        station, name = _find_series(connection, numbered[1])
        number = int(numbered[2])
    else:
        (station, name), number = _find_series(connection, reference), None
    history = version_history(connection, station, name, as_of)
    if number is None and (newest := newest_version(connection, station, name, as_of)):
        return newest
    for version in history:
        if number == version.number:
            return version
    if history and number is None:
        raise InputError(
            f"Every version of {history[-1].series} is withdrawn. To read one, name it: "
            f"{history[-1].reference}."
        )
    if not history:
        first = version_history(connection, station, name)[0]
        raise InputError(
            f"The archive did not yet hold {first.series} then: it was first imported on "
            f"{first.time[:10]}. Use a later --as-of; to end the record earlier, use --to."
        )
    known = listing([str(version.number) for version in history], "or", most=12)
    raise InputError(f"{station}/{name} has no version {number}. Use version {known}.")


def ids_like(connection: Connection, station: str) -> list[str]:
    """The stations whose id differs from this one only by case or leading zeros."""
    bare, column = station.lstrip("0"), stations.c.id
    # The index finds these at once. SQLite also knows the case of ASCII letters alone.
    cases = {bare, bare.lower(), bare.upper(), bare.title(), bare.capitalize()}
    listed = column.in_([zeros * "0" + case for case in cases for zeros in range(12)])
    alike = listed | (func.lower(column) == station.lower()) if len(cases) > 1 else listed
    found = connection.scalars(select(column).distinct().where(alike, column != station))
    return sorted(found)


def names_at(connection: Connection, station: str) -> list[str]:
    query = select(versions.c.name).distinct().where(versions.c.station == first_id("id"))
    return sorted(connection.scalars(query, {"id": station}))


def _find_series(connection: Connection, text: str) -> tuple[str, str]:
    # A station's id may hold a slash, but a series' name may not.
    station, slash, name = text.rpartition("/")
    if slash and name in (names := names_at(connection, station)):
        return station, name
    if not slash or station_history(connection, text):
        station, name, names = text, "", names_at(connection, text)
        if DEFAULT_NAME in names or len(names) == 1:
            return station, DEFAULT_NAME if DEFAULT_NAME in names else names[0]
    get_station(connection, station)
    if not names:
        raise InputError(
            f"Station {station} has no series yet. Add one with `gaugebook import FILE --station`."
        )
    choices = listing([f"{station}/{known}" for known in names], "or")
    raise InputError(
        f"Station {station} has no series {name or DEFAULT_NAME}.{suggest(name, names)} "
        f"Use {choices}."
    )
