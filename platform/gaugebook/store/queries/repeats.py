"""Which runs repeat which, and which may need repeating."""

from collections.abc import Iterator
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, exists, select

from gaugebook.store.database.schema import ledger, links, run_inputs, runs
from gaugebook.store.queries.versions import latest_at

REPEATS = "repeats"

_REPEATS_OF = (
    select(runs.c.seq, runs.c.id, runs.c.status)
    .join(links, links.c.source == runs.c.id)
    .where(links.c.relation == REPEATS, links.c.target == bindparam("id"))
    .order_by(runs.c.seq)
)


class Entry(NamedTuple):
    seq: int
    id: str
    status: str


def repeats_of(connection: Connection, run_id: str) -> list[Entry]:
    """The runs that repeat this one, oldest first."""
    return [Entry(*row) for row in connection.execute(_REPEATS_OF, {"id": run_id})]


def last_repeat(connection: Connection, run_id: str) -> str:
    """The end of a run's line of good repeats; the run itself if it has none."""
    seen = {run_id}
    while later := [one.id for one in repeats_of(connection, run_id) if one.status == "ok"]:
        if later[-1] in seen:
            break
        seen.add(run_id := later[-1])
    return run_id


def perhaps_stale(connection: Connection) -> list[int]:
    """The entries of good runs, not yet repeated, on a derived series or on an older version."""
    later = runs.alias()
    repeated = exists().where(
        links.c.relation == REPEATS,
        links.c.target == runs.c.id,
        later.c.id == links.c.source,
        later.c.status == "ok",
    )
    query = (
        select(runs.c.seq, run_inputs.c.station, run_inputs.c.name, run_inputs.c.version)
        .join(run_inputs, run_inputs.c.seq == runs.c.seq)
        .where(runs.c.status == "ok", ~repeated)
    )
    latest = latest_at(connection, set(connection.scalars(select(run_inputs.c.station).distinct())))
    return sorted(
        {
            seq
            for seq, station, name, number in connection.execute(query)
            if (now := latest.get((station, name))) is None or now.number != number or now.made_by
        }
    )


def repeats_since(connection: Connection, moment: str) -> Iterator[tuple[str, str]]:
    """Each run that was linked since then, with the run that it repeats."""
    query = (
        select(links.c.source, links.c.target)
        .join(ledger, ledger.c.seq == links.c.seq)
        .where(links.c.relation == REPEATS, ledger.c.time >= moment)
    )
    return ((run, earlier) for run, earlier in connection.execute(query.order_by(links.c.seq)))
