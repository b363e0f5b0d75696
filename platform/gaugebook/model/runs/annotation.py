"""What is said of a run afterwards."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from gaugebook.model.record.base import Prerequisite, Record, Row, row
from gaugebook.model.record.fields import (
    Id,
    Moment,
    Name,
    Text,
)
from gaugebook.model.record.readable import ReadableFile, json_file


@dataclass(frozen=True)
class Annotation:
    """A note on a run, its retraction, or the undoing of that."""

    id: Id
    kind: Literal["note", "retraction", "reinstatement"]
    run: Id
    text: Text
    user: Name
    time: Moment


def is_retracted(annotations: Iterable[Annotation]) -> bool:
    """The last word counts."""
    kinds = [annotation.kind for annotation in annotations if annotation.kind != "note"]
    return kinds[-1:] == ["retraction"]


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

    def needs(self) -> Iterator[Prerequisite]:
        yield Prerequisite(row("runs", id=self.value.run), "its run")

    def files(self) -> Iterator[ReadableFile]:
        path = f"runs/{self.value.run}/{self.kind}-{self.value.id}.json"
        yield json_file(path, self.subject, self.body)


class RetractionRecord(NoteRecord):
    kind, noun = "retraction", "retraction"


class ReinstatementRecord(NoteRecord):
    kind, noun, since = "reinstatement", "reinstatement", 2
