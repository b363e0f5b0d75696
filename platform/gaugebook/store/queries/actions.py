"""Finding what people have decided: withdrawals, retirements, studies, approvals."""

import uuid
from collections.abc import Collection, Iterable
from typing import Any

from sqlalchemy import Connection, func, select

from gaugebook.errors import InputError, suggest
from gaugebook.model.names import check_name
from gaugebook.model.study import Membership, MembershipRecord, Study
from gaugebook.store.database.schema import ledger, links
from gaugebook.store.ledger.append import Entry, LedgerWriter
from gaugebook.store.queries.arrivals import entered_by_bundle

_ENTRIES = select(ledger).join(links, links.c.seq == ledger.c.seq).order_by(links.c.seq)
_WITHDRAWALS = select(links.c.target, links.c.source).where(links.c.relation == "withdrawal")
_WITHDRAWALS = _WITHDRAWALS.order_by(links.c.seq)


def by_whom(writer: LedgerWriter, text: str | None = None) -> dict[str, Any]:
    """The fields that every new action has."""
    return {"id": uuid.uuid4().hex, "text": text or "", "user": writer.author, "time": writer.time}


def linked_to(connection: Connection, relation: str, targets: Collection[str]) -> list[Entry]:
    """The entries with such a link, oldest first."""
    ids, found = list(targets), list[Entry]()
    for start in range(0, len(ids), 500):
        wanted = (links.c.relation == relation) & links.c.target.in_(ids[start : start + 500])
        found += map(Entry.from_row, connection.execute(_ENTRIES.where(wanted)))
    return sorted(found, key=lambda entry: entry.seq)


def withdrawn_versions(connection: Connection) -> set[str]:
    """Each as ``STATION/NAME@NUMBER``."""
    last = {row.target: row.source for row in connection.execute(_WITHDRAWALS)}
    return {version for version, word in last.items() if word == "withdrawn"}


def retired_stations(connection: Connection) -> set[str]:
    query = select(links.c.source, links.c.target).where(links.c.relation == "retirement")
    last = {row.source: row.target for row in connection.execute(query.order_by(links.c.seq))}
    return {station for station, word in last.items() if word == "retired"}


def approval_targets(connection: Connection) -> set[str]:
    return set(connection.scalars(select(links.c.target).where(links.c.relation == "approval")))


def all_studies(connection: Connection) -> list[Study]:
    rows = connection.execute(_ENTRIES.where(links.c.relation == "study"))
    return [Entry.from_row(row).read().value for row in rows]


def find_study(connection: Connection, name: str) -> Study:
    """By its name, or the start of its id. A bundle's study never takes a name from one's own."""
    studies = all_studies(connection)
    found = [study for study in studies if study.name == check_name("study's name", name)]
    found = found or [study for study in studies if len(name) >= 8 and study.id.startswith(name)]
    if len(found) > 1:
        first = linked_to(connection, "study", [found[0].id])[0]
        if found[0].name == name and not entered_by_bundle(connection, first.seq):
            return found[0]
        choices = " or ".join(f"{study.id[:8]} (by {study.user})" for study in found)
        raise InputError(f"Several studies are called {name}. Name one by its id: {choices}.")
    if not found:
        hint = suggest(name, [study.name for study in studies])
        raise InputError(f"There is no study {name}.{hint} `gaugebook study new` starts one.")
    return found[0]


def members(study_id: str) -> Any:
    """A query for the ids of the runs that are in a study now."""
    own = links.c.relation.in_(["includes", "excludes"]) & (links.c.target == study_id)
    last = select(func.max(links.c.seq)).where(own).group_by(links.c.source).correlate(None)
    return select(links.c.source).where(links.c.seq.in_(last), links.c.relation == "includes")


def run_ids_in(connection: Connection, study_id: str) -> list[str]:
    return list(connection.scalars(members(study_id).order_by(links.c.seq)))


def put_in_study(
    writer: LedgerWriter, study_id: str, ids: Iterable[str], text: str | None, *, included: bool
) -> list[str]:
    """Or take out. Gives the ids of the runs for which that was a change."""
    held = set(run_ids_in(writer.connection, study_id))
    changed = [run_id for run_id in dict.fromkeys(ids) if (run_id in held) != included]
    entries = [
        Membership(**by_whom(writer, text), study=study_id, run=run_id, included=included)
        for run_id in changed
    ]
    writer.append([MembershipRecord.of(entry) for entry in entries])
    return changed
