"""The records of an archive's own history, which would be untrue in another."""

from dataclasses import dataclass, field

from gaugebook.display.wording import count_of
from gaugebook.model.record.base import Record
from gaugebook.model.record.fields import Count, Digest, Id, Moment, Name, Ordinal, Text
from gaugebook.model.record.plain import FORMAT_2


@dataclass(frozen=True)
class Creation:
    id: Id
    """What tells this archive, and its copies, from every other."""


class ArchiveRecord(Record[Creation]):
    kind, holds = "archive", Creation

    @property
    def subject(self) -> str:
        return f"archive {self.value.id[:8]}"

    def describe(self) -> str:
        return f"created {self.subject}"


@dataclass(frozen=True)
class BundleHeader:
    """Where and when a bundle was made."""

    format: Ordinal
    archive: Id
    entries: Count
    head: Digest
    user: Name
    time: Moment


@dataclass(frozen=True)
class Arrival:
    """The import of a bundle, whose new records are the entries just before it."""

    id: Id
    file: Text
    bundle: Digest
    added: dict[str, int]
    origin: BundleHeader
    user: Name
    time: Moment
    joined: dict[Id, Name] | None = field(default=None, metadata=FORMAT_2)
    """For the uid of each station that was joined to one created here, that one's id."""


class ImportRecord(Record[Arrival]):
    kind, holds = "import", Arrival

    @property
    def subject(self) -> str:
        return f"import {self.value.id[:8]}"

    def describe(self) -> str:
        arrival = self.value
        records = count_of(sum(arrival.added.values()), "record")
        return f"imported {records} from the bundle {arrival.file} ({arrival.bundle[:12]})"
