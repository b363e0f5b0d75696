"""Joining newly read values to those that a series already has."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gaugebook.display.wording import count_of, format_number
from gaugebook.errors import InputError
from gaugebook.series.changes import spread
from gaugebook.series.gaps import name_times
from gaugebook.series.meaning import Meaning
from gaugebook.series.rounding import tidy
from gaugebook.series.series import Series
from gaugebook.series.times import MONTH_NAMES, STEP_ADJECTIVES, FloatArray
from gaugebook.series.units import conversion_factor

_UTC_DAY = "UTC-day"
_VERY_DIFFERENT = 2
"""As a ratio. A new rating curve seldom halves or doubles most of a record."""
_SHORT_FLAGS = {
    "Approved": "A", "Provisional": "P", "ESTIMATED": "e", "LESSTHAN": "<", "GREATERTHAN": ">",
    "ICE": "Ice", "EQUIP": "Eqp", "SEASONAL": "Ssn", "BACKWATER": "Bkw", "DRY": "Dry",
    "ZEROFLOW": "ZFL",
}  # fmt: skip
"""The newer services of the USGS spell out the flags of its older files."""


@dataclass(frozen=True)
class OptionNames:
    """As the user would write them."""

    name: str = "--name"
    replace: str = "--replace"
    unit: str = "--unit"
    missing: str = "import again with --missing"
    year_start: str = "`gaugebook station edit --year-start`"


FROM_FILE = OptionNames()
FROM_PYTHON = OptionNames(
    "name=", "replace=True", "unit=", "give NaN in its place", "stations.edit"
)


@dataclass(frozen=True)
class Merged:
    series: Series
    kept: bool
    """Whether any stored value was carried over."""
    guesses: list[str]
    warnings: list[str]
    clash: str | None = None
    """In words, if much of the record is overwritten by very different values."""


def of_one_kind(stored: Meaning, new: Meaning) -> bool:
    """A reading a day stands in for the day's mean in many old records, so those two join."""
    kinds = {stored.kind, new.kind} - {None}
    return len(kinds) < 2 or kinds == {"mean", "instantaneous"}


def merge(
    stored: Series, new: Series, names: OptionNames = FROM_FILE, *, overwrite: bool = False
) -> Merged:
    """The new values over their own period, and the stored ones before and after it."""
    remedy = f"Store it beside the other with {names.name}, or in its place with {names.replace}."
    _check_alike(stored, new, remedy)
    guesses: list[str] = []
    warnings: list[str] = []
    factor, unit = _reconcile_units(stored, new, guesses, names, remedy)
    times = np.union1d(stored.times, new.times)
    (values, flags), (new_values, new_flags) = spread(stored, times), spread(new, times)
    if factor != 1:
        # The same flows in another unit must not count as a revision through rounding.
        new_values = tidy(new_values * factor)
        new_values = np.where(np.isclose(new_values, values, rtol=1e-9, atol=0), values, new_values)
    had, has = ~np.isnan(values), ~np.isnan(new_values)

    def named(where: NDArray[np.bool_]) -> str:
        marked = Series.of(stored.step, times, np.where(where, 1.0, np.nan))
        return name_times(marked, marked.present)

    taken = _period_of(new, times)
    # Values that only fill each other's gaps are pages of one download, whatever their format.
    if new.meaning.page or (stored.step != "event" and not (had & has).any()):
        taken &= has | (new_flags != "")
    # A download that starts at noon says nothing against the value stored for that day.
    cut_short = [at for at in np.flatnonzero(had & ~has) if "incomplete" in new_flags[at].split()]
    taken[cut_short] = False

    own_day, new_day = stored.meaning.day, new.meaning.day
    day = own_day or new_day
    # Where nobody said which days are stored, other values show that they are not these.
    other_days = own_day or (not overwrite and (had & has & (values != new_values)).any())
    if new_day == "UTC" != own_day and other_days:
        taken, day = has & (overwrite | ~had), own_day
        new_flags[taken] = [f"{flag} {_UTC_DAY}".strip() for flag in new_flags[taken]]
        warnings.append(
            f"These are UTC days: {count_of(int(taken.sum()), 'day is', 'days are')} taken, and "
            f"flagged {_UTC_DAY}."
            + ("" if overwrite else f" The stored days are kept (--overwrite). {remedy}")
        )
    elif own_day == "UTC" and new_day not in (None, "UTC"):
        left, day = had & ~taken, new_day
        flags[left] = [f"{flag} {_UTC_DAY}".strip() for flag in flags[left]]
        if left.any():
            warnings.append(f"The values for {named(left)} are of UTC days, and flagged so.")
    elif own_day and new_day and own_day != new_day:
        day = None
        warnings.append(f"The stored days are '{own_day}' days, and these '{new_day}'. {remedy}")

    if (lost := taken & had & ~has).any():
        warnings.append(
            f"The new values leave a gap at {named(lost)}, where the version before has values. "
            "That version is still in the archive."
        )
    clash = _clash(stored, values[taken & had & has], new_values[taken & had & has])
    for at in np.flatnonzero(
        taken & ((values == new_values) | ~(had | has)) & (flags != new_flags)
    ):
        if _flag_words(flags[at]) == _flag_words(new_flags[at]):
            new_flags[at] = flags[at]
    values[taken], flags[taken] = new_values[taken], new_flags[taken]
    listed = np.where(taken, np.isin(times, new.times), np.isin(times, stored.times))
    listed |= ~_period_of(new, times)
    series = Series.of(stored.step, times[listed], values[listed], flags[listed].tolist())
    kept = bool((had & ~taken).any())
    meaning = replace(_joined(stored.meaning, new.meaning, kept), day=day)
    year_start = stored.year_start or new.year_start
    series = replace(series, unit=unit, year_start=year_start, meaning=meaning)
    return Merged(series, kept, guesses, warnings, clash)


def _flag_words(flag: str) -> set[str]:
    """A flag in another spelling is no revision."""
    return {_SHORT_FLAGS.get(word, word) for word in re.findall(r"[^\s:,]+", flag)}


def _joined(stored: Meaning, new: Meaning, kept: bool) -> Meaning:
    mixed = kept and stored.kind and new.kind and stored.kind != new.kind
    codes = dict(stored.codes) | dict(new.codes)
    return Meaning(kind=None if mixed else new.kind or stored.kind, codes=tuple(codes.items()))


def _clash(stored: Series, old: FloatArray, new: FloatArray) -> str | None:
    far = np.abs(new - old) > np.maximum(np.abs(old), np.abs(new)) * (1 - 1 / _VERY_DIFFERENT)
    if far.sum() < max(5, old.size / 2, stored.count / 10):
        return None
    before, after = (format_number(np.median(values[far]), 4) for values in (old, new))
    return (
        f"{far.sum():,} of the {stored.count:,} values of {stored.label} differ from these by more "
        f"than a factor of {_VERY_DIFFERENT} (their median is {before}, against {after})."
    )


def _period_of(new: Series, times: np.ndarray) -> np.ndarray:
    # Empty rows at either end, as in a table of many stations, do not erase what is stored.
    marked = new.present | (np.array(new.flags, dtype=object) != "" if new.flags else False)
    first, last = new.times[marked][[0, -1]]
    return np.asarray((times >= first) & (times <= last))


def _check_alike(stored: Series, new: Series, remedy: str) -> None:
    if stored.step != new.step:
        raise InputError(
            f"{stored.label} holds {STEP_ADJECTIVES[stored.step]} values, and these are "
            f"{STEP_ADJECTIVES[new.step]}. {remedy}"
        )
    if stored.year_start and new.year_start and stored.year_start != new.year_start:
        raise InputError(
            f"The years of {stored.label} start in {MONTH_NAMES[stored.year_start - 1]}, and these "
            f"in {MONTH_NAMES[new.year_start - 1]}. {remedy}"
        )
    if not of_one_kind(stored.meaning, new.meaning):
        raise InputError(
            f"{stored.label} holds {stored.meaning.kind} values, and these are {new.meaning.kind} "
            f"values. {remedy}"
        )


def _reconcile_units(
    stored: Series, new: Series, guesses: list[str], names: OptionNames, remedy: str
) -> tuple[float, str]:
    if not new.unit or not stored.unit:
        if unit := stored.unit or new.unit:
            whose = "The new" if stored.unit else "The stored"
            guesses.append(f"{whose} values have no unit: taken as {unit} ({names.unit}).")
        return 1.0, unit
    factor = conversion_factor(new.unit, stored.unit)
    if factor is None:
        raise InputError(
            f"{stored.label} is in {stored.unit}, to which {new.unit} does not convert. {remedy}"
        )
    if factor != 1:
        guesses.append(f"Converted from {new.unit} to the stored {stored.unit} ({names.replace}).")
    return factor, stored.unit
