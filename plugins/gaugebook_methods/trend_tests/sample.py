"""The values that are present in a series, with their times."""

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, InputError, IntArray, Series

_TICKS_A_YEAR = {"year": 1.0, "month": 12.0, "day": 365.25, "event": 1.0}


@dataclass(frozen=True)
class Sample:
    series: Series
    positions: IntArray
    """Where in the series each value stands."""
    values: FloatArray

    @classmethod
    def of(cls, series: Series) -> "Sample":
        positions = series.present.nonzero()[0]
        return cls(series, positions, series.values[positions])

    @property
    def ticks(self) -> FloatArray:
        """Time since the first value: in whole steps, which are exact, or in years for events."""
        times = self.years if self.series.step == "event" else self.positions
        return np.asarray(times - times[0], dtype=np.float64)

    @property
    def ticks_a_year(self) -> float:
        return _TICKS_A_YEAR[self.series.step]

    @property
    def years(self) -> FloatArray:
        return self.series.years[self.positions]

    @property
    def missing(self) -> int:
        """How many values are missing between the first and the last."""
        return int(self.positions[-1] - self.positions[0]) + 1 - self.positions.size

    def time(self, index: int) -> str:
        return self.series.label_at(int(self.positions[index]))

    def when(self, index: int) -> dict[str, int | str]:
        """The time of one value, as a result holds it."""
        time = self.time(index)
        if self.series.step == "year":
            return {"year": int(time)}
        return {"year": int(time.partition("-")[0]), "time": time}

    def split_of(self, values: dict[str, int | str]) -> int:
        """The index of the value whose time `when` gave."""
        position = self.series.labels.index(str(values.get("time", values["year"])))
        return int(self.positions.searchsorted(position))

    def split_at(self, year: int, least: int) -> int:
        """How many values come before ``year``, which must leave ``least`` on each side."""
        split = int(self.years.searchsorted(year))
        if not least <= split <= self.values.size - least:
            raise InputError(
                f"year={year} leaves {split:,} of the values of {self.series.label} before it and "
                f"{self.values.size - split:,} from it on, and each side needs {least}. Choose a "
                f"year well inside {self.time(0)} to {self.time(-1)}."
            )
        return split
