"""What a method declares about its input, and the check that holds an input to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gaugebook.display.wording import count_of, format_number, listing
from gaugebook.errors import InputError
from gaugebook.series.flagged import all_below_one_limit
from gaugebook.series.gaps import longest_stretch, name_span, name_times
from gaugebook.series.selection import Statistic
from gaugebook.series.series import Series
from gaugebook.series.times import STEP_ADJECTIVES, Step
from gaugebook.series.units import conversion_factor, find_unit


@dataclass(frozen=True, kw_only=True)
class Needs:
    """The platform refuses any other input, so that a method need not check these itself.

    Parameters
    ----------
    series
        Whether it takes ``none``, ``one`` or a ``group``.
    min_series
        The least size of a group.
    min_length
        The least number of values present.
    max_length
        The most, if it would be too slow beyond that.
    allow_gaps, allow_constant
        Whether it can take NaN in gaps, and a record that never varies.
    positive
        Every value must be above zero.
    steps
        The time steps that it takes.
    default_step
        A finer series is brought to this step unless the selection names another.
    default_stat
        The statistic by which it is brought there, if not the mean.
    sums_amounts
        Unless the selection says otherwise, volumes and depths are added up, not averaged.
    units
        The units that it takes, in any spelling; by default any. Nothing is converted.

    Examples
    --------
    >>> Needs(min_length=20, steps=("year",)).allow_gaps
    False
    """

    series: Literal["none", "one", "group"] = "one"
    min_series: int = 2
    min_length: int = 2
    max_length: int | None = None
    allow_gaps: bool = False
    allow_constant: bool = False
    positive: bool = False
    steps: tuple[Step, ...] = ("year", "month", "day")
    default_step: Step = "year"
    default_stat: Statistic | None = None
    sums_amounts: bool = False
    units: tuple[str, ...] = ()

    def statistic_for(self, step: Step, unit: str) -> Statistic | None:
        """The default for a series stored at this step and in this unit, if not the usual one."""
        known = find_unit(unit) if self.sums_amounts and step in ("month", "day") else None
        return "sum" if known is not None and not known.accumulates_to else self.default_stat


def check_count(method: str, needs: Needs, count: int) -> None:
    """Refuse a number of series that the method cannot take."""
    if needs.series == "none" and count:
        raise InputError(f"{method} takes no series with these parameters. Leave the series out.")
    if needs.series == "one" and count != 1:
        raise InputError(
            f"{method} takes one series. Name it, or use --all; `gaugebook series list` shows them."
        )
    if needs.series == "group" and count < needs.min_series:
        raise InputError(
            f"{method} takes a group of at least {needs.min_series} series, and has {count}. "
            "Name more, or use --tag or --all."
        )


def check_inputs(method: str, needs: Needs, inputs: Sequence[Series]) -> None:
    """Refuse inputs that the method has not declared itself able to take."""
    check_count(method, needs, len(inputs))
    if len({series.step for series in inputs}) > 1:
        raise InputError(f"{method} needs all its series at one time step. Use --step year.")
    for series in inputs:
        check_series(method, needs, series)


def check_series(method: str, needs: Needs, series: Series) -> None:
    _check_step(method, needs, series)
    _check_unit(method, needs, series)
    _check_length(method, needs, series)
    _check_values(method, needs, series)


def _check_unit(method: str, needs: Needs, series: Series) -> None:
    if needs.units and all(conversion_factor(series.unit, unit) != 1 for unit in needs.units):
        has = f"is in {series.unit}" if series.unit else "has no unit"
        raise InputError(
            f"{series.label} {has}, and {method} needs {listing(needs.units, 'or', most=8)} here. "
            "Check that it is the right series, and the --unit that it was imported with."
        )


def _check_step(method: str, needs: Needs, series: Series) -> None:
    if series.step not in needs.steps:
        wanted = listing([STEP_ADJECTIVES[step] for step in needs.steps], "or")
        remedy = (
            "Import a finer record" if series.step == "year" else f"Use --step {needs.steps[0]}"
        )
        raise InputError(
            f"{method} needs {wanted} values here, and those of {series.label} are "
            f"{STEP_ADJECTIVES[series.step]}. {remedy}."
        )


def _check_length(method: str, needs: Needs, series: Series) -> None:
    has = f"{series.label} has {count_of(series.count, STEP_ADJECTIVES[series.step] + ' value')}"
    if not series.count:
        raise InputError(f"{series.label} has only gaps. Import values for it first.")
    if series.count < needs.min_length:
        raise InputError(
            f"{has}, and {method} needs at least {needs.min_length:,}. Use a longer record or a "
            "wider period."
        )
    if needs.max_length is not None and series.count > needs.max_length:
        raise InputError(
            f"{has}, and the limit for {method} is {needs.max_length:,}. Use a coarser --step, or "
            "a shorter period with --from and --to."
        )
    if not needs.allow_gaps and series.count < len(series):
        raise InputError(
            f"{series.label} has no value for {name_times(series, ~series.present, 'or')}, and "
            f"{method} needs an unbroken record. Use --gaps longest to keep "
            f"{name_span(longest_stretch(series))}, or --gaps interpolate."
        )


def _check_values(method: str, needs: Needs, series: Series) -> None:
    values = series.values[series.present]
    if not needs.allow_constant and (below := all_below_one_limit(series)):
        raise InputError(
            f"{below}, so {method} has no variation to work on. Choose a period or a statistic "
            "with measured values."
        )
    # Averaging a constant record leaves differences of a few units in the last place.
    if not needs.allow_constant and np.ptp(values) <= 1e-13 * np.abs(values).max():
        raise InputError(
            f"{series.label} is constant at {format_number(values[0], 6)}, so {method} has no "
            "variation to work on. Check the file and the column that were imported."
        )
    if needs.positive and (values <= 0).any():
        raise InputError(
            f"{series.label} is zero or negative in {name_times(series, series.values <= 0)}, and "
            f"{method} needs positive values here. Choose another period, statistic or method."
        )
