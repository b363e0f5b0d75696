"""Which entries came in bundles. The ledger tells this, since a record could claim anything."""

from sqlalchemy import Connection, select

from gaugebook.model.archive import ImportRecord
from gaugebook.model.station import StationRecord
from gaugebook.store.database.schema import ledger


def entered_by_bundle(connection: Connection, seq: int) -> bool:
    later = select(ledger.c.seq, ledger.c.body).where(
        ledger.c.seq > seq, ledger.c.kind == ImportRecord.kind
    )
    arrival = connection.execute(later.order_by(ledger.c.seq).limit(1)).first()
    if arrival is None:
        return False
    return bool(seq >= arrival.seq - sum(ImportRecord(arrival.body).value.added.values()))


def stations_by_uid(connection: Connection) -> dict[str, str]:
    """The id here of every station that is known, with those that an import has joined to one."""
    found: dict[str, str] = {}
    kinds = ledger.c.kind.in_([StationRecord.kind, ImportRecord.kind])
    for kind, body in connection.execute(
        select(ledger.c.kind, ledger.c.body).where(kinds).order_by(ledger.c.seq)
    ):
        if kind == ImportRecord.kind:
            found |= ImportRecord(body).value.joined or {}
        else:
            state = StationRecord(body).value
            found.setdefault(state.uid, state.station.id)
    return found
