"""A version of a series."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from gaugebook.model.canonical import digest_of
from gaugebook.model.names import check_name
from gaugebook.model.record.base import Prerequisite, Record, Row, link, require, row
from gaugebook.model.record.content import NamedContent
from gaugebook.model.record.fields import (
    Count,
    Digest,
    Id,
    Moment,
    Name,
    Ordinal,
    SeriesName,
    Text,
)
from gaugebook.model.record.plain import FORMAT_2, NOT_STORED, from_plain
from gaugebook.model.record.readable import ReadableFile, json_file, slug
from gaugebook.model.series_data import (
    SeriesData,
    checked_series,
    named_contents,
    pack_series,
    unpack_series,
)
from gaugebook.model.station import station_key
from gaugebook.series.csv_text import write_series
from gaugebook.series.meaning import Meaning
from gaugebook.series.series import Series
from gaugebook.series.times import Step

DEFAULT_NAME = "flow"
YIELDS = "yields"
"""The relation of a run to a version that was saved from it."""


@dataclass(frozen=True)
class SourceFile:
    """The file that a version was read from, and how."""

    name: Text
    digest: Digest
    size: Count
    reader: Text
    reader_version: Text
    options: dict[Text, Any]
    guesses: list[Text]


@dataclass(frozen=True)
class Version:
    """One immutable state of a series."""

    station: Name
    name: SeriesName
    number: Ordinal
    digest: Digest
    data: SeriesData
    first: str | None
    """The time of the first value present."""
    last: str | None
    count: Count
    missing: Count
    mean: float | None
    source: SourceFile | None
    extends: Ordinal | None
    """The version that gave the values outside the source's period, if there are any."""
    note: Text | None
    user: Name
    time: Moment
    made_by: Id | None = field(default=None, metadata=FORMAT_2)
    """For a derived version, the run that yielded it."""
    meaning: Meaning | None = field(default=None, metadata=FORMAT_2)
    """What its file said of the values. The digest is of the values alone."""
    cautions: tuple[Text, ...] = field(default=(), metadata=FORMAT_2)
    """For a derived version, what each run on it must say. They follow the series' name."""
    withdrawn: bool = field(default=False, metadata=NOT_STORED, compare=False)
    """Whether it has been declared a mistake. It is then never the latest."""
    called: str | None = field(default=None, metadata=NOT_STORED, compare=False)
    """The id that its station has now, if it has been renamed. ``station`` is its first."""

    @classmethod
    def from_body(cls, body: dict[str, Any]) -> Version:
        """From the keys of its record."""
        return from_plain(cls, body)

    @property
    def series(self) -> str:
        """Such as ``nile/flow``."""
        return f"{self.called or self.station}/{self.name}"

    @property
    def reference(self) -> str:
        """Such as ``nile/flow@2``."""
        return f"{self.series}@{self.number}"

    @property
    def series_key(self) -> str:
        """`series` under the station's first id, which no rename alters."""
        return f"{self.station}/{self.name}"

    @property
    def key(self) -> str:
        """`reference` likewise."""
        return f"{self.series_key}@{self.number}"

    @property
    def step(self) -> Step:
        return self.data.step

    @property
    def unit(self) -> str:
        return self.data.unit

    @property
    def came_from(self) -> str:
        """Its file's name, ``run 3f9c01aa`` or ``Python``."""
        if self.made_by is not None:
            return f"run {self.made_by[:8]}"
        return self.source.name if self.source else "Python"

    def to_row(self) -> dict[str, Any]:
        """As one flat row, for data frames."""
        return self.to_dict() | {
            "source": self.source and self.source.name,
            "meaning": self.meaning and self.meaning.kind,
        }

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        plain = asdict(self)
        del plain["data"]
        plain["station"] = plain.pop("called") or self.station
        plain["meaning"] = self.meaning and self.meaning.to_dict()
        named = {"series": self.series, "version": plain.pop("number")}
        return named | {"step": self.step, "unit": self.unit} | plain


def new_version(
    series: Series, station: str, name: str, before: Version | None, **origin: Any
) -> VersionRecord:
    """The version after ``before``. ``origin`` has the fields that the values do not settle."""
    data, contents = pack_series(series, before.data if before else None)
    check_name("series name", name, reserved="/@")
    origin["meaning"] = None if series.meaning == Meaning() else replace(series.meaning, page=False)
    version = Version(station, name, digest=data.digest, data=data, **_facts(series), **origin)
    return VersionRecord.of(version, contents)


def _facts(series: Series) -> dict[str, Any]:
    filled, present = series.trimmed(), series.values[series.present]
    return {
        "first": filled.label_at(0) if present.size else None,
        "last": filled.label_at(-1) if present.size else None,
        "count": present.size,
        "missing": len(series) - present.size,
        "mean": float(present.mean()) if present.size else None,
    }


def version_key(station: str, name: str, number: int) -> Row:
    return row("series_versions", station=station, name=name, number=number)


def series_path(station: str, name: str, number: int, ending: str = "csv") -> str:
    # The digest keeps apart names that differ only in case or in another script.
    series = f"{station}/{name}"
    return f"series/{slug(series)}-{digest_of(series)[:12]}-v{number}.{ending}"


def source_path(source: SourceFile) -> str:
    return f"sources/{source.digest[:12]}-{slug(source.name, keep='.')}"


class VersionRecord(Record[Version]):
    kind, holds, noun = "version", Version, "series version"

    @property
    def subject(self) -> str:
        return f"series {self.value.reference}"

    def describe(self) -> str:
        return f"{self.subject} from {self.value.came_from}"

    @property
    def key(self) -> Row:
        return version_key(self.value.station, self.value.name, self.value.number)

    @property
    def substance(self) -> str:
        return self.value.digest

    def index_rows(self) -> Iterator[Row]:
        yield Row(self.key.table, (*self.key.cells, ("digest", self.value.digest)))
        if self.value.made_by is not None:
            yield link(YIELDS, self.value.made_by, self.value.key)

    def contents(self) -> Iterator[NamedContent]:
        yield from named_contents(self.value.data)
        if source := self.value.source:
            yield NamedContent(source.digest, source_path(source), source.name, size=source.size)

    def wrong_digest(self) -> str | None:
        return None if self.value.digest == self.value.data.digest else "digest"

    def needs(self) -> Iterator[Prerequisite]:
        version = self.value
        yield Prerequisite(station_key(version.station), "its station")
        if version.extends is not None:
            # It holds the source file of this version's other values.
            earlier = version_key(version.station, version.name, version.extends)
            yield Prerequisite(earlier, "the version that it extends")
        if version.made_by is not None:
            yield Prerequisite(
                row("runs", id=version.made_by), "the run that yields it", part=version.digest
            )

    def followers(self) -> Iterator[Row]:
        yield row("links", relation="withdrawal", target=self.value.reference)

    def files(self) -> Iterator[ReadableFile]:
        named = self.value.station, self.value.name, self.value.number
        yield ReadableFile(
            series_path(*named), self.subject, lambda file: write_series(file, self._series())
        )
        yield json_file(series_path(*named, "json"), f"About {self.subject}", self.body)

    def _series(self) -> Series:
        return unpack_series(self.value.data, self.read, "the series")

    def check_contents(self) -> None:
        told, data = self.value, self.value.data
        require((told.extends or 0) < told.number, "the version that it extends is missing")
        series = checked_series(data, self.read)
        with np.errstate(all="ignore"):
            facts = _facts(series)
        mean = facts.pop("mean")
        for key, fact in facts.items():
            require(getattr(told, key) == fact, f"its {key} is not that of its values")
        agrees = told.mean is mean
        if told.mean is not None and mean is not None:
            # Another machine may add the values in another order.
            slack = 1e-9 * float(np.nanmax(np.abs(series.values)))
            agrees = abs(told.mean - mean) <= slack or not math.isfinite(mean)
        require(agrees, "its mean is not that of its values")
