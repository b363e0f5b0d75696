"""What a run rests on, and what rests on it, through the series that runs have yielded."""

from collections.abc import Iterator
from typing import NamedTuple

from sqlalchemy import Connection, String, bindparam, cast, func, select

from gaugebook.model.runs.run import Run
from gaugebook.model.version import YIELDS, Version, VersionRecord
from gaugebook.store.database.schema import annotations, ledger, links, run_inputs, runs
from gaugebook.store.queries.actions import withdrawn_versions
from gaugebook.store.queries.staleness import bare_run
from gaugebook.store.queries.versions import numbered_version

_YIELDED = select(links.c.target).where(links.c.relation == YIELDS)
_LAST_WORDS = (
    select(func.max(annotations.c.seq))
    .where(annotations.c.kind != "note")
    .group_by(annotations.c.run)
)
RETRACTED = select(annotations.c.run).where(
    annotations.c.kind == "retraction", annotations.c.seq.in_(_LAST_WORDS.correlate(None))
)
_OF_RETRACTED = _YIELDED.where(links.c.source.in_(RETRACTED))
_INPUT = run_inputs.c.station + "/" + run_inputs.c.name + "@" + cast(run_inputs.c.version, String)
_DERIVED_FROM = (
    _YIELDED.join(runs, runs.c.id == links.c.source)
    .join(run_inputs, run_inputs.c.seq == runs.c.seq)
    .where(_INPUT.in_(bindparam("keys", expanding=True, literal_execute=True)))
)


class Edge(NamedTuple):
    depth: int
    """1 for the run's own inputs, or its own saved series."""
    version: Version
    role: str | None
    run: str | None
    """Upstream, the run that yielded the version; downstream, one that used it."""


def upstream(
    connection: Connection, run_id: str, depth: int = 1, seen: set[str] | None = None
) -> Iterator[Edge]:
    seen = {run_id} if seen is None else seen
    for used in bare_run(connection, run_id).inputs:
        version = numbered_version(connection, used.station, used.name, used.version)
        yield Edge(depth, version, used.role, version.made_by)
        if version.made_by is not None and version.made_by not in seen:
            seen.add(version.made_by)
            yield from upstream(connection, version.made_by, depth + 1, seen)


def downstream(
    connection: Connection, run_id: str, depth: int = 1, seen: set[str] | None = None
) -> Iterator[Edge]:
    seen = {run_id} if seen is None else seen
    for version in saved_from(connection, run_id):
        users = select(runs.c.id).where(
            runs.c.seq.in_(
                select(run_inputs.c.seq).where(
                    run_inputs.c.station == version.station,
                    run_inputs.c.name == version.name,
                    run_inputs.c.version == version.number,
                )
            )
        )
        found = connection.scalars(users.order_by(runs.c.seq)).all()
        if not found:
            yield Edge(depth, version, None, None)
        for user in found:
            inputs = bare_run(connection, user).inputs
            role = next(used.role for used in inputs if used.key == version.key)
            yield Edge(depth, version, role, user)
            if user not in seen:
                seen.add(user)
                yield from downstream(connection, user, depth + 1, seen)


def saved_from(connection: Connection, run_id: str) -> list[Version]:
    query = select(ledger.c.body).join(links, links.c.seq == ledger.c.seq)
    texts = connection.scalars(
        query.where(links.c.relation == YIELDS, links.c.source == run_id).order_by(links.c.seq)
    )
    saved = [VersionRecord(text).value for text in texts]
    return [numbered_version(connection, one.station, one.name, one.number) for one in saved]


def upstream_series(connection: Connection, run: Run) -> set[str]:
    """Every series that a run rests on, whether or not the run is recorded yet."""
    found = {used.series_key for used in run.inputs}
    for used in run.inputs:
        if maker := numbered_version(connection, used.station, used.name, used.version).made_by:
            found.update(edge.version.series_key for edge in upstream(connection, maker))
    return found


def disowned_versions(connection: Connection) -> set[str]:
    """Those withdrawn, those yielded by a retracted run, and all that were derived from them."""
    found = withdrawn_versions(connection)
    found.update(connection.scalars(_OF_RETRACTED))
    level = found
    while level:
        derived = connection.scalars(_DERIVED_FROM, {"keys": sorted(level)})
        found = found | (level := set(derived) - found)
    return found
