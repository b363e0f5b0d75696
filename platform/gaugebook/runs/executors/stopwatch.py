"""A job's time limit, which its worker keeps in a small file and its parent watches.

A method's first job in a process loads its libraries, which can take a hundred times as long as
the work. So the limit is put off for as long as an import takes.
"""

import builtins
import mmap
import os
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

LOADING_SECONDS = 300
"""The limit for starting a worker, and for each import."""


class Deadline:
    """A moment on the monotonic clock, which all the processes of a machine share."""

    def __init__(self, path: str | None = None) -> None:
        if path is None:
            descriptor, path = tempfile.mkstemp(prefix="gaugebook-")
            os.write(descriptor, bytes(8))
            os.close(descriptor)
        self.path = path
        with Path(path).open("r+b") as file:
            # One aligned number is written and read whole.
            self._moment = memoryview(mmap.mmap(file.fileno(), 8)).cast("d")

    def set(self, seconds: float) -> None:
        self._moment[0] = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return self._moment[0] - time.monotonic()

    def remove_file(self) -> None:
        """Those who have it open go on sharing it, where the system lets it be removed."""
        with suppress(OSError):
            Path(self.path).unlink()

    def close(self) -> None:
        self._moment.release()
        self.remove_file()


@contextmanager
def timed(deadline: Deadline, seconds: float) -> Iterator[None]:
    plain, importing, thread = builtins.__import__, False, threading.get_ident()

    def untimed(*arguments: Any, **options: Any) -> Any:
        nonlocal importing
        if importing or threading.get_ident() != thread:
            return plain(*arguments, **options)
        importing, left, loaded, began = True, deadline.left, len(sys.modules), time.monotonic()
        # Time that has run out stays so, or a loop of imports would never be seen to be late.
        if left > 0:
            deadline.set(LOADING_SECONDS)
        try:
            return plain(*arguments, **options)
        finally:
            importing = False
            deadline.set(left if len(sys.modules) > loaded else left - (time.monotonic() - began))

    builtins.__import__ = untimed
    deadline.set(seconds)
    try:
        yield
    finally:
        builtins.__import__ = plain
        deadline.set(LOADING_SECONDS)
