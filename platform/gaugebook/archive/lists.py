"""The lists that the API takes and gives."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from gaugebook.display.notebook import html_table, without_mathematics
from gaugebook.model.runs.run import Run
from gaugebook.series.frames import data_frame

if TYPE_CHECKING:
    import pandas as pd

RunNames: TypeAlias = str | Run | Iterable[str | Run]

_Record = TypeVar("_Record")
_ROWS_SHOWN = 50


class Records(list[_Record]):
    """An ordinary list, with `to_pandas`. A notebook shows it as a table."""

    def to_pandas(self) -> pd.DataFrame:
        """A row for each record. It needs pandas."""
        return data_frame(_rows(self))

    def _repr_html_(self) -> str:
        rows = _rows(self[:_ROWS_SHOWN])
        headings = list(dict.fromkeys(heading for row in rows for heading in row))
        table = html_table(headings, ([row.get(name) for name in headings] for row in rows))
        return without_mathematics(f"{table}<p>{len(rows):,} of {len(self):,} shown</p>")


def _rows(records: Iterable[Any]) -> list[dict[str, Any]]:
    return [record.to_row() if hasattr(record, "to_row") else asdict(record) for record in records]


def each(given: object) -> Iterable[Any]:
    """One item or several, as several. A text is one item, not its letters."""
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def as_list(names: str | Iterable[str]) -> list[str]:
    return list(each(names))


def run_ids(runs: RunNames) -> list[str]:
    """The id of each run, or what it was named by."""
    return [run.id if isinstance(run, Run) else run for run in each(runs)]
