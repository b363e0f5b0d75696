"""The cells that a reader has collected, parsed and made into a series of the right step."""

import re
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray, InputError, Meaning, Reading, ReadOptions, Step, find_unit
from gaugebook_readers.agencies.meaning import (
    daily_extremes,
    day_of,
    days_to_move,
    moved,
    says_no_flow,
    with_standard_flags,
)
from gaugebook_readers.agencies.raw import KINDS, Kind, RawSeries
from gaugebook_readers.assembly import (
    Clock,
    Observations,
    as_amounts,
    assemble,
    is_sub_daily,
    missing_codes,
)
from gaugebook_readers.parsing.cells import Cells, quoted
from gaugebook_readers.parsing.date_order import day_first_with_points, settle_order
from gaugebook_readers.parsing.dates import SPAN, YEAR, Dates, parse_dates
from gaugebook_readers.parsing.decimals import settle_marks
from gaugebook_readers.parsing.numbers import (
    UNREADABLE,
    NumberParser,
    Numbers,
    Spelling,
    number_in,
    spelling_of,
)
from gaugebook_readers.parsing.spacing import (
    as_digits,
    from_digits,
    in_calendar,
    known_parts,
    month_lengths,
)
from gaugebook_readers.parsing.units import is_rate

_USUAL_CODES = (-999.0, -9999.0, -99999.0, -999999.0)
_ENDS_IN_LETTERS = re.compile(r"(.*9)[ _]?([A-Za-z]+)")


def has_values(raw: RawSeries, options: ReadOptions) -> bool:
    """An unreadable value counts, so that it is refused and not passed over."""
    # A row with no date may be a broken one, which has become a series of its own.
    _written_dates(raw)
    numbers = _numbers(raw, options)
    if not (np.isnan(numbers.values) | _is_missing_code(numbers.values, raw, options)).all():
        return True
    flags = {*raw.flags, *(spelling.flag for spelling in numbers.spellings)}
    return raw.name == "flow" and any(map(says_no_flow, flags))


def reading_from(raw: RawSeries, options: ReadOptions) -> Reading:
    if raw.fault:
        raise InputError(raw.fault)
    guesses: list[str] = []
    dates = _dates(raw, options, guesses)
    given = _observations(raw, as_digits(dates.year, dates.month, dates.day), options)
    given = with_standard_flags(given, raw)
    # A file saved in a code page without the superscript has lost it.
    unit = re.sub(r"^m[?\ufffdÂ³]+/s$", "m3/s", raw.unit)
    known = find_unit(unit)
    unit = known.symbol if known else unit
    raw = replace(raw, unit=unit, kind=KINDS.get(raw.statistic, raw.kind))
    if raw.kind == "cumulative":
        given = as_amounts(given, dates.second, raw.resets_at)
        raw = replace(raw, kind="total", ending=True)
    if raw.step is None and (raw.instantaneous or is_sub_daily(given.times, dates.second)):
        made = _from_readings(raw, given, dates, options)
    else:
        made = _from_periods(raw, given, dates, options, guesses)
    if raw.unit_from:
        usual = f"{raw.unit_from} gives {raw.name} in {raw.unit}"
        raw.guesses.insert(0, f"The file has no unit; {usual} (--unit, --force-unit).")
    guesses, warnings = [*raw.guesses, *guesses, *made.guesses], [*raw.warnings, *made.warnings]
    name = raw.full_name
    made = replace(made, station=raw.station, name=name, guesses=guesses, warnings=warnings)
    return raw.finish(made) if raw.finish else made


def _from_readings(
    raw: RawSeries, given: Observations, dates: Dates, options: ReadOptions
) -> Reading:
    """Readings within the day."""
    step = cast(Step | None, options.step) or "day"
    dates.zone[raw.summer_rows] = 60
    is_amount = not is_rate(raw.unit)
    totals = is_amount and not raw.statistic and (raw.kind == "total" or raw.name == "rainfall")
    clock = Clock(dates.second, dates.zone, raw.ending, totals)
    made = assemble(step, given, options, raw.unit, raw.year_start, clock)
    if step != "day" or (options.step and options.duplicates):
        return _meaning(made, raw, raw.kind, None)
    day, guesses = day_of(raw, dates.second, from_readings=True), [*made.guesses]
    kind: Kind = "total" if totals else "mean"
    if raw.kind in ("maximum", "minimum"):
        kind, made = (
            raw.kind,
            replace(made, series=daily_extremes(made.series, given, dates.second, raw)),
        )
        guesses[-1] = f"Each day has the {kind} of its readings, if they cover most of the day."
    if day == "UTC":
        guesses.append("The file's clock is UTC, so these are UTC days, not the gauge's own.")
    return _meaning(replace(made, guesses=guesses), raw, kind, day)


def _from_periods(
    raw: RawSeries, given: Observations, dates: Dates, options: ReadOptions, guesses: list[str]
) -> Reading:
    """At most one value a day."""
    daily = raw.ending and (options.step or _step_of(dates)) == "day"
    days = days_to_move(raw, given, dates.second, daily=daily)
    if days.any():
        given = moved(given, days, raw)
        dates.year[:], dates.month[:], dates.day[:] = from_digits(given.times)
    step = cast(Step | None, options.step) or raw.step
    if step is None:
        step = _step_of(dates)
        if step != "day" and dates.day.all():
            guesses.append(f"The dates are a {step} apart, so the step is {step} (--step).")
    year_start = raw.year_start
    if step == "year" and year_start is None and (year_start := _year_start(dates)):
        # A year is named by its end, so one dated 1 October 1990 is 1991.
        given.times[dates.day == 1] += 10000
    made = assemble(step, given, options, raw.unit, year_start)
    own_day = day_of(raw, dates.second, from_readings=False) if step == "day" else None
    if own_day and raw.ending:
        guesses.append(f"Each value is of the 24 hours up {own_day} on its date.")
    return _meaning(made, raw, raw.kind, own_day)


def _meaning(made: Reading, raw: RawSeries, kind: Kind | None, day: str | None) -> Reading:
    words = {word for flag in set(made.series.flags) for word in re.split(r"[\s:,]+", flag)}
    codes = tuple((code, meant) for code, meant in raw.codes if code in words)
    meaning = Meaning(kind=kind, day=day, codes=codes, page=raw.page)
    return replace(made, series=replace(made.series, meaning=meaning))


def _spelling(letter_flags: tuple[str, ...], shape: str) -> Spelling:
    """In an agency's column of values any word is a gap, but only its own letters are flags."""
    word = shape.strip()
    if word == "#DIV/9!":
        return Spelling(flag="#DIV/0!")
    if not any(map(str.isdigit, word)):
        return Spelling(flag="" if word.lower() in ("na", "nan", "null") else word.strip("_")[:40])
    if (found := _ENDS_IN_LETTERS.fullmatch(shape.rstrip())) and found[2] in letter_flags:
        number = _spelling((), found[1])
        return replace(number, flag=number.flag + found[2])
    spelling = spelling_of(shape)
    has_letters = any(map(str.isalpha, spelling.flag)) and spelling.flag not in letter_flags
    return UNREADABLE if has_letters or spelling.unit else spelling


def _numbers(raw: RawSeries, options: ReadOptions) -> Numbers:
    parser = NumberParser(missing_codes(options), partial(_spelling, raw.letter_flags))
    cells = Cells.between_zeros(raw.values, len(raw.lines))
    return parser.parse(cells, np.array(raw.lines, dtype=np.int64))


def _is_missing_code(values: FloatArray, raw: RawSeries, options: ReadOptions) -> NDArray[np.bool_]:
    asked = [code.lower() for code in missing_codes(options)]
    codes = [code for code in map(number_in, (*raw.missing, *asked)) if code is not None]
    coded, usual = np.isin(values, codes), np.isin(values, _USUAL_CODES)
    # A tidal river that often runs backwards may truly have a flow of -999.
    return coded if "none" in asked or (values[~usual & ~coded] < -500).any() else coded | usual


def _observations(raw: RawSeries, digits: NDArray[np.int32], options: ReadOptions) -> Observations:
    numbers = _numbers(raw, options)
    values, lines = numbers.values, numbers.lines.astype(np.int64)
    if np.isinf(values).any():
        raise _unreadable(raw, raw.values, np.isinf(values), "a number")
    # Beside a format's decimal point, --decimal may be meant for another file of the import.
    in_doubt = b"," in raw.values or "." not in raw.decimal_marks
    guesses, warnings = settle_marks(
        numbers,
        lambda line: f"{raw.place} {line}",
        delimiter=";" if raw.decimal_marks == "," else "",
        stated=options.decimal if in_doubt else None,
        usual=raw.decimal_marks,
    )
    flags = np.array(raw.flags, dtype=object)
    for code, spelling in enumerate(numbers.spellings):
        if mark := spelling.flag:
            own = numbers.codes == code
            flags[own] = [f if mark in f.split(":") else f"{f} {mark}".strip() for f in flags[own]]
    coded = _is_missing_code(values, raw, options)
    values[coded], flags[coded] = np.nan, [f"{flag} missing".strip() for flag in flags[coded]]
    times = digits.astype(np.int64)
    return Observations(times, values, lines, flags, raw.place, guesses, warnings)


def _written_dates(raw: RawSeries) -> Dates:
    dates = parse_dates(Cells.between_zeros(raw.times, len(raw.lines)), None)
    if (unread := ~dates.having(YEAR) | dates.having(SPAN)).any():
        raise _unreadable(raw, raw.times, unread, "a date")
    return dates


def _dates(raw: RawSeries, options: ReadOptions, guesses: list[str]) -> Dates:
    def place(at: int) -> str:
        return f"{raw.place} {raw.lines[at]}"

    dates = settle_order(day_first_with_points(_written_dates(raw)), options, place, guesses)
    if not (sound := in_calendar(dates.year, *known_parts(dates.month, dates.day))).all():
        at = int(sound.argmin())
        raise InputError(
            f"{dates.year[at]:04}-{dates.month[at]:02}-{dates.day[at]:02} in {place(at)} is not "
            "in the calendar. Correct the date."
        )
    return dates


def _unreadable(
    raw: RawSeries, cells: bytearray, where: NDArray[np.bool_], what: str
) -> InputError:
    at = int(where.argmax())
    text = quoted(Cells.between_zeros(cells, where.size).text(at))
    return InputError(f"{text} in {raw.place} {raw.lines[at]} is not {what}. Correct or remove it.")


def _at_month_ends(dates: Dates) -> bool:
    return bool((dates.day == month_lengths(dates.year, dates.month)).all())


def _year_start(dates: Dates) -> int | None:
    """The first month of years that are dated by their first or last day, unless it is January."""
    begins = bool((dates.day == 1).all())
    if not dates.day.all() or np.ptp(dates.month) or not (begins or _at_month_ends(dates)):
        return None
    month = int(dates.month[0]) if begins else int(dates.month[0]) % 12 + 1
    return month if month > 1 else None


def _step_of(dates: Dates) -> Step:
    """For formats such as ZRXP and WaterML, which may give a full date to a month's value."""
    if not dates.day.any():
        return "month" if dates.month.any() else "year"
    distinct = np.unique(12 * dates.year.astype(np.int64) + dates.month).size
    regular = (dates.day == 1).all() or _at_month_ends(dates)
    if (regular and distinct > 1) or (np.ptp(dates.day) == 0 and distinct > 5):
        return "year" if np.ptp(dates.month) == 0 else "month"
    return "day"
