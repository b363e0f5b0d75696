"""Signs in a series' own values that it was not understood, each put as a question."""

import re
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import (
    FloatArray,
    InputError,
    ReadOptions,
    Series,
    Step,
    count_of,
    find_unit,
    listing,
)
from gaugebook_readers.assembly import Observations, missing_codes
from gaugebook_readers.parsing.unclear import UnclearError, each_of
from gaugebook_readers.parsing.units import split_unit
from gaugebook_readers.parsing.variables import DISCHARGES
from gaugebook_readers.parsing.words import fold
from gaugebook_readers.tables.headings import kind_in
from gaugebook_readers.tables.layout.columns import option_for
from gaugebook_readers.tables.layout.meaning import names_something_else, variables_in_titles
from gaugebook_readers.tables.pieces import Piece
from gaugebook_readers.tables.table import Table

_LIKE_A_CODE = re.compile(r"([6-9])\1{2,}\d?|32767|65535")
"""The digits of 8888, which is a trace of rain in Indonesia, and of 777.7 and 9998."""
_CLEAR = 5
"""A code is this many times larger than any real value."""
_LEAST_DAYS = 60
_CALENDARS = {"Iran's solar Hijri": range(1300, 1420), "Thailand's Buddhist": range(2450, 2600)}
_FACTOR = re.compile(r"(?:\b[xX]|[×*/]) ?(?:10+|10\^-?\d|0[.,]0*1)\b(?! ?min)")
_RUNNING = re.compile(r"\b(?:cum|acum|accum|kum)|накоплен|累")


def of_codes(given: Observations, name: str, options: ReadOptions) -> list[str]:
    """Numbers that may stand for a gap. Once the user has spoken of gaps, this only warns."""
    if "none" in (stated := missing_codes(options)):
        return []
    codes, said = _far_codes(given.values), "No other value comes near"
    if not codes and not stated and name in (*DISCHARGES, "rainfall"):
        codes, said = _negative_codes(given.values), "The only negative value is"
    if not codes:
        return []
    coded, texts = np.isin(given.values, codes), [f"{code:.14g}" for code in codes]
    doubt = (
        f"{said} {listing(texts, 'or')}, in {count_of(int(coded.sum()), 'cell')} from "
        f"{given.place} {given.lines[coded.argmax()]} on, so it may mark a gap. Use "
        f"--missing={','.join([*stated, *texts])} if it does, or --missing none if it is a value."
    )
    if stated:
        return [doubt]
    raise UnclearError(doubt, each_of("missing", (",".join(texts), "none")))


def _is_like_a_code(value: float) -> bool:
    return bool(_LIKE_A_CODE.fullmatch(f"{abs(value):.14g}".replace(".", "")))


def _far_codes(values: FloatArray) -> list[float]:
    sizes = np.abs(values)
    codes: list[float] = []
    largest = float(np.fmax.reduce(sizes, initial=0))
    while largest > 99 and _is_like_a_code(largest) and len(codes) < 4:
        codes.append(float(values[(sizes == largest).argmax()]))
        largest = float(sizes.max(where=sizes < largest, initial=0))
    while codes and abs(codes[-1]) <= _CLEAR * largest:
        largest = abs(codes.pop())
    # One flood may well be 888, and a short record says little of what is usual.
    cells = np.count_nonzero(np.isin(values, codes)) if codes else 0
    is_sure = cells > 1 or (cells and abs(codes[0]) > 1000)
    return codes if is_sure and largest and values.size - cells >= 10 else []


def _negative_codes(values: FloatArray) -> list[float]:
    """A river that runs backwards does so at many rates. Low-flow records use -1 for a gap."""
    negative = values[values < 0]
    codes = np.unique(negative).tolist()
    is_round = all(c.is_integer() or re.fullmatch(r"-[09]\.9+", repr(c)) for c in codes)
    is_few = 0 < len(codes) <= 2 and negative.size >= 3 * len(codes)
    return codes if is_few and is_round and (values > 0).any() else []


def of_extremes(piece: Piece) -> list[str]:
    """Annual peaks are often headed just Q. But a gauge, too, may be named for a peak."""
    titled = [name for name in variables_in_titles(piece.table.titles) if name in DISCHARGES[1:]]
    if piece.name != "flow" or len(titled) != 1 or kind_in(piece.heading):
        return []
    return [f"The values were taken to be flow, but the title or name says {titled[0]} (--name)."]


def of_discharge(series: Series, piece: Piece) -> list[str]:
    """For values that nothing names. A plain table of dates and values is only warned of."""
    if not (unlike := _unlike_discharge(series)):
        return []
    name, reason = unlike
    doubt = f"Nothing says what the values are, and they {reason}. Use --name {name} if they are"
    is_plain = len(piece.table.layout.values) == 1 and not names_something_else(piece.heading)
    if (is_plain and not series.unit) or piece.table.exported:
        return [f"{doubt} not discharge."]
    raise UnclearError(
        f"{doubt} that, or --name flow or another name.", each_of("name", (name, "flow"))
    )


def _unlike_discharge(series: Series) -> tuple[str, str] | None:
    values = series.values[series.present]
    if series.unit.startswith("mm"):
        return "rainfall", f"are in {series.unit}"
    if series.step != "day" or values.size < _LEAST_DAYS or not np.ptp(values):
        return None
    if np.mean(values < 0) > 0.05 and np.unique(values[values < 0]).size > 3:
        return "stage", "are often negative, as a level may be"
    if values.size > 300 and np.ptp(values) < 0.25 * values.min():
        return "stage", "vary little, like a level above the sea"
    if np.mean(values == 0) < 0.05:
        return None
    # A river, even one that dries up, recedes: it falls on most days after a day with flow.
    before, after = values[:-1], values[1:]
    ranks = np.searchsorted(np.sort(values), values).astype(np.float64)
    ranks -= ranks.mean()
    memory = ranks[:-1] @ ranks[1:] / (ranks @ ranks)
    wet = max(1, int((before > 0).sum()))
    rises = np.count_nonzero((after > before) & (before > 0)) / wet
    stops = np.count_nonzero((after == 0) & (before > 0)) / wet
    is_rain = memory < 0.7 and (rises > 0.15 or (stops > 0.5 and wet > 20))
    return ("rainfall", "come and go like rain") if is_rain else None


def of_factor(piece: Piece) -> list[str]:
    """Q x100 may have been multiplied by a hundred, or have yet to be."""
    if piece.table.stated.scale != 1 or not _FACTOR.search(split_unit(piece.heading)[0]):
        return []
    return [f"The factor in {piece.heading!r} was not applied. A layout file can give a scale."]


def of_calendar(digits: NDArray[np.integer], options: ReadOptions) -> None:
    first, last = int(digits.min()) // 10000, int(digits.max()) // 10000
    for name, years in _CALENDARS.items():
        if first in years and last in years and options.year_label is None:
            raise UnclearError(
                f"The years {first} to {last} may be of {name} calendar. Write them as Gregorian "
                "dates, or use --year-label calendar to store them as they are.",
                each_of("year_label", ["calendar"]),
            )


def of_days(table: Table, seconds: NDArray[np.integer], step: Step) -> list[str]:
    """East of Greenwich, a day that is stamped in UTC begins on the evening before."""
    if step != "day" or seconds.min() < 13 * 3600 or np.ptp(seconds) > 3600 or not table.in_utc:
        return []
    return [
        "Each value is stamped late in the day in UTC, and was stored under that date. If that is "
        "midnight at the gauge, the values belong to the next day: give the times in local time."
    ]


def kind_of_running(given: Observations, piece: Piece) -> Any:
    """Accumulated rain is as often a period's total as a running one. The values tell which."""
    if piece.name != "rainfall":
        return None
    values = given.values[~np.isnan(given.values)]
    steps = np.diff(values)[values[:-1] > 0]
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if rises < 3 or 10 * falls > steps.size or 2 * falls > rises:
        return None
    if _RUNNING.search(fold(piece.heading)):
        return "cumulative"
    if steps.size > 100:
        raise InputError(
            "The rainfall hardly ever falls from one row to the next, like a running total. Say in "
            'a layout file whether it is: kind = "cumulative", or kind = "total".'
        )
    return None


def unit_of_totals(unit: str, kind: Any, step: Step, options: ReadOptions) -> str:
    """NASA's POWER says mm/day of its monthly sums."""
    known = find_unit(unit)
    if kind != "total" or step not in ("month", "year") or not known or known.symbol != "mm/d":
        return unit
    if options.unit is None:
        raise UnclearError(
            f"The values are called sums for each {step}, but their unit is mm/d. Say which is "
            "right with --unit.",
            each_of("unit", ("mm", "mm/d")),
        )
    return ""


def of_stations(repeated: UnclearError, table: Table) -> UnclearError:
    """Times that repeat are more often several stations than one station's second thoughts."""
    layout = table.layout
    used = {*table.choice.stations, *layout.flags, *(time.column for time in layout.times)}
    free = (column for column in layout.columns if column not in used and all(column.cells))
    steady = [c for c in free if 0 < 4 * len([*groupby(c.cells)]) <= len(c.cells)]
    if "station" in layout.keys or not steady:
        return repeated
    answers = each_of("station_column", [option_for(c, layout.columns) for c in steady[:2]])
    return UnclearError(
        f"{repeated} If the rows are of several stations, name their column with --station-column.",
        [*answers, *repeated.answers],
    )
