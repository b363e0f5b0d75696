"""The keys and types of every record that may travel, as docs/format.md lays them down.

The archive trusts its own records, so whatever arrives is held to these first.
"""

from datetime import datetime
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator

from gaugebook.model.station import check_name
from gaugebook.series.times import parse_label


def _text(value: object) -> str:
    # pydantic's own str refuses half a surrogate pair, which a file's name may well hold.
    if not isinstance(value, str):
        raise ValueError("it must be text")
    return value


def _line(text: str) -> str:
    if "".join(text.splitlines()) != text:
        raise ValueError("it must be one line")
    return text


def _moment(text: str) -> str:
    datetime.fromisoformat(text)
    return text


def _label(text: str) -> str:
    parse_label(text)
    return text


Text = Annotated[str, PlainValidator(_text)]
Line = Annotated[Text, AfterValidator(_line)]
Name = Annotated[str, AfterValidator(partial(check_name, "name"))]
SeriesName = Annotated[str, AfterValidator(partial(check_name, "series name", reserved="/@"))]
Label = Annotated[str, AfterValidator(_label)]
Digest = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
Id = Annotated[str, Field(pattern="^[0-9a-f]{32}$")]
Moment = Annotated[
    str,
    Field(pattern=r"^[0-8][0-9]{3}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}\.[0-9]{6}Z$"),
    AfterValidator(_moment),
]
Count = Annotated[int, Field(ge=0, lt=2**53)]
Number = Annotated[int, Field(ge=1, lt=10**9)]
Month = Annotated[int, Field(ge=1, le=12)]


class Shape(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", defer_build=True)


class _Record(Shape):
    kind: str
    format: Annotated[int, Field(ge=1)]


class _Signed(_Record):
    user: Name
    time: Moment


class Header(Shape):
    """``bundle.json``: where and when a bundle was made."""

    format: Annotated[int, Field(ge=1)]
    archive: Id
    entries: Count
    head: Digest
    user: Name
    time: Moment


class _Station(_Signed):
    id: Name
    uid: Id
    name: Text | float | None
    river: Text | float | None
    latitude: float | None
    longitude: float | None
    area_km2: float | None
    year_start: Month | None
    tags: list[Name]


class _Data(Shape):
    step: Literal["year", "month", "day", "event"]
    unit: Text
    year_start: Month | None
    start: str
    length: Number
    values: Digest
    flags: Digest | None
    times: Digest | None


class _Source(Shape):
    name: Text
    digest: Digest
    size: Count
    reader: Text
    reader_version: Text
    options: dict[Text, Any]
    guesses: list[Text]


class _Version(_Signed):
    station: Name
    name: SeriesName
    number: Number
    digest: Digest
    data: _Data
    first: str | None
    last: str | None
    count: Count
    missing: Count
    mean: float | None
    source: _Source | None
    extends: Number | None
    note: Text | None


class _Environment(_Record):
    python: Line
    platform: Line
    packages: dict[Line, Line]
    origins: dict[Line, Line]


class _Code(Shape):
    plugin: Line
    distribution: Line | None
    version: Line | None
    digest: Digest
    origin: Line | None
    source: Digest | None


class _Selection(Shape):
    start: str | None
    end: str | None
    step: str
    stat: str
    year_start: Month
    months: str | None
    coverage: float
    gaps: str | None
    transform: str | None
    as_of: str | None


class _Input(Shape):
    station: Name
    name: SeriesName
    version: Number
    digest: Digest
    selection: _Selection
    description: Text
    n: Count
    unit: Text
    first: Label
    last: Label


class _Failure(Shape):
    cause: Literal["exception", "timeout", "crash"]
    message: Text
    traceback: Text


class _Event(Shape):
    name: Text
    period: Number
    search_from: int
    least: Count
    side: Literal["above", "below"]
    threshold: float | None


class _Forecast(Shape):
    time: list[str]
    value: list[float]
    quantiles: dict[str, list[float]]
    event: _Event | None


class _Run(_Record):
    id: Id
    method: Name
    method_version: Text
    citation: Text
    code: _Code
    environment: Digest
    params: dict[Text, Any]
    seed: Count
    inputs: list[_Input]
    fingerprint: Digest
    user: Name
    started: Moment
    seconds: Annotated[float, Field(ge=0, lt=1e10)]
    note: Text | None
    status: Literal["ok", "failed"]
    failure: _Failure | None
    summary: Text
    values: list[list[Any]]
    tables: Digest | None
    warnings: list[Text]
    forecast: _Forecast | None


class _Annotation(_Signed):
    id: Id
    run: Id
    text: Text


SHAPES: dict[str, type[Shape]] = {
    "station": _Station,
    "version": _Version,
    "environment": _Environment,
    "run": _Run,
    "note": _Annotation,
    "retraction": _Annotation,
}
