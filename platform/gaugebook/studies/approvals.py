"""Giving an approval, and saying what each one is worth now."""

import uuid
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from sqlalchemy import Connection

from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.model import clock
from gaugebook.model.canonical import encode
from gaugebook.model.study import Approval, ApprovalRecord, Study
from gaugebook.store.ledger import signatures
from gaugebook.store.ledger.append import Entry
from gaugebook.store.queries.actions import all_studies, approval_targets, linked_to
from gaugebook.store.queries.arrivals import entered_by_bundle
from gaugebook.store.queries.runs import is_retracted
from gaugebook.studies.work import Work
from gaugebook.workspace import Workspace

_PURPOSE = "gaugebook-approval"


@dataclass(frozen=True)
class SignOff:
    """An approval, as it stands."""

    user: str
    time: str
    text: str
    status: Literal["holds", "lapsed", "taken back"]
    """It has lapsed if the runs, their retractions or the attachments have changed since."""
    basis: Literal["name", "role", "signature"]
    """What shows who gave it: a typed name, a database role, or a signature that was checked."""
    role: str | None
    signature: Literal["good", "bad", "unchecked"] | None
    signer: str | None
    """Whose key it is, by the list of allowed signers."""
    self_approval: bool
    ended: str | None = None
    """Who took it back, and when."""

    @property
    def counts(self) -> bool:
        """Whether it holds, with no bad signature."""
        return self.status == "holds" and self.signature != "bad"

    @property
    def word(self) -> str:
        """What one that counts amounts to."""
        if self.self_approval:
            return "self-approved"
        if self.signer:
            return f"signed by {self.signer}"
        basis = f"by the role {self.role}" if self.basis == "role" else "on a typed name"
        return f"approved {basis}{', signature unchecked' if self.signature else ''}"

    @property
    def sentence(self) -> str:
        """All of that in words."""
        other = self.signer and self.user not in (self.signer, self.signer.partition("@")[0])
        other = other or (self.basis == "role" and self.role != self.user)
        who = f"in the name of {self.user}" if other else f"by {self.user}"
        own = " by one who also did the work" if other else ", who also did the work"
        since = {
            "holds": "",
            "lapsed": " It has lapsed: what was approved has changed since.",
            "taken back": f" It was taken back {self.ended}.",
        }
        given = f"Approved {who}{own if self.self_approval else ''}."
        return f"{given} This rests on {self._rests_on()}.{since[self.status]}"

    def _rests_on(self) -> str:
        if self.basis == "signature":
            return f"a signature by the key of {self.signer}"
        words = f"the database role {self.role}" if self.basis == "role" else "a typed name"
        if self.basis == "name" and self.role:
            words += f", given through the database role {self.role}, which also did the work"
        if self.signature == "bad":
            return f"{words}; its signature is false, or not an allowed signer's"
        return (
            f"{words}; its signature is unchecked, for want of --signers"
            if self.signature
            else words
        )

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        return asdict(self)


def approve(
    workspace: Workspace, subject: Study | str, text: str, key: PathLike | None, *, undo: bool
) -> None:
    with workspace.reading() as connection:
        work = Work.of(connection, subject)
        _check(connection, work, workspace.user, undo)
    facts: dict[str, Any] = {"id": uuid.uuid4().hex, "user": workspace.user, "time": clock.now()}
    facts |= {"on": work.on, "target": work.id, "state": work.state}
    approval = Approval(**facts, text=text, approved=not undo, signature=None)
    if key is not None:
        # Outside the write, since a key may wait for its passphrase.
        approval = replace(approval, signature=signatures.sign(_message(approval), key, _PURPOSE))
    with workspace.writing() as writer:
        if Work.of(writer.connection, subject).state != work.state:
            raise InputError(f"The {work.on} has just changed. Look at it, and try again.")
        writer.append([ApprovalRecord.of(approval)])


def _check(connection: Connection, work: Work, user: str, undo: bool) -> None:
    if undo:
        postgres = connection.dialect.name == "postgresql"
        role = connection.exec_driver_sql("SELECT session_user").scalar() if postgres else None
        if not any(_is_own(one, user, role) for one in sign_offs(connection, work)):
            raise InputError(f"{user} has given this {work.on} no approval to take back.")
    elif not (work.runs or work.attachments):
        raise InputError("The study is empty. Add to it with `gaugebook study add`.")
    elif work.on == "run" and is_retracted(connection, work.id):
        raise InputError("The run is retracted. Undo that first, with `gaugebook runs reinstate`.")


def _is_own(given: SignOff, user: str, role: str | None) -> bool:
    """Whether it is theirs to take back."""
    return given.status != "taken back" and given.user == user and given.role in (None, role)


def _message(approval: Approval) -> str:
    return encode(ApprovalRecord.of(replace(approval, signature=None)).body)


def sign_offs(connection: Connection, work: Work, signers: PathLike | None = None) -> list[SignOff]:
    """Oldest first. Signatures are checked if there is a list of allowed ``signers``."""
    found: list[SignOff] = []
    for entry in linked_to(connection, "approval", [work.id]):
        given = _sign_off(connection, work, entry, signers)
        if entry.read().value.approved:
            found.append(given)
        else:
            through = f", through the role {given.role}" if given.role else ""
            ended = f"on {given.time[:10]} in that name{through}"
            found = [
                replace(one, status="taken back", ended=ended)
                if _is_own(one, given.user, given.role)
                else one
                for one in found
            ]
    return found


def _sign_off(
    connection: Connection, work: Work, entry: Entry, signers: PathLike | None
) -> SignOff:
    approval: Approval = entry.read().value
    checked: Literal["good", "bad", "unchecked"] | None = None
    signer = None
    if approval.signature is not None:
        checked = "unchecked"
        if signers is not None:
            signer = signatures.signer(_message(approval), approval.signature, signers, _PURPOSE)
            checked = "bad" if signer is None else "good"
    # The role of an entry from a bundle is its importer's.
    role = None if entry.role is None or entered_by_bundle(connection, entry.seq) else entry.role
    shared = role != approval.user and role in {e.role for e in work.hands}
    names = {approval.user, role, signer, signer and signer.partition("@")[0]}
    return SignOff(
        user=approval.user,
        time=approval.time,
        text=approval.text,
        status="holds" if approval.state == work.state else "lapsed",
        basis="signature" if signer else "role" if role and not shared else "name",
        role=role,
        signature=checked,
        signer=signer,
        self_approval=not names.isdisjoint(work.makers),
    )


def approved_runs(connection: Connection) -> set[str]:
    """The ids of those with an approval that holds: their own, or a study's that they are in."""
    studies, ids = {study.id: study for study in all_studies(connection)}, set()
    for target in approval_targets(connection):
        work = Work.of(connection, studies.get(target, target))
        if any(one.counts for one in sign_offs(connection, work)):
            ids |= {entry.read().value.id for entry in work.runs}
    return ids
