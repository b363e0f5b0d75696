"""What only a whole column of dates can tell: their order, their century, and water years."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import InputError, ReadOptions
from gaugebook_readers.parsing.dates import DOTTED, PAIR, SHORT_YEAR, SPAN, UNORDERED, YEAR, Dates
from gaugebook_readers.parsing.spacing import as_digits, in_calendar, spacing_of
from gaugebook_readers.parsing.unclear import UnclearError, each_of

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def settle_order(
    dates: Dates, options: ReadOptions, place: Callable[[int], str], guesses: list[str]
) -> Dates:
    """``place`` names the line of the time at a position."""
    unordered = dates.having(UNORDERED)
    if unordered.any():
        order = options.date_order or _likeliest_order(dates, options, place, guesses)
        dates = in_order(dates, order)
        if options.date_order is None and not unordered.all():
            dates = _swapped_back(dates, unordered, place, guesses)
    if dates.having(SHORT_YEAR).any():
        dates = _with_centuries(dates, options)
        years = dates.year[dates.having(SHORT_YEAR)]
        if options.latest_year is None:
            span = " to ".join(map(str, sorted({years.min(), years.max()})))
            guesses.append(f"The two-digit years were taken to be {span} (--latest-year).")
    return dates


def in_order(dates: Dates, order: str) -> Dates:
    """The parser leaves each unordered date as if the day came first."""
    swap = dates.having(UNORDERED) & (order != "dmy")
    # Only a two-digit year can come first unnoticed. A date with no year is then month first.
    turn = swap & dates.having(SHORT_YEAR) & (order == "ymd")
    swap &= ~turn
    return replace(
        dates,
        year=np.where(turn, dates.day, dates.year),
        month=np.where(swap, dates.day, dates.month),
        day=np.where(swap, dates.month, np.where(turn, dates.year, dates.day)),
    )


def _swapped_back(
    dates: Dates, as_text: NDArray[np.bool_], place: Callable[[int], str], guesses: list[str]
) -> Dates:
    """Undoes the work of a spreadsheet that opened the dates in the wrong locale.

    It swaps the day and month where it can, and leaves the days after the 12th as text. Where
    earlier days are text too, that is weaker evidence, and every row must come into order.
    """
    if not np.isin(dates.day[~as_text], range(1, 13)).all():
        return dates
    swapped = replace(
        dates,
        month=np.where(as_text, dates.month, dates.day),
        day=np.where(as_text, dates.day, dates.month),
    )
    left = _reversals(swapped)
    if left >= _reversals(dates) or (left and (dates.day[as_text] <= 12).any()):
        return dates
    at = int((swapped.day != dates.day).argmax())
    guesses.append(
        f"A spreadsheet seems to have swapped the day and month of the dates up to the 12th, as in "
        f"{place(at)}. They were swapped back, which puts the rows in order (--date-order)."
    )
    return swapped


def _reversals(dates: Dates) -> int:
    steps = np.diff(as_digits(dates.year % 100, dates.month, dates.day))
    return int(min(np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)))


def _with_centuries(dates: Dates, options: ReadOptions) -> Dates:
    latest = int(options.latest_year or date.today().year)
    short = dates.having(SHORT_YEAR)
    digits = dates.year[short].astype(np.int64)
    steps = (np.diff(digits) + 50) % 100 - 50
    if (steps >= 0).all() or (steps <= 0).all():
        # Rows in order of time may cross any number of centuries.
        years = digits[0] + np.concatenate([[0], np.cumsum(steps)])
        years += (latest - years.max()) // 100 * 100
    else:
        years = latest - (latest - digits) % 100
    full = dates.year.copy()
    full[short] = years.clip(0)
    return replace(dates, year=full)


def _likeliest_order(
    dates: Dates, options: ReadOptions, place: Callable[[int], str], guesses: list[str]
) -> str:
    """South Africa's monthly 1/4/1966, 1/5/1966 are possible both ways, but even in only one."""
    unordered = dates.having(UNORDERED)
    has_short_year = bool((unordered & dates.having(SHORT_YEAR)).any())
    readings, faults = {}, {}
    for order in ("dmy", "mdy", "ymd") if has_short_year else ("dmy", "mdy"):
        read = in_order(dates, order)
        read = _with_centuries(read, options) if has_short_year else read
        year = np.where(read.having(YEAR), read.year, 2000)
        # A 30 February is a fault of its own, and says nothing against the order.
        faults[order] = unordered & ((read.month > 12) | (read.day > 31))
        if not faults[order].any():
            sound = in_calendar(year, read.month, read.day)
            readings[order] = (year[sound], read.month[sound], read.day[sound])
    if not readings:
        first, second = (place(int(faults[order].argmax())) for order in ("mdy", "dmy"))
        if first == second or min(faults["dmy"].sum(), faults["mdy"].sum()) == 1:
            return min(faults, key=lambda order: int(faults[order].sum()))
        raise InputError(
            f"The day comes first in {first}, but the month in {second}. Write all the dates one "
            "way, such as 1898-03-21."
        )
    if len(readings) == 1 or (not has_short_year and (dates.day == dates.month)[unordered].all()):
        return next(iter(readings))
    spacings = {order: spacing_of(*parts) for order, parts in readings.items()}
    best = max(spacings, key=lambda order: spacings[order].fill)
    others = [order for order in spacings if order not in (best, "ymd")]
    if not others and best != "ymd":
        return best
    name = _ORDER_NAMES[best]
    if spacings[best].fill > max(0.3, *(3 * spacings[order].fill for order in others)):
        guesses.append(f"The dates were read {name}, which spaces them evenly (--date-order).")
        return best
    if "dmy" in readings and dates.having(DOTTED).any():
        guesses.append("The dates were read day first, as is usual with points (--date-order).")
        return "dmy"
    if all(each.step == "year" for each in spacings.values()) and options.step in (None, "year"):
        return best
    at = int((unordered & (dates.day != dates.month)).argmax())
    choices = " or ".join(f"--date-order {order}" for order in readings)
    raise UnclearError(
        f"The dates could be {' or '.join(_ORDER_NAMES[order] for order in readings)} throughout, "
        f"as in {place(at)}, which begins with {dates.day[at]} and {dates.month[at]}. Use "
        f"{choices}.",
        each_of("date_order", readings),
    )


def settle_pairs(dates: Dates, parts: int) -> Dates:
    """Water years such as 1997/98, as the year in which they end. 2001/02 may be a month."""
    spans = dates.having(SPAN)
    pairs = dates.having(PAIR)
    if pairs.any() and ((dates.year + 1) % 100 == dates.month)[pairs].all():
        lone = np.unique(dates.year[pairs]).size == 1 and 1 <= dates.month[pairs][0] <= 12
        spans |= pairs & (parts == YEAR or not lone)
    if not spans.any():
        return dates
    return replace(
        dates,
        form=np.where(spans, YEAR | SPAN, dates.form).astype(np.int16),
        year=dates.year + spans,
        month=np.where(spans, 0, dates.month),
    )


def day_first_with_points(dates: Dates) -> Dates:
    """Takes 01.02.1996 for 1 February, as eHYD writes it, whatever the other dates are."""
    settled = dates.having(DOTTED) & ~dates.having(SHORT_YEAR)
    return replace(dates, form=np.where(settled, dates.form & ~UNORDERED, dates.form))
