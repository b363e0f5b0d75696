"""The part of ``archive.runs`` that adds to a run: notes, retractions, approvals and files."""

import uuid
from typing import Literal

from gaugebook.archive.lists import Records
from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.model.kinds import KINDS
from gaugebook.model.runs.annotation import Annotation
from gaugebook.model.runs.run import Run
from gaugebook.model.study import Attachment
from gaugebook.store.queries.actions import linked_to
from gaugebook.store.queries.runs import get_run, is_retracted
from gaugebook.studies.approvals import SignOff, approve, sign_offs
from gaugebook.studies.attachments import attach
from gaugebook.studies.work import Work
from gaugebook.workspace import Workspace


class RunActions:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def get(self, run: str | Run) -> Run:
        """The run as the archive holds it now, with its notes and whether it is stale.

        Parameters
        ----------
        run
            A `Run`, the start of its id, or ``last``.

        Examples
        --------
        >>> _ = archive.run("pettitt", "nile")
        >>> archive.runs.get("last").method
        'pettitt'
        """
        return get_run(self._workspace.database, run.id if isinstance(run, Run) else run)

    def note(self, run: str | Run, text: str) -> Run:
        """Add a remark to a run.

        Parameters
        ----------
        run, text
            The run, and what a later reader should know.

        Examples
        --------
        >>> archive.runs.note(archive.run("pettitt", "nile"), "The dam.").annotations[0].text
        'The dam.'
        """
        return self._annotate(run, "note", text)

    def retract(self, run: str | Run, reason: str) -> Run:
        """Mark a run as not to be relied on. It stays in the archive, with the reason.

        Parameters
        ----------
        run, reason
            The run, and what is wrong with it.

        Examples
        --------
        >>> archive.runs.retract(archive.run("pettitt", "nile"), "Wrong period.").retracted
        True
        """
        return self._annotate(run, "retraction", reason)

    def reinstate(self, run: str | Run, reason: str) -> Run:
        """Undo a retraction. Both stay on record.

        Parameters
        ----------
        run, reason
            The run, and why it stands after all.

        Examples
        --------
        >>> _ = archive.runs.retract(archive.run("pettitt", "nile"), "Wrong period.")
        >>> archive.runs.reinstate("last", "It was the right one.").retracted
        False
        """
        return self._annotate(run, "reinstatement", reason)

    def _annotate(
        self, run: str | Run, kind: Literal["note", "retraction", "reinstatement"], text: str
    ) -> Run:
        found = self._own(run)
        if not text.strip():
            raise InputError(f"A {kind} cannot be empty. Say what a later reader should know.")
        with self._workspace.writing() as writer:
            retracted = is_retracted(writer.connection, found.id)
            if kind == "retraction" and retracted:
                raise InputError(
                    f"Run {found.short_id} is retracted already. Add to the reason with "
                    "`gaugebook runs note`."
                )
            if kind == "reinstatement" and not retracted:
                raise InputError(f"Run {found.short_id} is not retracted. Check its id.")
            entry = Annotation(uuid.uuid4().hex, kind, found.id, text, writer.author, writer.time)
            writer.append([KINDS[kind].of(entry)])
        return self.get(found)

    def _own(self, run: str | Run) -> Run:
        name = run.id if isinstance(run, Run) else run
        return get_run(self._workspace.database, name, self._workspace.user)

    def approve(
        self, run: str | Run, text: str = "", *, sign: PathLike | None = None, undo: bool = False
    ) -> Run:
        """Sign off a run. The approval lapses if it is retracted, or given an attachment.

        Parameters
        ----------
        run, text, sign, undo
            As for `Studies.approve`.

        Examples
        --------
        >>> run = archive.runs.approve(archive.run("pettitt", "nile"), "Checked.")
        >>> archive.runs.approvals(run)[0].status
        'holds'
        """
        found = self._own(run)
        approve(self._workspace, found.id, text, sign, undo=undo)
        return found

    def approvals(self, run: str | Run, *, signers: PathLike | None = None) -> Records[SignOff]:
        """A run's own approvals, as they stand.

        Parameters
        ----------
        run, signers
            As for `get`, and an OpenSSH list of allowed signers to check signatures by.

        Examples
        --------
        >>> archive.runs.approvals(archive.run("pettitt", "nile"))
        []
        """
        run_id = self.get(run).id
        with self._workspace.reading() as connection:
            return Records(sign_offs(connection, Work.of(connection, run_id), signers))

    def attach(self, run: str | Run, path: PathLike, note: str | None = None) -> Attachment:
        """Keep a file with a run. `file` gives it back.

        Parameters
        ----------
        run, path, note
            The run, a file of up to 256 MiB, and a remark.

        Examples
        --------
        >>> archive.runs.attach(archive.run("pettitt", "nile"), "nile.csv").file.name
        'nile.csv'
        """
        return attach(self._workspace, path, "run", self._own(run).id, note)

    def attachments(self, run: str | Run) -> Records[Attachment]:
        """The files that were attached to a run, oldest first.

        Parameters
        ----------
        run
            As for `get`.

        Examples
        --------
        >>> archive.runs.attachments(archive.run("pettitt", "nile"))
        []
        """
        run_id = self.get(run).id
        with self._workspace.reading() as connection:
            return Records(e.read().value for e in linked_to(connection, "attachment", [run_id]))
