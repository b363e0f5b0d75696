"""What a table's values stand for, by its headings, its cells and its layout file."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import Meaning, Series, count_of
from gaugebook_readers.assembly import Clock, Observations
from gaugebook_readers.day_means import SECONDS_A_DAY
from gaugebook_readers.parsing.numbers import NO_FLOW
from gaugebook_readers.parsing.spacing import as_digits, day_numbers, from_digits
from gaugebook_readers.parsing.variables import DISCHARGES, variable_in
from gaugebook_readers.parsing.words import fold, word_set
from gaugebook_readers.tables.headings import kind_in
from gaugebook_readers.tables.layout.meaning import statements_in
from gaugebook_readers.tables.pieces import Piece
from gaugebook_readers.tables.stated.layout_file import LayoutFile
from gaugebook_readers.tables.table import Table

# Not a lone E, which is an error code at some agencies. A layout file can say what it is.
_FLAG_WORDS = {
    "estimated": word_set("est estimate geschätzt estimé estimado"),
    "filled": word_set("infilled interpolated interpoliert interpolé interpolado ergänzt"),
}


def kind_of_values(piece: Piece) -> Any:
    """A title counts if it speaks of this variable, as Mean daily discharge does."""
    texts = (text for row in piece.table.titles if row.line for text in statements_in(row))
    own = (text for text in texts if variable_in(text) == piece.name)
    titled = {*map(kind_in, own)} - {None}
    said = kind_in(piece.heading) or (titled.pop() if len(titled) == 1 else None)
    # A peak of daily means is no mean.
    is_belied = said == "mean" and piece.name in ("peak", "minimum")
    return piece.table.stated.kind or (None if is_belied else said)


def with_dry_zeros(given: Observations, name: str, stated: LayoutFile) -> Observations:
    """A dry river has a flow of 0. A dry gauge has no known level."""
    if name.partition("-")[0] not in DISCHARGES or not len(given.flags):
        return given
    values, flags = given.values.copy(), np.array(given.flags, dtype=object)
    codes = {*map(fold, stated.dry), *(fold(c) for c, w in stated.flags.items() if w == "dry")}
    changed = 0
    for flag in set(flags.tolist()) - {""}:
        words = {fold(flag), fold(flag).replace(" ", ""), *_words(fold(flag))}
        if words & NO_FLOW or words & codes:
            dry = (flags == flag) & (np.isnan(values) | (values == 0))
            changed += int(np.isnan(values[dry]).sum())
            values[dry] = 0
            flags[dry] = (
                "dry" if fold(flag) == "dry" else flag if "dry" in _words(flag) else f"{flag} dry"
            )
    said = [f"The river was dry in {count_of(changed, 'cell')}: read as 0, and flagged dry."]
    return replace(given, values=values, flags=flags, warnings=said if changed else ())


def _words(flag: str) -> list[str]:
    return re.split(r"[\s:,]+", flag)


def under_their_periods(given: Observations, seconds: NDArray[np.integer]) -> Observations:
    """Values stamped at the end, dated by the day that holds most of their last 24 hours."""
    back = (seconds < SECONDS_A_DAY // 2) & (given.times % 100 > 0)
    if not back.any():
        return given
    days = (day_numbers(*from_digits(given.times[back])) - 1).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    times = given.times.copy()
    times[back] = as_digits(year + 1970, month + 1, (days - months).astype(np.int64) + 1)
    return replace(given, times=times)


def day_start(stated: LayoutFile) -> int:
    """In seconds after midnight."""
    hours, minutes = (stated.day_start or "00:00").split(":")
    return 3600 * int(hours) + 60 * int(minutes)


def with_meaning(series: Series, kind: Any, clock: Clock | None, table: Table) -> Series:
    """``clock`` is given if the days were made from readings."""
    stated = table.stated
    words = {word for flag in set(series.flags) for word in _words(flag)}
    codes: dict[str, Any] = {
        word: meant
        for word in sorted(words)
        for meant, known in _FLAG_WORDS.items()
        if word != meant and fold(word).strip(".()") in {meant, *known}
    }
    if {"A:e", "A e", "A, e", "P:e", "P e", "P, e"} & {*series.flags}:  # As the USGS writes it.
        codes["e"] = "estimated"
    codes |= {code: meant for code, meant in stated.flags.items() if code in words}
    day = stated.day_start if series.step == "day" else None
    if clock is not None:
        kind = clock.extreme or ("total" if clock.totals else "mean")
        day = day or ("UTC" if table.in_utc else None)
    return replace(series, meaning=Meaning(kind=kind, day=day, codes=tuple(codes.items())))
