"""Which code a run came from, and that code itself."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from gaugebook.errors import InputError
from gaugebook.model.canonical import digest_of, encode
from gaugebook.model.record.base import Record, RecordError, Row, item, require
from gaugebook.model.record.content import NamedContent, ReadContent
from gaugebook.model.record.fields import (
    Digest,
    Line,
    Text,
)
from gaugebook.model.record.plain import FORMAT_2
from gaugebook.model.record.readable import ReadableFile, json_file, slug

OUTSIDE = "outside script"
"""Stands for the plugin of a run that `gaugebook record` made."""


@dataclass(frozen=True)
class Code:
    plugin: Line
    distribution: Line | None
    """None for a method that was registered from Python, with no package."""
    version: Line | None
    digest: Digest
    """Of the source files of the plugin's whole package, or of ``source``."""
    origin: Line | None = None
    """For a plugin installed from a repository, its URL and commit as pip takes them."""
    source: Digest | None = None
    """The digest of the stored source text of a method that has no package."""

    module: Line | None = field(default=None, metadata=FORMAT_2)
    """The plugin's module."""
    kept: tuple[Digest, ...] = field(default=(), metadata=FORMAT_2)
    """The `KeptCode` of the plugin, of any private package that it needs, and of gaugebook."""

    @property
    def package(self) -> str:
        """Such as ``gaugebook 0.1.0``, or ``no package``."""
        return f"{self.distribution} {self.version}" if self.distribution else "no package"

    @property
    def requirement(self) -> str | None:
        """What to give ``pip install``, if it came from a repository.

        A bare name is never given: on a public index it may be a stranger's.
        """
        return None if self.origin is None else f"{self.distribution} @ {self.origin}"


@dataclass(frozen=True)
class KeptCode:
    """The installed files of one distribution."""

    distribution: Line
    version: Line
    digest: Digest
    """Of ``files``."""
    files: dict[Text, Digest]
    """The digest of each, by its path among installed packages."""
    zip: Digest | None
    """The content that holds them all; None if they were too large to keep."""

    def __str__(self) -> str:
        return f"{self.distribution} {self.version}"

    def unpack(self, read: ReadContent) -> dict[str, bytes]:
        """The files, each checked against its digest."""
        if self.zip is None:
            raise InputError(
                f"The files of {self} were too large to keep, so the archive has only their "
                "digests. Ask its author for that version."
            )
        try:
            with zipfile.ZipFile(io.BytesIO(content := read(self.zip))) as packed:
                members = packed.infolist()
                # Stored members cannot expand.
                plain = all(one.compress_type == zipfile.ZIP_STORED for one in members)
                fits = sum(one.file_size for one in members) <= len(content)
                require(plain and fits, "its zip file is compressed")
                files = {one.orig_filename: packed.read(one) for one in members}
        except (zipfile.BadZipFile, RuntimeError, EOFError):
            raise RecordError("its zip file cannot be read") from None
        digests = {path: digest_of(data) for path, data in files.items()}
        require(digests == self.files, "its zip file does not hold the files that it lists")
        require(all(map(is_inner_path, files)), "the path of one of its files leaves the folder")
        return files


def is_inner_path(path: str) -> bool:
    """Whether it stays within a folder on every system."""
    return not re.search(r"[\\:\0]", path) and {"", ".", ".."}.isdisjoint(path.split("/"))


def pack_files(files: Mapping[str, bytes]) -> bytes:
    """A zip file that depends on nothing but the files, which the archive compresses itself."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as packed:
        for path, data in sorted(files.items()):
            member = zipfile.ZipInfo(path)
            member.create_system, member.external_attr = 3, 0o100644 << 16
            packed.writestr(member, data)
    return buffer.getvalue()


class CodeRecord(Record[KeptCode]):
    kind, holds, noun, since = "code", KeptCode, "kept package", 2

    @property
    def subject(self) -> str:
        return f"code of {self.value}"

    def describe(self) -> str:
        return f"{self.subject} ({self.value.digest[:12]})"

    @property
    def key(self) -> Row:
        return item(self.kind, self.value.digest)

    @property
    def substance(self) -> str:
        return self.value.digest

    def index_rows(self) -> Iterator[Row]:
        yield self.key

    def contents(self) -> Iterator[NamedContent]:
        if self.value.zip is not None:
            yield NamedContent(self.value.zip, f"{self._path}.zip", f"The files of {self.value}")

    def wrong_digest(self) -> str | None:
        return None if self.value.digest == digest_of(encode(self.value.files)) else "digest"

    def files(self) -> Iterator[ReadableFile]:
        yield json_file(f"{self._path}.json", self.subject, self.body)

    def check_contents(self) -> None:
        if self.value.zip is not None:
            self.value.unpack(self.read)

    @property
    def _path(self) -> str:
        return f"code/{slug(str(self.value), keep='.')}-{self.value.digest[:12]}"
