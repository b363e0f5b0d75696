"""The same work on the latest data, and whether its conclusion changed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from sqlalchemy import Connection

from gaugebook.errors import InputError
from gaugebook.model.canonical import encode
from gaugebook.model.record.plain import to_plain
from gaugebook.model.runs.code import OUTSIDE
from gaugebook.model.runs.run import Run, fingerprint
from gaugebook.plugin.conclusion import Verdict
from gaugebook.plugin.file import with_files
from gaugebook.plugin.role import FINER
from gaugebook.registry.guard import PluginError
from gaugebook.registry.registry import Registry
from gaugebook.runs.batch import Attempt, Batch, run_batch
from gaugebook.runs.executors.in_order import Computing
from gaugebook.runs.request import Request
from gaugebook.runs.stored import stored_files
from gaugebook.store.queries.actions import find_study, run_ids_in
from gaugebook.store.queries.lineage import saved_from
from gaugebook.store.queries.repeats import last_repeat, perhaps_stale, repeats_of
from gaugebook.store.queries.runs import find_run, is_retracted, load_runs
from gaugebook.store.queries.staleness import Staleness, bare_run, used_by
from gaugebook.store.queries.versions import newest_version
from gaugebook.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class Repeat:
    """What became of one earlier run. It holds no tables, so that a long list of them is small."""

    previous: str
    method: str
    series: str
    before: Verdict
    previous_summary: str
    id: str | None = None
    """The run on the latest data; None if the work was refused."""
    after: Verdict | None = None
    """None unless that run has a result."""
    summary: str | None = None
    error: str | None = None
    saved: tuple[str, ...] = ()
    description: str = ""
    """The values that were selected, in words, which tell apart the runs on one series."""

    @property
    def changed(self) -> bool | None:
        """Whether the verdict or its direction changed; None if there is no new result."""
        if self.after is None:
            return None
        directions = {self.before.direction, self.after.direction} - {None}
        return self.after.answer != self.before.answer or len(directions) > 1

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        named = ("id", "previous", "changed", "method", "series", "summary", "previous_summary")
        return {name: getattr(self, name) for name in named} | {
            "verdict": self.after and self.after.answer,
            "previous_verdict": self.before.answer,
            "p_value": self.after and self.after.p_value,
            "previous_p_value": self.before.p_value,
            "description": self.description,
            "error": self.error,
            "saved": list(self.saved),
        }

    to_row = to_dict


def compared(
    registry: Registry, earlier: Run, run: Run | None, refusal: str | None = None
) -> Repeat:
    return Repeat(
        previous=earlier.id,
        method=earlier.method,
        series=" ".join(used.series for used in earlier.inputs if used.role is None),
        before=registry.verdict(earlier),
        previous_summary=earlier.summary,
        id=run.id if run else None,
        after=registry.verdict(run) if run and not run.failure else None,
        summary=run.summary if run else None,
        error=run.failure.message if run and run.failure else refusal,
        description=next((used.description for used in (run or earlier).inputs), ""),
    )


def changed_first(repeats: Iterable[Repeat]) -> list[Repeat]:
    """Then those with no verdict, whose numbers the reader must compare."""
    return sorted(repeats, key=lambda one: (not one.changed, one.before.answer is not None))


def for_study(workspace: Workspace, study: str, repeats: Iterable[Repeat]) -> list[Repeat]:
    """A study's own runs beside their latest repeats, which an earlier call may have made."""
    fresh = list(repeats)
    failed = {one.previous for one in fresh if one.error}
    saved = {one.id: one.saved for one in fresh}
    with workspace.reading() as connection:
        ids = set(run_ids_in(connection, find_study(connection, study).id))
        standing = (run for run in ids if not is_retracted(connection, run))
        # Of several runs in one line of repeats, the newest speaks for the study.
        ordered = sorted(standing, key=lambda run: find_run(connection, run))
        ends = {last_repeat(connection, run): run for run in ordered}
        own = {
            end: compared(workspace.registry, bare_run(connection, run), bare_run(connection, end))
            for end, run in ends.items()
            if end not in ids and end not in failed and not is_retracted(connection, end)
        }
    others = [one for one in fresh if one.id not in own]
    return others + [replace(one, saved=saved.get(end, ())) for end, one in own.items()]


def stale_runs(workspace: Workspace, study: str | None = None) -> Iterator[Run]:
    """Those that stand, were meant for the latest data, and are the work of a method."""
    with workspace.reading() as connection:
        if study is None:
            seqs = perhaps_stale(connection)
        else:
            ids = run_ids_in(connection, find_study(connection, study).id)
            ends = (last_repeat(connection, run) for run in ids)
            seqs = sorted({find_run(connection, run) for run in ends})
    for run in load_runs(workspace.database, seqs):
        dated = any(used.selection.as_of for used in run.inputs)
        if run.stale and not (run.retracted or dated or _command(workspace.registry, run)):
            yield run


def _command(registry: Registry, run: Run) -> str | None:
    """The command that made the run, if only that can supply its parameters."""
    if run.code.plugin == OUTSIDE:
        return "record"
    declared = registry.declaration(run)
    return (
        declared.command if declared and declared.command != "run" and not declared.wraps else None
    )


@dataclass
class _Work:
    """Runs of one command, which one new run repeats."""

    runs: list[Run] = field(default_factory=list)
    asked: bool = False
    """Whether to repeat it even if it is not stale."""


def rerun(
    workspace: Workspace,
    runs: Iterable[Run],
    *,
    named: bool,
    note: str | None,
    computing: Computing | None,
) -> Batch[Repeat]:
    """Each run is repeated after the stale runs that made its derived series."""
    chosen = list(runs)
    levels: dict[int, dict[str, _Work]] = {}
    depths: dict[str, int] = {}
    with workspace.reading() as connection:
        staleness = Staleness(connection)

        def place(run: Run) -> int:
            if run.id not in depths:
                # Set first, so that a forged circle of derivations ends.
                depths[run.id] = 0
                for maker in _stale_makers(staleness, run):
                    if not is_retracted(connection, maker):
                        depths[run.id] = max(depths[run.id], 1 + place(bare_run(connection, maker)))
                level = levels.setdefault(depths[run.id], {})
                level.setdefault(_work_of(run), _Work()).runs.append(run)
            return depths[run.id]

        for run in chosen:
            levels[place(run)][_work_of(run)].asked = named
    repeater = _Repeater(workspace, note, computing)
    outcomes = (one for _, level in sorted(levels.items()) for one in repeater.do(level.values()))
    return Batch(outcomes, len(depths))


def _stale_makers(staleness: Staleness, run: Run) -> dict[str, str]:
    """Each stale run that made the latest version of one of its series, with that series."""
    makers = {staleness.latest(used.station, used.name).made_by: used.series for used in run.inputs}
    return {maker: series for maker, series in makers.items() if maker and staleness.of_run(maker)}


def _given_seed(run: Run) -> int | None:
    """None if it came from the data, as it then does again."""
    work = [(used.digest, used.selection, used.role) for used in run.inputs]
    derived = int(fingerprint(run.method, run.method_version, run.params, work, None)[:8], 16)
    return None if run.seed == derived else run.seed


def _work_of(run: Run) -> str:
    """The same for all runs of one command, whatever the versions of the data."""
    inputs = [
        [
            used.series_key,
            used.role,
            None if used.role else to_plain(replace(used.selection, as_of=None)),
        ]
        for used in run.inputs
    ]
    return encode([run.code.plugin, run.method, run.params, _given_seed(run), inputs])


class _Repeater:
    def __init__(self, workspace: Workspace, note: str | None, computing: Computing | None) -> None:
        self._workspace, self._note, self._computing = workspace, note, computing
        self._requests: dict[str, Request] = {}

    def do(self, level: Iterable[_Work]) -> Iterator[Repeat]:
        registry, ready = self._workspace.registry, []
        for work in level:
            try:
                if request := self._request(work):
                    ready.append((work, request))
            except (InputError, PluginError) as fault:
                yield from (compared(registry, run, None, str(fault)) for run in work.runs)
        if not ready:
            return
        requests = (request for _, request in ready)
        attempts = run_batch(self._workspace, requests, self._computing, resume=True)
        for attempt, (work, _) in zip(attempts, ready, strict=True):
            yield from (self._outcome(run, attempt) for run in work.runs)

    def _outcome(self, earlier: Run, attempt: Attempt) -> Repeat:
        repeat = compared(self._workspace.registry, earlier, attempt.run, attempt.refusal)
        return replace(repeat, saved=tuple(version.reference for version in attempt.saved))

    def _request(self, work: _Work) -> Request | None:
        """None if the series that it rests on came out as they were."""
        run = work.runs[-1]
        with self._workspace.reading() as connection:
            staleness = Staleness(connection)
            for maker, series in _stale_makers(staleness, run).items():
                raise InputError(
                    f"{series} comes from run {maker[:8]}, which is stale and was not repeated. "
                    "Save that series again first."
                )
            if not work.asked:
                work.runs = [one for one in work.runs if staleness.of(used_by(one))]
                if not work.runs:
                    return None
                _check_not_failed(connection, staleness, work.runs[-1])
            save = next(filter(None, (_saved_as(connection, one) for one in work.runs)), False)
        main = [used for used in run.inputs if used.role is None]
        return replace(
            self._of_method(run),
            series=tuple((used.series, replace(used.selection, as_of=None)) for used in main),
            roles=tuple((u.role, u.series) for u in run.inputs if u.role and u.role != FINER),
            seed=_given_seed(run),
            save=save,
            repeats=tuple(one.id for one in work.runs),
        )

    def _of_method(self, run: Run) -> Request:
        """Looking at a method's code is slow, so runs that differ only in series share this."""
        registry, roles = self._workspace.registry, [u.role for u in run.inputs if u.role != FINER]
        key = encode([run.code.plugin, run.method, run.params, roles])
        if key not in self._requests:
            if command := _command(registry, run):
                raise InputError(f"It is not repeated by itself. Use `gaugebook {command}`.")
            method, params = registry.method_of(run).method, run.params
            if (declared := registry.declaration(run)) and declared.wraps:
                inner = registry.method(f"{run.code.plugin}:{params['method']}")
                params = {**params, "method_version": inner.method.version}
            self._requests[key] = Request.of(
                registry,
                run.method if declared and declared.wraps else f"{run.code.plugin}:{run.method}",
                with_files(params, stored_files(self._workspace, run)),
                note=self._note,
                roles=[role for role in roles if role],
                command=method.command,
                plugin=run.code.plugin if declared and declared.wraps else None,
            )
        return self._requests[key]


def _check_not_failed(connection: Connection, staleness: Staleness, run: Run) -> None:
    """A method that raised would raise again, and add a failed run every night."""
    for entry in repeats_of(connection, run.id)[-1:]:
        failure = bare_run(connection, entry.id).failure
        if failure and failure.cause == "exception" and not staleness.of_run(entry.id):
            raise InputError(
                f"It failed on these data in run {entry.id[:8]}. Once the method is mended, use "
                f"`gaugebook rerun {run.short_id}`; or retract it."
            )


def _saved_as(connection: Connection, run: Run) -> bool | str:
    """How its series were saved, unless other work has replaced them since."""
    for version in saved_from(connection, run.id):
        latest = newest_version(connection, version.station, version.name)
        maker = latest.made_by if latest else None
        if maker is None or _work_of(bare_run(connection, maker)) != _work_of(run):
            continue
        for output in run.outputs:
            if output.data.digest == version.digest and version.name == output.name:
                return True
            if len(run.outputs) == 1:
                return version.name
            if output.data.digest == version.digest and version.name.endswith(f"-{output.name}"):
                return version.name.removesuffix(f"-{output.name}")
    return False
