"""Computing a run again from the inputs that it recorded, and comparing."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal, TypeAlias

from gaugebook.display.wording import listing
from gaugebook.errors import DamageError, InputError
from gaugebook.model.runs.code import OUTSIDE, KeptCode
from gaugebook.model.runs.environment import Environment
from gaugebook.model.runs.run import Run
from gaugebook.plugin.method import corrections_since
from gaugebook.registry.registry import Registry
from gaugebook.registry.snapshots import SNAPSHOTS, Snapshot
from gaugebook.runs.compare import (
    Difference,
    code_differences,
    environment_differences,
    file_differences,
    result_differences,
)
from gaugebook.runs.executors.in_order import Computing, computed_in_order
from gaugebook.runs.job import Computed, Job, Refusal
from gaugebook.runs.outside.record import compute_again
from gaugebook.runs.outside.script import VALUES
from gaugebook.runs.stored import stored_files, stored_inputs
from gaugebook.store.queries.actions import withdrawn_versions
from gaugebook.store.queries.code import get_code
from gaugebook.store.queries.environments import get_environment
from gaugebook.store.queries.lineage import disowned_versions
from gaugebook.store.queries.runs import is_intact
from gaugebook.store.queries.staleness import Staleness
from gaugebook.store.queries.versions import newest_version
from gaugebook.workspace import Workspace

_FILES_NAMED = 8

Outcome: TypeAlias = Literal["identical", "close", "differs", "unavailable"]


@dataclass(frozen=True)
class Verification:
    run: Run
    outcome: Outcome
    differences: list[Difference] = field(default_factory=list)
    """In the results, the code and the environment: recorded first, then now."""
    notes: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        """False if the run's result could not be confirmed. A run that was cut short has none."""
        return self.outcome in ("identical", "close") or _cut_short(self.run)

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        return {
            "id": self.run.id,
            "outcome": self.outcome,
            "stale": self.run.stale,
            "method": self.run.method,
            "retracted": self.run.retracted,
            "differences": [dict(vars(difference)) for difference in self.differences],
            "notes": self.notes,
        }


def verify_runs(
    workspace: Workspace, runs: Iterable[Run], computing: Computing | None, *, trust: bool = False
) -> Iterator[Verification]:
    """Nothing is written, so an auditor who may only read can do this."""
    judge = Judge(workspace)
    planned = (_plan(workspace, run) for run in runs)
    for found, outcome in computed_in_order(planned, computing or Computing(), workspace.registry):
        run, verification = found.run, found
        if run.code.plugin == OUTSIDE:
            verification = verify_outside(workspace, judge, run, computing, trust)
        elif isinstance(outcome, Computed):
            verification = judge.compare(run, outcome)
        elif isinstance(outcome, Refusal):
            # A later version of a method may take other parameters or inputs.
            verification = replace(found, notes=[f"It is now refused: {outcome.reason}"])
        notes = [*verification.notes, *corrections_of(workspace.registry, run)]
        if outcome is not None and not verification.passed:
            notes.append(how_to_compute_as_then(run))
        yield replace(verification, notes=[*notes, *revision_notes(workspace, run)])


def verify_outside(
    workspace: Workspace, judge: "Judge", run: Run, computing: Computing | None, trust: bool
) -> Verification:
    if found := unverifiable(workspace, run):
        return found
    if not trust:
        note = (
            "It is outside code, which could do whatever you can on this machine. Read it with "
            f"`gaugebook runs show {run.short_id} --source`, and add --trust to run it."
        )
        return Verification(run, "unavailable", notes=[note])
    try:
        again = compute_again(workspace, run, (computing or Computing()).timeout)
        return _with_other_outputs(judge.compare(run, again), again.run)
    except DamageError as damage:
        return Verification(run, "differs", notes=[str(damage)])
    except InputError as reason:
        return Verification(run, "unavailable", notes=[str(reason)])


def _with_other_outputs(found: Verification, again: Run) -> Verification:
    """A plot or a printout may hold a date, so these decide only if there is nothing else."""
    run = found.run
    then, now = ({file.name: file.digest for file in one.files} for one in (run, again))
    changed = [name for name in then | now if then.get(name) != now.get(name)]
    if run.failure is not None or found.outcome == "differs":
        return found
    if run.values or run.params["keep"]:
        others = listing([name for name in changed if name != VALUES])
        note = f"Only its values and --keep files decide. Not the same this time: {others}."
        return replace(found, notes=[*found.notes, note]) if others else found
    if not changed:
        return found
    note = f"It gave no values, so all its output was compared. Not the same: {listing(changed)}."
    return replace(found, outcome="differs", notes=[*found.notes, note])


def _cut_short(run: Run) -> bool:
    return run.failure is not None and run.failure.cause != "exception"


def unverifiable(workspace: Workspace, run: Run) -> Verification | None:
    """The outcome, if there is no result to compare, or what is stored of it is damaged."""
    if _cut_short(run):
        note = "It hung or crashed, so there is no result to compare, and it was not tried again."
        return Verification(run, "unavailable", notes=[note])
    try:
        with workspace.reading() as connection:
            if not is_intact(connection, run.id):
                raise DamageError("The run's record has been altered.")
        _ = run.tables, run.series
    except DamageError as damage:
        return Verification(run, "differs", notes=[str(damage)])
    return None


def _plan(workspace: Workspace, run: Run) -> tuple[Verification, Job | None]:
    if run.code.plugin == OUTSIDE:
        return Verification(run, "unavailable"), None
    if found := unverifiable(workspace, run):
        return found, None
    try:
        inputs, files = stored_inputs(workspace, run), stored_files(workspace, run)
    except DamageError as damage:
        return Verification(run, "differs", notes=[str(damage)]), None
    try:
        installed = workspace.registry.method_of(run)
    except InputError:
        code = run.code
        origin = f", from the plugin {code.plugin} of {code.package},"
        origin = origin if code.distribution else ""
        absent = f"The code of this {run.method} run{origin} is not installed."
        return Verification(run, "unavailable", notes=[absent, how_to_compute_as_then(run)]), None
    work = {"params": run.params, "files": files, "seed": run.seed, "inputs": inputs}
    job = Job.of(installed, **work, user=workspace.user, known_code=run.code.kept)
    return Verification(run, "unavailable"), job


def how_to_compute_as_then(run: Run) -> str:
    if run.code.source is not None:
        return (
            f"It was registered from Python: `gaugebook runs show {run.short_id} --source` prints "
            "its source, to read and register again."
        )
    if run.code.kept:
        return (
            f"`gaugebook verify {run.short_id} --rebuild` computes it with the code that it kept."
        )
    return no_kept_code(run)


def no_kept_code(run: Run) -> str:
    code = run.code
    remedy = (
        f'`pip install "{code.requirement}"` installs its code.'
        if code.requirement
        else f"Ask its author for {code.package}: a package of that name on a "
        "public index may be a stranger's."
    )
    return f"Run {run.short_id} is of format 1, which kept no code. {remedy}"


def corrections_of(registry: Registry, run: Run) -> list[str]:
    """What the method says of each version since the run's; for a wrapper, the other's too."""
    method = registry.declaration(run)
    versions = [(method, run.method_version)] if method else []
    if (
        method
        and method.wraps
        and (inner := registry.methods.get(f"{run.code.plugin}:{run.params['method']}"))
    ):
        versions.append((inner.method, run.params["method_version"]))
    return [
        f"Version {raised} of {one.name} corrected this: {sentence}"
        for one, version in versions
        for raised, sentence in corrections_since(one, version).items()
    ]


class Judge:
    """Compares runs with their second computing, reading what they share only once."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._environment, self._kept = cache(self._read_environment), cache(self._read_code)
        self._sent: dict[str, Snapshot] = {}

    def compare(self, run: Run, computed: Computed) -> Verification:
        again, notes = computed.run, []
        self._sent |= {snapshot.digest: snapshot for snapshot in computed.snapshots}
        results = result_differences(run, again)
        outcome: Outcome = "identical"
        if results:
            outcome = "close" if all(difference.close for difference in results) else "differs"
        then, now = run.code, again.code
        same_release = (run.method_version, then.version) == (again.method_version, now.version)
        own_files = bool(then.kept[1:]) and then.kept[:-1] != now.kept[:-1]
        if same_release and (then.digest != now.digest or own_files):
            notes.append(
                f"The source of the plugin {then.plugin} has changed under the same version number."
            )
        if run.failure is not None and outcome != "differs":
            notes.append(
                f"It failed, and fails again {'in other words' if results else 'in the same way'}."
            )
        try:
            changes = [
                *code_differences(run, again),
                *file_differences(run, again, self._kept, _FILES_NAMED),
                *environment_differences(self._environment(run.environment), computed.environment),
            ]
        except DamageError as damage:
            return Verification(run, "differs", results, [str(damage)])
        return Verification(run, outcome, [*results, *changes], notes)

    def _read_environment(self, digest: str) -> Environment:
        with self._workspace.reading() as connection:
            return get_environment(connection, digest)

    def _read_code(self, digest: str) -> KeptCode:
        if snapshot := self._sent.get(digest) or SNAPSHOTS.get(digest):
            return KeptCode(snapshot.distribution, snapshot.version, digest, snapshot.digests, None)
        with self._workspace.reading() as connection:
            return get_code(connection, digest)


def revision_notes(workspace: Workspace, run: Run) -> list[str]:
    """Why a stale run is stale."""
    if not (run.stale or run.withdrawn):
        return []
    with workspace.reading() as connection:
        gone, disowned = withdrawn_versions(connection), disowned_versions(connection)
        notes = [
            f"{used.reference} has been withdrawn."
            if used.key in gone
            else f"{used.reference} rests on a retracted run or a withdrawn version."
            for used in run.inputs
            if used.key in disowned
        ]
        staleness = Staleness(connection)
        for used in run.inputs:
            latest = newest_version(connection, used.station, used.name)
            if latest and latest.digest != used.digest and latest.number > used.version:
                notes.append(
                    f"{used.series} has been revised since: the run used version {used.version}, "
                    f"and version {latest.number} came on {latest.time[:10]}."
                )
            if latest and latest.made_by and staleness.of_run(latest.made_by):
                notes.append(f"{used.series} comes from {latest.came_from}, which is stale.")
    return list(dict.fromkeys(notes))
