"""Joining newly read values to those that a series already has."""

from dataclasses import dataclass, replace

import numpy as np

from gaugebook.errors import InputError
from gaugebook.series.changes import spread
from gaugebook.series.gaps import name_times
from gaugebook.series.series import Series
from gaugebook.series.times import MONTH_NAMES, STEP_ADJECTIVES
from gaugebook.series.units import conversion_factor

_REMEDY = "Store it beside the other with --name, or in its place with --replace."


@dataclass(frozen=True)
class Merged:
    series: Series
    kept: bool
    """Whether any stored value outside the new period was carried over."""
    guesses: list[str]
    warnings: list[str]


def merge(stored: Series, new: Series) -> Merged:
    """The new values over their own period, and the stored ones before and after it."""
    _check_alike(stored, new)
    guesses: list[str] = []
    factor, unit = _reconcile_units(stored, new, guesses)
    times = np.union1d(stored.times, new.times)
    (values, flags), (new_values, new_flags) = spread(stored, times), spread(new, times)
    if factor != 1:
        # The same flows in another unit must not count as a revision through rounding.
        new_values *= factor
        new_values = np.where(np.isclose(new_values, values, rtol=1e-9, atol=0), values, new_values)

    within = _period_of(new, times)
    lost = within & np.isnan(new_values) & ~np.isnan(values)
    kept = bool((~within & ~np.isnan(values)).any())
    warnings = []
    if lost.any():
        emptied = Series.of(stored.step, times, np.where(lost, 1.0, np.nan))
        warnings.append(
            f"The new values leave a gap at {name_times(emptied, emptied.present)}, where the "
            "version before has values. That version is still in the archive."
        )
    values[within], flags[within] = new_values[within], new_flags[within]
    listed = ~within | np.isin(times, new.times)
    series = Series.of(stored.step, times[listed], values[listed], flags[listed].tolist())
    year_start = stored.year_start or new.year_start
    series = replace(series, unit=unit, year_start=year_start, meaning=new.meaning)
    return Merged(series, kept, guesses, warnings)


def _period_of(new: Series, times: np.ndarray) -> np.ndarray:
    # Empty rows at either end, as in a table of many stations, do not erase what is stored.
    marked = new.present | (np.array(new.flags, dtype=object) != "" if new.flags else False)
    first, last = new.times[marked][[0, -1]]
    return np.asarray((times >= first) & (times <= last))


def _check_alike(stored: Series, new: Series) -> None:
    if stored.step != new.step:
        raise InputError(
            f"{stored.label} holds {STEP_ADJECTIVES[stored.step]} values, and these are "
            f"{STEP_ADJECTIVES[new.step]}. {_REMEDY}"
        )
    if stored.year_start and new.year_start and stored.year_start != new.year_start:
        raise InputError(
            f"The years of {stored.label} start in {MONTH_NAMES[stored.year_start - 1]}, and these "
            f"in {MONTH_NAMES[new.year_start - 1]}. {_REMEDY}"
        )


def _reconcile_units(stored: Series, new: Series, guesses: list[str]) -> tuple[float, str]:
    if not new.unit or not stored.unit:
        if unit := stored.unit or new.unit:
            whose = "The new" if stored.unit else "The stored"
            guesses.append(f"{whose} values have no unit: taken as {unit} (--unit).")
        return 1.0, unit
    factor = conversion_factor(new.unit, stored.unit)
    if factor is None:
        raise InputError(
            f"{stored.label} is in {stored.unit}, to which {new.unit} does not convert. {_REMEDY}"
        )
    if factor != 1:
        guesses.append(f"Converted from {new.unit} to the stored {stored.unit} (--replace).")
    return factor, stored.unit
