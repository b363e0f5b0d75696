"""Opening a bundle. It is untrusted, so all of it is checked before any of it is used."""

import json
import os
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from gaugebook.errors import InputError
from gaugebook.exchange.container import (
    CRATE,
    HEADER,
    README,
    RECORDS,
    ZIP_FAULTS,
    BundleError,
    Container,
)
from gaugebook.exchange.validation import Inventory, known_format, parse_record
from gaugebook.model.action import LinkRecord
from gaugebook.model.archive import BundleHeader
from gaugebook.model.record.base import UNREADABLE, Record, RecordError, check_fields, require
from gaugebook.model.record.content import Content


class Bundle:
    def __init__(self, container: Container) -> None:
        self._container = container
        self._paths: dict[str, str] = {}
        self._accounted = {HEADER, RECORDS, CRATE, README}
        self.digest = container.digest
        self.inventory = Inventory()
        self.counts: Counter[str] = Counter()
        self.left_out = 0
        """How many forecasts it declares to have left out."""
        with _checking(HEADER):
            self.header = BundleHeader(**known_format(json.loads(container.read(HEADER))))
            check_fields(self.header)
        for number, line in enumerate(container.lines(RECORDS), 1):
            with _checking(f"line {number} of {RECORDS}"):
                record = parse_record(line)
                record.read = lru_cache(lambda digest: container.read(self._paths[digest]))
                record.check_text()
            with _checking(record.subject):
                self._check(record)
        if absent := self._accounted - container.digests.keys():
            raise BundleError(f"{min(absent)} is missing")
        if stray := container.digests.keys() - self._accounted:
            raise BundleError(f"{min(stray)} belongs to none of its records")

    def _check(self, record: Record[Any]) -> None:
        container = self._container
        for content in record.contents():
            path, size = content.path, container.size_of(content.path)
            same = container.digests.get(path) == content.digest
            require(same, f"{path} does not match the digest in the record")
            require(content.size in (None, size), f"{path} is of another size")
            self._paths[content.digest] = path
            self._accounted.add(path)
        self.inventory.admit(record)
        for readable in record.files() if self.header.format > 1 else record.files_in_format_1():
            container.require_text(readable.path, readable.write)
            self._accounted.add(readable.path)
        self.counts[record.kind] += 1
        if isinstance(record, LinkRecord):
            self.left_out += record.value.left_out

    def records(self) -> Iterator[Record[Any]]:
        """Each record with its contents, read afresh so that memory stays flat."""
        for line in self._container.lines(RECORDS):
            record = parse_record(line)
            record.new = [
                Content(named.digest, partial(self._container.stream, named.path), named.floats)
                for named in record.contents()
            ]
            yield record


@contextmanager
def _checking(what: str) -> Iterator[None]:
    try:
        yield
    except BundleError:
        raise
    except RecordError as error:
        raise BundleError(f"{what} is unsound: {error}") from None
    except InputError as error:
        raise BundleError(f'{what} is unsound: "{error}"') from None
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
