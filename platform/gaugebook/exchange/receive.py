"""Entering a bundle's records in an archive: all that it lacks, or none."""

import uuid
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gaugebook.errors import InputError
from gaugebook.exchange.bundle import Bundle, open_bundle
from gaugebook.exchange.container import BundleError, NewerBundleError
from gaugebook.exchange.export import by_kind, describe_left_out
from gaugebook.exchange.joining import Joining
from gaugebook.files import PathLike
from gaugebook.model.archive import Arrival, ImportRecord
from gaugebook.model.record.base import Record
from gaugebook.model.runs.record import RunRecord
from gaugebook.store.ledger.append import LedgerWriter, create_archive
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
    stations: dict[str, str]
    """For each of its stations, the id here."""
    forecasts_left_out: int = 0
    """How many more its forecasters made of the same quantities, as it declares."""
    recorded_again: tuple[str, ...] = ()
    """The copies of versions that were written here, to be the latest."""


def import_bundle(
    workspace: Workspace, path: PathLike, names: Mapping[str, str], prefix: str, take_theirs: bool
) -> BundleImport:
    try:
        with open_bundle(Path(path)) as bundle:
            create_archive(workspace.database, workspace.user)
            with workspace.writing() as writer:
                joining = Joining(writer, bundle.inventory, names, prefix)
                return _enter(bundle, Path(path), writer, joining, take_theirs)
    except BundleError as error:
        newer = isinstance(error, NewerBundleError)
        remedy = "Upgrade gaugebook" if newer else "Ask for the bundle as it was exported"
        raise InputError(f"{path} is refused: {error}. Nothing was imported. {remedy}.") from None


def _enter(
    bundle: Bundle, path: Path, writer: LedgerWriter, joining: Joining, take_theirs: bool
) -> BundleImport:
    added: Counter[str] = Counter()
    waiting: list[Record[Any]] = []
    for record in bundle.records():
        if (new := joining.to_enter(record)) is not None:
            waiting.append(new)
            added[new.kind] += 1
        # What becomes of later records may depend on any but runs, which are by far the most.
        if waiting and (waiting[-1].kind != RunRecord.kind or len(waiting) >= _RECORDS_AT_ONCE):
            writer.append(waiting)
            waiting = []
    writer.append(waiting)
    header = bundle.header
    if added or joining.joined:
        told = path.name, bundle.digest, by_kind(added), header
        writer.append(
            [
                ImportRecord.of(
                    Arrival(
                        uuid.uuid4().hex, *told, writer.author, writer.time, joining.joined or None
                    )
                )
            ]
        )
    writer.append(again := list(joining.latest_again(take_theirs=take_theirs)))
    return BundleImport(
        file=str(path),
        digest=bundle.digest,
        archive=header.archive,
        exported_by=header.user,
        exported=header.time,
        added=by_kind(added),
        skipped=by_kind(bundle.counts - added),
        warnings=joining.warnings
        + ([describe_left_out(bundle.left_out)] if bundle.left_out else []),
        stations=joining.ids,
        forecasts_left_out=bundle.left_out,
        recorded_again=tuple(record.value.reference for record in again),
    )
