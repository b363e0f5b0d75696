"""Running requests and recording them, in groups so that a big batch is not held up by the disk."""

import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Connection

from gaugebook.errors import DamageError, InputError
from gaugebook.model.action import LinkRecord, RunLink
from gaugebook.model.record.base import Record
from gaugebook.model.record.content import Content
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.runs.run import Run
from gaugebook.model.version import Version, VersionRecord
from gaugebook.registry.snapshots import SNAPSHOTS
from gaugebook.runs.executors.in_order import Computing, computed_in_order
from gaugebook.runs.job import Computed, Job, Refusal
from gaugebook.runs.planning import plan_within
from gaugebook.runs.request import Request
from gaugebook.runs.saving import versions_of
from gaugebook.store.ledger.append import LedgerWriter
from gaugebook.store.queries.actions import by_whom, put_in_study
from gaugebook.store.queries.code import held_code
from gaugebook.store.queries.environments import has_environment
from gaugebook.store.queries.repeats import repeats_of
from gaugebook.store.queries.runs import find_run, load_runs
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
    saved: tuple[Version, ...] = ()
    """The versions that hold the series which it yielded, if they were to be saved."""


class Batch(Iterator[_Outcome]):
    """Work that is done as it is iterated, so that memory stays flat however much there is."""

    def __init__(
        self, outcomes: Iterator[_Outcome], total: int, passed_over: Sequence[str] = ()
    ) -> None:
        self._outcomes = outcomes
        self.total = total
        self.passed_over = list(passed_over)
        """The stations that lack a series which the work needs."""

    def __next__(self) -> _Outcome:
        return next(self._outcomes)


class _Done(NamedTuple):
    """An attempt that has not been recorded yet."""

    attempt: Attempt
    save: bool | str = False
    repeats: tuple[str, ...] = ()
    study: str | None = None
    computed: Computed | None = None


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
    unrecorded: list[_Done] = []
    group_began = time.monotonic()
    try:
        for done, outcome in outcomes:
            unrecorded.append(_concluded(done, outcome))
            if len(unrecorded) >= _GROUP_SIZE or time.monotonic() - group_began > _GROUP_SECONDS:
                group, unrecorded = unrecorded, []
                yield from _record_group(workspace, group)
                group_began = time.monotonic()
    finally:
        # Work that was finished before an interruption is kept.
        outcomes.close()
        last = _record_group(workspace, unrecorded)
    yield from last


def run_one(workspace: Workspace, request: Request, computing: Computing | None = None) -> Run:
    """The recorded run, failed or not. A refusal is raised."""
    (attempt,) = run_batch(workspace, [request], computing)
    if attempt.run is None:
        raise InputError(attempt.refusal)
    return attempt.run


def append_runs(writer: LedgerWriter, group: Sequence[Computed]) -> None:
    """The runs, after those of their environments and their code that the archive lacks."""
    environments = {one.run.environment: one.environment for one in group}
    records: list[Record[Any]] = [
        environment.record
        for digest, environment in environments.items()
        if not has_environment(writer.connection, digest)
    ]
    if kept := {digest for one in group for digest in one.run.code.kept}:
        sent = {snapshot.digest: snapshot for one in group for snapshot in one.snapshots}
        lacking = sorted(kept - held_code(writer.connection, kept))
        records += [(sent.get(digest) or SNAPSHOTS[digest]).record() for digest in lacking]
    records += [RunRecord.of(one.run, [*map(Content.of, one.contents)]) for one in group]
    writer.append(records)


def _record_group(workspace: Workspace, group: Sequence[_Done]) -> list[Attempt]:
    saving = [done.attempt.run for done in group if done.save]
    if not saving:
        if any(done.computed or done.repeats or done.study for done in group):
            with workspace.writing() as writer:
                append_runs(writer, [done.computed for done in group if done.computed])
                _link(writer, group)
        return [done.attempt for done in group]
    # A resumed run reads its series from the archive, which is done before the write begins.
    _ = [run.series for run in saving if run]
    with workspace.writing() as writer:
        return [_record_and_save(writer, done) for done in group]


def _record_and_save(writer: LedgerWriter, done: _Done) -> Attempt:
    attempt, run = done.attempt, done.attempt.run
    try:
        found = versions_of(writer, run, done.save) if run and done.save and not run.failure else []
    except InputError as refusal:
        return Attempt(attempt.method, attempt.series, refusal=str(refusal))
    append_runs(writer, [done.computed] if done.computed else [])
    writer.append([one for one in found if isinstance(one, VersionRecord)])
    _link(writer, [done])
    return replace(
        attempt, saved=tuple(one.value if isinstance(one, VersionRecord) else one for one in found)
    )


def _link(writer: LedgerWriter, group: Sequence[_Done]) -> None:
    """In the run's own transaction, or a killed batch would do the work a second time."""
    for study in {done.study for done in group if done.study}:
        runs = [done.attempt.run for done in group if done.study == study]
        put_in_study(writer, study, [run.id for run in runs if run], None, included=True)
    writer.append(
        [
            LinkRecord.of(
                RunLink(**by_whom(writer), relation="repeats", run=run.id, earlier=earlier)
            )
            for done in group
            if (run := done.attempt.run)
            for earlier in done.repeats
            if run.id not in (earlier, *(one.id for one in repeats_of(writer.connection, earlier)))
        ]
    )


def _planned(
    workspace: Workspace, requests: Iterator[Request], resume: bool
) -> Iterator[tuple[_Done, Job | None]]:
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
            extras = request.save, request.repeats, request.study
            if isinstance(plan, Job):
                yield _Done(Attempt(*names), *extras), plan
            elif isinstance(plan, Refusal):
                yield _Done(Attempt(*names, refusal=plan.reason)), None
            else:
                yield _Done(Attempt(*names, next(done), resumed=True), *extras), None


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
                plan = _plan(connection, request, workspace.user, resume)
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


def _plan(connection: Connection, request: Request, user: str, resume: bool) -> Job | int:
    plan = plan_within(connection, request, user, resume=resume)
    # When a revision is undone, the first run fits again. But a repeat must be the later of the
    # two, or the links would go round in a circle.
    if isinstance(plan, int) and any(plan < find_run(connection, one) for one in request.repeats):
        return plan_within(connection, request, user, resume=False)
    return plan


def _concluded(done: _Done, outcome: Computed | Refusal | None) -> _Done:
    names = done.attempt.method, done.attempt.series
    if isinstance(outcome, Computed):
        return done._replace(attempt=Attempt(*names, outcome.run), computed=outcome)
    if isinstance(outcome, Refusal):
        return _Done(Attempt(*names, refusal=outcome.reason))
    return done
