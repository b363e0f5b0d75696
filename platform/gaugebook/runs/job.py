"""One run's work, and doing it. Nothing here touches the database, so any process can do it."""

import time
import uuid
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from gaugebook.errors import InputError
from gaugebook.model import clock
from gaugebook.model.record.content import KeptFile
from gaugebook.model.runs.environment import Environment
from gaugebook.model.runs.result import Result
from gaugebook.model.runs.run import Failure, Output, Run, RunInput, fingerprint
from gaugebook.model.series_data import pack_series
from gaugebook.model.version import Version
from gaugebook.plugin.file import File, with_files
from gaugebook.plugin.method import Method, by_role, check_and_evaluate, reaching_past_gaps
from gaugebook.plugin.params import Params
from gaugebook.plugin.role import InRoles
from gaugebook.registry.found_code import UNPACKAGED
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.registry.registry import InstalledMethod, Registry
from gaugebook.registry.snapshots import SNAPSHOTS, Snapshot
from gaugebook.runs.environment import current_environment
from gaugebook.series.flagged import all_below_one_limit, with_flags_of
from gaugebook.series.gather import Part, gather
from gaugebook.series.rule import RULE, under_rule
from gaugebook.series.schedule import Schedule
from gaugebook.series.select import Selected
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series


@dataclass(frozen=True)
class JobInput:
    version: Version
    selection: Selection
    """With its defaults filled in."""
    series: Series
    """The whole version."""
    role: str | None = None
    aligned: bool = False
    selection_rule: int = RULE

    @classmethod
    def as_recorded(cls, used: RunInput, version: Version, series: Series) -> "JobInput":
        if series.label != used.label:
            series = replace(series, label=used.label)
        return cls(version, used.selection, series, used.role, used.aligned, used.selection_rule)


@dataclass(frozen=True, kw_only=True)
class Job:
    method: str
    method_version: str
    plugin: str
    unpackaged: InstalledMethod | None
    """The method itself, if it has no package: a worker has no other way to come by it."""
    params: dict[str, Any]
    files: tuple[File, ...] = ()
    """Those that the parameters name by digest."""
    seed: int
    inputs: tuple[JobInput, ...]
    user: str
    note: str | None = None
    stale: bool = False
    withdrawn: bool = False
    known_code: Collection[str] | None = None
    """The code that the caller has, and that a worker need not send; None for all of it."""

    @classmethod
    def of(cls, installed: InstalledMethod, **work: Any) -> "Job":
        method, plugin = installed.method, installed.plugin
        unpackaged = installed if plugin == UNPACKAGED else None
        return cls(
            method=method.name,
            method_version=method.version,
            plugin=plugin,
            unpackaged=unpackaged,
            **work,
        )


@dataclass(frozen=True)
class Computed:
    """A run that is not yet recorded, with what must be recorded beside it."""

    run: Run
    environment: Environment
    contents: tuple[bytes, ...] = ()
    """Its files, and the source of a method that has no package."""
    snapshots: tuple[Snapshot, ...] = ()
    """The code that computed it, where the caller does not have that."""


@dataclass(frozen=True)
class Refusal:
    """The input or the request did not suit the method. Nothing is recorded."""

    reason: str


def compute(job: Job, registry: Registry, lost: Failure | None = None) -> Computed | Refusal:
    """Do the job; or, given why the process that was doing it was ``lost``, write that down."""
    started, stopwatch = clock.now(), time.perf_counter()
    try:
        installed = job.unpackaged or registry.method_for(job.method, job.params, job.plugin)
        if installed.method.version != job.method_version:
            raise InputError(
                f"A worker has version {installed.method.version} of {installed.method.name}, not "
                f"{job.method_version}. Install the same packages on every worker."
            )
        selected, found = select_inputs(job.inputs), installed.find_code()
        outcome = lost or _call(installed, job, selected)
    except InputError as refusal:
        return Refusal(str(refusal))
    method, environment = installed.method, current_environment()
    failure = outcome if isinstance(outcome, Failure) else None
    result = Result(f"Failed: {outcome.message}") if isinstance(outcome, Failure) else outcome
    chosen = [(used.version.digest, used.selection, used.role) for used in job.inputs]
    packed = {
        name: pack_series(with_flags_of(series, selected[0].series) if selected else series)
        for name, series in result.series.items()
    }
    stored = {one.digest: one.open().read() for _, contents in packed.values() for one in contents}
    run = Run(
        id=uuid.uuid4().hex,
        method=method.name,
        method_version=method.version,
        citation=method.citation,
        code=found.code,
        environment=environment.digest,
        params=job.params,
        seed=job.seed,
        inputs=tuple(map(run_input, job.inputs, selected)),
        fingerprint=fingerprint(method.name, method.version, job.params, chosen, job.seed),
        user=job.user,
        started=started,
        seconds=round(time.perf_counter() - stopwatch, 6),
        note=job.note,
        summary=result.summary,
        values=result.values,
        warnings=[
            *(line for part in selected for line in part.warnings),
            *(f"{one.series.label} {line}" for one in job.inputs for line in one.version.cautions),
            *(_of_issue(job.inputs, selected) if method.forecasts else ()),
            *result.warnings,
            *found.warnings,
        ],
        forecast=result.forecast,
        failure=failure,
        outputs=tuple(Output(name, data) for name, (data, _) in packed.items()),
        files=tuple(KeptFile(file.name, file.digest, len(file.content)) for file in job.files),
        stale=job.stale,
        withdrawn=job.withdrawn,
        _read=stored.__getitem__,
        _load_tables=partial(dict, result.tables),
    )
    source = [] if found.source_text is None else [found.source_text.encode()]
    known = found.code.kept if job.known_code is None else job.known_code
    snapshots = tuple(SNAPSHOTS[digest] for digest in found.code.kept if digest not in known)
    return Computed(run, environment, (*source, *(file.content for file in job.files)), snapshots)


def select_inputs(inputs: Sequence[JobInput]) -> list[Selected]:
    with under_rule(_rule_of(inputs)):
        return gather([Part(used.series, used.selection, used.aligned) for used in inputs])


def _of_issue(inputs: Sequence[JobInput], selected: Sequence[Selected]) -> list[str]:
    """What the reader of a forecast should know of the day on which it was made."""
    if not inputs or (main := selected[0].series).step == "event":
        return []
    apart = (used.series for used in inputs if used.role and not used.aligned)
    return Schedule.of(main, inputs[0].selection.issue, apart).cautions(int(main.times[-1]) + 1)


def _rule_of(inputs: Sequence[JobInput]) -> int:
    return inputs[0].selection_rule if inputs else RULE


def main_and_roles(
    inputs: Sequence[JobInput], selected: Sequence[Selected]
) -> tuple[list[Series], InRoles]:
    given = [(used.role, chosen.series) for used, chosen in zip(inputs, selected, strict=True)]
    return [series for role, series in given if role is None], by_role(given)


def _call(installed: InstalledMethod, job: Job, selected: Sequence[Selected]) -> Result | Failure:
    method = installed.method
    try:
        with guarded(method.name), under_rule(_rule_of(job.inputs)):
            settings = with_files(job.params, job.files)
            main, roles = main_and_roles(job.inputs, selected)
            if main and job.inputs[0].selection.issue:
                main[0], roles, settings = reaching_past_gaps(method, main[0], roles, settings)
            params = method.parse(settings)
            return _no_evidence(method, main, params) or check_and_evaluate(
                method, main, roles, params, job.seed
            )
    except PluginError as fault:
        return Failure("exception", fault.reason, fault.traceback)


def _no_evidence(method: Method, main: Sequence[Series], params: Params) -> Result | None:
    """What any test finds where every value is below one limit. Few could compute it."""
    keys = method.conclusion
    is_test = keys.alpha in type(params).model_fields and not method.forecasts
    if not (is_test and keys.p_value and len(main) == 1) or method.needs_for(params).allow_constant:
        return None
    if (below := all_below_one_limit(main[0])) is None:
        return None
    values = {keys.p_value: 1.0} | ({"significant": False} if keys.verdict == "significant" else {})
    return Result(
        f"{below}, so the record gives {method.name} no evidence of anything (p = 1).", values
    )


def run_input(used: JobInput, selected: Selected) -> RunInput:
    series = selected.series.trimmed() if used.selection.issue else selected.series
    return RunInput(
        station=used.version.station,
        name=used.version.name,
        version=used.version.number,
        digest=used.version.digest,
        selection=used.selection,
        description=selected.description,
        n=series.count,
        unit=series.unit,
        first=series.label_at(0),
        last=series.label_at(-1),
        role=used.role,
        aligned=used.aligned,
        called=used.version.called,
        selection_rule=used.selection_rule,
    )
