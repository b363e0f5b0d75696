"""Computing a run again from the inputs that it recorded, and comparing."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from gaugebook.errors import DamageError, InputError
from gaugebook.model.environment import Environment
from gaugebook.model.run import Run
from gaugebook.runs.compare import (
    Difference,
    code_differences,
    environment_differences,
    result_differences,
)
from gaugebook.runs.executors.in_order import Computing, computed_in_order
from gaugebook.runs.job import Computed, Job, JobInput, Refusal
from gaugebook.store.queries.environments import get_environment
from gaugebook.store.queries.runs import is_intact
from gaugebook.store.queries.versions import load_version, version_history
from gaugebook.workspace import Workspace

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
    workspace: Workspace, runs: Iterable[Run], computing: Computing | None
) -> Iterator[Verification]:
    """Nothing is written, so an auditor who may only read can do this."""
    environments: dict[str, Environment] = {}
    planned = (_plan(workspace, run) for run in runs)
    for verification, outcome in computed_in_order(
        planned, computing or Computing(), workspace.registry
    ):
        run, verdict = verification.run, verification
        if isinstance(outcome, Computed):
            if run.environment not in environments:
                with workspace.reading() as connection:
                    environments[run.environment] = get_environment(connection, run.environment)
            verdict = _judge(run, environments[run.environment], outcome)
        elif isinstance(outcome, Refusal):
            # A later version of a method may take other parameters or inputs.
            notes = [f"It is now refused: {outcome.reason}", _how_to_install(run)]
            verdict = replace(verification, notes=notes)
        yield replace(verdict, notes=[*verdict.notes, *_revision_notes(workspace, run)])


def stored_inputs(workspace: Workspace, run: Run) -> tuple[JobInput, ...]:
    """The very versions that the run used, each checked against its digest."""
    inputs = []
    with workspace.reading() as connection:
        for used in run.inputs:
            history = version_history(connection, used.station, used.name)
            version = next((known for known in history if known.number == used.version), None)
            if version is None or version.data.digest != used.digest:
                raise DamageError(f"{used.reference} is not the data that this run recorded.")
            inputs.append(JobInput(version, used.selection, load_version(connection, version)))
    return tuple(inputs)


def _cut_short(run: Run) -> bool:
    return run.failure is not None and run.failure.cause != "exception"


def _plan(workspace: Workspace, run: Run) -> tuple[Verification, Job | None]:
    if _cut_short(run):
        note = "It hung or crashed, so there is no result to compare, and it was not tried again."
        return Verification(run, "unavailable", notes=[note]), None
    try:
        with workspace.reading() as connection:
            if not is_intact(connection, run.id):
                raise DamageError("The run's record has been altered.")
        inputs = stored_inputs(workspace, run)
        _ = run.tables
    except DamageError as damage:
        return Verification(run, "differs", notes=[str(damage)]), None
    try:
        installed = workspace.registry.method_for(run.method, run.params)
    except InputError:
        notes = [f"The code of this {run.method} run is not installed. {_how_to_install(run)}"]
        return Verification(run, "unavailable", notes=notes), None
    job = Job.of(installed, params=run.params, seed=run.seed, inputs=inputs, user=workspace.user)
    return Verification(run, "unavailable"), job


def _how_to_install(run: Run) -> str:
    if run.code.requirement is None:
        return (
            f"It was registered from Python: `gaugebook runs show {run.short_id} --source` prints "
            "its source, to read and register again."
        )
    return f'It came from the plugin {run.code.plugin}: `pip install "{run.code.requirement}"`.'


def _judge(run: Run, recorded: Environment, computed: Computed) -> Verification:
    again = computed.run
    results = result_differences(run, again)
    outcome: Outcome = "identical"
    if results:
        outcome = "close" if all(difference.close for difference in results) else "differs"
    notes = []
    same_release = (run.method_version, run.code.version) == (
        again.method_version,
        again.code.version,
    )
    if same_release and run.code.digest != again.code.digest:
        notes.append(
            f"The source of the plugin {run.code.plugin} has changed under the same version number."
        )
    if run.failure is not None and outcome != "differs":
        notes.append(
            f"It failed, and fails again{' in other words' if results else ' in the same way'}."
        )
    changes = [
        *code_differences(run, again.method, again.method_version, again.code),
        *environment_differences(recorded, computed.environment),
    ]
    return Verification(run, outcome, [*results, *changes], notes)


def _revision_notes(workspace: Workspace, run: Run) -> list[str]:
    notes = []
    for used in run.inputs if run.stale else ():
        with workspace.reading() as connection:
            latest = version_history(connection, used.station, used.name)[-1]
        if latest.digest != used.digest:
            notes.append(
                f"{used.series} has been revised since: the run used version {used.version}, and "
                f"version {latest.number} came on {latest.time[:10]}."
            )
    return notes
