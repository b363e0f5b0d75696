"""Handing jobs to an executor, and taking their outcomes in order."""

import multiprocessing
import os
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Any, Protocol, TypeAlias, TypeVar

from gaugebook.errors import InputError
from gaugebook.model.runs.run import Failure
from gaugebook.processes import check_workers
from gaugebook.registry.registry import Registry
from gaugebook.runs.job import Computed, Job, Refusal, compute

Pending: TypeAlias = Callable[[], Computed | Refusal | Failure]
"""Waits for a job. A Failure says why the process that was computing it was lost."""

_WARM: set[tuple[str, ...]] = set()
_Item = TypeVar("_Item")


@dataclass(frozen=True, kw_only=True)
class Computing:
    """How a batch is computed. The numbers that come out do not depend on it.

    Parameters
    ----------
    workers
        This many local processes, in place of the calling one.
    scheduler
        The address of a Dask scheduler.
    timeout
        Seconds after which a run is stopped and recorded as failed. Starting a worker and
        importing libraries do not count.

    Examples
    --------
    >>> Computing(workers=4, timeout=60).workers
    4
    """

    workers: int | None = None
    scheduler: str | None = None
    timeout: float | None = None

    def __post_init__(self) -> None:
        check_workers(self.workers)
        if self.timeout is not None and not 0 < self.timeout <= 1e6:
            raise InputError("--timeout is a number of seconds, above 0 and up to a million.")
        if self.scheduler is not None and self.workers is not None:
            raise InputError("--workers counts local processes. Leave it out with --scheduler.")


class Executor(Protocol):
    capacity: int
    """How many jobs to keep under way."""

    def submit(self, job: Job) -> Pending: ...


def computed_in_order(
    items: Iterable[tuple[_Item, Job | None]], computing: Computing, registry: Registry
) -> Generator[tuple[_Item, Computed | Refusal | None], None, None]:
    """Each item with the outcome of its job, if it has one. Few jobs are in memory at a time."""

    def finish(item: _Item, job: Job | None, pending: Pending | None) -> Any:
        outcome = pending() if pending else None
        if isinstance(outcome, Failure) and job is not None:
            return item, compute(job, registry, lost=outcome)
        return item, outcome

    with _open(computing, registry) as executor:
        under_way: deque[tuple[_Item, Job | None, Pending | None]] = deque()
        for item, job in items:
            under_way.append((item, job, executor.submit(job) if job else None))
            if len(under_way) >= executor.capacity:
                yield finish(*under_way.popleft())
        while under_way:
            yield finish(*under_way.popleft())


def _open(computing: Computing, registry: Registry) -> AbstractContextManager[Executor]:
    if computing.scheduler is not None:
        from gaugebook.runs.executors.cluster import Cluster

        if computing.timeout is None:
            return Cluster(computing.scheduler, _compute_on_worker)
        return Cluster(computing.scheduler, partial(_compute_in_a_child, computing.timeout))
    if computing.workers is not None or computing.timeout is not None:
        from gaugebook.runs.executors.workers import Workers

        return Workers(computing.workers or 1, computing.timeout, _compute_on_worker, _warm_up)
    return _ThisProcess(registry)


class _ThisProcess(AbstractContextManager["_ThisProcess"]):
    capacity = 1

    def __init__(self, registry: Registry) -> None:
        self._registry = registry

    def submit(self, job: Job) -> Pending:
        with _one_blas_thread():
            outcome = compute(job, self._registry)
        return lambda: outcome

    def __exit__(self, *_: object) -> None:
        return None


@cache
def _worker_registry() -> Registry:
    # Dask runs jobs on threads of one process, so the limit is set once and never lifted.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    _blas(len(sys.modules)).limit(limits=1)
    return Registry()


def _warm_up(job: Job) -> None:
    """All that a method's first job does beside the method: finding plugins, code and packages."""
    key, no_call = (job.plugin, job.method, str(job.params.get("method"))), Failure("timeout", "")
    if key not in _WARM and isinstance(compute(job, _worker_registry(), no_call), Computed):
        _WARM.add(key)


def _compute_in_a_child(timeout: float, job: Job) -> Computed | Refusal | Failure:
    """Dask computes on threads, and only a process can be stopped."""
    # Dask's workers are daemons, which may have no children lest those outlive them. Ours leave.
    multiprocessing.current_process().daemon = False
    outcome: Computed | Refusal | Failure = _children(timeout).wait_for(job)
    return outcome


@lru_cache(maxsize=1)
def _children(timeout: float) -> Any:
    from gaugebook.runs.executors.workers import Workers

    return Workers(1, timeout, _compute_on_worker, _warm_up)


def _compute_on_worker(job: Job) -> Computed | Refusal:
    return compute(job, _worker_registry())


@lru_cache(maxsize=1)
def _blas(_modules_loaded: int) -> Any:
    """Finding the libraries is slow, and only an import can have added one."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """Threads change the order of sums, and so the last digits, from machine to machine."""
    # The variable reaches a library that the method itself is the first to load.
    before = os.environ.get("OPENBLAS_NUM_THREADS")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    try:
        with _blas(len(sys.modules)).limit(limits=1):
            yield
    finally:
        if before is None:
            del os.environ["OPENBLAS_NUM_THREADS"]
        else:
            os.environ["OPENBLAS_NUM_THREADS"] = before
