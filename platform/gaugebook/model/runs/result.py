"""What a method returns: plain values and tables that read without the method's plugin."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gaugebook.display.wording import listing
from gaugebook.errors import ForecastError, InputError, ResultError, suggest
from gaugebook.model.names import check_name
from gaugebook.model.runs.forecast import Forecast
from gaugebook.series.frames import data_frame
from gaugebook.series.series import Series

if TYPE_CHECKING:
    import pandas as pd

_PLAIN = (bool, int, float, str, type(None))


@dataclass(frozen=True, init=False)
class Result:
    """A method's findings. Numpy arrays and scalars are turned into plain Python values.

    Parameters
    ----------
    summary
        One sentence in plain words, with its uncertainty.
    values
        Named scalars. A year is an integer.
    tables
        Named tables, each a set of equally long columns. Times are text.
    warnings
        Sentences on what may mislead.
    forecast
        For a method that declares ``forecasts``.
    series
        Series that it yields, by name and each with its unit, which ``--save`` stores.

    Examples
    --------
    >>> Result("The mean is 4.", {"mean": np.float64(4)}, {"years": {"time": ["2001"]}}).values
    {'mean': 4.0}
    """

    summary: str
    values: dict[str, Any]
    tables: dict[str, dict[str, list[Any]]]
    warnings: list[str]
    forecast: Forecast | None
    series: dict[str, Series]

    def __init__(
        self,
        summary: str,
        values: Mapping[str, Any] | None = None,
        tables: Mapping[str, Mapping[str, Iterable[Any]]] | None = None,
        warnings: Sequence[str] = (),
        forecast: Forecast | None = None,
        series: Mapping[str, Series] | None = None,
    ) -> None:
        if not isinstance(summary, str) or not summary.strip():
            raise ResultError("a result needs a summary: one sentence of text")
        if isinstance(warnings, str) or not all(isinstance(line, str) for line in warnings):
            raise ResultError("warnings must be a list of sentences")
        if forecast is not None and not isinstance(forecast, Forecast):
            raise ForecastError(f"forecast must be a Forecast, not {type(forecast).__name__}")
        scalars = {_key(name): _scalar(name, value) for name, value in (values or {}).items()}
        plain = {_key(name): _table(name, table) for name, table in (tables or {}).items()}
        object.__setattr__(self, "summary", summary)
        object.__setattr__(self, "values", scalars)
        object.__setattr__(self, "tables", plain)
        object.__setattr__(self, "warnings", list(warnings))
        object.__setattr__(self, "forecast", forecast)
        object.__setattr__(self, "series", dict(map(_named_series, (series or {}).items())))

    def to_pandas(self, table: str | None = None) -> pd.DataFrame:
        """One table as a data frame, or by default the values as one row.

        Parameters
        ----------
        table
            Its name. ``forecast`` names the forecast, unless a table has that name.

        Examples
        --------
        >>> Result("The mean is 4.", {"mean": 4.0}).to_pandas().shape
        (1, 1)
        """
        if table is None:
            return data_frame({name: [value] for name, value in self.values.items()})
        return data_frame(find_table("The result", self.tables, self.forecast, table))


def find_table(
    owner: str, tables: Mapping[str, dict[str, list[Any]]], forecast: Forecast | None, name: str
) -> dict[str, list[Any]]:
    known = {**({"forecast": forecast.columns()} if forecast else {}), **tables}
    if name not in known:
        has = listing(list(known), most=20) or "none"
        raise InputError(f"{owner} has no table {name}.{suggest(name, known)} It has {has}.")
    return known[name]


def _key(name: str, reserved: str = "") -> str:
    try:
        return str(check_name("name in a result", name, reserved))
    except ValueError as error:
        raise ResultError(str(error)) from None


def _scalar(name: str, value: Any) -> Any:
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
        value = value.item()
    if type(value) not in _PLAIN:
        raise ResultError(
            f"{name} holds a {type(value).__name__}; a result holds only numbers, text, "
            "true, false and None"
        )
    return value


def _table(name: str, table: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    columns = {}
    for heading, cells in table.items():
        if (
            isinstance(cells, np.ndarray)
            and cells.ndim == 1
            and cells.dtype.char in "?bhilqBHILQfdU"
        ):
            columns[_key(heading)] = cells.tolist()
        elif isinstance(cells, str):
            raise ResultError(f"column {heading} of table {name} must be a list, not one text")
        else:
            where = f"column {heading} of table {name}"
            columns[_key(heading)] = [_scalar(where, cell) for cell in cells]
    if len({len(cells) for cells in columns.values()}) > 1:
        raise ResultError(f"the columns of table {name} differ in length")
    return columns


def _named_series(named: tuple[str, Series]) -> tuple[str, Series]:
    name, series = named
    if not isinstance(series, Series) or not series.count:
        raise ResultError(
            f"the series {name} of a result must be a Series with at least one value "
            "(gaugebook's, from Series.of, and not one of pandas)"
        )
    if not all(isinstance(text, str) for text in (series.unit, *series.flags)):
        raise ResultError(f"the unit and the flags of the series {name} must be text")
    return _key(name, reserved="/@"), replace(series)
