"""Recomputing every digest and every index row of an archive, a page of entries at a time."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TypeAlias

from sqlalchemy import Connection, func, inspect, select

from gaugebook.display.wording import listing
from gaugebook.errors import DamageError
from gaugebook.store.database import schema
from gaugebook.store.database.faults import CorruptionError
from gaugebook.store.database.migrate import unprotected_tables
from gaugebook.store.ledger.append import NO_ENTRY, Entry, Head, entries_after
from gaugebook.store.ledger.check_page import Fault, Page
from gaugebook.store.ledger.seal import Seal

_PAGE = 200
Reading: TypeAlias = Callable[[], AbstractContextManager[Connection]]


@dataclass(frozen=True)
class LedgerCheck:
    entries: int
    """How many entries were found sound."""
    head: str
    """The digest of the last of them."""
    fault: Fault | None
    warnings: tuple[str, ...] = ()
    seal: Seal | None = None
    """The seal that the ledger was held to."""
    clock_ran_backwards: tuple[int, ...] = ()
    """The entries at which the time falls back."""

    @property
    def ok(self) -> bool:
        return self.fault is None


def check_ledger(
    reading: Reading, progress: Callable[[int], None] | None = None, seal: Seal | None = None
) -> LedgerCheck:
    """Find the first record that is altered, missing, inserted or out of order.

    Each page is read in a transaction of its own, so writers are not kept waiting. The pages still
    agree, because a sound archive only grows at its end.
    """
    walk = _Walk(seal)
    warnings: tuple[str, ...] = ()
    try:
        with reading() as connection:
            warnings, fault = _warnings(connection), _lost_table(connection)
        while not (fault or walk.finished):
            with reading() as connection, _any_bytes_as_text(connection):
                fault = walk.next_page(connection)
            if progress is not None:
                progress(walk.sound.seq)
        fault = fault or _broken_index(reading)
    except CorruptionError as error:
        fault = Fault(walk.sound.seq + 1, "altered", error.finding)
    setbacks = tuple(walk.setbacks)
    if setbacks:
        warnings += (
            f"The clock ran backwards at entry {listing([f'{seq}' for seq in setbacks])}. Such "
            "times are not to be trusted: a forecast counts from the latest time before its entry.",
        )
    return LedgerCheck(walk.sound.seq, walk.sound.digest, fault, warnings, seal, setbacks)


def require_sound(found: LedgerCheck, consequence: str) -> LedgerCheck:
    if found.fault is not None:
        raise DamageError(f"{found.fault.message} {consequence}")
    return found


class _Walk:
    """How far the ledger has been found sound."""

    def __init__(self, seal: Seal | None) -> None:
        self.sound = Head(0, NO_ENTRY)
        self.finished = False
        self.setbacks: list[int] = []
        self._time = ""
        self._seal = seal
        self._rows_seen: Counter[str] = Counter()

    def next_page(self, connection: Connection) -> Fault | None:
        entries = entries_after(connection, self.sound.seq or None, _PAGE)
        self.finished = len(entries) < _PAGE
        page = Page(connection, self.sound, entries, last=self.finished)
        for entry in entries:
            if fault := page.fault_in(entry, self.sound) or self._broken_seal(entry):
                return fault
            self.sound = Head(entry.seq, entry.digest)
            if entry.time < self._time and not _within_a_minute(entry.time, self._time):
                self.setbacks.append(entry.seq)
            self._time = entry.time
        self._rows_seen += page.row_counts
        if not self.finished:
            return page.stray_row()
        return page.fault_at_end(self.sound) or self._cut_short() or self._unseen_rows(connection)

    def _broken_seal(self, entry: Entry) -> Fault | None:
        seal = self._seal
        if seal is None:
            return None
        if entry.seq == 1 and (own := getattr(entry.read().value, "id", None)) != seal.archive:
            return Fault(
                1,
                "altered",
                f"The seal is of archive {seal.archive}, and this is archive {own}: the seal "
                "belongs to another, or the archive has been replaced.",
            )
        if entry.seq == seal.entries and entry.digest != seal.head:
            return Fault(
                entry.seq,
                "altered",
                f"Entry {entry.seq} is not the one that was sealed on {seal.time[:10]}: the "
                "ledger has been rewritten at or before it.",
            )
        return None

    def _cut_short(self) -> Fault | None:
        seal, reached = self._seal, self.sound.seq
        if seal is None or reached >= seal.entries:
            return None
        return Fault(
            reached + 1,
            "missing",
            f"Entry {reached + 1} is missing: the seal of {seal.time[:10]} covers {seal.entries} "
            f"entries, and the ledger ends at {reached}. It has been cut, or is an older copy.",
        )

    def _unseen_rows(self, connection: Connection) -> Fault | None:
        """With a table's keys dropped, a null or repeated ``seq`` could fall between the pages."""
        for name, table in schema.metadata.tables.items():
            if connection.scalar(select(func.count()).select_from(table)) != self._rows_seen[name]:
                return Fault(1, "inserted", f"{name} has a row that belongs to no entry.")
        return None


def _within_a_minute(earlier: str, later: str) -> bool:
    """Clocks are put right by seconds all the time."""
    try:
        return datetime.fromisoformat(later) - datetime.fromisoformat(earlier) < timedelta(
            minutes=1
        )
    except (ValueError, TypeError):
        return False


def _warnings(connection: Connection) -> tuple[str, ...]:
    if tables := unprotected_tables(connection):
        where = "every table" if len(tables) == len(schema.metadata.tables) else ", ".join(tables)
        return (
            f"The append-only triggers are gone or changed on {where}. Someone has had "
            "the means to rewrite the record: check it against a seal.",
        )
    return ()


def _lost_table(connection: Connection) -> Fault | None:
    inspector = inspect(connection)
    for name, table in schema.metadata.tables.items():
        if not inspector.has_table(name):
            return Fault(1, "missing", f"The table {name} is missing.")
        # Reflecting columns would be several queries a table on PostgreSQL.
        present = connection.exec_driver_sql(f"SELECT * FROM {name} LIMIT 0")
        with present:
            if lost := set(table.c.keys()) - set(present.keys()):
                return Fault(1, "missing", f"The column {min(lost)} of {name} is missing.")
    return None


def _broken_index(reading: Reading) -> Fault | None:
    """Queries go through SQLite's own indexes, which could hide a row that its table still has."""
    for table in schema.INDEX_TABLES:
        with reading() as connection:
            if connection.dialect.name != "sqlite":
                return None
            found = connection.exec_driver_sql(f"PRAGMA integrity_check({table.name})").scalar()
        if found != "ok":
            return Fault(1, "altered", f"SQLite's own index of {table.name} is altered: {found}.")
    return None


@contextmanager
def _any_bytes_as_text(connection: Connection) -> Iterator[None]:
    """SQLite's driver refuses a whole page for one byte that is not UTF-8, naming no entry."""
    driver = connection.connection.driver_connection
    if not isinstance(driver, sqlite3.Connection):
        yield
        return
    driver.text_factory = lambda data: data.decode(errors="replace")
    try:
        yield
    finally:
        driver.text_factory = str
