"""The process in which `verify --rebuild` computes.

It runs as kept code, started by a later release. So this module's name, `serve`, and what goes in
and out are fixed for good. Each line of input names a folder. That holds ``job.json``, with the
records of a run and of its inputs, and their contents in files named by digest. The answer is
``answer.json`` and more such files, and then an empty line of output.
"""

import json
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from gaugebook.errors import InputError
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.series_data import unpack_series
from gaugebook.model.version import VersionRecord
from gaugebook.plugin.file import File
from gaugebook.registry.registry import Registry
from gaugebook.runs.job import Job, JobInput, Refusal, compute


def serve() -> None:
    # A method that prints or reads must not disturb the two pipes.
    with open(os.dup(0), encoding="ascii") as jobs, open(os.dup(1), "wb", 0) as answers:  # noqa: PTH123
        os.dup2(2, 1)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        registry = Registry()
        answers.write(b"\n")
        for line in jobs:
            folder = Path(json.loads(line))
            (folder / "answer.json").write_text(json.dumps(_answer(folder, registry)), "ascii")
            sys.stdout.flush()
            answers.write(b"\n")


def _answer(folder: Path, registry: Registry) -> dict[str, Any]:
    def read(digest: str) -> bytes:
        return (folder / digest).read_bytes()

    job = json.loads((folder / "job.json").read_bytes())
    run = RunRecord(job["run"], read).value
    inputs = []
    for used, text in zip(run.inputs, job["inputs"], strict=True):
        version = VersionRecord(text).value
        series = unpack_series(version.data, read, used.label)
        series = replace(series, meaning=version.meaning) if version.meaning else series
        inputs.append(JobInput.as_recorded(used, version, series))
    try:
        installed = registry.method_of(run)
    except InputError as refusal:
        own = [one.problems for one in registry.plugins if one.name == run.code.plugin]
        return {"refusal": " ".join(own[0] if own else ()) or str(refusal)}
    files = tuple(File(file.name, read(file.digest)) for file in run.files)
    work = {"params": run.params, "files": files, "seed": run.seed, "user": run.user}
    computed = compute(Job.of(installed, inputs=tuple(inputs), **work), registry)
    if isinstance(computed, Refusal):
        return {"refusal": computed.reason}
    record = RunRecord.of(computed.run)
    for content in record.new:
        (folder / content.digest).write_bytes(content.open().read())
    here = computed.environment
    return {"run": record.text, "python": here.python, "platform": here.platform}
