"""Pools of worker processes that end with the command that started them."""

import os
import signal
import threading
import time
from collections.abc import Callable
from typing import Any

from gaugebook.errors import InputError

MOST_WORKERS = 256
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def check_workers(count: int | None) -> None:
    if count is not None and not 1 <= count <= MOST_WORKERS:
        raise InputError(f"--workers {count} is out of range. Use 1 to {MOST_WORKERS}.")


def new_pool(count: int, prepare: Callable[[], None] | None = None) -> Any:
    """A loky executor, each of whose processes first calls ``prepare``."""
    from loky import ProcessPoolExecutor

    return ProcessPoolExecutor(
        count, initializer=_start, initargs=(os.getpid(), prepare), env=_ONE_THREAD
    )


def _start(parent: int, prepare: Callable[[], None] | None) -> None:
    if prepare is not None:
        prepare()
    # Ctrl-C is the parent's to handle, and standard output is the parent's to write.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()


def _leave_with(parent: int) -> None:
    """A killed batch must leave no worker behind."""
    # On Windows a launcher stands between the two, and the parent's id never changes.
    watched = parent if os.name == "posix" else os.getppid()
    while os.getppid() == watched:
        time.sleep(0.5)
    os._exit(1)
