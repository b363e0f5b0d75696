"""Behind another program's lock: a word of it, Ctrl-C, and an end to the wait."""

import logging
import os
import signal
import threading
from contextlib import contextmanager

import pytest

import raw_sql
from gaugebook import Archive, ArchiveError
from gaugebook.store.database import locks
from gaugebook.store.database.connection import Database
from gaugebook.store.database.location import Location
from store.every_kind import all_rows
from store.processes import posix_only

HOLDERS = {
    "a reader": ("sqlite", ["BEGIN", "SELECT count(*) FROM gaugebook_ledger"]),
    "a writer": ("sqlite", ["BEGIN IMMEDIATE"]),
    "a writer at its commit": ("sqlite", ["BEGIN EXCLUSIVE"]),
    "a writer on the server": (
        "postgres",
        ["BEGIN", f"SELECT pg_advisory_xact_lock({int.from_bytes(b'gaugebk')})"],
    ),
}
behind_each = pytest.mark.parametrize(
    ("location", "statements"), HOLDERS.values(), ids=HOLDERS, indirect=["location"]
)


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    monkeypatch.setattr(locks, "_QUIET_SECONDS", 0.02)
    monkeypatch.setattr(locks, "_WAIT_SECONDS", 10)


@contextmanager
def holding(location, statements):
    with raw_sql.connect(location) as other:
        for statement in statements:
            other.execute(statement)
        yield other


@contextmanager
def on_warning(react):
    handler = logging.Handler(logging.WARNING)
    handler.emit = lambda record: react()
    logging.getLogger("gaugebook").addHandler(handler)
    try:
        yield
    finally:
        logging.getLogger("gaugebook").removeHandler(handler)


@behind_each
def test_a_writer_says_once_that_it_waits_and_then_writes(archive, location, statements, caplog):
    with (
        holding(location, statements) as other,
        on_warning(other.rollback),
        Archive(location) as writer,
    ):
        writer.stations.add("late")
        (said,) = caplog.messages
        assert said.startswith("Waiting for")
        if raw_sql.is_postgres(location):
            assert f"role {other.info.user} (server process {other.info.backend_pid})" in said
    assert [station.id for station in archive.stations.list()] == ["late", "nile"]


@behind_each
def test_a_writer_gives_up_at_the_limit(archive, location, statements, monkeypatch):
    monkeypatch.setattr(locks, "_WAIT_SECONDS", 0.1)
    before = all_rows(location)
    with holding(location, statements), pytest.raises(ArchiveError, match="kept busy"):
        archive.stations.add("late")
    assert all_rows(location) == before
    archive.stations.add("later")
    assert [station.id for station in archive.stations.list()] == ["later", "nile"]


@posix_only
@behind_each
def test_ctrl_c_ends_the_wait_and_nothing_is_written(cli, archive, location, statements):
    before = all_rows(location)
    ctrl_c = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT))
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with holding(location, statements), on_warning(ctrl_c.start):
            assert "Interrupted" in cli("station", "add", "late", status=130).err
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert all_rows(location) == before
    cli("station", "add", "late")


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_a_write_larger_than_the_cache_waits_in_the_same_way(archive, location):
    database = Database(Location.parse(location))
    with (
        holding(location, HOLDERS["a reader"][1]) as other,
        on_warning(other.rollback),
        database.transaction(write=True) as connection,
    ):
        connection.exec_driver_sql("CREATE TABLE large AS SELECT zeroblob(5000000) AS data")
    database.close()
    assert raw_sql.execute(location, "SELECT length(data) FROM large") == [(5_000_000,)]


@pytest.mark.parametrize("location", ["postgres"], indirect=True)
def test_the_limit_holds_for_a_locked_table_too(archive, location, monkeypatch):
    monkeypatch.setattr(locks, "_WAIT_SECONDS", 0.1)
    with holding(location, ["BEGIN", "LOCK TABLE gaugebook_stations"]):
        for work in (archive.stations.list, lambda: archive.stations.add("late")):
            with pytest.raises(ArchiveError, match="kept busy"):
                work()
