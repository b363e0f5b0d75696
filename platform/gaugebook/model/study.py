"""Studies, and the files and approvals that belong to a study or a run."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from gaugebook.model.action import Action, ActionRecord
from gaugebook.model.record.base import Prerequisite, Row, item, row
from gaugebook.model.record.content import KeptFile, NamedContent
from gaugebook.model.record.fields import Digest, Id, Name, Text
from gaugebook.model.record.plain import FORMAT_2


@dataclass(frozen=True, kw_only=True)
class Study(Action):
    """A named set of runs and attachments behind one report or decision."""

    name: Name


class StudyRecord(ActionRecord[Study]):
    kind, holds, noun = "study", Study, "study"

    @property
    def subject(self) -> str:
        return f"study {self.value.name}"

    def relation(self) -> tuple[str, str, str]:
        return self.kind, self.value.name, self.value.id

    def followers(self) -> Iterator[Row]:
        for relation in ("includes", "excludes", "attachment", "approval"):
            yield row("links", relation=relation, target=self.value.id)


@dataclass(frozen=True, kw_only=True)
class Membership(Action):
    """Puts a run in a study, or takes it out."""

    study: Id
    run: Id
    included: bool


class MembershipRecord(ActionRecord[Membership]):
    kind, holds, noun = "membership", Membership, "study entry"

    @property
    def subject(self) -> str:
        way = "into" if self.value.included else "out of"
        return f"run {self.value.run[:8]} {way} study {self.value.study[:8]}"

    def relation(self) -> tuple[str, str, str]:
        return "includes" if self.value.included else "excludes", self.value.run, self.value.study

    def needs(self) -> Iterator[Prerequisite]:
        yield from (_need("study", self.value.study), _need("run", self.value.run))


@dataclass(frozen=True, kw_only=True)
class Attachment(Action):
    on: Literal["run", "study"]
    target: Id
    file: KeptFile

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        run = self.target if self.on == "run" else None
        told = {"run": run, "text": self.text, "user": self.user, "time": self.time}
        return asdict(self.file) | told


class AttachmentRecord(ActionRecord[Attachment]):
    kind, holds, noun = "attachment", Attachment, "attachment"

    @property
    def subject(self) -> str:
        return f"attachment {self.value.file.name} on {self.value.on} {self.value.target[:8]}"

    def relation(self) -> tuple[str, str, str]:
        return self.kind, self.value.file.digest, self.value.target

    def contents(self) -> Iterator[NamedContent]:
        yield self.value.file.content

    def needs(self) -> Iterator[Prerequisite]:
        yield _need(self.value.on, self.value.target)


@dataclass(frozen=True, kw_only=True)
class Approval(Action):
    """Someone's sign-off of a run, or of a study as it then stood; or the taking back of it."""

    on: Literal["run", "study"]
    target: Id
    state: Digest
    """Of what was approved."""
    approved: bool
    signature: Text | None
    ends: tuple[Id, ...] = field(default=(), metadata=FORMAT_2)
    """The approvals that it takes back. Roles do not travel in a bundle, so they could not tell."""


class ApprovalRecord(ActionRecord[Approval]):
    kind, holds, noun = "approval", Approval, "approval"

    @property
    def subject(self) -> str:
        what = "approval" if self.value.approved else "end of the approval"
        return f"{what} of {self.value.on} {self.value.target[:8]}"

    def relation(self) -> tuple[str, str, str]:
        return self.kind, self.value.state, self.value.target

    def needs(self) -> Iterator[Prerequisite]:
        yield _need(self.value.on, self.value.target)


def _need(on: str, target: str) -> Prerequisite:
    return Prerequisite(
        row("runs", id=target) if on == "run" else item("study", target), f"its {on}"
    )
