"""An output is whole, is on the disk, and is open to no more people than before."""

import errno
import os
import stat
import struct
from pathlib import Path

import pytest

from gaugebook import InputError
from gaugebook.files import replacing, text_output
from store import later_release

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX rights")
root_only = pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="it needs root")


def mode(path):
    return stat.S_IMODE(Path(path).stat().st_mode)


def failing(number):
    def fail(*given):
        raise OSError(number, os.strerror(number))

    return fail


def write(path):
    with text_output(path) as file:
        file.write("new")


@pytest.fixture(autouse=True)
def _usual_umask():
    earlier = os.umask(0o022)
    yield
    os.umask(earlier)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "out.csv").write_text("old", encoding="utf-8")
    return tmp_path / "out.csv"


@posix_only
def test_a_new_file_follows_the_umask(tmp_path):
    write(tmp_path / "out.csv")
    assert mode(tmp_path / "out.csv") == 0o644


@posix_only
@pytest.mark.parametrize("rights", [0o600, 0o640, 0o664, 0o444], ids=oct)
def test_a_rewritten_file_keeps_its_rights_also_through_a_link(old, rights):
    old.chmod(rights)
    link = old.with_name("link.csv")
    link.symlink_to(old)
    with replacing(link) as scratch:
        scratch.write_text("new", encoding="utf-8")
        assert mode(scratch) & 0o077 & ~rights == 0
    assert (mode(old), old.read_text(encoding="utf-8")) == (rights, "new")


@root_only
def test_the_rights_of_a_group_never_pass_to_another(old, monkeypatch):
    os.chown(old, 4321, 1234)
    old.chmod(0o640)
    write(old)
    assert (old.stat().st_uid, old.stat().st_gid, mode(old)) == (4321, 1234, 0o640)
    monkeypatch.setattr(os, "fchown", failing(errno.EPERM))
    write(old)
    assert mode(old) == 0o600


def test_an_access_list_is_kept(old):
    # As Linux stores user::rw-, user:1234:r--, group::---, mask::r--, other::---.
    entries = [(1, 6, -1), (2, 4, 1234), (4, 0, -1), (16, 4, -1), (32, 0, -1)]
    listed = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(old, "system.posix_acl_access", listed)
    except (AttributeError, OSError):
        pytest.skip("it needs Linux's access lists")
    write(old)
    assert os.getxattr(old, "system.posix_acl_access") == listed


@posix_only
@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    ("rights", "umask", "expected"),
    [(0o600, 0o022, 0o600), (0o660, 0o022, 0o640), (0o644, 0o077, 0o600)],
    ids=oct,
)
def test_a_backup_is_no_more_open_than_the_archive_or_the_umask(
    archive, location, tmp_path, monkeypatch, rights, umask, expected
):
    Path(location).chmod(rights)
    os.umask(umask)
    scraps = []
    backup = archive.db.backup(
        tmp_path / "backup.db", progress=lambda done: scraps.extend(map(mode, tmp_path.glob(".*")))
    )
    assert scraps == [0o600, 0o600], "the scratch file and its journal"
    later_release.install(later_release.write_revisions(tmp_path / "later"), monkeypatch.setattr)
    assert mode(backup.target) == mode(archive.db.upgrade().backup) == expected


@posix_only
def test_the_file_is_synced_before_it_takes_the_name_and_the_folder_after(old, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda fd: synced.append((os.fstat(fd), old.read_bytes())))
    write(old)
    assert [(found.st_ino, held) for found, held in synced] == [
        (old.stat().st_ino, b"old"),
        (old.parent.stat().st_ino, b"new"),
    ]


def test_a_failed_sync_keeps_the_old_file_unless_the_disk_has_no_sync(old, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(InputError, match="could not be written"):
        write(old)
    assert [path.read_bytes() for path in old.parent.iterdir()] == [b"old"]
    monkeypatch.setattr(os, "fsync", failing(errno.EINVAL))
    write(old)
    assert old.read_bytes() == b"new"


@posix_only
def test_a_pipe_is_written_to_directly():
    reader, writer = os.pipe()
    write(f"/dev/fd/{writer}")
    os.close(writer)
    with os.fdopen(reader) as received:
        assert received.read() == "new"


def test_a_file_that_can_be_made_again_need_not_wait_for_the_disk(old, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.EIO))
    with text_output(old, sync=False) as file:
        file.write("new")
    assert old.read_bytes() == b"new"
