"""Writing a file whole or not at all."""

import errno
import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TypeAlias

from gaugebook.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

_SQLITE_MARK = b"SQLite format 3\0"
_ACCESS_LIST = "system.posix_acl_access"


def check_target(target: PathLike) -> Path:
    """``target`` as a path, if a file may be written there. A database is never overwritten."""
    path = Path(target)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if not path.absolute().parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Create it, or write somewhere else.")
    if path.is_file():
        with suppress(OSError), path.open("rb") as file:
            if file.read(len(_SQLITE_MARK)) == _SQLITE_MARK:
                raise InputError(
                    f"{path} is a database, which is never overwritten. Use another name."
                )
    return path


@contextmanager
def replacing(
    target: PathLike, *, copy_of: Path | None = None, sync: bool = True
) -> Iterator[Path]:
    """A scratch path beside ``target``, which takes its place if the block ends well.

    A rewritten file keeps its rights, and a new one is no more open than the file that it is a
    ``copy_of``. With ``sync``, it is on the disk when the block ends.
    """
    path = check_target(target)
    try:
        if path.exists() and not path.is_file():
            # Devices and pipes, such as /dev/stdout, are written to and never replaced.
            yield path
        else:
            yield from _through_scratch(path.resolve(), copy_of, sync)
    except OSError as error:
        raise InputError(
            f"{path} could not be written ({error.strerror}). Check the space and your rights "
            "there, or write somewhere else."
        ) from None


@contextmanager
def text_output(to: PathLike | IO[str], *, sync: bool = True) -> Iterator[IO[str]]:
    """``to`` itself if it is open already, else a UTF-8 file that appears there when complete."""
    if isinstance(to, str | os.PathLike):
        with replacing(to, sync=sync) as path, path.open("w", encoding="utf-8", newline="") as file:
            yield file
    else:
        yield to


def _through_scratch(path: Path, copy_of: Path | None, sync: bool) -> Iterator[Path]:
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.part")
    model = path if path.exists() else copy_of
    try:
        rights = None if model is None else _Rights.of(model)
        if rights is not None and model != path:
            rights = rights.for_a_copy(scratch)
        # Private from the start: whoever has opened a file can read it after any later chmod.
        mode = 0o666 if rights is None else 0o600
        descriptor = os.open(scratch, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
        try:
            yield scratch
            if rights is not None:
                rights.give_to(descriptor)
            if sync:
                _sync(descriptor)
        finally:
            os.close(descriptor)
        scratch.replace(path)
    finally:
        with suppress(OSError):
            scratch.unlink()
    if sync:
        _sync_folder(path.parent)


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        # Some network shares have no way to sync.
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):
            raise


def _sync_folder(folder: Path) -> None:
    # Windows cannot open a folder, nor can someone who may only write to it.
    with suppress(PermissionError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


@dataclass(frozen=True)
class _Rights:
    """Who may read and write a file."""

    owner: int
    group: int
    mode: int
    access_list: bytes | None

    @classmethod
    def of(cls, path: Path) -> "_Rights":
        found, access_list = path.stat(), None
        if sys.platform == "linux":
            with suppress(OSError):
                access_list = os.getxattr(path, _ACCESS_LIST)
        return cls(found.st_uid, found.st_gid, found.st_mode & 0o777, access_list)

    def for_a_copy(self, unused: Path) -> "_Rights":
        """A copy belongs to its maker, and follows the umask as well."""
        # Python can read the umask only by changing it for all threads, so a file is tried.
        unused.touch(self.mode & 0o666 | 0o600, exist_ok=False)
        found = unused.stat()
        unused.unlink()
        if self.access_list is not None:
            # The group's bits are then a limit on the list, and not the rights of the group.
            return _Rights(found.st_uid, self.group, 0o600, None)
        return _Rights(found.st_uid, self.group, found.st_mode & 0o777, None)

    def give_to(self, descriptor: int) -> None:
        """What cannot be given is left closed. On Windows a file has the rights of its folder."""
        if sys.platform == "win32":
            return
        for owner, group in ((-1, self.group), (self.owner, -1)):
            with suppress(OSError):
                os.fchown(descriptor, owner, group)
        mode, access_list = self.mode, self.access_list
        if os.fstat(descriptor).st_gid != self.group:
            # In another group, anyone may do only what both the group and the others could.
            common = 0 if access_list else mode >> 3 & mode & 0o7
            mode, access_list = mode & 0o700 | common << 3 | common, None
        with suppress(OSError):
            if sys.platform == "linux":
                # The folder may have handed down a list of its own.
                with suppress(OSError):
                    os.removexattr(descriptor, _ACCESS_LIST)
                if access_list:
                    os.setxattr(descriptor, _ACCESS_LIST, access_list)
            os.fchmod(descriptor, mode)
