"""Local worker processes, any of which may hang or crash without harming the others."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager
from functools import partial
from queue import SimpleQueue

from loky import BrokenProcessPool

from gaugebook.model.runs.run import Failure
from gaugebook.processes import new_pool
from gaugebook.runs.executors.stopwatch import LOADING_SECONDS, Deadline, timed
from gaugebook.runs.job import Computed, Job, Refusal

_POLL_SECONDS = 0.02
_REPORT_SECONDS = 0.5
"""loky takes up to a quarter of a second to report a crash, which must not pass for a hang."""
_deadline: Deadline
"""In a worker, its own."""


class _Worker:
    """A pool of one, since a pool that loses a process loses all its jobs."""

    def __init__(self) -> None:
        self.deadline = Deadline()
        self.pool = new_pool(1, partial(_take_deadline, self.deadline.path))


class Workers(AbstractContextManager["Workers"]):
    def __init__(
        self,
        count: int,
        timeout: float | None,
        work: Callable[[Job], Computed | Refusal],
        warm_up: Callable[[Job], None],
    ) -> None:
        self.capacity = 8 * count
        self._timeout = timeout
        self._work = work if timeout is None else partial(_within, timeout, work, warm_up)
        self._waiters = ThreadPoolExecutor(count)
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        self._workers: set[_Worker] = set()
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, job: Job) -> Callable[[], Computed | Refusal | Failure]:
        return self._waiters.submit(self.wait_for, job).result

    def wait_for(self, job: Job) -> Computed | Refusal | Failure:
        worker = self._take_worker()
        try:
            worker.deadline.set(LOADING_SECONDS)
            future = worker.pool.submit(self._work, job)
            while self._timeout is not None and not wait([future], _POLL_SECONDS).done:
                if worker.deadline.left < 0:
                    crash = future.exception(_REPORT_SECONDS)
                    raise crash if isinstance(crash, BrokenProcessPool) else TimeoutError
            outcome: Computed | Refusal = future.result()
        except TimeoutError:
            failure = Failure("timeout", f"it was stopped after {self._timeout:g} seconds.")
        except BrokenProcessPool:
            failure = Failure("crash", "its process crashed, or was killed for lack of memory.")
        else:
            self._idle.put(worker)
            return outcome
        with self._lock:
            self._workers.discard(worker)
        worker.pool.shutdown(kill_workers=True)
        worker.deadline.close()
        return failure

    def _take_worker(self) -> _Worker:
        with self._lock:
            if self._closed:
                raise RuntimeError("the batch has ended")
            if not self._idle.empty():
                return self._idle.get()
            self._workers.add(worker := _Worker())
            return worker

    def __exit__(self, *_: object) -> None:
        self._waiters.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            workers = list(self._workers)
        for worker in workers:
            worker.pool.shutdown(kill_workers=True)
        self._waiters.shutdown()
        for worker in workers:
            worker.deadline.close()


def _within(
    seconds: float,
    work: Callable[[Job], Computed | Refusal],
    warm_up: Callable[[Job], None],
    job: Job,
) -> Computed | Refusal:
    warm_up(job)
    with timed(_deadline, seconds):
        return work(job)


def _take_deadline(deadline: str) -> None:
    global _deadline  # noqa: PLW0603
    _deadline = Deadline(deadline)
    _deadline.remove_file()
