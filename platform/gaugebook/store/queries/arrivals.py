"""Which entries came in bundles. The ledger tells this, since a record could claim anything."""

from sqlalchemy import Connection, select

from gaugebook.model.archive import ImportRecord
from gaugebook.model.station import StationRecord
from gaugebook.store.database.schema import ledger, runs


def bundle_entries(connection: Connection, after: int = 0, most: int | None = None) -> list[range]:
    """Those of each import. What it added stands just before its record."""
    imports = select(ledger.c.seq, ledger.c.body).where(
        ledger.c.seq > after, ledger.c.kind == ImportRecord.kind
    )
    return [
        range(seq - sum(ImportRecord(body).value.added.values()), seq)
        for seq, body in connection.execute(imports.order_by(ledger.c.seq).limit(most))
    ]


def entered_by_bundle(connection: Connection, seq: int) -> bool:
    return any(seq in entries for entries in bundle_entries(connection, seq, 1))


def forecasts_from_bundles(connection: Connection) -> set[str]:
    """The ids of their runs."""
    found: set[str] = set()
    for entries in bundle_entries(connection):
        added = runs.c.seq.between(entries.start, entries.stop)
        found.update(connection.scalars(select(runs.c.id).where(added, runs.c.has_forecast == 1)))
    return found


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
