"""A gauging station."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any

from pydantic import SkipValidation

from gaugebook.errors import InputError
from gaugebook.model.names import check_name
from gaugebook.model.record.base import Record, Row, require, row
from gaugebook.model.record.fields import (
    Id,
    Moment,
    Name,
)
from gaugebook.model.record.plain import NOT_STORED, from_plain, to_plain
from gaugebook.model.record.readable import ReadableFile, json_file, slug
from gaugebook.series.selection import parse_month


@dataclass(frozen=True)
class Station:
    """A gauging station.

    Parameters
    ----------
    id
        Kept as typed, with its leading zeros, in any script.
    name, river
        What the station and its river are called.
    latitude, longitude
        Degrees north and east.
    area_km2
        Catchment area.
    year_start
        First month of the water year; January if not given.
    tags
        Words by which batches choose stations.

    Examples
    --------
    >>> Station("01434000", river="Delaware", year_start="Oct").year_start
    10
    """

    id: str
    name: str | None = None
    river: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    area_km2: float | None = None
    year_start: int | None = None
    tags: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_name("station id", self.id)
        for fact, low, high in (
            ("latitude", -90, 90),
            ("longitude", -180, 180),
            ("area_km2", 0, math.inf),
        ):
            if (value := getattr(self, fact)) is None:
                continue
            if not (low <= value <= high and math.isfinite(value)):
                limits = f"from {low} to {high}" if math.isfinite(high) else f"{low} or more"
                raise InputError(f"The {fact} of {self.id} must be {limits}, not {value:g}.")
            object.__setattr__(self, fact, float(value))
        if self.year_start is not None:
            object.__setattr__(self, "year_start", parse_month(str(self.year_start)))
        tags = [self.tags] if isinstance(self.tags, str) else self.tags or ()
        object.__setattr__(self, "tags", tuple(sorted({check_name("tag", tag) for tag in tags})))


@dataclass(frozen=True)
class StationState:
    """A station as it was added or edited. The newest state counts."""

    station: Annotated[Station, SkipValidation] = field(metadata=NOT_STORED)
    uid: Id
    """Tells this station from another archive's station of the same id. Edits keep it."""
    user: Name
    time: Moment


def station_key(station: str) -> Row:
    return row("stations", id=station)


class StationRecord(Record[StationState]):
    kind, holds, noun = "station", StationState, "station record"

    @classmethod
    def _keys(cls, value: StationState, formats: set[int]) -> dict[str, Any]:
        return {**to_plain(value.station, formats), **to_plain(value, formats)}

    @cached_property
    def value(self) -> StationState:
        return from_plain(StationState, self.body, station=from_plain(Station, self.body))

    @property
    def subject(self) -> str:
        return f"station {self.value.station.id}"

    @property
    def key(self) -> Row:
        """All its states share it."""
        return station_key(self.value.station.id)

    def index_rows(self) -> Iterator[Row]:
        yield self.key

    def followers(self) -> Iterator[Row]:
        for relation in ("rename", "retirement"):
            yield row("links", relation=relation, source=self.value.station.id)

    def files(self) -> Iterator[ReadableFile]:
        path = f"stations/{slug(self.value.station.id)}-{self.digest[:12]}.json"
        yield json_file(path, self.subject, self.body)

    def check_text(self) -> None:
        super().check_text()
        for name in (self.value.station.name, self.value.station.river):
            require(not isinstance(name, list | dict), "its name or its river is not text")
