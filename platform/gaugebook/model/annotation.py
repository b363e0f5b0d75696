"""What is said of a run afterwards."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from gaugebook.model.record.base import Need, Record, Row, row
from gaugebook.model.record.fields import Id, Moment, Name, Text
from gaugebook.model.record.readable import ReadableFile, json_file


@dataclass(frozen=True)
class Annotation:
    """A note on a run, or its retraction."""

    id: Id
    kind: Literal["note", "retraction"]
    run: Id
    text: Text
    user: Name
    time: Moment


class NoteRecord(Record[Annotation]):
    kind, holds, noun = "note", Annotation, "note"

    @property
    def subject(self) -> str:
        return f"{self.kind} on run {self.value.run[:8]}"

    def describe(self) -> str:
        return f"{self.subject}: {' '.join(self.value.text.split())}"

    @property
    def key(self) -> Row:
        return row("annotations", id=self.value.id)

    def index_rows(self) -> Iterator[Row]:
        yield row("annotations", id=self.value.id, run=self.value.run, kind=self.kind)

    def needs(self) -> Iterator[Need]:
        yield Need(row("runs", id=self.value.run), "its run")

    def files(self) -> Iterator[ReadableFile]:
        path = f"runs/{self.value.run}/{self.kind}-{self.value.id}.json"
        yield json_file(path, self.subject, self.body)


class RetractionRecord(NoteRecord):
    kind, noun = "retraction", "retraction"
