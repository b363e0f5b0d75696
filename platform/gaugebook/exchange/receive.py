"""Entering a bundle's records in an archive: all that it lacks, or none."""

import uuid
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from sqlalchemy import Connection

from gaugebook.display.wording import listing
from gaugebook.errors import InputError
from gaugebook.exchange.bundle import Bundle, open_bundle
from gaugebook.exchange.container import BundleError, NewerBundleError
from gaugebook.exchange.export import by_kind
from gaugebook.exchange.validation import Inventory, station_of
from gaugebook.files import PathLike
from gaugebook.model.record import Record
from gaugebook.store.ledger.append import LedgerWriter, create_archive
from gaugebook.store.queries import carried
from gaugebook.store.queries.environments import has_environment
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
        told = {"file": path.name, "bundle": bundle.digest, "added": by_kind(added)}
        signed = {"id": uuid.uuid4().hex, "user": writer.author, "time": writer.time}
        writer.append([Record.of("import", {**told, **signed, "origin": dict(header)})])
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


def _pages(records: Iterator[Record]) -> Iterator[list[Record]]:
    while page := list(islice(records, _RECORDS_AT_ONCE)):
        yield page


@dataclass
class _Plan:
    new: set[str] = field(default_factory=set)
    """The digests of the records to enter."""
    clashes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def compare(self, connection: Connection, arriving: Inventory) -> None:
        strangers = set()
        for station, states in arriving.stations.items():
            held = carried.held_states(connection, station)
            if held and held[-1].body["uid"] != states[-1].body["uid"]:
                strangers.add(station)
                self.clashes.append(f"station {station} was created separately in each")
            else:
                self._compare_states(station, held, states)
        for (station, name, number), version in arriving.versions.items():
            digest = carried.held_version(connection, station, name, number)
            if digest is None:
                self.new.add(version.record)
            elif digest != version.digest and station not in strangers:
                self.clashes.append(f"{station}/{name}@{number} holds other data in each")
        self.new |= {key for key in arriving.environments if not has_environment(connection, key)}
        for noun, records, find in (
            ("run", arriving.runs, carried.held_runs),
            ("note", arriving.annotations, carried.held_annotations),
        ):
            known = find(connection, list(records))
            self.new |= {digest for key, digest in records.items() if key not in known}
            self.clashes += [
                f"{noun} {key[:8]} has another record in each"
                for key, digest in known.items()
                if digest != records[key]
            ]

    def _compare_states(self, station: str, held: list[Record], arriving: list[Record]) -> None:
        """A station moves on only along the bundle's own history of it. Clocks play no part."""
        digests = [state.digest for state in arriving]
        known = {state.digest for state in held}
        if not held:
            self.new.update(digests)
        elif held[-1].digest in digests:
            self.new.update(set(digests[digests.index(held[-1].digest) :]) - known)
        elif digests[-1] not in known and station_of(held[-1]) != station_of(arriving[-1]):
            self.warnings.append(
                f"Station {station} has been edited both here and where the bundle came from. It "
                "stays as it is here; the other state is in the bundle's stations folder."
            )
