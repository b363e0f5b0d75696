"""The ledger as people read it: who did what, and when."""

from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy import ColumnElement, select

from gaugebook.display.wording import listing
from gaugebook.errors import InputError, suggest
from gaugebook.model import clock
from gaugebook.model.kinds import KINDS
from gaugebook.model.names import check_name
from gaugebook.model.record.base import UNREADABLE
from gaugebook.store.database.connection import Database
from gaugebook.store.database.schema import ledger
from gaugebook.store.ledger.append import Entry, head

_PAGE = 200


@dataclass(frozen=True)
class LogEntry:
    seq: int
    time: str
    """When it entered this archive."""
    author: str
    role: str | None
    kind: str
    what: str
    record: str
    """The digest of the record, which is the same in every archive that holds it."""
    digest: str


def log_filters(
    kind: str | None, user: str | None, since: str | None, until: str | None
) -> list[ColumnElement[bool]]:
    filters = []
    if kind is not None:
        if kind not in KINDS:
            choices = listing(sorted(KINDS), "or", most=len(KINDS))
            raise InputError(f"No entry is of kind {kind}.{suggest(kind, KINDS)} Use {choices}.")
        filters.append(ledger.c.kind == kind)
    if user is not None:
        filters.append((ledger.c.author == check_name("user name", user)) | (ledger.c.role == user))
    if since is not None:
        filters.append(ledger.c.time >= clock.parse_moment(since, end=False))
    if until is not None:
        filters.append(ledger.c.time <= clock.parse_moment(until, end=True))
    return filters


def read_log(
    database: Database, filters: list[ColumnElement[bool]], limit: int | None
) -> Iterator[LogEntry]:
    """The entries that match, oldest first; with a ``limit``, only the newest so many."""
    if limit is not None and not 0 <= limit < 2**62:
        raise InputError("A limit cannot be negative or so large. Use 0 or more.")
    with database.reading() as connection:
        filters = [*filters, ledger.c.seq <= head(connection).seq]
        newest = select(ledger.c.seq).where(*filters).order_by(ledger.c.seq.desc())
        after = 0 if limit is None else connection.scalar(newest.offset(limit).limit(1))
    return _pages(database, filters, after or 0)


def _pages(
    database: Database, filters: list[ColumnElement[bool]], after: int
) -> Iterator[LogEntry]:
    query = select(ledger).where(*filters).order_by(ledger.c.seq).limit(_PAGE)
    while True:
        with database.reading() as connection:
            rows = connection.execute(query.where(ledger.c.seq > after)).all()
        for e in map(Entry.from_row, rows):
            yield LogEntry(
                e.seq, e.time, e.author, e.role, e.kind, _what_was_done(e), e.record, e.digest
            )
        if len(rows) < _PAGE:
            return
        after = rows[-1].seq


def _what_was_done(entry: Entry) -> str:
    try:
        record = entry.read()
        own = record.maker in (None, entry.author)
        return record.describe() + ("" if own else f" (made by {record.maker})")
    except UNREADABLE:
        return "cannot be read: run `gaugebook ledger check`"
