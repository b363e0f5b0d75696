"""Reading runs, with their notes and whether they are stale."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

from sqlalchemy import Connection, bindparam, select

from gaugebook.display.wording import listing
from gaugebook.errors import DamageError, InputError
from gaugebook.model.annotation import Annotation, NoteRecord
from gaugebook.model.canonical import digest_of
from gaugebook.model.record.base import UNREADABLE
from gaugebook.model.run import Run
from gaugebook.model.run_record import RunRecord
from gaugebook.store.database.connection import Database
from gaugebook.store.database.schema import annotations, ledger, run_inputs, runs
from gaugebook.store.ledger.contents import read_content, read_part, stream_parts
from gaugebook.store.queries.versions import latest_digests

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
_SERIES_USED = (
    select(run_inputs.c.station + "/" + run_inputs.c.name)
    .where(run_inputs.c.seq == bindparam("seq"))
    .order_by(run_inputs.c.position)
)


def find_run(connection: Connection, prefix: str) -> int:
    """The ledger entry of the one run whose id starts with ``prefix``, or of the ``last`` run."""
    query = select(runs.c.seq, runs.c.id)
    start = prefix.lower()
    if start == "last":
        found = connection.execute(query.order_by(runs.c.seq.desc()).limit(1)).all()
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
    for start in range(0, len(seqs), _PAGE):
        with database.reading() as connection:
            page = _load_page(database, connection, seqs[start : start + _PAGE])
        yield from page


def get_run(database: Database, prefix: str) -> Run:
    with database.reading() as connection:
        return _load_page(database, connection, [find_run(connection, prefix)])[0]


def fetch_content(database: Database, digest: str) -> bytes:
    with database.reading() as connection:
        return read_content(connection, digest)


def stream_content(database: Database, digest: str) -> Iterator[bytes]:
    """A content of any size, each part read in a transaction of its own."""

    def fetch(part: int) -> bytes:
        with database.reading() as connection:
            return read_part(connection, digest, part)

    return stream_parts(digest, fetch)


def _load_page(database: Database, connection: Connection, seqs: Sequence[int]) -> list[Run]:
    texts = {row.seq: row.body for row in connection.execute(_BODIES, {"seqs": seqs})}
    read = partial(fetch_content, database)
    try:
        page = [RunRecord(texts[seq], read).value for seq in seqs]
        notes = _annotations(connection, [run.id for run in page])
        latest = latest_digests(connection, {used.station for run in page for used in run.inputs})
        for place, run in enumerate(page):
            stale = any(latest[used.station, used.name] != used.digest for used in run.inputs)
            if stale or run.id in notes:
                page[place] = replace(run, annotations=tuple(notes[run.id]), stale=stale)
    except UNREADABLE as error:
        raise DamageError(f"A run's record in {database.location} cannot be read.") from error
    return page


def _annotations(connection: Connection, ids: Collection[str]) -> dict[str, list[Annotation]]:
    by_run = defaultdict(list)
    for text in connection.scalars(_ANNOTATIONS, {"ids": list(ids)}):
        annotation = NoteRecord(text).value
        by_run[annotation.run].append(annotation)
    return by_run


def is_intact(connection: Connection, run_id: str) -> bool:
    """Whether the run's record still matches the digest in its ledger entry."""
    query = select(ledger.c.body, ledger.c.record).join(runs, runs.c.seq == ledger.c.seq)
    row = connection.execute(query.where(runs.c.id == run_id)).first()
    return row is not None and digest_of(row.body) == row.record


def is_retracted(connection: Connection, run_id: str) -> bool:
    return any(note.kind == "retraction" for note in _annotations(connection, [run_id])[run_id])


def finished_run(connection: Connection, fingerprint: str, series: Sequence[str]) -> int | None:
    """The entry of a good, unretracted run with this fingerprint on these series, if any.

    The series are compared too, since two of them may hold the very same values.
    """
    for seq, run_id, status in connection.execute(_FINISHED, {"fingerprint": fingerprint}).all():
        same = list(connection.scalars(_SERIES_USED, {"seq": seq})) == list(series)
        if same and status == "ok" and not is_retracted(connection, run_id):
            return int(seq)
    return None
