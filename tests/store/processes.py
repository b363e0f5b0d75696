"""Commands in real processes, with a hazard in their way.

They are forked from a server that has the libraries loaded, which saves a second for each.
"""

import ctypes
import json
import multiprocessing
import os
import signal
import sys
import threading
import uuid
from importlib.metadata import entry_points
from pathlib import Path

import pytest
from sqlalchemy import Engine, event

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals and limits")

CONTEXT = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
CONTEXT.set_forkserver_preload(
    [
        "alembic.command",
        "gaugebook.archive.archive",
        "gaugebook.cli.main",
        "gaugebook.exchange.receive",
        "gaugebook_methods.long_memory.rescaled_range",
        *(plugin.module for plugin in entry_points(group="gaugebook")),
        "psycopg",
        "pytest",
        "sqlalchemy.dialects.postgresql",
        "sqlalchemy.dialects.sqlite",
    ]
)
_PATIENCE = 120


class Child:
    """Runs commands on an archive until one fails, after calling each of ``hazards``."""

    def __init__(self, location, *commands, hazards=()):
        self._stem = Path(f"output-{uuid.uuid4().hex}").absolute()
        lines = [["--db", str(location), *map(str, command)] for command in commands]
        self.process = CONTEXT.Process(target=_work, args=(self._stem, lines, hazards), daemon=True)
        self.process.start()

    def wait(self, *statuses):
        self.process.join(_PATIENCE)
        status = self.process.exitcode
        if status is None:
            self.process.kill()
        assert status in (statuses or [0]), (status, self.err)
        assert "Traceback" not in self.err
        return self

    @property
    def err(self):
        return self._stem.with_suffix(".err").read_text(encoding="utf-8")

    @property
    def json(self):
        """What was acknowledged: the lines that were printed whole."""
        text = self._stem.with_suffix(".out").read_text(encoding="utf-8")
        return [json.loads(line) for line in text.split("\n")[:-1] if line.startswith("{")]


def _work(stem, lines, hazards):
    from gaugebook.cli.main import main

    sys.stdout = stem.with_suffix(".out").open("w", encoding="utf-8")
    sys.stderr = stem.with_suffix(".err").open("w", encoding="utf-8", buffering=1)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for hazard in hazards:
        hazard()
    for line in lines:
        if status := main(line):
            sys.exit(status)


def start_together(barrier):
    barrier.wait(_PATIENCE)


def on_each_write(react):
    """Call ``react`` before each statement that changes the database, and before its commit."""
    changed = set()

    @event.listens_for(Engine, "before_cursor_execute")
    def executing(connection, cursor, statement, *_):
        if statement.split()[0] in ("INSERT", "UPDATE", "CREATE", "ALTER"):
            changed.add(connection)
            react()

    @event.listens_for(Engine, "commit")
    def committing(connection):
        if connection in changed:
            changed.remove(connection)
            react()


def count_writes():
    on_each_write(lambda: print("WRITE", file=sys.stderr))


def signal_at(number, write, seconds_later=0):
    """Send this process a signal at its so-manyth write, or a moment after that has begun."""
    countdown = iter(range(write, -(10**9), -1))

    def react():
        if next(countdown) == 0:
            if seconds_later:
                threading.Timer(seconds_later, os.kill, (os.getpid(), number)).start()
            else:
                signal.raise_signal(number)

    on_each_write(react)


def record_in_small_groups():
    from gaugebook.runs import batch

    batch._GROUP_SIZE = 2


def limit_files_to(size):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def obey_permissions():
    """Root may write any file, until it gives up its Linux capabilities."""
    if os.geteuid() == 0:
        version_3_of_this_process, nothing = (0x20080522, 0), (ctypes.c_uint32 * 6)()
        header = (ctypes.c_uint32 * 2)(*version_3_of_this_process)
        assert ctypes.CDLL(None).capset(header, nothing) == 0
