"""A run: what was computed, from what, by which code, and by whom."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from gaugebook.display.notebook import html_card
from gaugebook.display.wording import listing
from gaugebook.errors import InputError, suggest
from gaugebook.model.code import Code
from gaugebook.model.forecast import Forecast
from gaugebook.model.result import Result
from gaugebook.series.selection import Selection

if TYPE_CHECKING:
    import pandas as pd

Tables: TypeAlias = dict[str, dict[str, list[Any]]]


@dataclass(frozen=True)
class RunInput:
    station: str
    name: str
    version: int
    digest: str
    """The digest of the version, before the selection."""
    selection: Selection
    description: str
    """What the selection made of the version, in words."""
    n: int
    """How many values the method was given."""
    unit: str
    first: str
    last: str

    @property
    def series(self) -> str:
        return f"{self.station}/{self.name}"

    @property
    def reference(self) -> str:
        return f"{self.series}@{self.version}"


@dataclass(frozen=True)
class Failure:
    cause: Literal["exception", "timeout", "crash"]
    message: str
    traceback: str = ""


@dataclass(frozen=True)
class Annotation:
    """A note on a run, or its retraction."""

    id: str
    kind: Literal["note", "retraction"]
    run: str
    text: str
    user: str
    time: str


@dataclass(frozen=True, kw_only=True)
class Run:
    id: str
    method: str
    method_version: str
    citation: str
    code: Code
    environment: str
    """The digest of the environment."""
    params: dict[str, Any]
    seed: int
    inputs: tuple[RunInput, ...]
    fingerprint: str
    """The same for every run that should give the same numbers."""
    user: str
    started: str
    seconds: float
    note: str | None = None
    summary: str
    values: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    forecast: Forecast | None = None
    failure: Failure | None = None
    annotations: tuple[Annotation, ...] = ()
    stale: bool = False
    """Whether an input series has been revised since."""
    _load_tables: Callable[[], Tables] = field(default=dict, repr=False, compare=False)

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
        from gaugebook.series.frames import data_frame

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
        from gaugebook.model.run_text import public_fields

        return public_fields(self, tables=tables)

    def _repr_html_(self) -> str:
        lines = [
            *(f"{used.reference}: {used.description}" for used in self.inputs),
            self.summary,
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        title = " · ".join([self.method, f"run {self.short_id}", *self.marks])
        return html_card(title, lines, self.values)
