"""``archive.studies``"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path

from gaugebook.archive.lists import Records, RunNames, run_ids
from gaugebook.errors import InputError, suggest
from gaugebook.files import PathLike
from gaugebook.model.names import check_name
from gaugebook.model.study import Attachment, Study, StudyRecord
from gaugebook.store.queries.actions import all_studies, by_whom, find_study, put_in_study
from gaugebook.store.queries.runs import get_run, stream_content
from gaugebook.studies.approvals import approve
from gaugebook.studies.attachments import attach
from gaugebook.studies.standing import StudyState, standing
from gaugebook.workspace import Workspace


class Studies:
    """A study is the runs and files behind one report or decision."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def new(self, name: str, text: str = "") -> StudyState:
        """Start a study.

        Parameters
        ----------
        name, text
            What it is called, and what it is for.

        Examples
        --------
        >>> archive.studies.new("dam", "The size of the reservoir.").runs
        []
        """
        check_name("study's name", name)
        with self._workspace.writing() as writer:
            for study in all_studies(writer.connection):
                if study.name.casefold() == name.casefold():
                    raise InputError(f"There is a study {study.name} already. Choose another name.")
            writer.append([StudyRecord.of(Study(**by_whom(writer, text), name=name))])
        return self.get(name)

    def list(self) -> Records[StudyState]:
        """Every study, oldest first.

        Examples
        --------
        >>> _ = archive.studies.new("dam")
        >>> [study.name for study in archive.studies.list()]
        ['dam']
        """
        with self._workspace.reading() as connection:
            studies = all_studies(connection)
        return Records(standing(self._workspace, study) for study in studies)

    def get(self, study: str, *, signers: PathLike | None = None) -> StudyState:
        """Its runs, attachments and approvals, as they stand.

        Parameters
        ----------
        study
            Its name.
        signers
            An OpenSSH list of allowed signers. Without one, no signature is checked.

        Examples
        --------
        >>> _ = archive.studies.new("dam")
        >>> archive.studies.get("dam").approved
        False
        """
        return standing(self._workspace, self._find(study), signers)

    def add(self, study: str, runs: RunNames) -> StudyState:
        """Put runs in a study.

        Parameters
        ----------
        study, runs
            Its name, and the runs. ``last`` is your own last run.

        Examples
        --------
        >>> _ = archive.studies.new("dam")
        >>> archive.studies.add("dam", archive.run("pettitt", "nile")).runs[0].method
        'pettitt'
        """
        return self._change(study, runs, None, included=True)

    def remove(self, study: str, runs: RunNames, reason: str = "") -> StudyState:
        """Take runs out of a study. They stay in the archive, and the log shows both steps.

        Parameters
        ----------
        study, runs, reason
            As for `add`, and why.

        Examples
        --------
        >>> _ = archive.studies.new("dam")
        >>> archive.studies.remove("dam", archive.run("pettitt", "nile", study="dam")).runs
        []
        """
        return self._change(study, runs, reason, included=False)

    def _change(self, study: str, runs: RunNames, text: str | None, included: bool) -> StudyState:
        found, workspace = self._find(study), self._workspace
        ids = [get_run(workspace.database, run, workspace.user).id for run in run_ids(runs)]
        if not ids:
            raise InputError("Name the runs. `gaugebook runs list` shows their ids.")
        with workspace.writing() as writer:
            changed = put_in_study(writer, found.id, ids, text, included=included)
            if not included and (absent := [run_id for run_id in ids if run_id not in changed]):
                raise InputError(f"Run {absent[0][:8]} is not in the study {found.name}.")
        return standing(workspace, found)

    def attach(self, study: str, path: PathLike, note: str | None = None) -> Attachment:
        """Keep a file with a study. One of the same name follows the earlier, which stays.

        Parameters
        ----------
        study, path, note
            Its name, a file of up to 256 MiB, and a remark.

        Examples
        --------
        >>> _ = archive.studies.new("dam")
        >>> archive.studies.attach("dam", "nile.csv").file.name
        'nile.csv'
        """
        return attach(self._workspace, path, "study", self._find(study).id, note)

    def file(self, study: str, name: str) -> Iterator[bytes]:
        """An attachment, byte for byte, in parts.

        Parameters
        ----------
        study, name
            The study; and the file's name, for the newest so called, or the start of its digest.

        Examples
        --------
        >>> _ = archive.studies.new("dam"), archive.studies.attach("dam", "nile.csv")
        >>> b"".join(archive.studies.file("dam", "nile.csv")) == Path("nile.csv").read_bytes()
        True
        """
        files = [one.file for one in self.get(study).attachments]
        for file in reversed(files):
            if file.name == name or (len(name) >= 8 and file.digest.startswith(name)):
                return stream_content(self._workspace.database, file.digest)
        hint = suggest(name, [file.name for file in files])
        raise InputError(f"The study has no file {name}.{hint} `gaugebook study show` lists them.")

    def approve(
        self, study: str, text: str = "", *, sign: PathLike | None = None, undo: bool = False
    ) -> StudyState:
        """Sign off a study as it stands. The approval lapses if the study changes.

        Parameters
        ----------
        study, text
            Its name, and a remark.
        sign
            An SSH key to sign with.
        undo
            Take back your approvals of it.

        Examples
        --------
        >>> _ = archive.studies.new("dam"), archive.run("pettitt", "nile", study="dam")
        >>> (given,) = archive.studies.approve("dam").approvals
        >>> given.status, given.basis, given.self_approval
        ('holds', 'name', True)
        """
        approve(self._workspace, self._find(study), text, sign, undo=undo)
        return self.get(study)

    def report(
        self,
        study: str,
        to: PathLike,
        *,
        signers: PathLike | None = None,
        progress: Callable[[int], None] = lambda _: None,
    ) -> Path:
        """Write one HTML file on a study: its sign-off, its files and its runs.

        Parameters
        ----------
        study, signers
            As for `get`.
        to
            The file.
        progress
            It is told how many runs are done.

        Examples
        --------
        >>> _ = archive.studies.new("dam"), archive.run("pettitt", "nile", study="dam")
        >>> archive.studies.report("dam", "dam.html").name
        'dam.html'
        """
        from gaugebook.report.documents import write_runs
        from gaugebook.report.pages import check_page
        from gaugebook.report.sections import SectionReader

        target, found = check_page(to), self.get(study, signers=signers)
        reader = SectionReader(self._workspace)
        write_runs(
            reader,
            found.runs,
            target,
            title=found.name,
            figures=200,
            progress=progress,
            study=found,
        )
        return target

    def _find(self, name: str) -> Study:
        with self._workspace.reading() as connection:
            return find_study(connection, name)
