"""Verifying runs with their kept code, in the environment that they recorded."""

import json
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from gaugebook.display.wording import listing
from gaugebook.errors import DamageError, InputError
from gaugebook.model.runs.code import OUTSIDE
from gaugebook.model.runs.environment import Environment
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.runs.run import Run
from gaugebook.model.series_data import named_contents
from gaugebook.model.version import VersionRecord
from gaugebook.runs.executors.in_order import Computing
from gaugebook.runs.job import Computed
from gaugebook.runs.kept import kept_code, write_code
from gaugebook.runs.rebuild.packages import Packages
from gaugebook.runs.rebuild.process import Process
from gaugebook.runs.rebuild.python import Python, find_python
from gaugebook.runs.stored import stored_inputs
from gaugebook.runs.verify import (
    Judge,
    Verification,
    how_to_compute_as_then,
    revision_notes,
    unverifiable,
    verify_outside,
)
from gaugebook.store.queries.code import came_in_a_bundle
from gaugebook.store.queries.environments import get_environment
from gaugebook.store.queries.runs import fetch_content
from gaugebook.workspace import Workspace


def rebuild_runs(
    workspace: Workspace, runs: Iterable[Run], computing: Computing | None, *, trust: bool
) -> Iterator[Verification]:
    """Writes to the cache, and never to the archive."""
    computing = computing or Computing()
    if computing.workers or computing.scheduler:
        raise InputError("--rebuild starts its own process. Leave out --workers and --scheduler.")
    return _rebuilt(workspace, runs, computing, trust)


def _rebuilt(
    workspace: Workspace, runs: Iterable[Run], computing: Computing, trust: bool
) -> Iterator[Verification]:
    with (
        TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        closing(_Rebuilder(workspace, Path(scratch), computing.timeout)) as rebuilder,
    ):
        for run in runs:
            found: Verification | None
            try:
                if run.code.plugin == OUTSIDE:
                    found = verify_outside(workspace, Judge(workspace), run, computing, trust)
                else:
                    found = unverifiable(workspace, run)
                if found is None:
                    _check_allowed(workspace, run, trust)
                    found = rebuilder.verify(run)
            except DamageError as damage:
                found = Verification(run, "differs", notes=[str(damage)])
            except InputError as reason:
                found = Verification(run, "unavailable", notes=[str(reason)])
            yield replace(found, notes=[*found.notes, *revision_notes(workspace, run)])


def _check_allowed(workspace: Workspace, run: Run, trust: bool) -> None:
    if run.code.source is not None or not run.code.kept:
        raise InputError(how_to_compute_as_then(run))
    with workspace.reading() as connection:
        if not trust and came_in_a_bundle(connection, run.id):
            raise InputError(
                "Its code came from another archive, and could do whatever you can on this "
                f"machine. Read it with `gaugebook runs show {run.short_id} --source -o FOLDER`, "
                "and add --trust to run it."
            )


class _Rebuilder:
    """Keeps what the next run may need too: unpacked code, packages, and the process."""

    def __init__(self, workspace: Workspace, scratch: Path, timeout: float | None) -> None:
        self._workspace, self._scratch, self._timeout = workspace, scratch, timeout
        self._judge = Judge(workspace)
        self._code: dict[tuple[str, ...], Path] = {}
        self._packages: dict[str, Packages] = {}
        self._process: Process | None = None

    def close(self) -> None:
        if self._process is not None:
            self._process.close()
            self._process = None

    def verify(self, run: Run) -> Verification:
        with self._workspace.reading() as connection:
            recorded = get_environment(connection, run.environment)
        python, code = find_python(recorded.python), self._unpacked(run)
        packages = self._packages.setdefault(run.environment, Packages(recorded, python))
        needed = packages.needed_by(code)
        found = self._attempt(run, recorded, python, [code, *needed.folders])
        if found.passed:
            return replace(found, notes=[*found.notes, *needed.lacking])
        if needed.lacking:
            return Verification(run, "unavailable", notes=needed.lacking)
        if self._process is None or not self._process.alive:
            return found
        # Code may import a package that it does not declare, or use one only if it is there.
        whole = packages.all_beside(code)
        if len(whole.folders) > len(needed.folders):
            found = self._attempt(run, recorded, python, [code, *whole.folders])
        return found if found.passed else replace(found, notes=[*found.notes, *whole.lacking])

    def _unpacked(self, run: Run) -> Path:
        """Afresh from the archive, so that nothing in the cache can stand in for it."""
        if run.code.kept not in self._code:
            write_code(self._workspace, run, folder := self._scratch / f"code-{len(self._code)}")
            self._code[run.code.kept] = folder
        return self._code[run.code.kept]

    def _attempt(
        self, run: Run, recorded: Environment, python: Python, folders: list[Path]
    ) -> Verification:
        if self._process is None or not self._process.alive or self._process.folders != folders:
            self.close()
            self._process = Process(python, folders, self._scratch)
        try:
            answer = self._process.compute(*self._job(run), self._timeout)
        except InputError as reason:
            return Verification(run, "unavailable", notes=[str(reason)])
        failure = answer.run.failure
        if failure and not run.failure and failure.message.startswith("ModuleNotFoundError"):
            note = f"Its code needs what was neither kept nor can be had: {failure.message}"
            return Verification(run, "unavailable", notes=[note])
        here = replace(recorded, python=answer.python, platform=answer.platform)
        # The files were checked against their digests as they were unpacked.
        found = self._judge.compare(run, Computed(replace(answer.run, code=run.code), here))
        kept = listing([str(code) for code in kept_code(self._workspace, run)])
        return replace(found, notes=[f"Computed with the kept code of {kept}.", *found.notes])

    def _job(self, run: Run) -> tuple[str, dict[str, bytes]]:
        versions = [used.version for used in stored_inputs(self._workspace, run)]
        digests = [one.digest for version in versions for one in named_contents(version.data)]
        digests += [file.digest for file in run.files]
        inputs = [VersionRecord.of(version).text for version in versions]
        job = json.dumps({"run": RunRecord.of(run).text, "inputs": inputs})
        return job, {digest: fetch_content(self._workspace.database, digest) for digest in digests}
