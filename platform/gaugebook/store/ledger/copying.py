"""Copying a whole archive to a new place, row for row, while others go on writing to it."""

from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Connection, select

from gaugebook.errors import ArchiveError, InputError
from gaugebook.files import replacing
from gaugebook.store.database import schema
from gaugebook.store.database.connection import Database
from gaugebook.store.database.location import Location
from gaugebook.store.database.migrate import apply_revisions, migrating
from gaugebook.store.ledger.check import LedgerCheck, check_ledger, require_sound
from gaugebook.store.ledger.codecs import PART_BYTES

_PAGE = 200


@dataclass(frozen=True)
class Copy:
    target: str
    entries: int
    head: str
    warnings: tuple[str, ...]
    """What the check of the original gave."""


def copy_archive(
    source: Database, target: Location, progress: Callable[[int], None] | None = None
) -> Copy:
    """The copy appears only once it is complete and has been checked."""
    source.require_current()
    _require_vacant(target)
    found = require_sound(check_ledger(source.reading), "Nothing was copied.")
    if target.path is None:
        _fill(source, target, found, progress)
    else:
        with replacing(target.path, copy_of=source.location.path) as scratch:
            _fill(source, Location(target.name, path=scratch), found, progress)
            _require_vacant(target)
    return Copy(str(target), found.entries, found.head, found.warnings)


def _occupied(target: Location) -> InputError:
    return InputError(
        f"{target} holds an archive already, which is never overwritten. Name an empty database; "
        "to add to this one, use `gaugebook bundle export --all` and `gaugebook bundle import`."
    )


def _require_vacant(target: Location) -> None:
    if target.path is None:
        with closing(Database(target)) as database:
            if database.exists():
                raise _occupied(target)
    elif target.path.exists():
        raise InputError(f"{target} exists already, and is never overwritten. Use a new name.")
    elif Path(f"{target.path}-journal").exists():
        # SQLite would play it back into the new file.
        raise InputError(f"{target}-journal is left from an earlier database. Use a new name.")


def _fill(
    source: Database, target: Location, found: LedgerCheck, progress: Callable[[int], None] | None
) -> None:
    with closing(Database(target)) as database, migrating(database) as connection:
        if database.revision_in(connection) is not None:
            raise _occupied(target)
        apply_revisions(connection)
        # Rows are never changed, so all that belongs to the checked head is one consistent state.
        for done in range(0, found.entries, _PAGE):
            last = min(done + _PAGE, found.entries)
            _copy_entries(source, connection, done + 1, last)
            if progress is not None:
                progress(last)
        copied = check_ledger(lambda: nullcontext(connection))
        if not copied.ok or copied.head != found.head:
            raise ArchiveError(
                f"The copy did not match {source.location}, so it was not kept. Run `gaugebook "
                "ledger check`, and retry."
            )


def _copy_entries(source: Database, target: Connection, first: int, last: int) -> None:
    contents = schema.contents
    with source.reading() as connection:
        rows = {
            table: connection.execute(select(table).where(table.c.seq.between(first, last))).all()
            for table in (schema.ledger, *schema.INDEX_TABLES)
        }
        parts = select(contents.c.digest, contents.c.part).where(
            contents.c.seq.between(first, last)
        )
        waiting = list(connection.execute(parts))
    for table, found in rows.items():
        if found:
            target.execute(table.insert(), [row._asdict() for row in found])
    while waiting:
        batch, size = [], 0
        with source.reading() as connection:
            while waiting and size < PART_BYTES:
                digest, part = waiting.pop()
                query = select(contents).where(contents.c.digest == digest, contents.c.part == part)
                batch.append(connection.execute(query).one()._asdict())
                size += len(batch[-1]["data"])
        target.execute(contents.insert(), batch)
