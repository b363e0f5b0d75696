"""Talking to the kept gaugebook in its own process: see `gaugebook._rebuilt`."""

import json
import subprocess
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import NamedTuple

from gaugebook.errors import InputError
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.runs.run import Run
from gaugebook.runs.rebuild.python import Python

# With -I -S, the process sees no package but those in the folders that it is given.
_START = (
    "import json, site, sys; [*map(site.addsitedir, json.load(open(sys.argv[1])))]; "
    "from gaugebook._rebuilt import serve; serve()"
)


class Answer(NamedTuple):
    run: Run
    python: str
    platform: str


class Process:
    """Computes runs one after another. Whatever stops one is raised as `InputError`."""

    def __init__(self, python: Python, folders: Sequence[Path], scratch: Path) -> None:
        self.folders, self._scratch, self._started = folders, scratch, False
        (listed := scratch / "folders.json").write_text(json.dumps([*map(str, folders)]), "ascii")
        self._errors, self._waiter = TemporaryFile(), ThreadPoolExecutor(1)  # noqa: SIM115
        self._child = subprocess.Popen(
            [*python.command, "-I", "-S", "-c", _START, str(listed)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            cwd=scratch,
        )

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def compute(self, job: str, contents: Mapping[str, bytes], timeout: float | None) -> Answer:
        assert self._child.stdin is not None
        if not self._started:
            self._wait(None)
            self._started = True
        with TemporaryDirectory(dir=self._scratch, ignore_cleanup_errors=True) as name:
            folder = Path(name)
            for file, data in {**contents, "job.json": job.encode()}.items():
                (folder / file).write_bytes(data)
            with suppress(OSError):
                self._child.stdin.write(f"{json.dumps(name)}\n".encode())
                self._child.stdin.flush()
            self._wait(timeout)
            given = {file.name: file.read_bytes() for file in folder.iterdir()}
        answer = json.loads(given["answer.json"])
        if "refusal" in answer:
            raise InputError(f"Its kept code does not compute it: {answer['refusal']}")
        run = RunRecord(answer["run"], given.__getitem__).value
        return Answer(run, answer["python"], answer["platform"])

    def _wait(self, timeout: float | None) -> None:
        assert self._child.stdout is not None
        try:
            if self._waiter.submit(self._child.stdout.readline).result(timeout):
                return
        except TimeoutError:
            self._child.kill()
            self._child.wait()
            raise InputError(f"It was stopped after {timeout:g} s. Raise --timeout.") from None
        status = self._child.wait()
        self._errors.seek(0)
        said = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        raise InputError(
            f"Its kept code stopped with status {status}. {''.join(said)[:300]}".strip()
        )

    def close(self) -> None:
        self._child.kill()
        # Closes the pipes, and waits.
        with suppress(OSError), self._child:
            self._waiter.shutdown(wait=False)
        self._errors.close()
