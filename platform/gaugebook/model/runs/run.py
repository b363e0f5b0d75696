"""A run: what was computed, from what, by which code, and by whom."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from pydantic import SkipValidation

from gaugebook.display.notebook import html_card
from gaugebook.model.canonical import digest_of, encode
from gaugebook.model.record.content import KeptFile, ReadContent, no_contents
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
from gaugebook.model.record.plain import FORMAT_2, NOT_STORED, to_plain
from gaugebook.model.runs.annotation import Annotation, is_retracted
from gaugebook.model.runs.code import Code
from gaugebook.model.runs.forecast import Forecast, forecast_keys
from gaugebook.model.runs.result import Result, find_table
from gaugebook.model.series_data import SeriesData, unpack_series
from gaugebook.series.frames import data_frame
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series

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
    role: Name | None = field(default=None, metadata=FORMAT_2)
    """What it was to the method; None for a main series."""
    aligned: bool = field(default=False, metadata=FORMAT_2)
    """Whether it and the main series were cut to the times that they share."""
    called: Name | None = field(default=None, metadata=FORMAT_2)
    """The station's id at the time, if it had been renamed. ``station`` is its first."""
    was: Text | None = field(default=None, metadata=FORMAT_2)
    """Its reference in the archive where the run was made, if a bundle's import changed that."""
    selection_rule: Ordinal = field(default=1, metadata=FORMAT_2)
    """The rule by which it was selected. `gaugebook.series.rule` lists them."""

    @property
    def series(self) -> str:
        return f"{self.called or self.station}/{self.name}"

    @property
    def reference(self) -> str:
        return f"{self.series}@{self.version}"

    @property
    def label(self) -> str:
        """What the method knew the series as, which its result may quote."""
        return self.series if self.was is None else self.was.rpartition("@")[0]

    @property
    def series_key(self) -> str:
        """`series` under the station's first id, which no rename alters."""
        return f"{self.station}/{self.name}"

    @property
    def key(self) -> str:
        """`reference` likewise."""
        return f"{self.series_key}@{self.version}"


@dataclass(frozen=True)
class Output:
    """A series that a run yielded. The archive holds it, whether or not it was saved."""

    name: SeriesName
    data: SeriesData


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
    outputs: tuple[Output, ...] = field(default=(), metadata=FORMAT_2)
    files: tuple[KeptFile, ...] = field(default=(), metadata=FORMAT_2)
    """Those that its parameters name by digest."""
    annotations: tuple[Annotation, ...] = field(default=(), metadata=NOT_STORED)
    stale: bool = field(default=False, metadata=NOT_STORED)
    """Whether the values that it selected have changed since, or those that they came from."""
    withdrawn: bool = field(default=False, metadata=NOT_STORED)
    """Whether it rests on a withdrawn version, or on a series from a retracted run."""
    _load_tables: Callable[[], Tables] = field(
        default=dict, repr=False, compare=False, metadata=NOT_STORED
    )

    _read: ReadContent = field(default=no_contents, repr=False, compare=False, metadata=NOT_STORED)

    @property
    def status(self) -> Literal["ok", "failed"]:
        return "ok" if self.failure is None else "failed"

    @property
    def short_id(self) -> str:
        return self.id[:8]

    @property
    def retracted(self) -> bool:
        return is_retracted(self.annotations)

    @property
    def marks(self) -> list[str]:
        """Those of ``failed``, ``retracted``, ``stale`` and ``withdrawn`` that apply."""
        marks = {"failed": self.failure, "retracted": self.retracted, "stale": self.stale}
        marks["withdrawn"] = self.withdrawn
        return [mark for mark, applies in marks.items() if applies]

    def mentions(self, words: str) -> bool:
        """Whether each of these words stands in its summary or one of its notes, in any case."""
        said = " ".join([self.summary, self.note or "", *(one.text for one in self.annotations)])
        return all(word in said.casefold() for word in words.casefold().split())

    @cached_property
    def tables(self) -> Tables:
        """Read from the archive on first use, so that long lists of runs stay quick."""
        return self._load_tables()

    @cached_property
    def series(self) -> dict[str, Series]:
        """The series that it yielded, by name."""
        return {out.name: unpack_series(out.data, self._read, out.name) for out in self.outputs}

    @property
    def result(self) -> Result:
        return Result(
            self.summary, self.values, self.tables, self.warnings, self.forecast, self.series
        )

    def table(self, name: str) -> dict[str, list[Any]]:
        """One table by name. ``forecast`` names the forecast, unless a table has that name."""
        return find_table(f"Run {self.short_id}", self.tables, self.forecast, name)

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
            "selection": "; ".join(dict.fromkeys(used.description for used in self.inputs)),
        }
        return row | {f"value.{k}" if k in row else k: value for k, value in self.values.items()}

    def to_dict(self, *, tables: bool = True) -> dict[str, Any]:
        """The run under the keys that ``--json`` prints."""
        keys: dict[str, Any] = to_plain(self, whole=True)
        for shown, used in zip(keys["inputs"], self.inputs, strict=True):
            shown["series"], shown["station"] = used.series, shown.pop("called") or used.station
        return {
            **keys,
            "outputs": [
                {
                    "name": out.name,
                    "digest": out.data.digest,
                    "step": out.data.step,
                    "unit": out.data.unit,
                }
                for out in self.outputs
            ],
            "status": self.status,
            "forecast": self.forecast and forecast_keys(self.forecast),
            "values": self.values,
            **({"tables": self.tables} if tables else {}),
            "error": self.failure and self.failure.message,
            "annotations": [to_plain(annotation) for annotation in self.annotations],
            "retracted": self.retracted,
            "stale": self.stale,
            "withdrawn": self.withdrawn,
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
    inputs: Iterable[tuple[str, Selection, str | None]],
    seed: int | None,
) -> str:
    """Of a run's work. Each of ``inputs`` is a version's digest, the selection and the role."""
    # as_of only chose the version, whose digest is here already.
    used = [
        {"digest": digest, "selection": {**to_plain(selection), "as_of": None}}
        | ({"role": role} if role else {})
        for digest, selection, role in inputs
    ]
    work = {"method": method, "method_version": method_version, "params": params}
    return digest_of(encode({**work, "inputs": used, "seed": seed}))
