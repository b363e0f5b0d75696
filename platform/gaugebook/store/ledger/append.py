"""The hash chain. Every write to an archive is an entry appended here."""

from __future__ import annotations

import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection, Row, select

from gaugebook.errors import DamageError
from gaugebook.model import clock
from gaugebook.model.archive import ArchiveRecord, Creation
from gaugebook.model.canonical import FORMAT, digest_of, encode
from gaugebook.model.kinds import KINDS
from gaugebook.model.record.base import UNREADABLE, Record
from gaugebook.store.database import schema
from gaugebook.store.database.connection import Database
from gaugebook.store.database.migrate import apply_revisions, migrating
from gaugebook.store.ledger.codecs import PART_BYTES
from gaugebook.store.ledger.contents import held, part_rows

NO_ENTRY = "0" * 64
"""What the first entry has for the digest of the one before."""

_HEAD = select(schema.ledger.c.seq, schema.ledger.c.digest).order_by(schema.ledger.c.seq.desc())
_HEAD = _HEAD.limit(1)
_INSERTS = {name: table.insert() for name, table in schema.metadata.tables.items()}
_RECORDS_AT_ONCE = 500


@dataclass(frozen=True)
class Head:
    """The newest entry, which vouches for all before it."""

    seq: int
    digest: str


@dataclass(frozen=True)
class Entry:
    seq: int
    format: int
    kind: str
    time: str
    author: str
    role: str | None
    """The database role that wrote it, on PostgreSQL."""
    record: str
    """The digest of ``body``."""
    previous: str
    digest: str
    body: str

    @classmethod
    def from_row(cls, row: Row[Any]) -> Entry:
        return cls(**row._asdict())

    def read(self) -> Record[Any]:
        return KINDS[self.kind](self.body)

    @property
    def subject(self) -> str:
        """What its record is about, as far as that can be read."""
        try:
            return self.read().subject
        except UNREADABLE:
            return str(self.kind)

    def expected_digest(self) -> str:
        fields = {key: value for key, value in vars(self).items() if key not in ("digest", "body")}
        return digest_of(encode(fields))


def head(connection: Connection) -> Head:
    row = connection.execute(_HEAD).first()
    return Head(row.seq, row.digest) if row else Head(0, NO_ENTRY)


def archive_id(connection: Connection) -> str:
    """What tells this archive, and its copies, from every other."""
    first = connection.scalar(select(schema.ledger.c.body).where(schema.ledger.c.seq == 1))
    try:
        return ArchiveRecord(first or "").value.id
    except UNREADABLE:
        raise DamageError("The ledger's first entry cannot be read.") from None


def entries_after(connection: Connection, seq: int | None, limit: int) -> list[Entry]:
    """The next page of the ledger; from its very start if ``seq`` is None."""
    query = select(schema.ledger).order_by(schema.ledger.c.seq).limit(limit)
    if seq is not None:
        query = query.where(schema.ledger.c.seq > seq)
    return [Entry.from_row(row) for row in connection.execute(query)]


class LedgerWriter:
    """Appends records within one transaction, which holds the archive's write lock."""

    def __init__(self, connection: Connection, author: str) -> None:
        self.connection = connection
        self.author = author
        self.time = clock.now()
        """One moment for the whole transaction, so that no date of --as-of can split it."""
        self._head = head(connection)
        self.role: str | None = None
        if connection.dialect.name == "postgresql":
            # The server's clock is not the writer's to set. It is read with the lock held.
            asked = connection.exec_driver_sql("SELECT session_user, clock_timestamp()").one()
            self.role, self.time = asked[0], clock.moment_of(asked[1])

    def append(self, records: Sequence[Record[Any]]) -> None:
        """Enter each record with its index rows, and those of its contents that are new."""
        for start in range(0, len(records), _RECORDS_AT_ONCE):
            self._append(records[start : start + _RECORDS_AT_ONCE])

    def _append(self, records: Sequence[Record[Any]]) -> None:
        entries = [self._next_entry(record) for record in records]
        rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        rows[schema.ledger.name] = [vars(entry) for entry in entries]
        for entry, record in zip(entries, records, strict=True):
            for table, cells in record.index_rows():
                rows[table].append(dict(cells, seq=entry.seq))
        for table, new_rows in rows.items():
            self.connection.execute(_INSERTS[table], new_rows)
        self._store_contents(entries, records)

    def _next_entry(self, record: Record[Any]) -> Entry:
        unsealed = Entry(
            seq=self._head.seq + 1,
            format=FORMAT,
            kind=record.kind,
            time=self.time,
            author=self.author,
            role=self.role,
            record=record.digest,
            previous=self._head.digest,
            digest="",
            body=record.text,
        )
        entry = replace(unsealed, digest=unsealed.expected_digest())
        self._head = Head(entry.seq, entry.digest)
        return entry

    def _store_contents(self, entries: Sequence[Entry], records: Sequence[Record[Any]]) -> None:
        stored = held(self.connection, [c.digest for record in records for c in record.new])
        waiting: list[dict[str, Any]] = []
        waiting_bytes = 0
        for entry, record in zip(entries, records, strict=True):
            for content in record.new:
                if content.digest in stored:
                    continue
                stored.add(content.digest)
                for row in part_rows(self.connection, content, entry.seq):
                    waiting.append(row)
                    waiting_bytes += len(row["data"])
                    if waiting_bytes > PART_BYTES:
                        self.connection.execute(_INSERTS[schema.contents.name], waiting)
                        waiting, waiting_bytes = [], 0
        if waiting:
            self.connection.execute(_INSERTS[schema.contents.name], waiting)


@contextmanager
def writing(database: Database, author: str) -> Iterator[LedgerWriter]:
    """All that is appended within the block is kept, or none of it."""
    database.require_current()
    with database.transaction(write=True) as connection:
        # A newer release may have upgraded the archive since this process opened it.
        database.known_revision(connection)
        yield LedgerWriter(connection, author)


def create_archive(database: Database, author: str) -> bool:
    """Make the archive unless it is there already, and say whether it was made."""
    if database.exists():
        database.require_current()
        return False
    with migrating(database) as connection:
        # Another process may have won the race for the lock.
        if database.revision_in(connection) is not None:
            return False
        apply_revisions(connection)
        LedgerWriter(connection, author).append([ArchiveRecord.of(Creation(uuid.uuid4().hex))])
    return True
