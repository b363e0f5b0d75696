"""A run or a study as it stands: what an approval is of."""

from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Connection

from gaugebook.model.canonical import digest_of, encode
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.study import Attachment, Study
from gaugebook.store.ledger.append import Entry
from gaugebook.store.queries.actions import linked_to, run_ids_in
from gaugebook.store.queries.arrivals import entered_by_bundle
from gaugebook.store.queries.runs import is_retracted, run_entry, times_retracted


@dataclass(frozen=True)
class Work:
    on: Literal["run", "study"]
    id: str
    runs: list[Entry]
    attachments: list[Entry]
    """The study's own, and those of its runs."""
    hands: list[Entry]
    """Those, and the entries that started the study and put runs in it."""
    state: str
    """A digest of all that, which is the same in any archive that holds the same."""

    @classmethod
    def of(cls, connection: Connection, subject: Study | str) -> "Work":
        """``subject`` is a study, or the id of a run."""
        study = subject if isinstance(subject, Study) else None
        own = subject.id if isinstance(subject, Study) else subject
        ids = run_ids_in(connection, own) if study else [own]
        runs = [run_entry(connection, run_id) for run_id in ids]
        attachments = linked_to(connection, "attachment", {own, *ids})
        files: list[Attachment] = [entry.read().value for entry in attachments]
        facts: dict[str, object] = {
            "study": study and [study.id, study.name, study.text],
            "runs": sorted(
                [RunRecord(entry.body).substance, is_retracted(connection, run_id)]
                for run_id, entry in zip(ids, runs, strict=True)
            ),
            "attachments": sorted([one.target, one.file.name, one.file.digest] for one in files),
        }
        # These only grow, so that undoing a change does not bring a lapsed approval back.
        undone = {
            "retractions": {one: n for one in ids if (n := times_retracted(connection, one))},
            "removals": len(linked_to(connection, "excludes", [own])),
        }
        facts |= {key: value for key, value in undone.items() if value}
        hands = [*runs, *attachments]
        for relation in ("study", "includes", "excludes"):
            hands += linked_to(connection, relation, [own])
        return cls(
            "study" if study else "run", own, runs, attachments, hands, digest_of(encode(facts))
        )

    @property
    def makers(self) -> set[str]:
        return {str(entry.read().maker) for entry in self.hands}

    def done_through(self, connection: Connection, role: str | None) -> bool:
        """Whether this database role wrote any of it. To import a bundle is not to do its work."""
        return role is not None and any(
            entry.role == role and not entered_by_bundle(connection, entry.seq)
            for entry in self.hands
        )
