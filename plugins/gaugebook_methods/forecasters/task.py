"""What a forecaster takes and what it gives, as plain arrays."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray, Series


@dataclass(frozen=True)
class Task:
    """The values present in a series, and the periods to forecast, on one axis of steps."""

    values: FloatArray
    offsets: IntArray
    targets: IntArray
    cycle: int = 1
    """The steps in a year: offsets that differ by a multiple of it are in the same season."""
    floor: float = -np.inf
    """The least value possible."""

    @classmethod
    def of(cls, series: Series, horizon: int) -> Task:
        """A series that has never been negative, and holds no logarithms, has a floor of zero."""
        positions = np.flatnonzero(series.present)
        values = series.values[positions]
        return cls(
            values=values,
            offsets=positions - positions[0],
            targets=len(series) - positions[0] + np.arange(horizon),
            cycle=12 if series.step == "month" else 1,
            floor=0.0 if series.transform is None and values.min() >= 0 else -np.inf,
        )

    @property
    def seasons(self) -> IntArray:
        return self.offsets % self.cycle

    @property
    def target_seasons(self) -> IntArray:
        return self.targets % self.cycle

    @property
    def span(self) -> int:
        """The steps from the first value to the last target, both included."""
        return int(self.targets[-1]) + 1


@dataclass(frozen=True)
class Outlook:
    central: FloatArray
    """A value for each target."""
    quantiles: FloatArray
    """A row for each target, and a column for each of `QUANTILES`."""
