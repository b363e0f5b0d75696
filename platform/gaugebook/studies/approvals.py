"""Giving an approval, and saying what each one is worth now."""

import uuid
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, TypeAlias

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
_Checked: TypeAlias = Literal["good", "bad", "unlisted", "unchecked"]
_SIGNATURES = {
    "bad": "; its signature is false",
    "unlisted": "; its key is not an allowed signer's",
    "unchecked": "; its signature is unchecked, for want of --signers",
}


@dataclass(frozen=True)
class SignOff:
    """An approval, as it stands."""

    id: str
    user: str
    time: str
    text: str
    status: Literal["holds", "lapsed", "taken back"]
    """It has lapsed if the runs, their retractions or the attachments have changed since,
    even if that was undone."""
    basis: Literal["name", "role", "signature"]
    """What shows who gave it: a typed name, a database role, or a signature that was checked."""
    role: str | None
    signature: _Checked | None
    """``bad`` if it is not of this approval; ``unlisted`` if its key is no allowed signer's."""
    signer: str | None
    """Whose key it is, by the list of allowed signers."""
    self_approval: bool
    ended: str | None = None
    """Who took it back, and when."""

    @property
    def counts(self) -> bool:
        """Whether it holds, with no signature that failed its check."""
        return self.status == "holds" and self.signature not in ("bad", "unlisted")

    @property
    def word(self) -> str:
        """What one that counts amounts to."""
        if self.self_approval:
            return "self-approved"
        if self.signer:
            return f"signed by {self.signer}"
        basis = f"by the role {self.role}" if self.basis == "role" else "on a typed name"
        if self.basis == "name" and self.role:
            basis += ", through a role that did the work"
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
        return words + _SIGNATURES.get(self.signature or "", "")

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        return asdict(self)


def approve(
    workspace: Workspace, subject: Study | str, text: str, key: PathLike | None, *, undo: bool
) -> None:
    with workspace.reading() as connection:
        work = Work.of(connection, subject)
        if not undo:
            _check(connection, work)
    ends = _to_take_back(workspace, work) if undo else ()
    facts: dict[str, Any] = {"id": uuid.uuid4().hex, "user": workspace.user, "time": clock.now()}
    facts |= {"on": work.on, "target": work.id, "state": work.state}
    approval = Approval(**facts, text=text, approved=not undo, signature=None, ends=ends)
    if key is not None:
        # Outside the write, since a key may wait for its passphrase.
        approval = replace(approval, signature=signatures.sign(_message(approval), key, _PURPOSE))
    with workspace.writing() as writer:
        if Work.of(writer.connection, subject).state != work.state:
            raise InputError(f"The {work.on} has just changed. Look at it, and try again.")
        writer.append([ApprovalRecord.of(approval)])


def _to_take_back(workspace: Workspace, work: Work) -> tuple[str, ...]:
    with workspace.writing() as writer:
        given = sign_offs(writer.connection, work)
        own = tuple(one.id for one in given if _is_own(one, writer.author, writer.role))
    if not own:
        raise InputError(f"{workspace.user} has given this {work.on} no approval to take back.")
    return own


def _check(connection: Connection, work: Work) -> None:
    if not (work.runs or work.attachments):
        raise InputError("The study is empty. Add to it with `gaugebook study add`.")
    if work.on == "run" and is_retracted(connection, work.id):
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
        if (approval := entry.read().value).approved:
            found.append(given)
        else:
            through = f", through the role {given.role}" if given.role else ""
            ended = f"on {given.time[:10]} in that name{through}"
            found = [
                replace(one, status="taken back", ended=ended + _if_unsigned(one, given))
                if _is_own(one, given.user, given.role) and one.id in (approval.ends or [one.id])
                else one
                for one in found
            ]
    return found


def _if_unsigned(approval: SignOff, end: SignOff) -> str:
    if end.signer:
        return f", signed by {end.signer}"
    return ", with no checked signature" if approval.signer else ""


def _sign_off(
    connection: Connection, work: Work, entry: Entry, signers: PathLike | None
) -> SignOff:
    approval: Approval = entry.read().value
    checked: _Checked | None = None
    signer = None
    if approval.signature is not None:
        checked = "unchecked"
        if signers is not None:
            signed = _message(approval), approval.signature
            signer = signatures.signer(*signed, signers, _PURPOSE)
            checked = (
                "good" if signer else "unlisted" if signatures.fits(*signed, _PURPOSE) else "bad"
            )
    # The role of an entry from a bundle is its importer's.
    role = None if entry.role is None or entered_by_bundle(connection, entry.seq) else entry.role
    shared = role != approval.user and work.done_through(connection, role)
    names = {approval.user, signer, signer and signer.partition("@")[0]}
    # Work under another name is still one's own, if it went through the role of one's own name.
    own = any(work.done_through(connection, name) for name in names)
    return SignOff(
        id=approval.id,
        user=approval.user,
        time=approval.time,
        text=approval.text,
        status="holds" if approval.state == work.state else "lapsed",
        basis="signature" if signer else "role" if role and not shared else "name",
        role=role,
        signature=checked,
        signer=signer,
        self_approval=own or not work.makers.isdisjoint({*names, role}),
    )


def approved_runs(connection: Connection) -> set[str]:
    """The ids of those with an approval that holds: their own, or a study's that they are in."""
    studies, ids = {study.id: study for study in all_studies(connection)}, set()
    for target in approval_targets(connection):
        work = Work.of(connection, studies.get(target, target))
        if any(one.counts for one in sign_offs(connection, work)):
            ids |= {entry.read().value.id for entry in work.runs}
    return {run_id for run_id in ids if not is_retracted(connection, run_id)}
