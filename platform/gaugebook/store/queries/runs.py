"""Reading runs, with their notes and whether they are stale."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

from sqlalchemy import Connection, bindparam, select

from gaugebook.display.wording import listing
from gaugebook.errors import DamageError, InputError
from gaugebook.model.canonical import digest_of
from gaugebook.model.record.base import UNREADABLE
from gaugebook.model.runs import annotation
from gaugebook.model.runs.annotation import Annotation, NoteRecord
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.runs.run import Run
from gaugebook.store.database.connection import Database
from gaugebook.store.database.schema import annotations, ledger, runs
from gaugebook.store.ledger.append import Entry
from gaugebook.store.ledger.contents import read_content, read_part, stream_parts
from gaugebook.store.queries.lineage import disowned_versions
from gaugebook.store.queries.staleness import Staleness, bare_run, used_by

_PAGE = 500
_ID_LENGTH = 32

_BODIES = select(ledger.c.seq, ledger.c.body).where(ledger.c.seq.in_(bindparam("seqs")))
_ANNOTATIONS = (
    select(ledger.c.body)
    .join(annotations, annotations.c.seq == ledger.c.seq)
    .where(annotations.c.run.in_(bindparam("ids")))
    .order_by(annotations.c.seq)
)
_FINISHED = select(runs.c.seq, runs.c.id, runs.c.status).where(
    runs.c.fingerprint == bindparam("fingerprint")
)


def find_run(connection: Connection, prefix: str, user: str | None = None) -> int:
    """The ledger entry of the one run whose id starts with ``prefix``, or of the ``last`` run.

    A command that writes gives its ``user``, so that ``last`` is never a colleague's run.
    """
    query = select(runs.c.seq, runs.c.id)
    start = prefix.lower()
    if start == "last":
        own = query if user is None else query.where(runs.c.author == user)
        found = connection.execute(own.order_by(runs.c.seq.desc()).limit(1)).all()
        if user is not None and not found:
            raise InputError(
                f"Here `last` means your own last run, and {user} has made none. Give the run's id."
            )
    elif re.fullmatch(f"[0-9a-f]{{1,{_ID_LENGTH}}}", start):
        between = (runs.c.id >= start) & (runs.c.id <= start.ljust(_ID_LENGTH, "f"))
        found = connection.execute(query.where(between).order_by(runs.c.id).limit(4)).all()
    else:
        found = []
    if not found:
        raise InputError(f"There is no run {prefix!r}. `gaugebook runs list` shows their ids.")
    if len(found) > 1:
        ids = listing([row.id[: max(12, len(start) + 4)] for row in found])
        raise InputError(f"Several runs start with {prefix}, such as {ids}. Give more of the id.")
    return int(found[0].seq)


def load_runs(database: Database, seqs: Sequence[int]) -> Iterator[Run]:
    """The runs at these ledger entries, in this order, read a page at a time."""
    gone: set[str] = set()
    for start in range(0, len(seqs), _PAGE):
        with database.reading() as connection:
            gone = gone if start else disowned_versions(connection)
            page = _load_page(database, connection, seqs[start : start + _PAGE], gone)
        yield from page


def get_run(database: Database, prefix: str, user: str | None = None) -> Run:
    with database.reading() as connection:
        seq = find_run(connection, prefix, user)
        return _load_page(database, connection, [seq], disowned_versions(connection))[0]


def fetch_content(database: Database, digest: str) -> bytes:
    with database.reading() as connection:
        return read_content(connection, digest)


def stream_content(database: Database, digest: str) -> Iterator[bytes]:
    """A content of any size, each part read in a transaction of its own."""

    def fetch(part: int) -> bytes:
        with database.reading() as connection:
            return read_part(connection, digest, part)

    return stream_parts(digest, fetch)


def _load_page(
    database: Database, connection: Connection, seqs: Sequence[int], gone: set[str]
) -> list[Run]:
    texts = {row.seq: row.body for row in connection.execute(_BODIES, {"seqs": seqs})}
    read = partial(fetch_content, database)
    try:
        page = [RunRecord(texts[seq], read).value for seq in seqs]
        notes = _annotations(connection, [run.id for run in page])
        staleness = Staleness(connection, {used.station for run in page for used in run.inputs})
        for place, run in enumerate(page):
            stale = not staleness.on_latest_imports(run) and staleness.of(used_by(run))
            withdrawn = bool(gone) and any(used.key in gone for used in run.inputs)
            if stale or withdrawn or run.id in notes:
                told = tuple(notes[run.id])
                page[place] = replace(run, annotations=told, stale=stale, withdrawn=withdrawn)
    except UNREADABLE as error:
        raise DamageError(f"A run's record in {database.location} cannot be read.") from error
    return page


def _annotations(connection: Connection, ids: Collection[str]) -> dict[str, list[Annotation]]:
    by_run = defaultdict(list)
    for text in connection.scalars(_ANNOTATIONS, {"ids": list(ids)}):
        note = NoteRecord(text).value
        by_run[note.run].append(note)
    return by_run


def run_entry(connection: Connection, run_id: str) -> Entry:
    query = select(ledger).join(runs, runs.c.seq == ledger.c.seq).where(runs.c.id == run_id)
    return Entry.from_row(connection.execute(query).one())


def is_intact(connection: Connection, run_id: str) -> bool:
    """Whether the run's record still matches the digest in its ledger entry."""
    query = select(ledger.c.body, ledger.c.record).join(runs, runs.c.seq == ledger.c.seq)
    row = connection.execute(query.where(runs.c.id == run_id)).first()
    return row is not None and digest_of(row.body) == row.record


def times_retracted(connection: Connection, run_id: str) -> int:
    return sum(one.kind == "retraction" for one in _annotations(connection, [run_id])[run_id])


def is_retracted(connection: Connection, run_id: str) -> bool:
    return annotation.is_retracted(_annotations(connection, [run_id])[run_id])


def finished_run(
    connection: Connection, fingerprint: str, serves: Callable[[Run], bool]
) -> int | None:
    """The entry of a good, unretracted run with this fingerprint that ``serves``, if any."""
    for seq, run_id, status in connection.execute(_FINISHED, {"fingerprint": fingerprint}).all():
        if (
            status == "ok"
            and serves(bare_run(connection, run_id))
            and not is_retracted(connection, run_id)
        ):
            return int(seq)
    return None
