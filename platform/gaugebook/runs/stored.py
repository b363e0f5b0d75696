"""The inputs of a recorded run, as the archive holds them."""

from gaugebook.errors import DamageError
from gaugebook.model.runs.run import Run
from gaugebook.plugin.file import File
from gaugebook.runs.job import JobInput
from gaugebook.store.queries.runs import fetch_content
from gaugebook.store.queries.versions import load_version, numbered_version
from gaugebook.workspace import Workspace


def stored_inputs(workspace: Workspace, run: Run) -> tuple[JobInput, ...]:
    """The very versions that the run used, each checked against its digest."""
    inputs = []
    with workspace.reading() as connection:
        for used in run.inputs:
            version = numbered_version(connection, used.station, used.name, used.version)
            if version.data.digest != used.digest:
                raise DamageError(f"{used.reference} is not the data that this run recorded.")
            series = load_version(connection, version)
            inputs.append(JobInput.as_recorded(used, version, series))
    return tuple(inputs)


def stored_files(workspace: Workspace, run: Run) -> tuple[File, ...]:
    database = workspace.database
    return tuple(File(file.name, fetch_content(database, file.digest)) for file in run.files)
