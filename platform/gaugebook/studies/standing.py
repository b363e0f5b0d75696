"""A study with all that belongs to it now."""

from dataclasses import dataclass
from typing import Any

from gaugebook.display.wording import count_of, listing
from gaugebook.files import PathLike
from gaugebook.model.runs.run import Run
from gaugebook.model.study import Attachment, Study
from gaugebook.store.queries.runs import load_runs
from gaugebook.studies.approvals import SignOff, sign_offs
from gaugebook.studies.work import Work
from gaugebook.workspace import Workspace

_DOUBTS = {
    "stale": "Stale, since their data has been revised",
    "withdrawn": "Resting on a withdrawn version or a retracted run",
    "retracted": "Retracted",
    "failed": "Failed",
}


@dataclass(frozen=True)
class StudyState:
    id: str
    name: str
    text: str
    user: str
    time: str
    runs: list[Run]
    attachments: list[Attachment]
    """Its own, and those of its runs."""
    approvals: list[SignOff]

    @property
    def approved(self) -> bool:
        """Whether an approval holds that has no bad signature."""
        return any(one.counts for one in self.approvals)

    @property
    def sign_off(self) -> str:
        """Where it stands, in a few words."""
        if words := dict.fromkeys(one.word for one in self.approvals if one.counts):
            doubts = [
                f"{count_of(len(ids), 'run')} {mark}"
                for mark in _DOUBTS
                if (ids := self.marked(mark))
            ]
            return "; ".join(words) + (f" (but {listing(doubts)})" if doubts else "")
        if failed := [one for one in self.approvals if one.status == "holds"]:
            return "bad signature" if failed[-1].signature == "bad" else "signed by an unlisted key"
        return self.approvals[-1].status if self.approvals else "none"

    @property
    def doubts(self) -> list[str]:
        """A sentence for each kind of run in it that may no longer stand."""
        return [
            f"{words}: {listing([run_id[:8] for run_id in ids], most=8)}."
            for mark, words in _DOUBTS.items()
            if (ids := self.marked(mark))
        ]

    def marked(self, mark: str) -> list[str]:
        """The ids of its runs that are ``stale``, ``retracted``, ``withdrawn`` or ``failed``."""
        return [run.id for run in self.runs if mark in run.marks]

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        return {
            **{key: getattr(self, key) for key in ("name", "id", "text", "user", "time")},
            "runs": [run.id for run in self.runs],
            **{mark: self.marked(mark) for mark in _DOUBTS},
            "attachments": [one.to_dict() for one in self.attachments],
            "approvals": [one.to_dict() for one in self.approvals],
            "approved": self.approved,
        }

    to_row = to_dict


def standing(workspace: Workspace, study: Study, signers: PathLike | None = None) -> StudyState:
    with workspace.reading() as connection:
        work = Work.of(connection, study)
        approvals = sign_offs(connection, work, signers)
    runs = list(load_runs(workspace.database, [entry.seq for entry in work.runs]))
    attachments = [entry.read().value for entry in work.attachments]
    told = study.id, study.name, study.text, study.user, study.time
    return StudyState(*told, runs, attachments, approvals)
