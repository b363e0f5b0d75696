"""A forecast as someone else stated it."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.display.wording import count_of
from gaugebook.errors import InputError
from gaugebook.plugin.forecast_reader import ForecastRow
from gaugebook.series.selection import Selection


@dataclass(frozen=True, kw_only=True)
class StatedEvent:
    """An event as its forecaster describes it."""

    name: str
    period: int
    least: int
    above: float | None
    below: float | None
    since: int | None


@dataclass(frozen=True, kw_only=True)
class IssuedForecast:
    """Forecasts of distinct periods that one source issued together."""

    source: str
    issued: str
    rows: Sequence[ForecastRow]
    series: str | None = None
    selection: Selection = field(default_factory=Selection)
    unit: str | None = None
    origin: str | None = None
    """The last period whose data the forecaster had."""
    event: StatedEvent | None = None
    file: str | None = None
    unread_columns: Sequence[str] = ()
    remarks: Sequence[str] = ()


def source_key(source: str) -> str:
    """Names that differ only in case, spaces or punctuation are one forecaster's."""
    plain = unicodedata.normalize("NFKC", source).casefold()
    # Marks between digits stay, so that model 1.1 is not model 11.
    return re.sub(r"(?<!\d)[\s.,_-]+|[\s.,_-]+(?!\d)", "", plain)


def parse_level(text: str) -> float:
    """A quantile's level, from ``0.05`` or ``5%``."""
    try:
        level = round(float(text.removesuffix("%")) / (100 if text.endswith("%") else 1), 10)
    except ValueError:
        level = 0.0
    if not 0 < level < 1:
        raise InputError(f"{text!r} is not the level of a quantile. Write it like 0.05 or 5%.")
    return level


def forecast_rows(
    times: Sequence[object], values: ArrayLike, quantiles: Mapping[float, ArrayLike]
) -> list[ForecastRow]:
    """Rows from columns, or from single numbers."""
    try:
        central, *others = (
            np.asarray(column, dtype=np.float64).reshape(len(times)).tolist()
            for column in (values, *quantiles.values())
        )
    except (TypeError, ValueError):
        raise InputError(
            f"The forecast names {count_of(len(times), 'period')}. Give as many numbers as its "
            "value, and as each quantile."
        ) from None
    levels = [parse_level(str(level)) for level in quantiles]
    if len(set(levels)) < len(levels):
        raise InputError("A quantile is given twice. Give each level once.")
    # Years from a data frame are often floats.
    labels = [f"{time:g}" if isinstance(time, float) else str(time) for time in times]
    return [
        ForecastRow(time, value, dict(zip(levels, spread, strict=True)))
        for time, value, *spread in zip(labels, central, *others, strict=True)
    ]
