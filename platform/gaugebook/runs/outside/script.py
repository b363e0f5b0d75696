"""Running a command in a folder of its own, and making a result of what it leaves."""

import json
import os
import shutil
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO

from gaugebook.display.shell import command_line
from gaugebook.display.wording import listing
from gaugebook.errors import InputError, ResultError
from gaugebook.model.canonical import digest_of
from gaugebook.model.runs.result import Result
from gaugebook.model.runs.run import Failure
from gaugebook.plugin.file import LARGEST_FILE

VALUES = "values.json"
PRINTED = "printed.txt"
_MOST_FILES = 1000
_MOST_PRINTED = 2**20


@dataclass(frozen=True)
class Finished:
    outcome: Result | Failure
    files: dict[str, bytes]
    """What it wrote, by path, and what it printed."""


def run_script(
    command: Sequence[str],
    given: Mapping[str, bytes],
    keep: Sequence[str],
    timeout: float | None,
) -> Finished:
    """The folder holds only the ``given`` files, so that all which it needs is kept."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch, TemporaryFile() as printed:
        folder = Path(scratch)
        for path in (*given, *keep):
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
        for path, data in given.items():
            (folder / path).write_bytes(data)
        failure = _call(command, folder, printed, timeout)
        files = {PRINTED: _ends_of(printed)}
        try:
            files = _written(folder, given) | files
            return Finished(failure or _result(command, files, keep), files)
        except (InputError, ResultError) as fault:
            return Finished(failure or Failure("exception", str(fault)), files)


def _call(
    command: Sequence[str], folder: Path, printed: IO[bytes], timeout: float | None
) -> Failure | None:
    own = folder / command[0]
    if not Path(command[0]).is_absolute() and own.is_file():
        own.chmod(0o700)
        program: str | None = str(own)
    else:
        program = shutil.which(command[0])
    if program is None:
        remedy = "Install it, or give its whole path"
        if " " in command[0] and len(command) == 1:
            remedy = "No shell splits the command, so write it without quotes around the whole"
        raise InputError(f"There is no program {command[0]}. {remedy}.")
    if os.name == "nt" and program.lower().endswith((".bat", ".cmd")):
        raise InputError(
            f"Windows runs {program} through a shell. Name the program that it starts."
        )
    try:
        child = subprocess.Popen(
            [os.path.abspath(program), *command[1:]],  # noqa: PTH100 (a link must stay a link)
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    except OSError as error:
        raise InputError(
            f"{command[0]} could not be started ({error.strerror}). Put the program that runs it "
            "first, such as python or Rscript."
        ) from None
    try:
        status = child.wait(timeout)
    except subprocess.TimeoutExpired:
        return Failure("timeout", f"it was stopped after {timeout:g} s")
    finally:
        # With whatever it has started, which would otherwise outlive its folder.
        with suppress(OSError, AttributeError):
            os.killpg(child.pid, signal.SIGKILL)
        child.kill()
        child.wait()
    if not status:
        return None
    text = _ends_of(printed).decode(errors="replace")
    # The folder has another name each time, and the same failure must read the same.
    for spelling in (folder.resolve(), folder):
        text = text.replace(f"{spelling}{os.sep}", "")
    last = text.splitlines()[-20:]
    told = f"it ended with status {status}{_last_words(last)}", "\n".join(last)[-4000:]
    return Failure("crash" if status < 0 else "exception", *told)


def _last_words(lines: Sequence[str]) -> str:
    """What tells one failure from another. R's come before its call stack and a fixed last line."""
    errors = [at for at, line in enumerate(lines) if line.startswith("Error")]
    if errors and lines[-1] == "Execution halted":
        said = " ".join(lines[errors[-1] : -1]).partition(" Calls: ")[0]
    else:
        said = next((line for line in reversed(lines) if line.strip()), "")
    words = "".join(filter(str.isprintable, " ".join(said.split())))[:200]
    return f" ({words})" if words else ""


def _ends_of(printed: IO[bytes]) -> bytes:
    size, half = printed.seek(0, os.SEEK_END), _MOST_PRINTED // 2
    printed.seek(0)
    if size <= _MOST_PRINTED:
        return printed.read()
    start = printed.read(half)
    printed.seek(-half, os.SEEK_END)
    return start + f"\n[{size - 2 * half:,} bytes are left out]\n".encode() + printed.read()


def _written(folder: Path, given: Mapping[str, bytes]) -> dict[str, bytes]:
    found = {
        name: path
        for path in sorted(folder.rglob("*"))
        if (name := path.relative_to(folder).as_posix()) not in given
        and "__pycache__" not in name
        and path.is_file()
        and not path.is_symlink()
    }
    if len(found) > _MOST_FILES or sum(p.stat().st_size for p in found.values()) > LARGEST_FILE:
        raise InputError(
            f"it wrote more than the limit of {_MOST_FILES:,} files or {LARGEST_FILE >> 20} MiB. "
            "Let it delete what is not a result"
        )
    if PRINTED in found:
        raise InputError(f"it wrote {PRINTED}, a name that is kept for what it prints. Use another")
    return {name: path.read_bytes() for name, path in found.items()}


def _result(command: Sequence[str], files: Mapping[str, bytes], keep: Sequence[str]) -> Result:
    if absent := [name for name in keep if name not in files]:
        raise InputError(f"it did not write {listing(absent)}, which --keep names")
    try:
        values = json.loads(files.get(VALUES, b"{}"))
    except (ValueError, RecursionError) as error:
        hint = ". Write R's NA as null" if b"NA" in files[VALUES] else ""
        raise InputError(f"its {VALUES} is not JSON ({error}){hint}") from None
    if not isinstance(values, dict):
        raise InputError(f'its {VALUES} must hold one object, such as {{"slope": 2.5}}')
    # R's jsonlite writes each number as a list of one.
    values = {k: v[0] if isinstance(v, list) and len(v) == 1 else v for k, v in values.items()}
    told = listing([f"{name} = {value}" for name, value in values.items()]) or "no values"
    summary = values.pop("summary", None) or f"The script {command_line(command)} gave {told}."
    digests = {"file": list(keep), "digest": [digest_of(files[name]) for name in keep]}
    return Result(summary, values, {"files": digests} if keep else {})
