"""Applying the revisions of the schema."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import permutations
from pathlib import Path

from sqlalchemy import Connection, Table, UniqueConstraint

from gaugebook.errors import ArchiveError
from gaugebook.store.database.connection import Database
from gaugebook.store.database.faults import CREATE_UTF8
from gaugebook.store.database.schema import metadata

_ALEMBIC = threading.Lock()
"""Alembic keeps its connection in globals. Always taken after the database's write lock, so that
no two threads can wait for each other."""

_REFUSAL = "gaugebook records are append-only"
# 58 is BEFORE (2) DELETE (8), UPDATE (16) or TRUNCATE (32), for each statement.
_PROTECTED_ON_POSTGRES = f"""
    SELECT relname FROM pg_trigger
    JOIN pg_class ON pg_class.oid = tgrelid
    JOIN pg_proc ON pg_proc.oid = tgfoid
    WHERE pg_table_is_visible(tgrelid) AND tgtype = 58 AND tgqual IS NULL AND tgattr = ''
        AND (tgenabled = 'A'
            OR tgenabled = 'O' AND current_setting('session_replication_role') <> 'replica')
        AND prosrc = $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$
"""


@contextmanager
def migrating(database: Database) -> Iterator[Connection]:
    """One transaction for a change of schema, undone if it leaves the record unprotected."""
    path = database.location.path
    if path is not None and not path.exists():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
        except OSError as error:
            raise ArchiveError(
                f"{database.location} cannot be created ({error.strerror}). Name another place "
                "with --db."
            ) from None
    # Rebuilding a SQLite table drops its triggers and, with foreign keys on, deletes its children.
    with database.transaction(write=True, foreign_keys=False) as connection:
        if path is None:
            _require_utf8(database, connection)
        yield connection
        if path is not None and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
            raise ArchiveError(
                f"Rows of {database.location} would be left without their ledger entry, so the "
                "change was undone. Run `gaugebook ledger check` with the release that wrote it."
            )
        if unprotected := unprotected_tables(connection):
            raise ArchiveError(
                f"{', '.join(unprotected)} would be left without append-only triggers, so the "
                f"change to {database.location} was undone. `gaugebook db copy` restores them."
            )


def _require_utf8(database: Database, connection: Connection) -> None:
    """Only of a new archive: one that is there already can still be upgraded, and copied out."""
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding != "UTF8" and database.revision_in(connection) is None:
        raise ArchiveError(
            f"{database.location} has the encoding {encoding}, and an archive needs UTF8 to hold "
            f"names in every language. Make another database with {CREATE_UTF8}, and use that."
        )


def apply_revisions(connection: Connection) -> None:
    with _ALEMBIC:
        from alembic import command
        from alembic.config import Config

        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(revisions_folder()).replace("%", "%%"))
        command.upgrade(config, "head")


def revisions_folder() -> Path:
    package = Path(__file__).resolve().parents[2]
    packaged = package / "_migrations"
    return packaged if packaged.is_dir() else package.parents[1] / "migrations"


def unprotected_tables(connection: Connection) -> list[str]:
    """The tables whose triggers against changes are gone, turned off, or not as they were made."""
    execute = connection.exec_driver_sql
    if connection.dialect.name == "postgresql":
        protected = set(execute(_PROTECTED_ON_POSTGRES).scalars())
        return [name for name in metadata.tables if name not in protected]
    rows = execute("SELECT tbl_name, sql FROM sqlite_master WHERE type = 'trigger'")
    # SQLite puts a table's name in quotes when it renames the table.
    found = {str(text).replace(f'"{name}"', str(name)) for name, text in rows}
    return [
        name
        for name, table in metadata.tables.items()
        if any(found.isdisjoint(texts) for texts in _sqlite_triggers(table))
    ]


def _sqlite_triggers(table: Table) -> list[list[str]]:
    """For each trigger that a revision must give the table, the texts that it may have."""
    name, refuse = table.name, f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    keys = [
        table.primary_key.columns,
        *(each.columns for each in table.constraints if isinstance(each, UniqueConstraint)),
        *(index.columns for index in table.indexes if index.unique),
    ]
    matches = (" AND ".join(f"{column.name} = NEW.{column.name}" for column in key) for key in keys)
    clashes = [f"EXISTS (SELECT 1 FROM {name} WHERE {match})" for match in matches]
    conditions = (" OR ".join(order) for order in permutations(clashes))
    return [
        [f"CREATE TRIGGER {name}_no_update BEFORE UPDATE ON {name} {refuse}"],
        [f"CREATE TRIGGER {name}_no_delete BEFORE DELETE ON {name} {refuse}"],
        [
            f"CREATE TRIGGER {name}_no_replace BEFORE INSERT ON {name} WHEN {condition} {refuse}"
            for condition in conditions
        ],
    ]
