"""Jobs on a Dask cluster. Its workers compute, and need no access to the database."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any

from gaugebook.errors import GaugebookError, InputError
from gaugebook.model.runs.run import Failure
from gaugebook.runs.job import Computed, Job, Refusal

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_RETURN_SECONDS = 30
"""Long enough for Dask to restart a worker that has died."""
_POLL_SECONDS = 1
_log = logging.getLogger("gaugebook")


class Cluster(AbstractContextManager["Cluster"]):
    def __init__(self, address: str, work: Callable[[Job], Computed | Refusal | Failure]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install gaugebook with its dask extra, or run "
                "`pip install distributed`."
            ) from None
        self._dask: Any = distributed
        self._address = address
        self._work = work
        self._waiter = ThreadPoolExecutor(1)
        self._under_way: set[Any] = set()
        self._early: dict[Any, Computed | Refusal | Failure] = {}
        try:
            self._client = self._dask.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler answers at {address}. Check the address, which looks like "
                "tcp://host:8786, and that `dask scheduler` is running."
            ) from None
        try:
            if not self._client.nthreads():
                _log.warning("The cluster has no worker. Waiting %g s for one.", _WORKER_SECONDS)
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            self._client.close()
            raise InputError(
                f"The scheduler at {address} has no workers. Start some with `dask worker`."
            ) from None
        self.capacity = 8 * max(2, sum(self._client.nthreads().values()))

    def submit(self, job: Job) -> Callable[[], Computed | Refusal | Failure]:
        return partial(self._outcome, job, self._send(job))

    def _send(self, job: Job) -> Any:
        # Wrapped, so that Dask does not search the job for futures or rebuild its dataclasses.
        future = self._ask(self._client.submit, partial(self._work, job), pure=False)
        self._under_way.add(future)
        return future

    def _outcome(self, job: Job, future: Any) -> Computed | Refusal | Failure:
        with suppress(self._dask.KilledWorker):
            return self._result(job, future)
        # Dask blames every job that was queued on a worker when it died. So the others are let
        # finish, and are fetched before another death can lose them; then this one goes alone.
        for other in list(self._under_way):
            try:
                self._early[other] = self._result(job, other)
            except self._dask.KilledWorker:
                continue
            other.release()
        try:
            return self._result(job, self._send(job))
        except self._dask.KilledWorker:
            return Failure("crash", "it crashed each worker that tried it, even alone.")

    def _result(self, job: Job, future: Any) -> Computed | Refusal | Failure:
        if future in self._early:
            return self._early.pop(future)
        self._under_way.discard(future)
        deserted: float | None = None
        # Dask's own time-out would also break off the transfer of a large result.
        arriving = self._waiter.submit(self._ask, future.result)
        while not wait([arriving], _POLL_SECONDS).done:
            if self._ask(self._client.nthreads):
                deserted = None
            elif deserted is None:
                deserted = time.monotonic()
                _log.warning(
                    "The cluster has no worker left. Waiting %g s for one.", _RETURN_SECONDS
                )
            elif time.monotonic() - deserted > _RETURN_SECONDS:
                raise GaugebookError(
                    f"The cluster at {self._address} has no worker left; {job.method} may be "
                    "crashing them. Start some with `dask worker`, then use --resume. With "
                    "--timeout, a crash fails one run and spares the worker."
                )
        outcome: Computed | Refusal | Failure = arriving.result()
        return outcome

    def _ask(self, request: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        try:
            return request(*arguments, **options)
        except self._dask.KilledWorker:
            raise
        except (Exception, CancelledError) as error:
            raise GaugebookError(
                f"The cluster at {self._address} could not do the work ({type(error).__name__}: "
                f"{error}). Check that it is up and has this gaugebook, then use --resume."
            ) from error

    def __exit__(self, *_: object) -> None:
        self._client.close()
        self._waiter.shutdown(wait=False)
