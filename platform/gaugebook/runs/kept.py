"""Reading the code and the files that a run has kept. Nothing here executes any of it."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from gaugebook.display.shell import command_line
from gaugebook.display.wording import listing
from gaugebook.errors import DamageError, InputError, suggest
from gaugebook.model.record.base import RecordError
from gaugebook.model.record.readable import slug
from gaugebook.model.runs.code import OUTSIDE, KeptCode, is_inner_path
from gaugebook.model.runs.run import Run
from gaugebook.plugin.hooks import PROJECT
from gaugebook.runs.verify import no_kept_code
from gaugebook.store.queries.code import get_code
from gaugebook.store.queries.runs import fetch_content
from gaugebook.workspace import Workspace

_LONGEST_SHOWN = 2**18


def kept_code(workspace: Workspace, run: Run) -> list[KeptCode]:
    """That of the run's plugin first, and gaugebook's last."""
    if not run.code.kept and run.code.plugin != OUTSIDE:
        raise InputError(no_kept_code(run))
    with workspace.reading() as connection:
        return [get_code(connection, digest) for digest in run.code.kept]


def kept_files(workspace: Workspace, code: KeptCode) -> dict[str, bytes]:
    try:
        return code.unpack(partial(fetch_content, workspace.database))
    except RecordError as error:
        raise DamageError(f"The kept code of {code} is unsound: {error}.") from None


def source_of(workspace: Workspace, run: Run) -> str:
    """The files of the run's plugin as one text. Of gaugebook's own, only that plugin's folder."""
    if run.code.source is not None:
        return fetch_content(workspace.database, run.code.source).decode()
    codes = kept_code(workspace, run)
    files = {
        path: data
        for code in codes[:-1] or codes
        for path, data in kept_files(workspace, code).items()
    }
    if run.code.plugin == OUTSIDE:
        files["the command"] = command_line(run.params["command"]).encode()
        files |= _script_files(workspace, run)
    if run.code.distribution == PROJECT:
        folder = "/".join((run.code.module or "").split(".")[:2])
        files = {path: data for path, data in files.items() if path.startswith(f"{folder}/")}
    return "\n".join(
        f"# ==> {path} <==\n{_as_text(data)}"
        for path, data in files.items()
        if ".dist-info/" not in path
    )


def _script_files(workspace: Workspace, run: Run) -> dict[str, bytes]:
    given = [file for file in run.files if file.name in run.params["files"]]
    database = workspace.database
    return {f.name: fetch_content(database, f.digest) for f in given if is_inner_path(f.name)}


def file_of(workspace: Workspace, run: Run, name: str) -> bytes:
    """A file that the run was given, by its name or parameter; or one of its code, by path."""
    params = run.params["params"] if isinstance(run.params.get("params"), dict) else run.params
    for file in run.files:
        if name == file.name or params.get(name) == f"sha256:{file.digest}":
            return fetch_content(workspace.database, file.digest)
    codes = kept_code(workspace, run)
    for code in codes:
        if name in code.files:
            return kept_files(workspace, code)[name]
    given = [file.name for file in run.files]
    hint = suggest(name, [*given, *(path for code in codes for path in code.files)])
    has = f" It was given {listing(given)}." if given else ""
    raise InputError(
        f"Run {run.short_id} keeps no file {name}.{hint}{has} --source shows its code."
    )


def write_code(workspace: Workspace, run: Run, folder: Path) -> None:
    """Every kept file, into a folder that is new or empty."""
    files = {
        path: data
        for code in kept_code(workspace, run)
        for path, data in kept_files(workspace, code).items()
    }
    if run.code.plugin == OUTSIDE:
        files = _script_files(workspace, run)
    if run.code.source is not None:
        files[f"{slug(run.method)}.py.txt"] = fetch_content(workspace.database, run.code.source)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not an empty folder. Name a new one.")
    try:
        with TemporaryDirectory(dir=folder.absolute().parent, suffix=".part") as scratch:
            for path, data in files.items():
                (target := Path(scratch, "code", path)).parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(data)
            if folder.exists():
                folder.rmdir()
            Path(scratch, "code").rename(folder)
    except OSError as error:
        raise InputError(
            f"{folder} could not be written ({error.strerror}). Name another."
        ) from None


def _as_text(data: bytes) -> str:
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text or len(data) > _LONGEST_SHOWN:
        return f"# {len(data):,} bytes, which --file gives.\n"
    return text if text.endswith("\n") or not text else f"{text}\n"
