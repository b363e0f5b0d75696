"""Waiting for a turn at the database: it is announced, heeds Ctrl-C, and has a limit."""

import logging
import sqlite3
import time
from collections.abc import Callable

from sqlalchemy import Connection

_WAIT_SECONDS = 120
"""Longer than a writer needs to store the largest file."""
_QUIET_SECONDS = 2
"""A shorter wait is the ordinary taking of turns, and is not announced."""
_LONGEST_PAUSE = 0.05
_WRITE_LOCK = int.from_bytes(b"gaugebk")
_HOLDER = f"""
    SELECT usename, pid FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND datname = current_database()
        AND (classid::bigint << 32 | objid::bigint) = {_WRITE_LOCK}
"""


class SqliteConnection(sqlite3.Connection):
    """Waits in Python, since SQLite's own wait is deaf to Ctrl-C. Open it with ``timeout=0``."""

    archive_name = "the archive"

    def begin(self, *, write: bool) -> None:
        def take_lock() -> None:
            self.rollback()
            self.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            # A reader has no lock until it first reads.
            self.execute("PRAGMA schema_version").fetchall()

        self._when_free(take_lock, "another program to finish writing to")

    def commit(self) -> None:
        self._when_free(super().commit, "another program to finish reading")

    def _when_free(self, step: Callable[[], None], waiting_for: str) -> None:
        def attempt() -> bool:
            try:
                step()
            except sqlite3.OperationalError as error:
                if "BUSY" not in error.sqlite_errorname:
                    raise
                return False
            return True

        try:
            if not _keep_trying(attempt, _QUIET_SECONDS):
                _announce(f"{waiting_for} {self.archive_name}")
                if not _keep_trying(attempt, _WAIT_SECONDS - _QUIET_SECONDS):
                    step()
        except BaseException:
            # A commit that was not made leaves the transaction open, with its locks.
            self.rollback()
            raise


def begin_on_postgres(connection: Connection, archive_name: str, *, write: bool) -> None:
    execute = connection.exec_driver_sql
    # At a stricter level a writer's snapshot would date from before its wait for the lock.
    level = "READ COMMITTED" if write else "REPEATABLE READ READ ONLY"
    # The limit covers locked tables too. One that the administrator has set is kept.
    milliseconds = round(1000 * (_WAIT_SECONDS - _QUIET_SECONDS))
    execute(
        f"SET TRANSACTION ISOLATION LEVEL {level}; "
        f"SELECT set_config('lock_timeout', '{milliseconds}', true) "
        "WHERE current_setting('lock_timeout') = '0'"
    )
    attempt = f"SELECT pg_try_advisory_xact_lock({_WRITE_LOCK})"
    if not write or _keep_trying(lambda: bool(execute(attempt).scalar()), _QUIET_SECONDS):
        return
    holder = execute(_HOLDER).first()
    who = f"the role {holder.usename} (server process {holder.pid})" if holder else "another writer"
    _announce(f"{who} to finish writing to {archive_name}")
    # The server's queue is fair to those who have waited longest, and psycopg heeds Ctrl-C in it.
    execute(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")


def _keep_trying(attempt: Callable[[], bool], seconds: float) -> bool:
    deadline, pause = time.monotonic() + seconds, 0.001
    while not attempt():
        if time.monotonic() > deadline:
            return False
        time.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE)
    return True


def _announce(waiting_for: str) -> None:
    logging.getLogger("gaugebook").warning(
        "Waiting for %s, for up to %s seconds. Ctrl-C stops the wait.", waiting_for, _WAIT_SECONDS
    )
