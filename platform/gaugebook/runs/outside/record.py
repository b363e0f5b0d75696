"""Recording an outside script as a run, and running it again."""

import io
import time
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from gaugebook.errors import InputError
from gaugebook.files import PathLike, check_target, replacing
from gaugebook.model import clock
from gaugebook.model.canonical import digest_of
from gaugebook.model.record.content import KeptFile
from gaugebook.model.runs.code import OUTSIDE, Code, is_inner_path
from gaugebook.model.runs.result import Result
from gaugebook.model.runs.run import Failure, Run, fingerprint
from gaugebook.plugin.file import LARGEST_FILE
from gaugebook.plugin.needs import Needs
from gaugebook.runs.batch import append_runs
from gaugebook.runs.choosing import settle
from gaugebook.runs.environment import current_environment
from gaugebook.runs.job import Computed, JobInput, run_input, select_inputs
from gaugebook.runs.outside.script import PRINTED, run_script
from gaugebook.runs.stored import stored_inputs
from gaugebook.series.csv_text import write_series
from gaugebook.series.selection import Selection
from gaugebook.store.queries.actions import find_study, put_in_study
from gaugebook.store.queries.runs import fetch_content
from gaugebook.store.queries.versions import load_version
from gaugebook.workspace import Workspace

_CAUTION = (
    "This is outside code. The archive keeps its files, but not the program or packages that ran "
    "them."
)


def record_script(
    workspace: Workspace,
    command: Sequence[str],
    series: Sequence[str],
    *,
    files: Sequence[PathLike],
    keep: Sequence[PathLike],
    selection: Selection,
    timeout: float | None,
    note: str | None,
    study: str | None,
) -> str:
    """Gives the run's id. The files to ``keep`` are written here too."""
    if not command:
        raise InputError("Name the command to record, after --, such as: -- python script.py")
    kept = list(dict.fromkeys(_within(path, "--keep") for path in keep))
    targets = [check_target(path) for path in kept]
    words, given = _gathered(command, files, kept)
    with workspace.reading() as connection:
        study_id = None if study is None else find_study(connection, study).id
        own_step = Needs(default_step="year" if selection.stat or selection.months else "event")
        chosen = [settle(connection, name, selection, own_step) for name in series]
        inputs = [JobInput(v, settled, load_version(connection, v)) for v, settled in chosen]
    computed, written = _compute(words, given, kept, inputs, timeout, workspace.user)
    computed = replace(computed, run=replace(computed.run, note=note))
    with workspace.writing() as writer:
        append_runs(writer, [computed])
        if study_id is not None:
            put_in_study(writer, study_id, [computed.run.id], None, included=True)
    for name, target in zip(kept, targets, strict=True) if computed.run.status == "ok" else ():
        with replacing(target) as path:
            path.write_bytes(written[name])
    return computed.run.id


def compute_again(workspace: Workspace, run: Run, timeout: float | None) -> Computed:
    """Executes what the run kept, so it is only for a run that the user trusts."""
    params = run.params
    paths = [*params.get("files", ()), *params.get("keep", ())]
    if not (params.get("command") and all(is_inner_path(str(path)) for path in paths)):
        raise InputError(
            "Its command is missing, or the path of one of its files leaves the folder."
        )
    database = workspace.database
    given = {path: fetch_content(database, digest) for path, digest in params["files"].items()}
    inputs = stored_inputs(workspace, run)
    return _compute(params["command"], given, params["keep"], inputs, timeout, workspace.user)[0]


def _within(path: PathLike, flag: str) -> str:
    if not is_inner_path(name := PurePath(path).as_posix()):
        raise InputError(f"{flag} {path} is outside this folder. Give a path within it.")
    return name


def _gathered(
    command: Sequence[str], files: Sequence[PathLike], keep: Sequence[str]
) -> tuple[list[str], dict[str, bytes]]:
    """The command as it runs in the script's folder, and the files to put there."""
    words, sources = list(command), {_within(path, "--file"): Path(path) for path in files}
    for place, word in enumerate(command):
        flag, equals, value = word.partition("=") if word.startswith("-") else ("", "", word)
        name = PurePath(value).as_posix()
        if name in keep or not _is_a_file(path := Path(value), program=not place):
            continue
        if not is_inner_path(name):
            name, words[place] = path.name, f"{flag}{equals}{path.name}"
        if not sources.setdefault(name, path).samefile(path):
            raise InputError(f"Two files are called {name}. Rename one of them.")
    if absent := [path for path in sources.values() if not path.is_file()]:
        raise InputError(f"There is no file {absent[0]}. Check --file.")
    if sum(path.stat().st_size for path in sources.values()) > LARGEST_FILE:
        raise InputError(
            f"The script's files are over the limit of {LARGEST_FILE >> 20} MiB. Import the "
            "records among them, and give those with --input."
        )
    return words, {name: path.read_bytes() for name, path in sources.items()}


def _is_a_file(path: Path, *, program: bool) -> bool:
    """A program counts only if it is a script in this folder, and not one that is installed."""
    try:
        with path.open("rb") as file:
            own = not program or (is_inner_path(path.as_posix()) and file.read(2) == b"#!")
            return own and path.is_file()
    except (OSError, ValueError):
        return False


def _compute(
    command: Sequence[str],
    given: Mapping[str, bytes],
    keep: Sequence[str],
    inputs: Sequence[JobInput],
    timeout: float | None,
    user: str,
) -> tuple[Computed, dict[str, bytes]]:
    started, stopwatch, selected = clock.now(), time.perf_counter(), select_inputs(inputs)
    tables = {}
    for number, chosen in enumerate(selected, 1):
        write_series(text := io.StringIO(), chosen.series)
        tables[f"input-{number}.csv"] = text.getvalue().encode()
    # A file of such a name here is left from a trial by hand.
    given = {name: data for name, data in given.items() if name not in (*tables, PRINTED)}
    finished = run_script(command, {**given, **tables}, keep, timeout)
    failure = finished.outcome if isinstance(finished.outcome, Failure) else None
    result = Result(f"Failed: {failure.message}.") if failure else finished.outcome
    assert isinstance(result, Result)
    digests = {name: digest_of(data) for name, data in given.items()}
    params: dict[str, Any] = {"command": list(command), "files": digests, "keep": list(keep)}
    work = [(used.version.digest, used.selection, None) for used in inputs]
    files, environment = {**given, **finished.files}, current_environment()
    run = Run(
        id=uuid.uuid4().hex,
        method="outside-script",
        method_version="1",
        citation="",
        code=Code(OUTSIDE, None, None, digest_of("".join(sorted(digests.values())))),
        environment=environment.digest,
        params=params,
        seed=0,
        inputs=tuple(map(run_input, inputs, selected)),
        fingerprint=fingerprint("outside-script", "1", params, work, 0),
        user=user,
        started=started,
        seconds=round(time.perf_counter() - stopwatch, 6),
        summary=result.summary,
        values=result.values,
        warnings=[*(line for part in selected for line in part.warnings), _CAUTION],
        failure=failure,
        files=tuple(KeptFile(name, digest_of(data), len(data)) for name, data in files.items()),
        _load_tables=partial(dict, result.tables),
    )
    return Computed(run, environment, tuple(files.values())), finished.files
