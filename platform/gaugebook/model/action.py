"""What people decide about the record. A later action may answer one; none is removed."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from gaugebook.model.record.base import Prerequisite, Record, Row, item, link, row
from gaugebook.model.record.content import KeptFile, NamedContent
from gaugebook.model.record.fields import Count, Digest, Id, Moment, Name, Ordinal, SeriesName, Text
from gaugebook.model.record.plain import FORMAT_2
from gaugebook.model.record.readable import ReadableFile, json_file
from gaugebook.model.station import station_key
from gaugebook.model.version import version_key


@dataclass(frozen=True, kw_only=True)
class Action:
    id: Id
    text: Text
    """The reason, or a remark."""
    user: Name
    time: Moment


_Action = TypeVar("_Action", bound=Action)


class ActionRecord(Record[_Action]):
    since = 2

    def relation(self) -> tuple[str, str, str]:
        """Its row of the table of links: a relation, from what, and to what."""
        raise NotImplementedError

    def describe(self) -> str:
        return ": ".join(filter(None, [self.subject, " ".join(self.value.text.split())]))

    @property
    def key(self) -> Row:
        return item(self.kind, self.value.id)

    def index_rows(self) -> Iterator[Row]:
        yield from (self.key, link(*self.relation()))

    def files(self) -> Iterator[ReadableFile]:
        yield json_file(f"actions/{self.kind}-{self.value.id}.json", self.subject, self.body)


@dataclass(frozen=True, kw_only=True)
class Withdrawal(Action):
    """Says that a version was a mistake, or takes that back."""

    station: Name
    name: SeriesName
    version: Ordinal
    withdrawn: bool


class WithdrawalRecord(ActionRecord[Withdrawal]):
    kind, holds, noun = "withdrawal", Withdrawal, "withdrawal"

    @property
    def subject(self) -> str:
        return f"{'withdrawal' if self.value.withdrawn else 'return'} of {self.relation()[2]}"

    def relation(self) -> tuple[str, str, str]:
        value, answer = self.value, "withdrawn" if self.value.withdrawn else "returned"
        return self.kind, answer, f"{value.station}/{value.name}@{value.version}"

    def needs(self) -> Iterator[Prerequisite]:
        value = self.value
        yield Prerequisite(version_key(value.station, value.name, value.version), "its version")


@dataclass(frozen=True, kw_only=True)
class Rename(Action):
    """Gives a station a new id. Its records keep the one that it was created with."""

    station: Name
    to: Name


class RenameRecord(ActionRecord[Rename]):
    kind, holds, noun = "rename", Rename, "rename"

    @property
    def subject(self) -> str:
        return f"rename of station {self.value.station} to {self.value.to}"

    def relation(self) -> tuple[str, str, str]:
        return self.kind, self.value.station, self.value.to

    def needs(self) -> Iterator[Prerequisite]:
        yield Prerequisite(station_key(self.value.station), "its station")


@dataclass(frozen=True, kw_only=True)
class Retirement(Action):
    """Takes a station out of batches over all stations, or puts it back."""

    station: Name
    retired: bool


class RetirementRecord(ActionRecord[Retirement]):
    kind, holds, noun = "retirement", Retirement, "retirement"

    @property
    def subject(self) -> str:
        return f"{'retirement' if self.value.retired else 'return'} of station {self.value.station}"

    def relation(self) -> tuple[str, str, str]:
        return self.kind, self.value.station, "retired" if self.value.retired else "returned"

    def needs(self) -> Iterator[Prerequisite]:
        yield Prerequisite(station_key(self.value.station), "its station")


@dataclass(frozen=True, kw_only=True)
class RunLink(Action):
    """Says that a run repeats an earlier one on newer data, or corrects its typing error.

    Or, in a bundle, that the forecasts from ``earlier`` to ``run`` were chosen from more.
    """

    relation: Literal["repeats", "corrects", "chosen"]
    run: Id
    earlier: Id
    out_of: Count = field(default=0, metadata=FORMAT_2)
    """For a choice, how many forecasts of that quantity by that forecaster there were in all."""
    left_out: Count = field(default=0, metadata=FORMAT_2)
    in_all: Count = field(default=0, metadata=FORMAT_2)
    """How many forecasts that forecaster had, of every series and quantity."""


class LinkRecord(ActionRecord[RunLink]):
    kind, holds, noun = "link", RunLink, "link"

    @property
    def subject(self) -> str:
        if self.value.relation == "chosen":
            return f"choice of run {self.value.run[:8]} from {self.value.out_of:,} forecasts"
        return f"run {self.value.run[:8]} {self.value.relation} run {self.value.earlier[:8]}"

    def relation(self) -> tuple[str, str, str]:
        return self.value.relation, self.value.run, self.value.earlier

    def needs(self) -> Iterator[Prerequisite]:
        yield Prerequisite(row("runs", id=self.value.run), "its run")
        yield Prerequisite(row("runs", id=self.value.earlier), "its earlier run")


@dataclass(frozen=True, kw_only=True)
class Timestamp(Action):
    """An authority's RFC 3161 token over the head of a ledger."""

    archive: Id
    entries: Ordinal
    head: Digest
    authority: Text
    token: KeptFile
    chain: KeptFile
    """The entries that lead to the head, without their records, for a reader who lacks them."""


class TimestampRecord(ActionRecord[Timestamp]):
    kind, holds, noun = "timestamp", Timestamp, "timestamp"

    @property
    def subject(self) -> str:
        return f"timestamp of entry {self.value.entries}"

    def relation(self) -> tuple[str, str, str]:
        return self.kind, self.value.archive, self.value.head

    def contents(self) -> Iterator[NamedContent]:
        yield from (self.value.token.content, self.value.chain.content)
