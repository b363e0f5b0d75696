"""Local worker processes, any of which may hang or crash without harming the others."""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from queue import SimpleQueue
from typing import Any

from loky import BrokenProcessPool, ProcessPoolExecutor

from gaugebook.model.runs.run import Failure
from gaugebook.runs.job import Computed, Job, Refusal

_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Workers(AbstractContextManager["Workers"]):
    """Each worker is a pool of one, since a pool that loses a process loses all its jobs."""

    def __init__(
        self,
        count: int,
        timeout: float | None,
        work: Callable[[Job], Computed | Refusal],
        warm_up: Callable[[], None],
    ) -> None:
        self.capacity = 8 * count
        self._timeout = timeout
        self._work = work
        self._warm_up = warm_up
        self._waiters = ThreadPoolExecutor(count)
        self._idle: SimpleQueue[Any] = SimpleQueue()
        self._pools: set[Any] = set()
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, job: Job) -> Callable[[], Computed | Refusal | Failure]:
        return self._waiters.submit(self._wait_for, job).result

    def _wait_for(self, job: Job) -> Computed | Refusal | Failure:
        pool = self._take_pool()
        try:
            if self._timeout is not None:
                # The clock starts once the process is up and has its plugins.
                pool.submit(self._warm_up).result()
            outcome: Computed | Refusal = pool.submit(self._work, job).result(self._timeout)
        except TimeoutError:
            failure = Failure("timeout", f"it was stopped after {self._timeout:g} seconds.")
        except BrokenProcessPool:
            failure = Failure("crash", "its process crashed, or was killed for lack of memory.")
        else:
            self._idle.put(pool)
            return outcome
        with self._lock:
            self._pools.discard(pool)
        pool.shutdown(kill_workers=True)
        return failure

    def _take_pool(self) -> Any:
        with self._lock:
            if self._closed:
                raise RuntimeError("the batch has ended")
            if not self._idle.empty():
                return self._idle.get()
            pool = ProcessPoolExecutor(
                1, initializer=_prepare, initargs=(os.getpid(),), env=_ONE_THREAD
            )
            self._pools.add(pool)
            return pool

    def __exit__(self, *_: object) -> None:
        self._waiters.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            pools = list(self._pools)
        for pool in pools:
            pool.shutdown(kill_workers=True)
        self._waiters.shutdown()


def _prepare(parent: int) -> None:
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
