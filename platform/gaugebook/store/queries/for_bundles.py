"""Which records must travel with a run, and which arriving ones an archive holds already."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache, partial
from typing import Any

from sqlalchemy import Connection, Select, bindparam, select

from gaugebook.errors import DamageError
from gaugebook.model.canonical import digest_of
from gaugebook.model.kinds import NOUNS
from gaugebook.model.record.base import Record, Row
from gaugebook.store.database.connection import Database
from gaugebook.store.database.schema import ledger, metadata, runs
from gaugebook.store.ledger.append import Entry
from gaugebook.store.queries.runs import fetch_content

_PAGE = 200
_AT = select(ledger).where(ledger.c.seq == bindparam("seq"))


def all_entries(connection: Connection) -> list[int]:
    query = select(ledger.c.seq).where(ledger.c.kind.in_(NOUNS))
    return list(connection.scalars(query.order_by(ledger.c.seq)))


def entries_with(
    connection: Connection,
    seqs: Iterable[int],
    also: Callable[[Record[Any]], Iterable[Row]] = lambda _: (),
) -> list[int]:
    """These entries, with all that they need and all that follows them, in ledger order."""
    chosen, asked = set(seqs), set[Row]()
    waiting = list(chosen)
    while waiting:
        record = _record_at(connection, waiting.pop())
        needed = {need.key: need.name for need in record.needs()}
        for key in {*needed, *record.followers(), *also(record)} - asked:
            asked.add(key)
            found = set(entries_under(connection, key))
            if key in needed and not found:
                raise DamageError(f"For {record.subject}, {needed[key]} is missing.")
            waiting += found - chosen
            chosen |= found
    return sorted(chosen)


def forecasts_among(connection: Connection, seqs: Iterable[int]) -> dict[str, str]:
    """Of the runs at these entries that hold a forecast, the digest of each record by its id."""
    query = select(runs.c.seq, runs.c.id, ledger.c.record).join(ledger, ledger.c.seq == runs.c.seq)
    chosen, rows = set(seqs), connection.execute(query.where(runs.c.has_forecast == 1))
    return {run: digest for seq, run, digest in rows if seq in chosen}


def held_records(connection: Connection, key: Row) -> list[Record[Any]]:
    """The archive's records under ``key``, oldest first."""
    return [_record_at(connection, seq) for seq in entries_under(connection, key)]


def read_records(database: Database, seqs: Sequence[int]) -> Iterator[Record[Any]]:
    """The records at these entries, a page at a time, each checked against its entry."""
    for start in range(0, len(seqs), _PAGE):
        query = select(ledger).where(ledger.c.seq.in_(seqs[start : start + _PAGE]))
        with database.reading() as connection:
            rows = connection.execute(query.order_by(ledger.c.seq)).all()
        for row in rows:
            record = _intact(Entry.from_row(row))
            record.read = lru_cache(partial(fetch_content, database))
            yield record


def entries_under(connection: Connection, key: Row) -> Sequence[int]:
    cells = dict(key.cells)
    return connection.scalars(_finder(key.table, *cells), cells).all()


@cache
def _finder(table_name: str, *columns: str) -> Select[Any]:
    table = metadata.tables[table_name]
    same = [table.c[column] == bindparam(column) for column in columns]
    return select(table.c.seq).where(*same).order_by(table.c.seq)


def _record_at(connection: Connection, seq: int) -> Record[Any]:
    row = connection.execute(_AT, {"seq": seq}).first()
    if row is None:
        raise DamageError(f"Entry {seq} is missing.")
    return _intact(Entry.from_row(row))


def _intact(entry: Entry) -> Record[Any]:
    if digest_of(entry.body) != entry.record or entry.digest != entry.expected_digest():
        raise DamageError(f"Entry {entry.seq} ({entry.subject}) is altered.")
    return entry.read()
