"""Which entries came in bundles. The ledger tells this, since a record could claim anything."""

from sqlalchemy import Connection, select

from gaugebook.model.archive import ImportRecord
from gaugebook.store.database.schema import ledger


def entered_by_bundle(connection: Connection, seq: int) -> bool:
    later = select(ledger.c.seq, ledger.c.body).where(
        ledger.c.seq > seq, ledger.c.kind == ImportRecord.kind
    )
    arrival = connection.execute(later.order_by(ledger.c.seq).limit(1)).first()
    if arrival is None:
        return False
    return bool(seq >= arrival.seq - sum(ImportRecord(arrival.body).value.added.values()))
