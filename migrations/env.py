"""Runs the revisions, for gaugebook itself or for the `alembic` command in a checkout."""

from alembic import context
from sqlalchemy import Connection

from gaugebook.store.database.connection import Database
from gaugebook.store.database.location import Location
from gaugebook.store.database.migrate import migrating
from gaugebook.store.database.schema import VERSION_TABLE, metadata


def is_ours(name: str | None, kind: str, _parents: object) -> bool:
    # A PostgreSQL database may hold other people's tables.
    return kind != "table" or (name or "").startswith("gaugebook_")


def run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=metadata,
        version_table=VERSION_TABLE,
        include_name=is_ours,
        transactional_ddl=True,
    )
    context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    run(given)
else:
    with migrating(Database(Location.parse(None))) as opened:
        run(opened)
