"""Opening a bundle. It is untrusted, so all of it is checked before any of it is used."""

import json
import os
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path

from gaugebook.errors import InputError
from gaugebook.exchange import layout
from gaugebook.exchange.container import ZIP_FAULTS, BundleError, Container
from gaugebook.exchange.shapes import Header
from gaugebook.exchange.validation import (
    Inventory,
    parse_record,
    require_known_format,
    require_shape,
)
from gaugebook.model.record import Record
from gaugebook.store.ledger.check_page import UNREADABLE
from gaugebook.store.ledger.contents import Content


class Bundle:
    def __init__(self, container: Container) -> None:
        self._container = container
        self._paths: dict[str, str] = {}
        self._accounted = {layout.HEADER, layout.RECORDS, layout.CRATE, layout.README}
        self.digest = container.digest
        self.inventory = Inventory()
        self.counts: Counter[str] = Counter()
        with _blaming(layout.HEADER):
            header = json.loads(container.read(layout.HEADER))
            require_known_format(header)
            require_shape(Header, header)
            self.header = Header(**header)
        for number, line in enumerate(container.lines(layout.RECORDS), 1):
            with _blaming(f"line {number} of {layout.RECORDS}"):
                record = parse_record(line)
            with _blaming(record.subject):
                self._check(record)
        if absent := self._accounted - container.digests.keys():
            raise BundleError(f"{min(absent)} is missing")
        if stray := container.digests.keys() - self._accounted:
            raise BundleError(f"{min(stray)} belongs to none of its records")

    def _check(self, record: Record) -> None:
        container = self._container
        for stored in layout.stored_files(record):
            container.size_of(stored.path)
            if container.digests.get(stored.path) != stored.digest:
                raise BundleError(f"{stored.path} does not match the digest in the record")
            self._paths[stored.digest] = stored.path
            self._accounted.add(stored.path)
        source = record.body.get("source")
        if source and source["size"] != container.size_of(self._paths[source["digest"]]):
            raise BundleError("its source file is of another size")
        read = lru_cache(lambda digest: container.read(self._paths[digest]))
        self.inventory.admit(record, read)
        for readable in layout.readable_files(record, read):
            container.require_text(readable.path, readable.write)
            self._accounted.add(readable.path)
        self.counts[record.kind] += 1

    def records(self) -> Iterator[Record]:
        """Each record with its contents, read afresh so that memory stays flat."""
        for line in self._container.lines(layout.RECORDS):
            text = line.decode().removesuffix("\n")
            contents = [
                Content(file.digest, partial(self._container.stream, file.path), file.floats)
                for file in layout.stored_files(Record(text))
            ]
            yield Record(text, contents)


@contextmanager
def _blaming(what: str) -> Iterator[None]:
    try:
        yield
    except BundleError as error:
        if type(error) is not BundleError:
            raise
        raise BundleError(f"{what} is unsound: {error}") from None
    except InputError as error:
        raise BundleError(f"{what} is unsound: {str(error).split('. ')[0]}") from None
    except UNREADABLE:
        raise BundleError(f"{what} cannot be read") from None


@contextmanager
def open_bundle(path: Path) -> Iterator[Bundle]:
    """Raises `BundleError` for a bundle that is not wholly sound."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Name a zip file that `gaugebook bundle "
            "export` wrote."
        ) from None
    with file:
        try:
            packed = zipfile.ZipFile(file)
        except ZIP_FAULTS:
            raise BundleError("it is not a whole zip file") from None
        with packed:
            yield Bundle(Container(packed, os.fstat(file.fileno()).st_size))
