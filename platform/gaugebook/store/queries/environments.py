"""Finding the environments of runs."""

from sqlalchemy import Connection, bindparam, select

from gaugebook.errors import DamageError
from gaugebook.model.runs.environment import Environment, EnvironmentRecord
from gaugebook.store.database.schema import environments, ledger

_ENTRY = select(environments.c.seq).where(environments.c.digest == bindparam("digest"))


def has_environment(connection: Connection, digest: str) -> bool:
    return connection.scalar(_ENTRY, {"digest": digest}) is not None


def get_environment(connection: Connection, digest: str) -> Environment:
    query = select(ledger.c.body).join(environments, environments.c.seq == ledger.c.seq)
    text = connection.scalar(query.where(environments.c.digest == digest))
    if text is None:
        raise DamageError(f"Environment {digest[:12]} is missing.")
    return EnvironmentRecord(text).value
