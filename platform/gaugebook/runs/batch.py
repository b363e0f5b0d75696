"""Running requests and recording them, in groups so that a big batch is not held up by the disk."""

import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from gaugebook.errors import DamageError, InputError
from gaugebook.model.record.content import Content
from gaugebook.model.run import Run
from gaugebook.model.run_record import RunRecord
from gaugebook.runs.executors.in_order import Computing, computed_in_order
from gaugebook.runs.job import Computed, Job, Refusal
from gaugebook.runs.request import Request, plan_within
from gaugebook.store.queries.environments import has_environment
from gaugebook.store.queries.runs import load_runs
from gaugebook.workspace import Workspace

_GROUP_SIZE = 200
_GROUP_SECONDS = 0.5
_PAGE_REQUESTS = 50
_PAGE_VALUES = 200_000
_Outcome = TypeVar("_Outcome")


@dataclass(frozen=True)
class Attempt:
    """What became of one request of a batch: a recorded run, or the reason that there is none."""

    method: str
    series: str
    run: Run | None = None
    refusal: str | None = None
    resumed: bool = False
    """True if the run was in the archive already."""


class Batch(Iterator[_Outcome]):
    """Work that is done as it is iterated, so that memory stays flat however much there is."""

    def __init__(self, outcomes: Iterator[_Outcome], total: int) -> None:
        self._outcomes = outcomes
        self.total = total

    def __next__(self) -> _Outcome:
        return next(self._outcomes)


def run_batch(
    workspace: Workspace,
    requests: Iterable[Request],
    computing: Computing | None = None,
    *,
    resume: bool = False,
) -> Iterator[Attempt]:
    """One attempt for each request, in order. A run is recorded by the time it is yielded."""
    planned = _planned(workspace, iter(requests), resume)
    outcomes = computed_in_order(planned, computing or Computing(), workspace.registry)
    attempts: list[Attempt] = []
    unrecorded: list[Computed] = []
    group_began = time.monotonic()
    try:
        for attempt, outcome in outcomes:
            attempts.append(_concluded(attempt, outcome))
            if isinstance(outcome, Computed):
                unrecorded.append(outcome)
            if len(attempts) >= _GROUP_SIZE or time.monotonic() - group_began > _GROUP_SECONDS:
                group, unrecorded = unrecorded, []
                record(workspace, group)
                yield from attempts
                attempts, group_began = [], time.monotonic()
    finally:
        # Work that was finished before an interruption is kept.
        outcomes.close()
        record(workspace, unrecorded)
    yield from attempts


def run_one(workspace: Workspace, request: Request, computing: Computing | None = None) -> Run:
    """The recorded run, failed or not. A refusal is raised."""
    (attempt,) = run_batch(workspace, [request], computing)
    if attempt.run is None:
        raise InputError(attempt.refusal)
    return attempt.run


def record(workspace: Workspace, group: Sequence[Computed]) -> None:
    if not group:
        return
    records = [
        RunRecord.of(one.run, [Content.of(one.source_text.encode())] if one.source_text else ())
        for one in group
    ]
    environments = {computed.run.environment: computed.environment for computed in group}
    with workspace.writing() as writer:
        new = [
            environment.record
            for digest, environment in environments.items()
            if not has_environment(writer.connection, digest)
        ]
        writer.append([*new, *records])


def _planned(
    workspace: Workspace, requests: Iterator[Request], resume: bool
) -> Iterator[tuple[Attempt, Job | None]]:
    """The jobs, read a page at a time. No transaction is open while one of them is computed."""
    waiting: deque[Request] = deque()
    while True:
        waiting += islice(requests, _PAGE_REQUESTS - len(waiting))
        if not waiting:
            return
        page = _plan_page(workspace, waiting, resume)
        done = load_runs(workspace.database, [seq for _, seq in page if isinstance(seq, int)])
        for request, plan in page:
            names = request.installed.method.name, request.label
            if isinstance(plan, Job):
                yield Attempt(*names), plan
            elif isinstance(plan, Refusal):
                yield Attempt(*names, refusal=plan.reason), None
            else:
                yield Attempt(*names, next(done), resumed=True), None


def _plan_page(
    workspace: Workspace, waiting: deque[Request], resume: bool
) -> list[tuple[Request, Job | Refusal | int]]:
    """Take requests off ``waiting`` until their series would fill too much memory."""
    page: list[tuple[Request, Job | Refusal | int]] = []
    values = 0
    with workspace.reading() as connection:
        while waiting and values < _PAGE_VALUES:
            request = waiting.popleft()
            try:
                plan = plan_within(connection, request, workspace.user, resume=resume)
            except InputError as refusal:
                page.append((request, Refusal(str(refusal))))
                continue
            except DamageError:
                if not page:
                    raise
                # The requests before it are carried out first.
                waiting.appendleft(request)
                break
            page.append((request, plan))
            if isinstance(plan, Job):
                values += sum(len(used.series) for used in plan.inputs)
    return page


def _concluded(attempt: Attempt, outcome: Computed | Refusal | None) -> Attempt:
    if isinstance(outcome, Computed):
        return Attempt(attempt.method, attempt.series, outcome.run)
    if isinstance(outcome, Refusal):
        return Attempt(attempt.method, attempt.series, refusal=outcome.reason)
    return attempt
