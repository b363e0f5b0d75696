"""One run's work, and doing it. Nothing here touches the database, so any process can do it."""

import time
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from gaugebook.errors import InputError
from gaugebook.model import clock
from gaugebook.model.environment import Environment
from gaugebook.model.result import Result
from gaugebook.model.run import Failure, Run, RunInput, fingerprint
from gaugebook.model.version import Version
from gaugebook.plugin.needs import check_inputs
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.registry.registry import InstalledMethod, Registry
from gaugebook.runs.environment import current_environment
from gaugebook.series.select import Selected, select
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series


@dataclass(frozen=True)
class JobInput:
    version: Version
    selection: Selection
    """With its defaults filled in."""
    series: Series
    """The whole version."""
    stale: bool = False


@dataclass(frozen=True, kw_only=True)
class Job:
    method: str
    method_version: str
    unpackaged: InstalledMethod | None
    """The method itself, if it has no package: a worker has no other way to come by it."""
    params: dict[str, Any]
    seed: int
    inputs: tuple[JobInput, ...]
    user: str
    note: str | None = None

    @classmethod
    def of(cls, installed: InstalledMethod, **work: Any) -> "Job":
        method, unpackaged = installed.method, installed if installed.source_text else None
        return cls(method=method.name, method_version=method.version, unpackaged=unpackaged, **work)


@dataclass(frozen=True)
class Computed:
    """A run that is not yet recorded, with what must be recorded beside it."""

    run: Run
    environment: Environment
    source_text: str | None


@dataclass(frozen=True)
class Refusal:
    """The input or the request did not suit the method. Nothing is recorded."""

    reason: str


def compute(job: Job, registry: Registry, lost: Failure | None = None) -> Computed | Refusal:
    """Do the job; or, given why the process that was doing it was ``lost``, write that down."""
    started, stopwatch = clock.now(), time.perf_counter()
    try:
        installed = job.unpackaged or registry.method_for(job.method, job.params)
        if installed.method.version != job.method_version:
            raise InputError(
                f"A worker has version {installed.method.version} of {installed.method.name}, not "
                f"{job.method_version}. Install the same packages on every worker."
            )
        selected = [select(used.series, used.selection) for used in job.inputs]
        outcome = lost or _call(installed, job, [chosen.series for chosen in selected])
    except InputError as refusal:
        return Refusal(str(refusal))
    method, environment = installed.method, current_environment()
    failure = outcome if isinstance(outcome, Failure) else None
    result = Result(f"Failed: {outcome.message}") if isinstance(outcome, Failure) else outcome
    chosen = [(used.version.digest, used.selection) for used in job.inputs]
    run = Run(
        id=uuid.uuid4().hex,
        method=method.name,
        method_version=method.version,
        citation=method.citation,
        code=installed.code,
        environment=environment.digest,
        params=job.params,
        seed=job.seed,
        inputs=tuple(map(_run_input, job.inputs, selected)),
        fingerprint=fingerprint(method.name, method.version, job.params, chosen, job.seed),
        user=job.user,
        started=started,
        seconds=round(time.perf_counter() - stopwatch, 6),
        note=job.note,
        summary=result.summary,
        values=result.values,
        warnings=[*(line for part in selected for line in part.warnings), *result.warnings],
        forecast=result.forecast,
        failure=failure,
        stale=any(used.stale for used in job.inputs),
        _load_tables=partial(dict, result.tables),
    )
    return Computed(run, environment, installed.source_text)


def _call(installed: InstalledMethod, job: Job, inputs: Sequence[Series]) -> Result | Failure:
    method = installed.method
    try:
        with guarded(method.name):
            params = method.parse(job.params)
            check_inputs(method.name, method.needs_for(params), inputs)
            return method.evaluate(inputs, params, job.seed)
    except PluginError as fault:
        return Failure("exception", fault.reason, fault.traceback)


def _run_input(used: JobInput, selected: Selected) -> RunInput:
    series = selected.series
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
    )
