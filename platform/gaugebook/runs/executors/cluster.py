"""Jobs on a Dask cluster. Its workers compute, and need no access to the database."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

from gaugebook.errors import GaugebookError, InputError
from gaugebook.model.runs.run import Failure
from gaugebook.runs.job import Computed, Job, Refusal

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60


class Cluster(AbstractContextManager["Cluster"]):
    def __init__(self, address: str, work: Callable[[Job], Computed | Refusal]) -> None:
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
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            self._client.close()
            raise InputError(
                f"The scheduler at {address} has no workers. Start some with `dask worker`."
            ) from None
        self.capacity = 8 * max(2, sum(self._client.nthreads().values()))

    def submit(self, job: Job) -> Callable[[], Computed | Refusal | Failure]:
        # Wrapped, so that Dask does not search the job for futures or rebuild its dataclasses.
        return partial(
            self._wait, self._ask(self._client.submit, partial(self._work, job), pure=False)
        )

    def _wait(self, future: Any) -> Computed | Refusal | Failure:
        try:
            outcome: Computed | Refusal = self._ask(future.result)
        except self._dask.KilledWorker:
            return Failure("crash", "it crashed each worker that tried it.")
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
