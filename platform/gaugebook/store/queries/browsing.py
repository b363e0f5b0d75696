"""What the pages of a site ask. Each query is brief, since on SQLite a writer waits for it."""

from collections.abc import Collection, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, bindparam, exists, func, or_, select

from gaugebook.model.canonical import digest_of, encode
from gaugebook.store.database import schema
from gaugebook.store.database.schema import annotations, ledger, links, run_inputs, run_values, runs
from gaugebook.store.queries.lineage import RETRACTED
from gaugebook.store.queries.repeats import REPEATS
from gaugebook.store.queries.versions import latest_at

_RECORDS = select(ledger.c.seq, ledger.c.body, ledger.c.record).where(
    ledger.c.seq.in_(bindparam("seqs"))
)
_FROM_A_RUN = ("includes", "excludes", REPEATS, "corrects")
_TO_A_RUN = ("attachment", "approval", REPEATS, "corrects")
_LINKS = select(links.c.seq, links.c.relation, links.c.source, links.c.target)
_AROUND = _LINKS.where(links.c.relation.in_(_FROM_A_RUN), links.c.source == bindparam("id")).union(
    _LINKS.where(links.c.relation.in_(_TO_A_RUN), links.c.target == bindparam("id"))
)


def last_change(connection: Connection, method: str) -> tuple[int | None, ...]:
    """Differs after any entry but an ordinary run: one that is no forecast, nor of ``method``."""
    tables = (schema.stations, schema.versions, annotations, links)
    newest = [select(func.max(table.c.seq)) for table in tables]
    newest += [
        select(func.max(runs.c.seq)).where(test)
        for test in (runs.c.has_forecast == 1, runs.c.method == method)
    ]
    return tuple(connection.execute(select(*(one.scalar_subquery() for one in newest))).one())


def digest_at(connection: Connection, seq: int) -> str | None:
    digest: str | None = connection.scalar(select(ledger.c.digest).where(ledger.c.seq == seq))
    return digest


def altered(connection: Connection, seqs: Sequence[int]) -> set[int]:
    """The entries whose records no longer match their digests."""
    rows = connection.execute(_RECORDS, {"seqs": list(seqs)})
    return {seq for seq, body, record in rows if digest_of(body) != record}


def entries_before(
    connection: Connection, filters: Sequence[ColumnElement[bool]], offset: int, limit: int
) -> list[int]:
    """A page of the ledger, newest first."""
    query = select(ledger.c.seq).where(*filters).order_by(ledger.c.seq.desc())
    return list(connection.scalars(query.offset(offset).limit(limit)))


def runs_at(connection: Connection, seqs: Sequence[int]) -> dict[int, str]:
    query = select(runs.c.seq, runs.c.id).where(runs.c.seq.in_(seqs))
    return dict(connection.execute(query).all())


def links_around(connection: Connection, run_id: str) -> list[tuple[str, str, str]]:
    """The relation, source and target of what has been said of a run, oldest first."""
    rows = sorted(map(tuple, connection.execute(_AROUND, {"id": run_id})))
    return [(relation, source, target) for _, relation, source, target in rows]


def runs_by_method(connection: Connection) -> dict[str, int]:
    query = select(runs.c.method, func.count()).group_by(runs.c.method).order_by(runs.c.method)
    return dict(connection.execute(query).all())


def runs_by_station(connection: Connection, stations: Collection[str] | None) -> dict[str, int]:
    station = run_inputs.c.station
    query = select(station, func.count(run_inputs.c.seq.distinct())).group_by(station)
    query = query if stations is None else query.where(station.in_(stations))
    return dict(connection.execute(query).all())


def newest_at_each_station(connection: Connection, method: str, most: int) -> list[int]:
    """The entries of a method's newest good runs, oldest first."""
    place = func.row_number().over(partition_by=run_inputs.c.station, order_by=runs.c.seq.desc())
    ranked = (
        select(runs.c.seq, place.label("place"))
        .join(run_inputs, (run_inputs.c.seq == runs.c.seq) & (run_inputs.c.position == 0))
        .where(runs.c.method == method, runs.c.status != "failed", runs.c.id.not_in(RETRACTED))
        .subquery()
    )
    return sorted(connection.scalars(select(ranked.c.seq).where(ranked.c.place <= most)))


def changed_repeats(
    connection: Connection, names: Collection[str], after: int, until: int
) -> list[tuple[str, str]]:
    """Good runs linked in these entries to a run that they repeat, if their verdicts may differ.

    That is if a named value differs, or if any value has changed its sign.
    """
    new, old = runs.alias(), runs.alias()

    def lacks_a_value_of(one: Any, other: Any) -> ColumnElement[bool]:
        own, theirs = run_values.alias(), run_values.alias()
        same = exists().where(
            theirs.c.seq == other.c.seq,
            theirs.c.name == own.c.name,
            theirs.c.number.is_not_distinct_from(own.c.number),
            theirs.c.text.is_not_distinct_from(own.c.text),
        )
        differs = own.c.seq == one.c.seq, own.c.name.in_(names), ~same.correlate(own, other)
        return exists().where(*differs).correlate(one, other)

    now, then = run_values.alias(), run_values.alias()
    turned = exists().where(
        now.c.seq == new.c.seq,
        then.c.seq == old.c.seq,
        then.c.name == now.c.name,
        (now.c.number < 0) != (then.c.number < 0),
    )
    differ = lacks_a_value_of(new, old) | lacks_a_value_of(old, new) | turned.correlate(new, old)
    query = (
        select(links.c.source, links.c.target)
        .join(new, new.c.id == links.c.source)
        .join(old, old.c.id == links.c.target)
        # The sum keeps SQLite from going through every repeat of the archive by their index.
        .where(links.c.seq > after, links.c.seq <= until, links.c.relation + "" == REPEATS)
        .where(new.c.status != "failed", differ)
    )
    return [(run, earlier) for run, earlier in connection.execute(query.order_by(links.c.seq))]


def on_older_versions(connection: Connection, stations: Collection[str]) -> set[int]:
    """The entries of the runs that may be stale: on a derived series, or not on the latest."""
    latest = latest_at(connection, stations)
    used = select(run_inputs.c.seq, run_inputs.c.station, run_inputs.c.name, run_inputs.c.version)
    return {
        seq
        for seq, station, name, number in connection.execute(
            used.where(run_inputs.c.station.in_(stations))
        )
        if (now := latest.get((station, name))) is None or now.number != number or now.made_by
    }


def on_versions(connection: Connection, station: str, name: str, number: int) -> set[int]:
    own = run_inputs.c.station == station, run_inputs.c.name == name, run_inputs.c.version == number
    return set(connection.scalars(select(run_inputs.c.seq).where(*own)))


def may_mention(
    word: str, stations: Collection[str], ranges: Sequence[tuple[float, float]]
) -> Select[Any]:
    """A query for those of the runs ``seqs`` that are worth reading in a search for an ASCII word.

    It may stand in the record or in a note, name one of ``stations``, or be a rounded value.
    """
    tests = [
        ledger.c.body.icontains(encode(word)[1:-1], autoescape=True),
        exists().where(annotations.c.run == runs.c.id),
    ]
    if stations:
        listed: Any = bindparam("at", sorted(stations), expanding=True, literal_execute=True)
        at = run_inputs.c.seq == runs.c.seq, (run_inputs.c.station + "").in_(listed)
        tests.append(exists().where(*at))
    for between in ranges:
        size = func.abs(run_values.c.number)
        tests.append(exists().where(run_values.c.seq == runs.c.seq, size.between(*between)))
    query = select(runs.c.seq).join(ledger, ledger.c.seq == runs.c.seq)
    return query.where(runs.c.seq.in_(bindparam("seqs")), or_(*tests))
