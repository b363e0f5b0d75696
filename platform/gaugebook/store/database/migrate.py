"""Applying the revisions of the schema."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection

from gaugebook.errors import ArchiveError
from gaugebook.store.database.connection import Database
from gaugebook.store.database.schema import metadata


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


def apply_revisions(connection: Connection) -> None:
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
    """The tables that lack a trigger against changes."""
    if connection.dialect.name == "sqlite":
        query = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        endings = ["no_update", "no_delete", "no_replace"]
    else:
        query = (
            "SELECT tgname FROM pg_trigger "
            "WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)"
        )
        endings = ["append_only"]
    triggers = set(connection.exec_driver_sql(query).scalars())
    return [
        name for name in metadata.tables if not {f"{name}_{end}" for end in endings} <= triggers
    ]
