"""Station records. An edit is a new record, and the newest one counts."""

import uuid
from dataclasses import replace

from sqlalchemy import ColumnElement, Connection, bindparam, func, select

from gaugebook.errors import InputError, suggest
from gaugebook.model.station import Station, StationRecord, StationState
from gaugebook.store.database.schema import ledger, links, stations
from gaugebook.store.ledger.append import LedgerWriter

AS_OF = bindparam("as_of", type_=ledger.c.time.type)
WRITTEN_AS_OF = AS_OF.is_(None) | (ledger.c.time <= AS_OF)
"""Holds for the entries written by the moment ``as_of``, or for all if that is None."""

_RENAMES = select(links.c.source, links.c.target).where(links.c.relation == "rename")
_rename = links.alias()


def first_id(given: str) -> ColumnElement[str]:
    """For the id in the parameter ``given``, the one under which the station's records are."""
    asked = bindparam(given, type_=links.c.target.type)
    named = (_rename.c.relation == "rename") & (_rename.c.target == asked)
    return func.coalesce(select(_rename.c.source).where(named).limit(1).scalar_subquery(), asked)


def last_rename(station: ColumnElement[str]) -> ColumnElement[str]:
    own = (_rename.c.relation == "rename") & (_rename.c.source == station)
    return (
        select(_rename.c.target)
        .where(own)
        .order_by(_rename.c.seq.desc())
        .limit(1)
        .scalar_subquery()
    )


def present_ids(connection: Connection) -> dict[str, str]:
    """For the first id of each station that has been renamed, the id that it has now."""
    return {row.source: row.target for row in connection.execute(_RENAMES.order_by(links.c.seq))}


_BODIES = select(ledger.c.body).join(stations, stations.c.seq == ledger.c.seq)
_HISTORY = _BODIES.where(stations.c.id == first_id("id"), WRITTEN_AS_OF).order_by(stations.c.seq)


def all_stations(connection: Connection) -> list[Station]:
    newest = select(func.max(stations.c.seq)).group_by(stations.c.id)
    query = _BODIES.where(stations.c.seq.in_(newest)).order_by(stations.c.id)
    return [StationRecord(text).value.station for text in connection.scalars(query)]


def station_history(
    connection: Connection, station_id: str, as_of: str | None = None
) -> list[StationState]:
    """Every state of a station, oldest first and under its first id; or none."""
    texts = connection.scalars(_HISTORY, {"id": station_id, "as_of": as_of})
    return [StationRecord(text).value for text in texts]


def get_station(connection: Connection, station_id: str) -> StationState:
    if history := station_history(connection, station_id):
        return history[-1]
    now = present_ids(connection)
    known = [now.get(one, one) for one in connection.scalars(select(stations.c.id).distinct())]
    raise InputError(
        f"There is no station {station_id}.{suggest(station_id, known)} "
        "`gaugebook station list` shows them all."
    )


def put_station(writer: LedgerWriter, station: Station) -> None:
    """Record a new station or a new state of one, unless nothing has changed."""
    history = station_history(writer.connection, station.id)
    station = replace(station, id=history[-1].station.id) if history else station
    if history and history[-1].station == station:
        return
    uid = history[-1].uid if history else uuid.uuid4().hex
    writer.append([StationRecord.of(StationState(station, uid, writer.author, writer.time))])
