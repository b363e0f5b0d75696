"""The files behind a path: those in a folder, in a zip file, or under gzip."""

import glob
import gzip
import os
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO

from gaugebook.errors import InputError
from gaugebook.importing.zip_names import member_names
from gaugebook.plugin.source import Source

MOST_BYTES = 8 * 2**30
MOST_EXPANSION = 500
"""Data files shrink to between a third and a hundredth of their size."""
MOST_MEMBERS = 200_000
MOST_NESTING = 3

_FREE_BYTES = 64 * 2**20
"""Up to this size, no expansion is suspect."""
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "mimetype"}
_CLUTTER = ("__MACOSX", "Thumbs.db", "desktop.ini")
_NOT_DATA = (
    ".pdf",
    ".png",
    ".jpg",
    ".jpeg",
    ".gif",
    ".doc",
    ".docx",
    ".md",
    ".shp",
    ".shx",
    ".prj",
)
_BROKEN = (OSError, EOFError, RuntimeError, UnicodeError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class FoundFile:
    """Valid until the next one is asked for, since it may live in a scratch folder."""

    label: str
    """Where it was found, for messages."""
    source: Source
    """What readers see."""
    original: Source
    """What is stored: the same, except that a gzip file is kept as it came."""


@dataclass(frozen=True)
class BadFile:
    label: str
    reason: str
    skipped: bool = False
    """True for a picture or a document among data files, which is no fault."""


def find_files(given: str | os.PathLike[str]) -> Iterator[FoundFile | BadFile]:
    """Each data file behind ``given``; ``-`` is standard input."""
    text = os.fspath(given)
    if text == "-":
        yield from _from_stream(sys.stdin.buffer, "standard input", "stdin")
    elif {"*", "?"}.isdisjoint(text) or os.path.lexists(text):
        yield from _at_path(Path(text))
    # Windows shells leave wildcards to the program, and there a bracket is only a bracket.
    elif matches := glob.glob(text.replace("[", "[[]")):  # noqa: PTH207
        for match in sorted(matches):
            yield from _at_path(Path(match))
    else:
        yield BadFile(text, "No file matches this pattern. Check it and the folder.")


def stored_file(parts: Iterable[bytes], name: str) -> Iterator[FoundFile | BadFile]:
    """What readers saw of a file that the archive keeps."""
    with _scratch() as copy:
        with copy.open("wb") as file:
            file.writelines(parts)
        yield from _unpack(name, copy, name, 0)


def _at_path(path: Path) -> Iterator[FoundFile | BadFile]:
    if path.is_dir():
        files = [file for file in sorted(path.rglob("*")) if file.is_file()]
        files = [file for file in files if not _is_clutter(file.relative_to(path).parts)]
        if not files:
            yield BadFile(str(path), "The folder holds no files. Check its name.")
        for file in files:
            yield from _skip(str(file)) or _unpack(str(file), file, file.name, 0)
    elif path.is_file():
        yield from _unpack(str(path), path, path.name, 0)
    elif path.exists():
        with path.open("rb") as pipe:
            yield from _from_stream(pipe, str(path), "stdin")
    else:
        yield BadFile(str(path), "There is no such file. Check the name and the folder.")


def _is_clutter(parts: tuple[str, ...]) -> bool:
    return any(part in _CLUTTER or part.startswith((".", "~$")) for part in parts if part != "..")


def _skip(label: str) -> list[BadFile]:
    name = PurePosixPath(label.replace("\\", "/")).name.lower()
    if name.endswith(_NOT_DATA) or name.startswith(("readme", "license", "licence")):
        return [BadFile(label, "It is a document or a picture, not data.", skipped=True)]
    return []


@contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="gaugebook-", ignore_cleanup_errors=True) as folder:
        yield Path(folder) / "content"


def _from_stream(stream: IO[bytes], label: str, name: str) -> Iterator[FoundFile | BadFile]:
    with _scratch() as copy:
        with copy.open("wb") as file:
            shutil.copyfileobj(stream, file)
        yield from _unpack(label, copy, name, 0)


def _unpack(label: str, path: Path, name: str, depth: int) -> Iterator[FoundFile | BadFile]:
    source = replace(Source.from_path(path), name=name)
    try:
        size = path.stat().st_size
        if size > MOST_BYTES:
            raise InputError(f"It is over the limit of {MOST_BYTES >> 30} GiB. Split it.")
        zipped = source.head.startswith((b"PK\3\4", b"PK\5\6")) and not _is_workbook(path)
        if not zipped and not source.head.startswith(b"\x1f\x8b"):
            yield FoundFile(label, source, source)
        elif depth == MOST_NESTING:
            raise InputError(f"It is packed more than {MOST_NESTING} deep. Unpack it first.")
        elif zipped:
            yield from _zip_members(label, path, depth)
        else:
            with _scratch() as plain, gzip.open(path) as stream:
                _expand(stream, plain, size)
                for found in _unpack(label, plain, name.removesuffix(".gz"), depth + 1):
                    if isinstance(found, FoundFile) and found.label == label:
                        yield replace(found, original=source)
                    else:
                        yield found
    except InputError as error:
        yield BadFile(label, str(error))
    except _BROKEN as error:
        yield BadFile(label, _unreadable(error))


def _unreadable(error: Exception) -> str:
    if cause := getattr(error, "strerror", None):
        return f"It cannot be read ({cause}). Check your rights to it."
    return f"It cannot be read ({error}). Download it again, or unpack it with another program."


def _is_workbook(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return not _WORKBOOK_MEMBERS.isdisjoint(archive.namelist())


def _zip_members(label: str, path: Path, depth: int) -> Iterator[FoundFile | BadFile]:
    with zipfile.ZipFile(path) as archive:
        members = [
            (member, name)
            for member, name in zip(archive.infolist(), member_names(archive), strict=True)
            if not name.endswith("/") and not _is_clutter(PurePosixPath(name).parts)
        ]
        if not 0 < len(members) <= MOST_MEMBERS:
            raise InputError(
                f"It holds {len(members):,} files; a zip file may hold 1 to {MOST_MEMBERS:,}."
            )
        _check_expansion(sum(member.file_size for member, _ in members), path.stat().st_size)
        for member, name in members:
            inner = f"{label}/{name}"
            if skipped := _skip(inner):
                yield from skipped
                continue
            # A member's own name is never used as a path, so it cannot lead out of the folder.
            with _scratch() as plain:
                try:
                    with archive.open(member) as stream:
                        _expand(stream, plain, member.compress_size)
                except InputError:
                    raise
                except Exception as error:  # Each way of packing has errors of its own.
                    yield BadFile(inner, _unreadable(error))
                    continue
                yield from _unpack(inner, plain, PurePosixPath(name).name, depth + 1)


def _expand(stream: IO[bytes] | gzip.GzipFile, target: Path, packed_size: int) -> None:
    with target.open("wb") as file:
        while block := stream.read(2**20):
            file.write(block)
            _check_expansion(file.tell(), packed_size)
            if file.tell() > MOST_BYTES:
                # Enough to have it refused for its size.
                return


def _check_expansion(size: int, packed_size: int) -> None:
    if size > max(_FREE_BYTES, MOST_EXPANSION * packed_size):
        raise InputError(
            f"It unpacks to more than {MOST_EXPANSION} times its size, which no data file does. "
            "If you trust it, unpack it first."
        )
