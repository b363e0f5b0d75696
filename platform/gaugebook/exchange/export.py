"""Writing a bundle."""

import json
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import IO

from gaugebook.display.wording import count_of, listing
from gaugebook.errors import InputError
from gaugebook.exchange import layout
from gaugebook.exchange.bundle import open_bundle
from gaugebook.exchange.container import BundleError, ContainerWriter
from gaugebook.exchange.crate import Crate
from gaugebook.exchange.shapes import Header
from gaugebook.files import PathLike, check_target, replacing
from gaugebook.model import clock
from gaugebook.model.canonical import FORMAT
from gaugebook.model.record import Record
from gaugebook.store.database.connection import Database
from gaugebook.store.ledger.append import archive_id, head
from gaugebook.store.queries.carried import all_entries, entries_with, read_records
from gaugebook.store.queries.runs import fetch_content, find_run, stream_content
from gaugebook.workspace import Workspace

_README = """\
{description}

runs/           a folder for each run: run.json, its tables and forecast, its notes and retraction
series/         each version of a series as CSV (time,value,flag), and its unit and origin as JSON
sources/        the files that the series were read from, byte for byte
stations/       each state of each station
environments/   the packages that the runs were computed with, as pip requirements
methods/        the source text of methods that had no package
records.jsonl   the records exactly as the archive holds them
contents/       the values and tables that they name by digest
SHA256SUMS      the digest of every other file, for `sha256sum -c SHA256SUMS`

To compute the runs again:

    gaugebook --db received.db bundle import FILE
    gaugebook --db received.db verify --all

The import refuses a bundle in which any file has been changed, added or removed.
"""
_NOUNS = {
    "run": "run",
    "version": "series version",
    "station": "station record",
    "note": "note",
    "retraction": "retraction",
    "environment": "environment",
}


@dataclass(frozen=True)
class BundleExport:
    file: str
    digest: str
    """Of the bundle's list of digests. Its import shows the same one."""
    records: dict[str, int]
    """How many there are of each kind."""


def describe_counts(counts: Mapping[str, int]) -> str:
    """Such as ``2 runs, 1 series version and 1 note``."""
    parts = [count_of(counts[kind], noun) for kind, noun in _NOUNS.items() if counts.get(kind)]
    return listing(parts, most=len(_NOUNS)) or "no records"


def by_kind(counts: Counter[str]) -> dict[str, int]:
    return {kind: counts[kind] for kind in _NOUNS}


def export_bundle(
    workspace: Workspace, runs: Iterable[str] | None, to: PathLike, license: str | None
) -> BundleExport:
    """Write these runs with all that belongs to them or, for None, every record."""
    if (target := check_target(to)).exists() and not target.is_file():
        raise InputError(
            f"{target} is not a file, so the bundle could not be checked. Name a file."
        )
    with workspace.reading() as connection:
        if runs is None:
            seqs = all_entries(connection)
        else:
            seqs = entries_with(connection, [find_run(connection, run) for run in runs])
        newest = head(connection)
        header = Header(
            format=FORMAT,
            archive=archive_id(connection),
            entries=newest.seq,
            head=newest.digest,
            user=workspace.user,
            time=clock.now(),
        )
    with replacing(to) as scratch:
        with zipfile.ZipFile(scratch, "w") as file:
            _Exporter(workspace.database, ContainerWriter(file)).write(seqs, header, license)
        # Read back as an import would, so that the sender learns of a fault and not the receiver.
        try:
            with open_bundle(scratch) as written:
                return BundleExport(str(to), written.digest, by_kind(written.counts))
        except BundleError as error:
            raise InputError(
                f"The bundle was not kept, since its import would be refused: {error}. Run "
                "`gaugebook ledger check`, or export fewer runs."
            ) from None


class _Exporter:
    def __init__(self, database: Database, container: ContainerWriter) -> None:
        self._database = database
        self._container = container
        self._crate = Crate(container)

    def write(self, seqs: Sequence[int], header: Header, license: str | None) -> None:
        container, crate = self._container, self._crate
        counts: Counter[str] = Counter()
        for record in read_records(self._database, seqs):
            self._add_record(record)
            counts[record.kind] += 1
        lines = (f"{record.text}\n" for record in read_records(self._database, seqs))
        container.add_text(layout.RECORDS, lambda file: file.writelines(lines), large=True)
        crate.add_file(layout.RECORDS, "The records, as the archive holds them")
        description = (
            f"A gaugebook bundle of {describe_counts(counts)}, exported by {header.user} on "
            f"{header.time[:10]}."
        )
        for path, title, text in (
            (
                layout.HEADER,
                "Where the bundle came from",
                json.dumps(dict(header), indent=2) + "\n",
            ),
            (layout.README, "How to read the bundle", _README.format(description=description)),
        ):
            self._add_text(path, title, partial(_put, text))
        container.add_text(
            layout.CRATE, lambda file: crate.write(file, header, description, license)
        )
        container.finish()

    def _add_record(self, record: Record) -> None:
        source = record.body.get("source")
        large = bool(source) and record.body["source"]["size"] > zipfile.ZIP64_LIMIT // 2
        for stored in layout.stored_files(record):
            if stored.path not in self._container.digests:
                with self._container.member(stored.path, large=large) as sink:
                    sink.writelines(stream_content(self._database, stored.digest))
                self._crate.add_file(stored.path, stored.title)
        read = lru_cache(partial(fetch_content, self._database))
        readable = list(layout.readable_files(record, read))
        for file in readable:
            self._add_text(file.path, file.title, file.write)
        self._crate.add_record(record, [file.path for file in readable])

    def _add_text(self, path: str, title: str, write: Callable[[IO[str]], object]) -> None:
        self._container.add_text(path, write)
        self._crate.add_file(path, title)


def _put(text: str, file: IO[str]) -> None:
    file.write(text)
