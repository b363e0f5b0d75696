"""Entering a bundle's records in an archive: all that it lacks, or none."""

import uuid
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

from gaugebook.display.wording import listing
from gaugebook.errors import InputError
from gaugebook.exchange.bundle import Bundle, open_bundle
from gaugebook.exchange.container import BundleError, NewerBundleError
from gaugebook.exchange.export import by_kind
from gaugebook.exchange.validation import Inventory
from gaugebook.files import PathLike
from gaugebook.model.archive import Arrival, ImportRecord
from gaugebook.model.record.base import Record
from gaugebook.model.station import StationRecord, StationState
from gaugebook.store.ledger.append import LedgerWriter, create_archive
from gaugebook.store.queries.for_bundles import held_records
from gaugebook.workspace import Workspace

_RECORDS_AT_ONCE = 200


@dataclass(frozen=True)
class BundleImport:
    file: str
    digest: str
    """The digest that the bundle's export showed."""
    archive: str
    """The id of the archive that it came from."""
    exported_by: str
    exported: str
    added: dict[str, int]
    """How many records of each kind were new to this archive."""
    skipped: dict[str, int]
    """How many it held already, or has a later state of."""
    warnings: list[str]


def import_bundle(workspace: Workspace, path: PathLike) -> BundleImport:
    try:
        with open_bundle(Path(path)) as bundle:
            create_archive(workspace.database, workspace.user)
            with workspace.writing() as writer:
                return _enter(bundle, Path(path), writer)
    except BundleError as error:
        newer = isinstance(error, NewerBundleError)
        remedy = "Upgrade gaugebook" if newer else "Ask for the bundle as it was exported"
        raise InputError(f"{path} is refused: {error}. Nothing was imported. {remedy}.") from None


def _enter(bundle: Bundle, path: Path, writer: LedgerWriter) -> BundleImport:
    plan = _Plan()
    plan.compare(writer.connection, bundle.inventory)
    if plan.clashes:
        raise InputError(
            f"{path} clashes with this archive: {listing(plan.clashes)}. Nothing was imported, "
            "since records are never merged by guess. Import it into an archive of its own, with "
            "--db NEW.db."
        )
    added: Counter[str] = Counter()
    new = (record for record in bundle.records() if record.digest in plan.new)
    for page in _pages(new) if plan.new else ():
        writer.append(page)
        added.update(record.kind for record in page)
    header = bundle.header
    if added:
        told = path.name, bundle.digest, by_kind(added), header
        writer.append(
            [ImportRecord.of(Arrival(uuid.uuid4().hex, *told, writer.author, writer.time))]
        )
    return BundleImport(
        file=str(path),
        digest=bundle.digest,
        archive=header.archive,
        exported_by=header.user,
        exported=header.time,
        added=by_kind(added),
        skipped=by_kind(bundle.counts - added),
        warnings=plan.warnings,
    )


def _pages(records: Iterator[Record[Any]]) -> Iterator[list[Record[Any]]]:
    while page := list(islice(records, _RECORDS_AT_ONCE)):
        yield page


@dataclass
class _Plan:
    new: set[str] = field(default_factory=set)
    """The digests of the records to enter."""
    clashes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def compare(self, connection: Connection, arriving: Inventory) -> None:
        for key, states in arriving.stations.items():
            held = held_records(connection, key)
            if held and held[-1].value.uid != states[-1].value.uid:
                self.clashes.append(f"{states[-1].subject} was created separately in each")
            else:
                self._compare_states(held, states)
        if self.clashes:
            # The series of such a station would all clash too.
            return
        for key, seen in arriving.records.items():
            if not (held := held_records(connection, key)):
                self.new.add(seen.digest)
            elif held[0].substance != seen.substance:
                self.clashes.append(f"{seen.subject} is different in each")

    def _compare_states(
        self, held: Sequence[Record[StationState]], arriving: Sequence[StationRecord]
    ) -> None:
        """A station moves on only along the bundle's own history of it. Clocks play no part."""
        digests = [state.digest for state in arriving]
        station = arriving[-1].value.station
        known = {state.digest for state in held}
        if not held:
            self.new.update(digests)
        elif held[-1].digest in digests:
            self.new.update(set(digests[digests.index(held[-1].digest) :]) - known)
        elif digests[-1] not in known and held[-1].value.station != station:
            self.warnings.append(
                f"Station {station.id} has been edited both here and where the bundle came from. "
                "It stays as it is here; the other state is in the bundle's stations folder."
            )
