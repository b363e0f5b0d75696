"""Station records. An edit is a new record, and the newest one counts."""

import uuid

from sqlalchemy import Connection, bindparam, func, select

from gaugebook.errors import InputError, suggest
from gaugebook.model.station import Station, StationRecord, StationState
from gaugebook.store.database.schema import ledger, stations
from gaugebook.store.ledger.append import LedgerWriter

_AS_OF = bindparam("as_of", type_=ledger.c.time.type)
WRITTEN_AS_OF = _AS_OF.is_(None) | (ledger.c.time <= _AS_OF)
"""Holds for the entries written by the moment ``as_of``, or for all if that is None."""

_BODIES = select(ledger.c.body).join(stations, stations.c.seq == ledger.c.seq)
_HISTORY = _BODIES.where(stations.c.id == bindparam("id"), WRITTEN_AS_OF).order_by(stations.c.seq)


def all_stations(connection: Connection) -> list[Station]:
    newest = select(func.max(stations.c.seq)).group_by(stations.c.id)
    query = _BODIES.where(stations.c.seq.in_(newest)).order_by(stations.c.id)
    return [StationRecord(text).value.station for text in connection.scalars(query)]


def station_history(
    connection: Connection, station_id: str, as_of: str | None = None
) -> list[StationState]:
    """Every state of a station, oldest first; none if there is no such station."""
    texts = connection.scalars(_HISTORY, {"id": station_id, "as_of": as_of})
    return [StationRecord(text).value for text in texts]


def get_station(connection: Connection, station_id: str) -> StationState:
    if history := station_history(connection, station_id):
        return history[-1]
    known = connection.scalars(select(stations.c.id).distinct())
    raise InputError(
        f"There is no station {station_id}.{suggest(station_id, known)} "
        "`gaugebook station list` shows them all."
    )


def put_station(writer: LedgerWriter, station: Station) -> None:
    """Record a new station or a new state of one, unless nothing has changed."""
    history = station_history(writer.connection, station.id)
    if history and history[-1].station == station:
        return
    uid = history[-1].uid if history else uuid.uuid4().hex
    writer.append([StationRecord.of(StationState(station, uid, writer.author, writer.time))])
