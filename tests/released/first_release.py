"""The archive of format 1, on either database."""

import shutil
from unittest import mock

from alembic import command

import raw_sql
from gaugebook import Archive
from gaugebook.store.database import migrate, schema
from released.make_fixtures import HERE

FOLDER = HERE / "format-1"
_FIXTURE = FOLDER / "archive.sqlite"
_TABLES = [
    name for name in schema.metadata.tables if name not in ("gaugebook_items", "gaugebook_links")
]


def put_at(location):
    if not raw_sql.is_postgres(location):
        shutil.copy(_FIXTURE, location)
        return
    upgrade = command.upgrade
    with (
        Archive(location) as archive,
        mock.patch.object(command, "upgrade", lambda config, _: upgrade(config, "0001")),
        archive._workspace.database.engine.begin() as connection,
    ):
        migrate.apply_revisions(connection)
    with raw_sql.connect(location) as connection:
        for name, rows in rows_at().items():
            with connection.cursor().copy(f"COPY {name} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)


def rows_at(location=_FIXTURE):
    """Those of the tables of format 1."""
    return {
        name: sorted(raw_sql.execute(location, f"SELECT * FROM {name}"), key=lambda r: str(r[:2]))
        for name in _TABLES
    }
