"""What a method returns: plain values and tables that read without the method's plugin."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gaugebook.errors import ForecastError, ResultError
from gaugebook.model.forecast import Forecast
from gaugebook.model.names import check_name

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

    def __init__(
        self,
        summary: str,
        values: Mapping[str, Any] | None = None,
        tables: Mapping[str, Mapping[str, Iterable[Any]]] | None = None,
        warnings: Sequence[str] = (),
        forecast: Forecast | None = None,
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


def _key(name: str) -> str:
    try:
        return str(check_name("name in a result", name))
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
