"""The choices that turn a stored series into a method's input."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Literal, TypeAlias, get_args

from gaugebook.errors import InputError, suggest
from gaugebook.series.meaning import Kind
from gaugebook.series.times import MONTH_NAMES, STEP_ADJECTIVES, STEPS, Step, parse_label

Statistic: TypeAlias = Literal["mean", "sum", "max", "min", "volume"]
GapRule: TypeAlias = Literal["longest", "interpolate"]
Transform: TypeAlias = Literal["log"]

DEFAULT_COVERAGE = 0.9
_DAYS_IN_EVERY_YEAR = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_EXTREMES: dict[Kind | None, Statistic] = {"maximum": "max", "minimum": "min"}


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Period, step, season and gap rules. A run records one with every default filled in.

    Parameters
    ----------
    start
        First time to use. A bare year means that water year.
    end
        Last time to use.
    step
        By default the step that the method prefers, which is usually the year.
    stat
        By default the mean; for events and maxima the maximum, and for minima the minimum.
    year_start
        First month of the water year. By default the series' own, then the station's.
    months
        A season, such as ``6-9``, ``10-5`` or ``1-5,10-12``.
    coverage
        A period with a smaller share of its values present is a gap.
    gaps
        By default gaps stay gaps.
    transform
        ``log`` for natural logarithms.
    as_of
        Use the version that the archive held at the end of this day, or at this moment (UTC).
    issue
        For a forecast, the day of the year on which it is made, as ``MM-DD``. By default it is
        made on the eve of its period.

    Examples
    --------
    >>> Selection(months="Jun-Sep", stat="min", start=1950).months
    '6-9'
    """

    start: str | int | None = None
    end: str | int | None = None
    step: Step | None = None
    stat: Statistic | None = None
    year_start: int | None = None
    months: str | None = None
    coverage: float = DEFAULT_COVERAGE
    gaps: GapRule | None = None
    transform: Transform | None = None
    as_of: str | None = None
    issue: str | None = field(default=None, metadata={"since": 2})

    def __post_init__(self) -> None:
        _check_choice("--step", self.step, STEPS)
        _check_choice("--stat", self.stat, get_args(Statistic))
        _check_choice("--gaps", self.gaps, get_args(GapRule))
        _check_choice("--transform", self.transform, get_args(Transform))
        for name in ("start", "end"):
            if (bound := getattr(self, name)) is not None:
                if parse_label(str(bound))[0] == "event":
                    raise InputError(f"{bound} is not in the calendar. Correct the date.")
                object.__setattr__(self, name, str(bound).strip())
        if self.year_start is not None:
            object.__setattr__(self, "year_start", parse_month(str(self.year_start)))
        if self.months is not None:
            object.__setattr__(self, "months", _season_text(parse_season(str(self.months))))
        if self.issue is not None:
            object.__setattr__(self, "issue", "{:02}-{:02}".format(*parse_issue(str(self.issue))))
        if not 0 <= self.coverage <= 1:
            raise InputError(f"--coverage is a share from 0 to 1, not {self.coverage:g}. Try 0.9.")
        object.__setattr__(self, "coverage", float(self.coverage))


@lru_cache(maxsize=256)
def _changed(selection: Selection, **changes: Any) -> Selection:
    """A batch asks for the same few again and again, and checking each anew is slow."""
    return replace(selection, **changes)


def with_defaults(
    selection: Selection,
    label: str,
    own_step: Step,
    own_year_start: int | None,
    default_step: Step,
    kind: Kind | None = None,
) -> Selection:
    """``selection`` made definite for a series with this label, step, start of year and kind."""
    own = f"{label} holds {STEP_ADJECTIVES[own_step]} values"
    step = selection.step or min(default_step, own_step, key=STEPS.index)
    if own_step == "event" and step not in ("year", "event"):
        if selection.step:
            raise InputError(f"{own}, which can only be gathered by year. Use --step year.")
        step = "year"
    if STEPS.index(step) > STEPS.index(own_step):
        raise InputError(f"{own}, so --step {step} is too fine. Use --step {own_step}.")
    if selection.months and own_step == "year":
        raise InputError(f"{own}, so it has no seasons. Leave out --months.")
    if selection.months and step != "year" and selection.gaps:
        raise InputError(
            "With --months at a step finer than a year, every other month is a gap. "
            "Leave out --gaps, or use --step year."
        )
    if (
        own_step == "year"
        and selection.year_start
        and own_year_start
        not in (
            None,
            selection.year_start,
        )
    ):
        raise InputError(
            f"{own} for years from {MONTH_NAMES[(own_year_start or 1) - 1]}, which cannot be "
            "cut again. Leave out --year-start."
        )
    extreme = _EXTREMES.get(kind) if step != own_step else None
    return _changed(
        selection,
        step=step,
        stat=selection.stat or extreme or ("max" if own_step == "event" else "mean"),
        year_start=selection.year_start or own_year_start or 1,
    )


def parse_month(text: str) -> int:
    """A month from its number or its English name."""
    word = text.strip().casefold()
    for number, name in enumerate(MONTH_NAMES, 1):
        if word.lstrip("0") == str(number) or (len(word) > 2 and name.casefold().startswith(word)):
            return number
    raise InputError(f"{text!r} is not a month. Use 1 to 12, or a name such as Oct.")


def parse_issue(text: str) -> tuple[int, int]:
    """The month and the day of ``MM-DD``."""
    found = re.fullmatch("([0-9]{1,2})-([0-9]{1,2})", text.strip())
    month, day = map(int, found.groups()) if found else (0, 0)
    if not (1 <= month <= 12 and 1 <= day <= _DAYS_IN_EVERY_YEAR[month - 1]):
        raise InputError(
            f"--issue takes a month and a day that every year has, not {text[:40]!r}. Write it "
            "like 04-01, for 1 April."
        )
    return month, day


def parse_season(text: str) -> tuple[int, ...]:
    """The months of a season in the order in which they pass: ``11-2`` is (11, 12, 1, 2).

    Parameters
    ----------
    text
        Months by number or name, as stretches with commas between.

    Examples
    --------
    >>> parse_season("Nov-Feb")
    (11, 12, 1, 2)
    """
    months: list[int] = []
    for stretch in text.split(","):
        first, dash, last = stretch.partition("-")
        start = parse_month(first)
        length = (parse_month(last) - start) % 12 + 1 if dash else 1
        months += [(start - 1 + offset) % 12 + 1 for offset in range(length)]
    offsets = [(month - months[0]) % 12 for month in months]
    if offsets != sorted(set(offsets)):
        raise InputError(
            f"The season {text} repeats a month or is out of order. Write it like 6-9 or 1-5,10-12."
        )
    return tuple(months)


def _season_text(months: Sequence[int]) -> str:
    stretches: list[list[int]] = []
    for month in months:
        if stretches and stretches[-1][-1] % 12 + 1 == month:
            stretches[-1].append(month)
        else:
            stretches.append([month])
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in stretches)


def _check_choice(option: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(
            f"{option} takes {' or '.join(choices)}, not {value!r}.{suggest(str(value), choices)}"
        )
