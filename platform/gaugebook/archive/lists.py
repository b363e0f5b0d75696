"""Lists of records that turn into data frames, and show as tables in a notebook."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, TypeVar

from gaugebook.display.notebook import html_table, without_mathematics
from gaugebook.series.frames import data_frame

if TYPE_CHECKING:
    import pandas as pd

_Record = TypeVar("_Record")
_ROWS_SHOWN = 50


class Records(list[_Record]):
    """An ordinary list, with `to_pandas`."""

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


def as_list(given: str | Iterable[str]) -> list[str]:
    """One name or several, as a list."""
    return [given] if isinstance(given, str) else list(given)
