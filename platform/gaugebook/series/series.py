"""A river record in memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from gaugebook.errors import InfiniteValueError, InputError
from gaugebook.series.arrays import as_numbers, as_times, import_pandas, time_index, year_start_of
from gaugebook.series.meaning import FLAGS, KINDS, Flag, Meaning, check_words
from gaugebook.series.times import (
    STEPS,
    FloatArray,
    IntArray,
    Step,
    calendar_parts,
    decimal_years,
    time_labels,
)

if TYPE_CHECKING:
    import pandas as pd

_LAST_YEAR = 9999
_UNSTATED = Meaning()


@dataclass(frozen=True, eq=False)
class Series:
    """Values in time order. Build one with `Series.of` or `Series.annual`.

    Years, months and days are consecutive, with NaN in each gap, so position always means time.
    Only events are irregular. The arrays are read-only.

    Parameters
    ----------
    step
        ``year``, ``month``, ``day`` or ``event``.
    times
        Whole numbers; for an annual series, the years. `labels` gives them as text.
    values
        One for each time.
    flags
        A quality flag for each value, or empty if no value has one.
    unit
        Such as ``m3/s``, or empty if it is not known.
    label
        What to call the series in a sentence, such as ``nile/flow``.
    year_start
        First month of the year that the record is kept by, where that is known.
    transform
        ``log`` if the values are natural logarithms of the record.
    season
        The months that each year's value is of, if it is not of the whole year.
    meaning
        Whether the values are means, totals and so on, and what the flags stand for.

    Examples
    --------
    >>> flow = Series.annual([3.0, float("nan"), 5.0], 2001, unit="m3/s")
    >>> flow.labels, flow.count
    (['2001', '2002', '2003'], 2)
    """

    step: Step
    times: IntArray
    values: FloatArray
    flags: tuple[str, ...] = ()
    unit: str = ""
    label: str = "the series"
    year_start: int | None = None
    transform: str | None = None
    season: tuple[int, ...] = ()
    meaning: Meaning = _UNSTATED

    def __post_init__(self) -> None:
        for name, kind in (("times", np.int64), ("values", np.float64)):
            frozen = np.array(getattr(self, name), dtype=kind)
            frozen.flags.writeable = False
            object.__setattr__(self, name, frozen)
        object.__setattr__(self, "flags", tuple(self.flags) if any(self.flags) else ())
        _check_shapes(self.step, self.times, self.values, self.flags)
        rising = (self.times[1:] > self.times[:-1]).all()
        unbroken = not len(self) or self.times[-1] - self.times[0] == len(self) - 1
        if not (rising and (unbroken or self.step == "event")):
            raise InputError("The times are not consecutive. Series.of sorts them and marks gaps.")
        if np.isinf(self.values).any():
            when = self.label_at(int(np.isinf(self.values).argmax()))
            raise InfiniteValueError(
                f"The value for {when} is infinite. Correct it, or leave it missing."
            )
        if self.year_start is not None and not 1 <= self.year_start <= 12:
            raise InputError(f"A year cannot start in month {self.year_start}. Use 1 to 12.")
        if self.meaning.kind or self.meaning.codes:
            check_words("a kind of value", [self.meaning.kind or "mean"], KINDS)
            check_words("a standard flag", [word for _, word in self.meaning.codes], FLAGS)

    @classmethod
    def of(
        cls,
        step: Step,
        times: ArrayLike,
        values: ArrayLike,
        flags: Sequence[str] = (),
        *,
        unit: str = "",
        label: str = "the series",
        year_start: int | None = None,
        meaning: Meaning = _UNSTATED,
    ) -> Series:
        """A series from times in any order. A time that is left out becomes a gap.

        Parameters
        ----------
        step, flags, unit, label, year_start, meaning
            As for `Series`.
        times
            Years, or for a finer step what `make_time` gives.
        values
            One for each time.

        Examples
        --------
        >>> Series.of("year", [2003, 2001], [5, 3]).values.tolist()
        [3.0, nan, 5.0]
        """
        ticks = np.asarray(times, dtype=np.int64)
        numbers = as_numbers(values)
        _check_shapes(step, ticks, numbers, flags)
        ordered = np.sort(ticks)
        repeated = ordered[1:][np.diff(ordered) == 0]
        if repeated.size:
            when = time_labels(step, repeated[:1])[0]
            raise InputError(f"There are two values for {when}. Keep one value for each time.")
        if step != "event" and ticks.size:
            ordered = np.arange(ordered[0], ordered[-1] + 1)
        places = np.searchsorted(ordered, ticks)
        spread = np.full(ordered.size, np.nan)
        spread[places] = numbers
        marks: tuple[str, ...] = ()
        if any(flags):
            spread_flags = np.full(ordered.size, "", dtype=object)
            spread_flags[places] = np.array(flags, dtype=object)
            marks = tuple(map(str, spread_flags.tolist()))
        return cls(step, ordered, spread, marks, unit, label, year_start, meaning=meaning)

    @classmethod
    def annual(
        cls, values: ArrayLike, first_year: int = 1, *, unit: str = "", label: str = "the series"
    ) -> Series:
        """One value a year. A pandas series keeps the years of its index.

        Parameters
        ----------
        values
            With NaN in each gap.
        first_year
            The year of the first, if they have no years of their own.
        unit, label
            As for `Series`.

        Examples
        --------
        >>> Series.annual([3, 5], 2001).next_labels(1)
        ['2003']
        """
        numbers, index = as_numbers(values), time_index(values)
        if index is None:
            return cls(
                "year", first_year + np.arange(numbers.size), numbers, unit=unit, label=label
            )
        step, years = as_times(index, None)
        if step != "year" and index.size == 1:
            step, years = as_times(index, "year")
        if step != "year":
            raise InputError(
                f"The index has a value for each {step}, not for each year. Give the series to the "
                "method as it is, or resample it first."
            )
        if first_year not in (1, *years[:1]):
            raise InputError(
                f"The index starts in {years[0]}, and first_year is {first_year}. Leave out "
                "first_year, or give values.to_numpy()."
            )
        start = year_start_of(index, step)
        return cls.of("year", years, numbers, unit=unit, label=label, year_start=start)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __iter__(self) -> Iterator[float]:
        return map(float, self.values)

    def to_pandas(self) -> pd.Series[float]:
        """The values, indexed by year, by month or by date; events by their dates as text.

        Examples
        --------
        >>> Series.annual([3, 5], 2001).to_pandas().to_dict()
        {2001: 3.0, 2002: 5.0}
        """
        pandas = import_pandas()
        index: Any = self.times if self.step == "year" else self.labels
        if self.step == "month":
            index = pandas.PeriodIndex(index, freq="M")
        elif self.step == "day":
            index = self.times.astype("datetime64[D]").astype("datetime64[s]")
        frame: pd.Series[float] = pandas.Series(
            self.values.copy(), pandas.Index(index, name="time"), name=self.label
        )
        frame.attrs = {"step": self.step, "unit": self.unit}
        return frame

    def __len__(self) -> int:
        return self.values.size

    def __getitem__(self, span: slice) -> Series:
        if span.indices(len(self)) == (0, len(self), 1):
            return self
        return replace(
            self, times=self.times[span], values=self.values[span], flags=self.flags[span]
        )

    @property
    def present(self) -> NDArray[np.bool_]:
        """True where there is a value."""
        return ~np.isnan(self.values)

    @property
    def count(self) -> int:
        """How many values are present."""
        return int(np.count_nonzero(self.present))

    @property
    def labels(self) -> list[str]:
        """The times as text: ``1898``, ``1898-03`` or ``1898-03-21``."""
        return time_labels(self.step, self.times)

    @property
    def years(self) -> FloatArray:
        """The times in decimal years, for slopes and plots."""
        return decimal_years(self.step, self.times)

    @property
    def months(self) -> IntArray:
        """The calendar month of each value, 1 to 12; 0 where it has none."""
        return calendar_parts(self.step, self.times)[1]

    def flagged(self, word: Flag) -> NDArray[np.bool_]:
        """True where there is a value whose flag means ``word``.

        Parameters
        ----------
        word
            One of the standard flags, which `Meaning` lists.

        Examples
        --------
        >>> Series.of("year", [2001, 2002], [0.5, 3], ["<", ""]).flagged("below-limit").tolist()
        [True, False]
        """
        check_words("a standard flag", [word], FLAGS)
        meant = {flag for flag, words in self._flag_words.items() if word in words}
        if not meant:
            return np.zeros(len(self), dtype=np.bool_)
        return self.present & np.fromiter(map(meant.__contains__, self.flags), np.bool_, len(self))

    @cached_property
    def _flag_words(self) -> dict[str, set[Flag]]:
        return {flag: self.meaning.read(flag) for flag in set(self.flags)}

    def label_at(self, position: int) -> str:
        """The time at one position, as text."""
        return time_labels(self.step, [self.times[position]])[0]

    def next_labels(self, horizon: int) -> list[str]:
        """The ``horizon`` periods that follow the record, as text."""
        if self.step == "event":
            raise InputError(f"Events have no next period. Use --step year on {self.label}.")
        return time_labels(self.step, self.times[-1] + 1 + np.arange(horizon))

    def trimmed(self) -> Series:
        """The series from its first value to its last, without gaps at either end."""
        filled = np.flatnonzero(self.present)
        return self[filled[0] : filled[-1] + 1] if filled.size else self[:0]


def _check_shapes(step: Step, times: IntArray, values: FloatArray, flags: Sequence[str]) -> None:
    if step not in STEPS:
        raise InputError(f"{step!r} is not a time step. Use year, month, day or event.")
    if times.ndim != 1 or times.shape != values.shape or len(flags) not in (0, times.size):
        raise InputError(
            f"A series needs one value for each time, but the times have shape {times.shape}, "
            f"the values {values.shape} and the flags ({len(flags)},)."
        )
    if times.size:
        earliest, latest = calendar_parts(step, [times.min(), times.max()])[0].tolist()
        least = -_LAST_YEAR if step == "year" else 1
        if earliest < least or latest > _LAST_YEAR:
            raise InputError(
                f"The year {earliest if earliest < least else latest} is outside {least} to "
                f"{_LAST_YEAR}. Check the times."
            )
