"""Threads of one process that create, copy and upgrade archives at the same time."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from gaugebook import Archive
from store import later_release

each_database = pytest.mark.parametrize("kind", ["sqlite", "postgres"])


def together(work, items):
    barrier = threading.Barrier(len(items))

    def start(item):
        barrier.wait(60)
        return work(item)

    with ThreadPoolExecutor(len(items)) as pool:
        return list(pool.map(start, items))


def create(location):
    with Archive(location) as archive:
        archive.init()


def upgrade(location):
    with Archive(location) as archive:
        return archive.db.upgrade().changed


def assert_sound(locations, entries):
    for location in locations:
        with Archive(location) as archive:
            found = archive.ledger.check()
        assert (found.ok, found.entries, found.warnings) == (True, entries, ())


@each_database
def test_threads_create_and_upgrade_the_same_and_different_archives(
    kind, new_location, tmp_path, monkeypatch
):
    locations = [new_location(each) for each in (kind, kind, "sqlite", "sqlite")]
    together(create, locations * 2)
    assert_sound(locations, 1)
    later_release.install(later_release.write_revisions(tmp_path / "later"), monkeypatch.setattr)
    assert sum(together(upgrade, locations * 2)) == len(locations)
    assert_sound(locations, 1)


def test_threads_copy_one_archive(archive, new_location):
    targets = [new_location(kind) for kind in ("sqlite", "postgres") * 2]
    together(archive.db.copy, targets)
    assert_sound(targets, 3)
