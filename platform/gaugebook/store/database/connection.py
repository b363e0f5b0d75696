"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import Connection, Engine, QueuePool, column, create_engine, inspect, select, table
from sqlalchemy.exc import DBAPIError

from gaugebook.errors import ArchiveError
from gaugebook.store.database import faults, schema
from gaugebook.store.database.location import Location
from gaugebook.store.database.schema import VERSION_TABLE

_BUSY_SECONDS = 120
"""Longer than a writer needs to store the largest file."""
_SPELL_MILLISECONDS = 200
_WRITE_LOCK = int.from_bytes(b"gaugebk")
_REVISION = select(table(VERSION_TABLE, column("version_num")))


class Database:
    """One archive's database. Nothing is opened or created until it is used."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self._engine: Engine | None = None
        self._usable = False

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A consistent view of an archive of the current format.

        Keep it brief: on SQLite, writers wait for it. Long reads go in pages by ``seq``.
        """
        self.require_current()
        with self.transaction(write=False) as connection:
            yield connection

    @contextmanager
    def transaction(self, *, write: bool, foreign_keys: bool = True) -> Iterator[Connection]:
        """A transaction whatever the schema. Writers take turns, so the ledger never forks."""
        connected = False
        try:
            with self.engine.connect() as connection:
                connected = True
                self._begin(connection, write, foreign_keys)
                yield connection
                connection.commit()
        except DBAPIError as error:
            raise faults.explain(self.location, error.orig or error, connected=connected) from None
        except sqlite3.Error as error:
            raise faults.explain(self.location, error, connected=connected) from None

    def _begin(self, connection: Connection, write: bool, foreign_keys: bool) -> None:
        execute = connection.exec_driver_sql
        if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
            connection.begin()
            # Setting it throws away every prepared statement, so it is set only when it changes.
            if write and connection.info.get("foreign_keys") != foreign_keys:
                driver.execute(f"PRAGMA foreign_keys = {int(foreign_keys)}")
                connection.info["foreign_keys"] = foreign_keys
            _take_sqlite_lock(driver, write=write)
        elif write:
            # At a stricter level the snapshot would date from before the wait for the lock.
            execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            execute(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
        else:
            execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")

    @property
    def engine(self) -> Engine:
        if self._engine is None:
            path = self.location.path
            self._engine = _postgres_engine(self.location) if path is None else _sqlite_engine(path)
        return self._engine

    def revision(self) -> str | None:
        """The schema revision, or None if there is no archive here yet."""
        path = self.location.path
        if path is not None and not path.exists():
            return None
        with self.transaction(write=False) as connection:
            return self.revision_in(connection)

    def revision_in(self, connection: Connection) -> str | None:
        inspector = inspect(connection)
        if inspector.has_table(VERSION_TABLE):
            return self.known_revision(connection)
        if inspector.has_table(schema.ledger.name):
            raise faults.CorruptionError(f"{self.location} has lost its table {VERSION_TABLE}.")
        if self.location.path is not None and inspector.get_table_names():
            raise ArchiveError(
                f"{self.location} is another program's database, not a gaugebook archive. "
                "Name a different file with --db."
            )
        return None

    def known_revision(self, connection: Connection) -> str:
        """The revision of an archive that exists, unless this release does not know it."""
        found = connection.scalar(_REVISION)
        if found is None:
            raise faults.CorruptionError(f"{self.location} has lost its row in {VERSION_TABLE}.")
        if found not in schema.REVISIONS:
            raise ArchiveError(
                f"{self.location} was written by a newer release of gaugebook (schema {found}; "
                f"this one knows up to {schema.REVISIONS[-1]}). Upgrade gaugebook to open it."
            )
        return str(found)

    def exists(self) -> bool:
        return self._usable or self.revision() is not None

    def require_current(self) -> None:
        if self._usable:
            return
        revision = self.revision()
        if revision is None:
            raise ArchiveError(
                f"There is no archive at {self.location}. Create one with `gaugebook init` or "
                "`gaugebook import FILE`, or name another with --db."
            )
        if revision != schema.REVISIONS[-1]:
            raise ArchiveError(
                f"{self.location} was written by an earlier release. Run `gaugebook db upgrade`."
            )
        self._usable = True

    def close(self) -> None:
        if self._engine is not None:
            self._engine.dispose()
        self._engine, self._usable = None, False


def connect_sqlite(path: Path) -> sqlite3.Connection:
    # The rollback journal is kept in preference to WAL: the archive is then one file, which can be
    # read from a read-only folder or a network share. mode=rw never creates the file, and falls
    # back to reading where it cannot be written.
    uri = f"file://{'' if path.as_posix().startswith('/') else '/'}{quote(path.as_posix(), '/:')}"
    return sqlite3.connect(
        f"{uri}?mode=rw",
        uri=True,
        timeout=_BUSY_SECONDS,
        isolation_level=None,
        check_same_thread=False,
    )


def _sqlite_engine(path: Path) -> Engine:
    return create_engine("sqlite://", creator=lambda: connect_sqlite(path), poolclass=QueuePool)


def _take_sqlite_lock(driver: sqlite3.Connection, *, write: bool) -> None:
    """Begin a transaction, waiting in short spells, since SQLite's own wait is deaf to Ctrl-C."""
    deadline = time.monotonic() + _BUSY_SECONDS
    driver.execute(f"PRAGMA busy_timeout = {_SPELL_MILLISECONDS}")
    try:
        while True:
            try:
                driver.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                # A reader has no lock until it first reads.
                driver.execute("PRAGMA schema_version").fetchall()
                return
            except sqlite3.OperationalError as error:
                driver.rollback()
                if "BUSY" not in error.sqlite_errorname or time.monotonic() > deadline:
                    raise
    finally:
        driver.execute(f"PRAGMA busy_timeout = {_BUSY_SECONDS * 1000}")


def _postgres_engine(location: Location) -> Engine:
    assert location.url is not None
    defaults = {"connect_timeout": "10", "application_name": "gaugebook", "client_encoding": "utf8"}
    try:
        return create_engine(
            location.url.update_query_dict({**defaults, **location.url.query}),
            pool_pre_ping=True,
        )
    except ImportError:
        raise ArchiveError(
            "PostgreSQL needs the psycopg driver. Install gaugebook with its postgres extra, or "
            'run `pip install "psycopg[binary]"`.'
        ) from None
