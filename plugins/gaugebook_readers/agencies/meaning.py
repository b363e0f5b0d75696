"""Making an agency's values what they stand for: their period, their amount and their flags."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import IntArray, Meaning, Series, count_of
from gaugebook_readers.agencies.raw import RawSeries
from gaugebook_readers.assembly import Observations
from gaugebook_readers.day_means import SECONDS_A_DAY
from gaugebook_readers.parsing.numbers import NO_FLOW
from gaugebook_readers.parsing.spacing import day_numbers, from_digits
from gaugebook_readers.parsing.words import fold

_NOON = SECONDS_A_DAY // 2
_IN_UTC = re.compile(rb"[^\0]*\d:\d\d[\d:.]* ?(Z|UTC|\+00(:?00)?)\0")
Seconds = NDArray[np.integer]


def says_no_flow(flag: str) -> bool:
    words = (flag, flag.partition(" ")[2], *re.split(r"[\s:,]+", flag))
    return any(fold(word).replace(" ", "") in NO_FLOW for word in words)


def with_standard_flags(given: Observations, raw: RawSeries) -> Observations:
    """A dry river has a flow of 0. A flag that changes what is selected is spelled out."""
    values, flags = given.values.copy(), np.array(given.flags, dtype=object)
    codes = Meaning(codes=raw.codes)
    for flag in set(flags.tolist()) - {""}:
        if raw.name == "flow" and says_no_flow(flag):
            dry = (flags == flag) & (np.isnan(values) | (values == 0))
            # Water Services give their missing code beside the word.
            own = flag.removesuffix(" missing")
            values[dry], flags[dry] = 0.0, own if "dry" in own.split() else f"{own} dry"
        elif "historic" in codes.read(flag):
            flags[flags == flag] = f"{flag},historic"
    return replace(given, values=values, flags=flags)


def days_to_move(raw: RawSeries, given: Observations, seconds: Seconds, *, daily: bool) -> IntArray:
    """From the date of each stamp to one in the period that it stands for."""
    if raw.step == "event":
        # A flood in the last hours of a water year is the peak of that year.
        start = 3600 * int(raw.day[:2]) if raw.day and raw.day[0].isdigit() else 0
        first = given.times % 10000 == 100 * (raw.year_start or 1) + 1
        return np.where(first & (seconds > 0) & (seconds < start), -1, 0)
    dated = given.times % 100 > 0
    if raw.ending:
        # A day that ends at 06:00 lies in two dates, and forecast centres call it by the second.
        return np.where(dated & (seconds == 0 if daily else seconds < _NOON), -1, 0)
    return np.where(dated & (seconds > _NOON) & raw.starting, 1, 0)


def moved(given: Observations, days: IntArray, raw: RawSeries) -> Observations:
    if not days.any():
        return given
    times = given.times.copy()
    dates = (day_numbers(*from_digits(times[days != 0])) + days[days != 0]).astype("datetime64[D]")
    times[days != 0] = np.char.replace(dates.astype(str), "-", "").astype(np.int64)
    if raw.step == "event":
        said = (
            f"The year starts at {raw.day}, so {count_of(int((days != 0).sum()), 'event')} "
            "early on its first day is dated the day before."
        )
    elif raw.ending:
        said = "Each value is stamped at the end of its period, and is stored under that period."
    else:
        said = "Each value is stamped on the eve of its period, and is stored under that period."
    return replace(given, times=times, guesses=[*given.guesses, said])


def daily_extremes(means: Series, given: Observations, seconds: Seconds, raw: RawSeries) -> Series:
    """The largest or least reading of each day that is covered well enough to have a mean."""
    days = day_numbers(*from_digits(given.times)) + (seconds - raw.ending) // SECONDS_A_DAY
    extremes = np.full(len(means), np.nan)
    gather = np.fmax if raw.statistic == "max" else np.fmin
    gather.at(extremes, days - means.times[0], given.values)
    return replace(means, values=np.where(means.present, extremes, np.nan))


def day_of(raw: RawSeries, seconds: Seconds, *, from_readings: bool) -> str | None:
    """Which day the values of a daily series are of, as far as the file says."""
    if from_readings:
        return "UTC" if raw.utc or _IN_UTC.match(raw.times) else "local"
    if raw.day or not (raw.ending or raw.starting) or np.ptp(seconds):
        return raw.day
    hours, minutes = divmod(int(seconds[0]) // 60, 60)
    if raw.ending and 0 < hours < 24:
        return f"to {hours:02}:{minutes:02}"
    return f"{hours:02}:{minutes:02}" if 0 < hours < 12 else None
