"""Writing a bundle."""

import json
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import chain
from tempfile import TemporaryFile
from typing import IO, Any

from gaugebook.display.wording import count_of, listing
from gaugebook.errors import InputError
from gaugebook.exchange.bundle import open_bundle
from gaugebook.exchange.choice import chosen_entries
from gaugebook.exchange.container import (
    CRATE,
    HEADER,
    README,
    RECORDS,
    BundleError,
    ContainerWriter,
)
from gaugebook.exchange.crate import Crate
from gaugebook.files import PathLike, check_target, replacing
from gaugebook.model import clock
from gaugebook.model.action import LinkRecord
from gaugebook.model.archive import BundleHeader
from gaugebook.model.canonical import FORMAT
from gaugebook.model.kinds import NOUNS
from gaugebook.model.record.base import Record
from gaugebook.store.database.connection import Database
from gaugebook.store.ledger.append import archive_id, head
from gaugebook.store.queries.for_bundles import all_entries, read_records
from gaugebook.store.queries.runs import stream_content
from gaugebook.workspace import Workspace

_README = """\
{description}

runs/           a folder for each run: run.json, its tables and forecast, its notes and retraction
series/         each version of a series as CSV (time,value,flag), and its unit and origin as JSON
sources/        the files that the series were read from, byte for byte
code/           the installed files of each package that computed a run, as a zip file
files/          the files that runs were given, and attachments
actions/        studies, approvals, withdrawals and the like
stations/       each state of each station
environments/   the packages that the runs were computed with, as pip requirements
methods/        the source text of methods that had no package
records.jsonl   the records exactly as the archive holds them
contents/       the values and tables that they name by digest
SHA256SUMS      the digest of every other file, for `sha256sum -c SHA256SUMS`

To compute the runs again:

    gaugebook --db received.db bundle import FILE
    gaugebook --db received.db verify --all

With --rebuild --trust, verify runs the code in this bundle. Read it first.

The import refuses a bundle in which any file has been changed, added or removed.
"""


@dataclass(frozen=True)
class BundleExport:
    file: str
    digest: str
    """Of the bundle's list of digests. Its import shows the same one."""
    records: dict[str, int]
    """How many there are of each kind."""
    forecasts_left_out: int = 0
    """How many more its forecasters made of the same quantities."""


def describe_counts(counts: Mapping[str, int]) -> str:
    """Such as ``2 runs, 1 series version and 1 note``."""
    parts = [
        count_of(counts[kind], noun, re.sub("y$", "ie", noun) + "s")
        for kind, noun in NOUNS.items()
        if counts.get(kind)
    ]
    return listing(parts, most=len(NOUNS)) or "no records"


def describe_left_out(count: int) -> str:
    return f"It leaves out {count_of(count, 'other forecast')} by the same forecasters."


def by_kind(counts: Counter[str]) -> dict[str, int]:
    return {kind: counts[kind] for kind in NOUNS}


def export_bundle(
    workspace: Workspace,
    runs: Iterable[str] | None,
    to: PathLike,
    license: str | None,
    study: str | None,
) -> BundleExport:
    """Write these runs with all that belongs to them or, for None, every record."""
    if (target := check_target(to)).exists() and not target.is_file():
        raise InputError(
            f"{target} is not a file, so the bundle could not be checked. Name a file."
        )
    chosen, declarations = (
        (None, []) if runs is None else chosen_entries(workspace, list(runs), study)
    )
    with workspace.reading() as connection:
        seqs = all_entries(connection) if chosen is None else chosen
        newest = head(connection)
        header = BundleHeader(
            format=FORMAT,
            archive=archive_id(connection),
            entries=newest.seq,
            head=newest.digest,
            user=workspace.user,
            time=clock.now(),
        )
    with replacing(to) as scratch:
        with zipfile.ZipFile(scratch, "w") as file, TemporaryFile("w+", encoding="ascii") as spool:
            exporter = _Exporter(workspace.database, ContainerWriter(file), spool)
            exporter.write(seqs, declarations, header, license)
        # Each holds a list of every member, as the reading will.
        del exporter, file
        # Read back as an import would, so that the sender learns of a fault and not the receiver.
        try:
            with open_bundle(scratch) as written:
                counts = by_kind(written.counts)
                return BundleExport(str(to), written.digest, counts, written.left_out)
        except BundleError as error:
            raise InputError(
                f"The bundle was not kept, since its import would be refused: {error}. Run "
                "`gaugebook ledger check`, or export fewer runs."
            ) from None


class _Exporter:
    def __init__(self, database: Database, container: ContainerWriter, spool: IO[str]) -> None:
        self._database = database
        self._container = container
        self._crate = Crate(container, spool)

    def write(
        self,
        seqs: Sequence[int],
        declarations: Sequence[LinkRecord],
        header: BundleHeader,
        license: str | None,
    ) -> None:
        container, crate = self._container, self._crate
        counts: Counter[str] = Counter()

        def records() -> Iterable[Record[Any]]:
            return chain(read_records(self._database, seqs), declarations)

        for record in records():
            self._add_record(record)
            counts[record.kind] += 1
        lines = (f"{record.text}\n" for record in records())
        container.add_text(RECORDS, lambda file: file.writelines(lines), large=True)
        crate.add_file(RECORDS, "The records, as the archive holds them")
        description = (
            f"A gaugebook bundle of {describe_counts(counts)}, exported by {header.user} on "
            f"{header.time[:10]}."
        )
        if left_out := sum(link.value.left_out for link in declarations):
            description += f" {describe_left_out(left_out)}"
        for path, title, text in (
            (
                HEADER,
                "Where the bundle came from",
                json.dumps(asdict(header), indent=2) + "\n",
            ),
            (README, "How to read the bundle", _README.format(description=description)),
        ):
            self._add_text(path, title, partial(_put, text))
        container.add_text(CRATE, lambda file: crate.write(file, header, description, license))
        container.finish()

    def _add_record(self, record: Record[Any]) -> None:
        for content in record.contents():
            if content.path not in self._container.digests:
                large = (content.size or 0) > zipfile.ZIP64_LIMIT // 2
                with self._container.member(content.path, large=large) as sink:
                    sink.writelines(stream_content(self._database, content.digest))
                self._crate.add_file(content.path, content.title)
        readable = list(record.files())
        for file in readable:
            self._add_text(file.path, file.title, file.write)
        self._crate.add_record(record.value, [file.path for file in readable])
        self._crate.set_aside()

    def _add_text(self, path: str, title: str, write: Callable[[IO[str]], object]) -> None:
        self._container.add_text(path, write)
        self._crate.add_file(path, title)


def _put(text: str, file: IO[str]) -> None:
    file.write(text)
