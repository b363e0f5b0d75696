"""Checking one stretch of the ledger, with the rows of every table that claim to belong to it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, Table, func, select

from gaugebook.model.canonical import digest_of
from gaugebook.model.record.base import UNREADABLE, Record, require
from gaugebook.store.database import schema
from gaugebook.store.ledger.append import Entry, Head
from gaugebook.store.ledger.codecs import PART_BYTES
from gaugebook.store.ledger.contents import DamagedContentError, read_part, stream_parts


@dataclass(frozen=True)
class Fault:
    seq: int
    """The first ledger entry that is affected; 1 if the fault lies with no one entry."""
    problem: Literal["altered", "missing", "inserted", "out of order"]
    message: str


class Page:
    def __init__(
        self, connection: Connection, after: Head, entries: Sequence[Entry], *, last: bool
    ) -> None:
        self._connection = connection
        self._read = {entry: _read(entry) for entry in entries}
        self._rows: dict[Any, Counter[tuple[Any, ...]]] = defaultdict(Counter)
        self._parts: dict[Any, dict[str, list[int]]] = defaultdict(dict)
        self.row_counts = Counter({schema.ledger.name: len(entries)})

        def within(table: Table) -> Iterator[ColumnElement[bool]]:
            if after.seq:
                yield table.c.seq > after.seq
            if not last:
                yield table.c.seq <= entries[-1].seq

        due = Counter(row[0] for read in self._read.values() if read for row in read[1])
        for table in schema.INDEX_TABLES:
            # One row too many shows the fault, however many have been inserted.
            query = select(table).where(*within(table)).order_by(table.c.seq)
            for row in connection.execute(query.limit(due[table.name] + 1)):
                self._rows[row.seq][table.name, *row] += 1
                self.row_counts[table.name] += 1
        contents = schema.contents
        stored = select(contents.c.seq, contents.c.digest, contents.c.part).where(*within(contents))
        for seq, digest, part in connection.execute(stored.order_by(contents.c.seq, "part")):
            self._parts[seq].setdefault(digest, []).append(part)
            self.row_counts[contents.name] += 1

    def fault_in(self, entry: Entry, before: Head) -> Fault | None:
        try:
            if fault := self._chain_fault(entry, before):
                return fault
            if (read := self._read[entry]) is None:
                return _fault(entry, "altered", "it cannot be read as a record")
            record, rows = read
            if key := record.wrong_digest():
                return _fault(entry, "altered", f"its {key} does not follow from the rest of it")
            fault = self._index_fault(entry, rows) or self._content_fault(entry, record)
        except UNREADABLE:
            return _fault(entry, "altered", "it cannot be read as a record")
        # A stray row that comes earlier may have crowded this entry's own out of the page.
        return fault and (self.stray_row(before=entry.seq) or fault)

    def _chain_fault(self, entry: Entry, before: Head) -> Fault | None:
        due = before.seq + 1
        if entry.seq < due:
            return _fault(entry, "inserted", f"it stands where entry {due} should")
        if entry.previous != before.digest and (moved := self._follower(before)) is not None:
            if moved.seq == entry.seq + 1 and not self._follows_another(entry):
                return _fault(entry, "inserted", f"entry {moved.seq} follows entry {before.seq}")
            return Fault(
                due,
                "out of order",
                f"Entry {due} ({moved.subject}) is out of order: it now stands at {moved.seq}.",
            )
        if entry.seq > due:
            return Fault(due, "missing", f"Entry {due} is missing: the next one is {entry.seq}.")
        if entry.digest != entry.expected_digest():
            return _fault(entry, "altered", "the entry no longer matches its digest")
        if entry.previous != before.digest:
            return _fault(
                entry, "altered", "it does not follow the entry before: one was rewritten"
            )
        if digest_of(entry.body) != entry.record:
            return _fault(entry, "altered", "the record no longer matches its digest")
        return None

    def _follower(self, before: Head) -> Entry | None:
        query = select(schema.ledger).where(schema.ledger.c.previous == before.digest).limit(1)
        row = self._connection.execute(query).first()
        return Entry.from_row(row) if row else None

    def _follows_another(self, entry: Entry) -> bool:
        query = select(schema.ledger.c.seq).where(schema.ledger.c.digest == entry.previous)
        return self._connection.execute(query.limit(1)).first() is not None

    def _index_fault(self, entry: Entry, expected: Counter[tuple[Any, ...]]) -> Fault | None:
        found = self._rows.pop(entry.seq, Counter())
        lacking, extra = expected - found, found - expected
        if lacking and extra:
            return _fault(entry, "altered", f"its row in {next(iter(extra))[0]} has been changed")
        if lacking:
            return _fault(entry, "missing", f"its row in {next(iter(lacking))[0]} is gone")
        if extra:
            return _fault(
                entry, "inserted", f"{next(iter(extra))[0]} has a row that it never wrote"
            )
        return None

    def _content_fault(self, entry: Entry, record: Record[Any]) -> Fault | None:
        brought = self._parts.pop(entry.seq, {})
        for digest in dict.fromkeys(content.digest for content in record.contents()):
            what = f"its stored content {digest[:12]}"
            if digest not in brought:
                # An earlier entry must have brought it, and was checked then.
                query = select(func.min(schema.contents.c.seq))
                owner = self._connection.scalar(query.where(schema.contents.c.digest == digest))
                if not isinstance(owner, int) or not 0 < owner < entry.seq:
                    return _fault(entry, "missing", f"{what} is gone")
                continue
            try:
                size = self._verified_size(digest)
            except DamagedContentError as error:
                problem: Any = error.fault
                return _fault(entry, problem, f"{what} is {problem}")
            if brought.pop(digest) != list(range(size // PART_BYTES + 1)):
                return _fault(entry, "altered", f"{what} has the wrong parts")
        if brought:
            return _fault(entry, "inserted", "content that it never wrote is stored under it")
        return None

    def _verified_size(self, digest: str) -> int:
        parts = stream_parts(digest, lambda part: read_part(self._connection, digest, part))
        return sum(map(len, parts))

    def stray_row(self, before: int | None = None) -> Fault | None:
        """A row that no entry of the page has claimed."""
        for seq in (*self._rows, *self._parts):
            if before is not None and isinstance(seq, int) and seq >= before:
                continue
            table = next(iter(self._rows[seq]))[0] if seq in self._rows else schema.contents.name
            return Fault(
                seq if isinstance(seq, int) else 1,
                "inserted",
                f"{table} has a row for entry {seq}, which the ledger does not hold: the row was "
                "inserted, or the entry removed.",
            )
        return None

    def fault_at_end(self, sound: Head) -> Fault | None:
        due = sound.seq + 1
        if not sound.seq or due in self._rows or due in self._parts:
            return Fault(
                due,
                "missing",
                f"Entry {due} is missing: the ledger was cut after entry {sound.seq}, or rows were "
                "inserted without an entry.",
            )
        return self.stray_row()


def _read(entry: Entry) -> tuple[Record[Any], Counter[tuple[Any, ...]]] | None:
    """The entry's record, and the rows that should index it."""
    try:
        record, rows = entry.read(), Counter[tuple[Any, ...]]()
        require(record.body["kind"] == entry.kind, "it is of another kind")
        for table, cells in record.index_rows():
            named = dict(cells, seq=entry.seq)
            rows[table, *(named[column.name] for column in schema.metadata.tables[table].c)] += 1
    except UNREADABLE:
        return None
    return record, rows


def _fault(
    entry: Entry, problem: Literal["altered", "missing", "inserted"], evidence: str
) -> Fault:
    verdict = "incomplete" if problem == "missing" else problem
    return Fault(
        entry.seq, problem, f"Entry {entry.seq} ({entry.subject}) is {verdict}: {evidence}."
    )
