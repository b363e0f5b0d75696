"""Finding kept code, and telling whether a run was made in this archive."""

from collections.abc import Collection

from sqlalchemy import Connection, bindparam, select

from gaugebook.errors import DamageError
from gaugebook.model.runs.code import CodeRecord, KeptCode
from gaugebook.store.database.schema import items, ledger, runs
from gaugebook.store.queries.arrivals import entered_by_bundle

_CODE = items.c.kind == CodeRecord.kind
_HELD = select(items.c.id).where(_CODE, items.c.id.in_(bindparam("digests")))


def held_code(connection: Connection, digests: Collection[str]) -> set[str]:
    return set(connection.scalars(_HELD, {"digests": list(digests)}))


def get_code(connection: Connection, digest: str) -> KeptCode:
    query = select(ledger.c.body).join(items, items.c.seq == ledger.c.seq)
    record = CodeRecord(connection.scalar(query.where(_CODE, items.c.id == digest)) or "")
    if not record.text or record.value.digest != digest or record.wrong_digest():
        raise DamageError(f"The kept code {digest[:12]} is missing or altered.")
    return record.value


def came_in_a_bundle(connection: Connection, run_id: str) -> bool:
    seq = connection.execute(select(runs.c.seq).where(runs.c.id == run_id)).scalar_one()
    return entered_by_bundle(connection, seq)
