"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import Connection, Engine, QueuePool, column, create_engine, inspect, select, table
from sqlalchemy.exc import DBAPIError

from gaugebook.errors import ArchiveError
from gaugebook.store.database import faults, schema
from gaugebook.store.database.location import Location
from gaugebook.store.database.locks import SqliteConnection, begin_on_postgres
from gaugebook.store.database.schema import VERSION_TABLE

_REVISION = select(table(VERSION_TABLE, column("version_num")))
_MAKING_AN_ENGINE = threading.Lock()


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
        if isinstance(driver := connection.connection.driver_connection, SqliteConnection):
            connection.begin()
            # Setting it throws away every prepared statement, so it is set only when it changes.
            if write and connection.info.get("foreign_keys") != foreign_keys:
                driver.execute(f"PRAGMA foreign_keys = {int(foreign_keys)}")
                connection.info["foreign_keys"] = foreign_keys
            driver.begin(write=write)
        else:
            begin_on_postgres(connection, self.location.name, write=write)

    @property
    def engine(self) -> Engine:
        with _MAKING_AN_ENGINE:
            if self._engine is None:
                make = _postgres_engine if self.location.path is None else _sqlite_engine
                self._engine = make(self.location)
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
                f"{self.location} was written by an earlier release. Run `gaugebook db upgrade`; "
                "on a copy, if it must stay as it is."
            )
        self._usable = True

    def close(self) -> None:
        if self._engine is not None:
            self._engine.dispose()
        self._engine, self._usable = None, False


def connect_sqlite(path: Path) -> SqliteConnection:
    # The rollback journal is kept in preference to WAL: the archive is then one file, which can be
    # read from a read-only folder or a network share. mode=rw never creates the file, and falls
    # back to reading where it cannot be written.
    uri = f"file://{'' if path.as_posix().startswith('/') else '/'}{quote(path.as_posix(), '/:')}"
    return sqlite3.connect(
        f"{uri}?mode=rw",
        uri=True,
        timeout=0,
        factory=SqliteConnection,
        isolation_level=None,
        check_same_thread=False,
    )


def _sqlite_engine(location: Location) -> Engine:
    def connect() -> SqliteConnection:
        assert location.path is not None
        driver = connect_sqlite(location.path)
        driver.archive_name = location.name
        return driver

    # With a limit on connections, threads would queue for one, and give up after another time.
    return create_engine("sqlite://", creator=connect, poolclass=QueuePool, max_overflow=-1)


def _postgres_engine(location: Location) -> Engine:
    assert location.url is not None
    defaults = {"connect_timeout": "10", "application_name": "gaugebook", "client_encoding": "utf8"}
    try:
        return create_engine(
            location.url.update_query_dict({**defaults, **location.url.query}),
            pool_pre_ping=True,
            max_overflow=-1,
        )
    except ImportError:
        raise ArchiveError(
            "PostgreSQL needs the psycopg driver. Install gaugebook with its postgres extra, or "
            'run `pip install "psycopg[binary]"`.'
        ) from None
