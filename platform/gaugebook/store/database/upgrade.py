"""Bringing an archive of an earlier release up to date, whole or not at all."""

import hashlib
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from sqlalchemy import Connection, select

from gaugebook.errors import ArchiveError
from gaugebook.files import replacing
from gaugebook.store.database import faults, schema
from gaugebook.store.database.connection import Database, connect_sqlite
from gaugebook.store.database.location import Location
from gaugebook.store.database.migrate import apply_revisions, migrating


@dataclass(frozen=True)
class Upgrade:
    before: str
    """The schema revision that the archive had."""
    after: str
    backup: str | None = None
    """The copy of a SQLite file as it was before."""

    @property
    def changed(self) -> bool:
        return self.before != self.after


def upgrade(database: Database) -> Upgrade:
    newest = schema.REVISIONS[-1]
    if database.revision() in (None, newest):
        database.require_current()
        return Upgrade(newest, newest)
    with migrating(database) as connection:
        before = database.revision_in(connection)
        if before is None or before == newest:
            # Another process won the race for the lock.
            return Upgrade(newest, newest)
        # Under the write lock, so that no entry falls between the backup and the upgrade.
        path = database.location.path
        backup = None if path is None else str(_back_up(path, newest))
        recorded = _digest_of_record(connection)
        apply_revisions(connection)
        if _digest_of_record(connection) != recorded:
            raise ArchiveError(
                f"The upgrade would have changed what {database.location} has recorded, so it was "
                "undone. Keep to the earlier release, and report this."
            )
    return Upgrade(before, newest, backup)


def _back_up(path: Path, revision: str) -> Path:
    """Copy the file page by page, which needs no knowledge of its schema."""
    endings = (f"-{attempt}" if attempt > 1 else "" for attempt in count(1))
    names = (path.with_name(f"{path.name}.before-{revision}{end}.bak") for end in endings)
    backup = next(name for name in names if not name.exists())
    try:
        with (
            replacing(backup, copy_of=path) as scratch,
            closing(connect_sqlite(path)) as source,
            closing(sqlite3.connect(scratch)) as target,
        ):
            source.backup(target)
    except sqlite3.Error as error:
        raise faults.explain(Location(f"The backup {backup}"), error, connected=True) from None
    return backup


def _digest_of_record(connection: Connection) -> str:
    """Covers the ledger and the contents, from which every other table follows."""
    running = hashlib.sha256()
    for table, rows_at_once in ((schema.ledger, 200), (schema.contents, 8)):
        query = select(table).order_by(*table.primary_key).execution_options(yield_per=rows_at_once)
        for row in connection.execute(query):
            for cell in row:
                data = cell if isinstance(cell, bytes) else ascii(cell).encode()
                running.update(len(data).to_bytes(8) + data)
    return running.hexdigest()
