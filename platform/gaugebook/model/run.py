"""A run: what was computed, from what, by which code, and by whom."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from pydantic import SkipValidation

from gaugebook.display.notebook import html_card
from gaugebook.display.wording import listing
from gaugebook.errors import InputError, suggest
from gaugebook.model.annotation import Annotation
from gaugebook.model.canonical import digest_of, encode
from gaugebook.model.code import Code
from gaugebook.model.forecast import Forecast, forecast_keys
from gaugebook.model.record.fields import (
    Count,
    Digest,
    Id,
    Label,
    Moment,
    Name,
    Ordinal,
    Seconds,
    SeriesName,
    Text,
)
from gaugebook.model.record.plain import NOT_STORED, to_plain
from gaugebook.model.result import Result
from gaugebook.series.frames import data_frame
from gaugebook.series.selection import Selection

if TYPE_CHECKING:
    import pandas as pd

Tables: TypeAlias = dict[str, dict[str, list[Any]]]


@dataclass(frozen=True)
class RunInput:
    station: Name
    name: SeriesName
    version: Ordinal
    digest: Digest
    """The digest of the version, before the selection."""
    selection: Selection
    description: Text
    """What the selection made of the version, in words."""
    n: Count
    """How many values the method was given."""
    unit: Text
    first: Label
    last: Label

    @property
    def series(self) -> str:
        return f"{self.station}/{self.name}"

    @property
    def reference(self) -> str:
        return f"{self.series}@{self.version}"


@dataclass(frozen=True)
class Failure:
    cause: Literal["exception", "timeout", "crash"]
    message: Text
    traceback: Text = ""


@dataclass(frozen=True, kw_only=True)
class Run:
    """What was computed, from what, by which code, and by whom. `Archive.run` makes one.

    Its result is ``summary``, ``values``, ``tables``, ``warnings`` and ``forecast``.

    Examples
    --------
    >>> run = archive.run("mann-kendall", "nile")
    >>> run.status, run.values["s"], run.inputs[0].reference
    ('ok', -1387, 'nile/flow@1')
    """

    id: Id
    method: Name
    method_version: Text
    citation: Text
    code: Code
    environment: Digest
    """The digest of the environment."""
    params: dict[Text, Any]
    seed: Count
    inputs: tuple[RunInput, ...]
    fingerprint: Digest
    """The same for every run that should give the same numbers."""
    user: Name
    started: Moment
    seconds: Seconds
    note: Text | None = None
    summary: Text
    values: dict[Name, Any] = field(default_factory=dict, metadata=NOT_STORED)
    warnings: list[Text] = field(default_factory=list)
    forecast: Annotated[Forecast | None, SkipValidation] = field(default=None, metadata=NOT_STORED)
    failure: Failure | None = None
    annotations: tuple[Annotation, ...] = field(default=(), metadata=NOT_STORED)
    stale: bool = field(default=False, metadata=NOT_STORED)
    """Whether an input series has been revised since."""
    _load_tables: Callable[[], Tables] = field(
        default=dict, repr=False, compare=False, metadata=NOT_STORED
    )

    @property
    def status(self) -> Literal["ok", "failed"]:
        return "ok" if self.failure is None else "failed"

    @property
    def short_id(self) -> str:
        return self.id[:8]

    @property
    def retracted(self) -> bool:
        return any(annotation.kind == "retraction" for annotation in self.annotations)

    @property
    def marks(self) -> list[str]:
        """Those of ``failed``, ``retracted`` and ``stale`` that apply."""
        marks = {"failed": self.failure, "retracted": self.retracted, "stale": self.stale}
        return [mark for mark, applies in marks.items() if applies]

    @cached_property
    def tables(self) -> Tables:
        """Read from the archive on first use, so that long lists of runs stay quick."""
        return self._load_tables()

    @property
    def result(self) -> Result:
        return Result(self.summary, self.values, self.tables, self.warnings, self.forecast)

    def table(self, name: str) -> dict[str, list[Any]]:
        """One table by name. ``forecast`` names the forecast, unless a table has that name."""
        tables = dict(self.tables)
        if self.forecast is not None:
            tables.setdefault("forecast", self.forecast.columns())
        if name not in tables:
            has = listing(list(tables), most=20) or "none"
            raise InputError(
                f"Run {self.short_id} has no table {name}.{suggest(name, tables)} It has {has}."
            )
        return tables[name]

    def to_pandas(self, table: str | None = None) -> pd.DataFrame:
        """One table as a data frame, or by default the run and its values as one row."""
        if table is not None:
            return data_frame(self.table(table))
        return data_frame({name: [cell] for name, cell in self.to_row().items()})

    def to_row(self) -> dict[str, Any]:
        """The run as one flat row, for spreadsheets and data frames."""
        row = {
            "id": self.id,
            "started": self.started,
            "user": self.user,
            "method": self.method,
            "series": " ".join(used.reference for used in self.inputs),
            "status": self.status,
            "retracted": self.retracted,
            "stale": self.stale,
            "summary": self.summary,
        }
        return row | {f"value.{k}" if k in row else k: value for k, value in self.values.items()}

    def to_dict(self, *, tables: bool = True) -> dict[str, Any]:
        """The run under the keys that ``--json`` prints."""
        keys: dict[str, Any] = to_plain(self)
        for shown, used in zip(keys["inputs"], self.inputs, strict=True):
            shown["series"] = used.series
        return {
            **keys,
            "status": self.status,
            "forecast": self.forecast and forecast_keys(self.forecast),
            "values": self.values,
            **({"tables": self.tables} if tables else {}),
            "error": self.failure and self.failure.message,
            "annotations": [to_plain(annotation) for annotation in self.annotations],
            "retracted": self.retracted,
            "stale": self.stale,
        }

    def _repr_html_(self) -> str:
        lines = [
            *(f"{used.reference}: {used.description}" for used in self.inputs),
            self.summary,
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        title = " · ".join([self.method, f"run {self.short_id}", *self.marks])
        return html_card(title, lines, self.values)


def fingerprint(
    method: str,
    method_version: str,
    params: dict[str, Any],
    inputs: Iterable[tuple[str, Selection]],
    seed: int | None,
) -> str:
    """Of a run's work. Each of ``inputs`` is a version's digest, and the selection from it."""
    # as_of only chose the version, whose digest is here already.
    used = [
        {"digest": digest, "selection": {**to_plain(selection), "as_of": None}}
        for digest, selection in inputs
    ]
    work = {"method": method, "method_version": method_version, "params": params}
    return digest_of(encode({**work, "inputs": used, "seed": seed}))
