"""Which records must travel with a run, and which arriving ones an archive holds already."""

from collections.abc import Iterable, Iterator, Sequence

from sqlalchemy import Connection, select

from gaugebook.errors import DamageError
from gaugebook.model.record import Record
from gaugebook.store.database import schema
from gaugebook.store.database.connection import Database
from gaugebook.store.database.schema import annotations, environments, ledger, stations, versions
from gaugebook.store.ledger.append import Entry
from gaugebook.store.ledger.check_page import subject_of

_PAGE = 200
_OWN_KINDS = ("archive", "import")
"""They tell this archive's own history, and would be untrue in another."""


def all_entries(connection: Connection) -> list[int]:
    query = select(ledger.c.seq).where(ledger.c.kind.not_in(_OWN_KINDS))
    return list(connection.scalars(query.order_by(ledger.c.seq)))


def entries_with(connection: Connection, runs: Iterable[int]) -> list[int]:
    """The entries of these runs and of all that belongs with them, in ledger order."""
    chosen = set(runs)
    wanted: set[tuple[str, str, int]] = set()
    for seq in sorted(chosen):
        body = _record_at(connection, seq).body
        wanted |= {(used["station"], used["name"], used["version"]) for used in body["inputs"]}
        for query in (
            select(annotations.c.seq).where(annotations.c.run == body["id"]),
            select(environments.c.seq).where(environments.c.digest == body["environment"]),
        ):
            chosen.update(connection.scalars(query))
    for station in {station for station, _, _ in wanted}:
        chosen.update(connection.scalars(select(stations.c.seq).where(stations.c.id == station)))
    for station, name, used in wanted:
        series = select(versions.c.number, versions.c.seq).where(
            versions.c.station == station, versions.c.name == name
        )
        seqs = {row.number: row.seq for row in connection.execute(series)}
        # The versions that this one extends hold the source files of its other values.
        number: int | None = used
        while number is not None and seqs.get(number) not in chosen:
            if number not in seqs:
                raise DamageError(f"{station}/{name}@{number} is missing.")
            chosen.add(seqs[number])
            number = _record_at(connection, seqs[number]).body["extends"]
    return sorted(chosen)


def read_records(database: Database, seqs: Sequence[int]) -> Iterator[Record]:
    """The records at these entries, a page at a time, each checked against its entry."""
    for start in range(0, len(seqs), _PAGE):
        query = select(ledger).where(ledger.c.seq.in_(seqs[start : start + _PAGE]))
        with database.reading() as connection:
            rows = connection.execute(query.order_by(ledger.c.seq)).all()
        yield from (_intact(Entry.from_row(row)) for row in rows)


def _record_at(connection: Connection, seq: int) -> Record:
    row = connection.execute(select(ledger).where(ledger.c.seq == seq)).first()
    if row is None:
        raise DamageError(f"Entry {seq} is missing.")
    return _intact(Entry.from_row(row))


def _intact(entry: Entry) -> Record:
    record = Record(entry.body)
    if record.digest != entry.record or entry.digest != entry.expected_digest():
        raise DamageError(f"Entry {entry.seq} ({subject_of(entry)}) is altered.")
    return record


def held_runs(connection: Connection, ids: Sequence[str]) -> dict[str, str]:
    """The record digest of each of these runs that the archive has, by id."""
    return _held(connection, schema.runs.name, ids)


def held_annotations(connection: Connection, ids: Sequence[str]) -> dict[str, str]:
    return _held(connection, annotations.name, ids)


def _held(connection: Connection, table_name: str, ids: Sequence[str]) -> dict[str, str]:
    table = schema.metadata.tables[table_name]
    query = select(table.c.id, ledger.c.record).join(ledger, ledger.c.seq == table.c.seq)
    found: dict[str, str] = {}
    for start in range(0, len(ids), _PAGE):
        rows = connection.execute(query.where(table.c.id.in_(ids[start : start + _PAGE])))
        found |= {row.id: row.record for row in rows}
    return found


def held_version(connection: Connection, station: str, name: str, number: int) -> str | None:
    """The digest of that version's data."""
    same = (versions.c.station == station, versions.c.name == name, versions.c.number == number)
    digest: str | None = connection.scalar(select(versions.c.digest).where(*same))
    return digest


def held_states(connection: Connection, station: str) -> list[Record]:
    """Every record of a station, oldest first."""
    query = select(ledger.c.body).join(stations, stations.c.seq == ledger.c.seq)
    found = connection.scalars(query.where(stations.c.id == station).order_by(stations.c.seq))
    return [Record(text) for text in found]
