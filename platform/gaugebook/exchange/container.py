"""A zip file in which every member is listed with its digest. Nothing is ever extracted to disk."""

from __future__ import annotations

import hashlib
import io
import re
import stat
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from gaugebook.display.wording import format_number
from gaugebook.errors import InputError
from gaugebook.model.canonical import digest_of

HEADER = "bundle.json"
RECORDS = "records.jsonl"
SUMS = "SHA256SUMS"
CRATE = "ro-crate-metadata.json"
README = "README.txt"

LARGEST_IN_MEMORY = 2**29
_FREE_BYTES = 2**26
_MOST_EXPANSION = 100
"""Beyond the free bytes. River records expand about fivefold."""
_SAFE_PATH = re.compile(r"(?:\w[\w.-]*/)*(?:\w[\w.-]*)?", re.ASCII)
_SUM = re.compile(r"([0-9a-f]{64})  (\S+)")
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError)


class BundleError(InputError):
    """What is wrong with a bundle, as a clause."""


class NewerBundleError(BundleError):
    def __init__(self) -> None:
        super().__init__("it was written by a newer release of gaugebook")


class _Hashing(io.RawIOBase):
    """Passes on what is written to it, and keeps its digest."""

    def __init__(self, onward: Callable[[bytes], object]) -> None:
        self._onward = onward
        self.running = hashlib.sha256()

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self.running.update(data)
        self._onward(data)
        return len(data)


def _write_text(sink: Any, write: Callable[[IO[str]], object]) -> None:
    file = io.TextIOWrapper(sink, encoding="utf-8", errors="backslashreplace", newline="")
    try:
        write(file)
        file.flush()
    finally:
        # After a fault, what is still buffered must not be written when the file is collected.
        sink.close()


class ContainerWriter:
    def __init__(self, file: zipfile.ZipFile) -> None:
        self._zip = file
        self.digests: dict[str, str] = {}

    @contextmanager
    def member(self, path: str, *, large: bool = False) -> Iterator[_Hashing]:
        info = zipfile.ZipInfo(path, time.localtime()[:6])
        info.compress_type, info.external_attr = zipfile.ZIP_DEFLATED, (stat.S_IFREG | 0o644) << 16
        with self._zip.open(info, "w", force_zip64=large) as packed:
            sink = _Hashing(packed.write)
            yield sink
        self.digests[path] = sink.running.hexdigest()

    def add_text(self, path: str, write: Callable[[IO[str]], object], large: bool = False) -> None:
        with self.member(path, large=large) as sink:
            _write_text(sink, write)

    def size_of(self, path: str) -> int:
        return self._zip.getinfo(path).file_size

    def finish(self) -> None:
        lines = [f"{digest}  {path}\n" for path, digest in sorted(self.digests.items())]
        self.add_text(SUMS, lambda file: file.writelines(lines))


class Container:
    """Opening one checks its paths, its sizes and the digest of every member."""

    def __init__(self, file: zipfile.ZipFile, packed_size: int) -> None:
        self._zip = file
        self._members: dict[str, zipfile.ZipInfo] = {}
        for info in file.infolist():
            _check_member(info)
            if not info.is_dir() and self._members.setdefault(info.filename, info) is not info:
                raise BundleError(f"it holds {info.filename} twice")
        size = sum(info.file_size for info in self._members.values())
        if size > _FREE_BYTES + _MOST_EXPANSION * packed_size:
            raise BundleError(
                f"it would expand to {format_number(size / 2**20)} MiB, over {_MOST_EXPANSION} "
                "times its own size"
            )
        if not self._members.keys() & {HEADER, SUMS}:
            raise BundleError(f"it is not a gaugebook bundle: it has no {HEADER}")
        listed = self.read(SUMS)
        self.digest = digest_of(listed)
        self.digests = _parse_sums(listed)
        if unlisted := self._members.keys() - self.digests.keys() - {SUMS}:
            raise BundleError(f"{min(unlisted)} has been added to it")
        for path, digest in self.digests.items():
            running = hashlib.sha256()
            with self.open(path) as stream:
                while block := stream.read(2**20):
                    running.update(block)
            if running.hexdigest() != digest:
                raise BundleError(f"{path} does not match its digest")

    def size_of(self, path: str) -> int:
        if path not in self._members:
            raise BundleError(f"{path} is missing")
        return self._members[path].file_size

    @contextmanager
    def open(self, path: str) -> Iterator[IO[bytes]]:
        self.size_of(path)
        try:
            with self._zip.open(self._members[path]) as stream:
                yield stream
        except InputError:
            raise
        except ZIP_FAULTS:
            raise BundleError(f"{path} cannot be unpacked") from None

    def stream(self, path: str) -> IO[bytes]:
        """A member that has been checked, for a reader that checks its digest again."""
        return self._zip.open(self._members[path])

    def read(self, path: str) -> bytes:
        if (size := self.size_of(path)) > LARGEST_IN_MEMORY:
            raise BundleError(f"{path} is larger than {LARGEST_IN_MEMORY // 2**20} MiB")
        with self.open(path) as stream:
            # Without a size, zipfile inflates far past what the member claims to hold.
            return stream.read(size + 1)

    def lines(self, path: str) -> Iterator[bytes]:
        """Raises at the end if the file has changed on disk since it was opened."""
        running = hashlib.sha256()
        with self.open(path) as stream, io.BufferedReader(stream) as buffered:  # type: ignore[type-var]
            while line := buffered.readline(LARGEST_IN_MEMORY):
                running.update(line)
                yield line
        if running.hexdigest() != self.digests[path]:
            raise BundleError(f"{path} changed while it was being read")

    def require_text(self, path: str, write: Callable[[IO[str]], object]) -> None:
        """Refuse a member that is not what ``write`` gives."""
        room = self.size_of(path)
        differs = BundleError(f"{path} does not agree with the record that it shows")

        def spend(data: bytes) -> None:
            # A few bytes of repeated flags could otherwise stand for terabytes of text.
            nonlocal room
            room -= len(data)
            if room < 0:
                raise differs

        sink = _Hashing(spend)
        _write_text(sink, write)
        if sink.running.hexdigest() != self.digests[path]:
            raise differs


def _check_member(info: zipfile.ZipInfo) -> None:
    name = info.orig_filename
    if name.startswith(("/", "\\")) or ":" in name or ".." in re.split(r"[/\\]", name):
        raise BundleError(f"the path {name[:80]!r} leaves the bundle's folder")
    if not name or not _SAFE_PATH.fullmatch(name):
        raise BundleError(f"{name[:80]!r} has been added to it")
    if stat.S_IFMT(info.external_attr >> 16) not in (0, stat.S_IFREG, stat.S_IFDIR):
        raise BundleError(f"{name} is a link or a device, which could lead out of its folder")
    # The other methods cannot be stopped at the size that a member declares.
    if info.flag_bits & 1 or info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise BundleError(f"{name} is encrypted, or packed by another method than deflate")


def _parse_sums(listed: bytes) -> dict[str, str]:
    digests = {}
    for number, line in enumerate(
        listed.decode(errors="replace").removesuffix("\n").split("\n"), 1
    ):
        found = _SUM.fullmatch(line)
        if found is None or found[2] in digests:
            raise BundleError(f"line {number} of {SUMS} cannot be read")
        digests[found[2]] = found[1]
    return digests
