"""Settling what only a whole table can tell: its decimal mark, and its codes for missing values."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray, ReadOptions, count_of
from gaugebook_readers.assembly import missing_codes
from gaugebook_readers.parsing.cells import Cells, quoted
from gaugebook_readers.parsing.decimals import settle_marks
from gaugebook_readers.parsing.numbers import is_number, numbers_in
from gaugebook_readers.tables.body import Body
from gaugebook_readers.tables.sheets.sheet import Sheet
from gaugebook_readers.tables.stated.layout_file import LayoutFile

_NINES = re.compile(r"-?9{2,}(?:\.9+|\.0)|-8{4,}\.0|-32768\.0|-?[\d.]+e\+[23]\d")


@dataclass(frozen=True)
class Values:
    numbers: FloatArray
    codes: NDArray[np.integer]
    flags: list[str]
    """The flag that each code stands for."""
    units: list[str]
    """The unit that each code stands for, where the cells have their own."""
    guesses: list[str]
    warnings: list[str]


def settle_values(
    body: Body, sheet: Sheet, options: ReadOptions, layout_file: LayoutFile, *, exported: bool
) -> Values:
    """Changes the body's arrays in place, since they may be very large."""
    numbers, spellings = body.numbers, body.numbers.spellings
    flags, units = [each.flag for each in spellings], [each.unit for each in spellings]
    if max(map(len, units)) <= 2 and any(each.places and not each.unit for each in spellings):
        # Beside only some of the numbers, a letter or two are a flag.
        flags, units = [f + unit for f, unit in zip(flags, units, strict=True)], [""] * len(units)
    notes = settle_marks(numbers, sheet.place, delimiter=sheet.delimiter, stated=options.decimal)
    values = Values(numbers.values, numbers.codes, flags, units, *notes)
    if flagged := [each for each, f in zip(spellings, flags, strict=True) if f and each.places]:
        example = spellings[flagged[0]]
        values.warnings.append(
            f"Marks beside numbers, as in {quoted(example.text)} in {sheet.place(example.line)}, "
            "were kept as flags."
        )
    stated = [*missing_codes(options), *layout_file.dry]
    given = numbers_in(Cells.of([*filter(is_number, stated)])).tolist() if stated else []
    usual = [] if "none" in stated else _usual_codes(values.numbers)
    usual = [code for code in usual if code not in given]
    if exported and usual:
        values.warnings.append(
            f"{usual[0]:g} was kept as a value, because the header is that of an export. If it "
            f"marks a missing value, use --missing={usual[0]:g}."
        )
        usual = []
    for code in (*given, *usual):
        coded = values.numbers == code
        values.numbers[coded] = np.nan
        values.codes[coded] = len(values.flags)
        values.flags.append(repr(code).removesuffix(".0"))
        values.units.append("")
        if code in usual:
            values.guesses.append(
                f"{values.flags[-1]} was taken to mean missing, in "
                f"{count_of(int(coded.sum()), 'cell')} (--missing none)."
            )
    if (scale := layout_file.scale) != 1:
        _scale(values.numbers, scale)
    elif not exported and not stated and (code := _nines_above(values.numbers, 99, 10)):
        values.warnings.append(
            f"{code:g} is far above every other value, and was kept. If it marks a missing value, "
            f"use --missing {code:g}."
        )
    return values


def _scale(numbers: FloatArray, scale: float) -> None:
    """3 / 10 is 0.3, as the same flow is written in another file, but 3 * 0.1 is not."""
    divisor = round(1 / scale)
    if divisor and 1 / divisor == scale:
        numbers /= divisor
    else:
        numbers *= scale


def _nines_above(numbers: FloatArray, least: float, ratio: float) -> float | None:
    """The highest value, if it is a run of nines and ``ratio`` times all that are not."""
    highest = float(np.fmax.reduce(numbers, axis=None, initial=0))
    if highest < least or not _NINES.fullmatch(repr(highest)):
        return None
    others = numbers[numbers < highest]
    return highest if others.size and highest > ratio * others.max() else None


def _usual_codes(numbers: FloatArray) -> list[float]:
    """Runs of nines that stand well clear of the real values."""
    negatives = np.unique(numbers[numbers < 0])
    codes = [
        value for value in negatives[negatives <= -99].tolist() if _NINES.fullmatch(repr(value))
    ]
    lowest = negatives[~np.isin(negatives, codes)].min(initial=0)
    codes = [code for code in codes if code < 1.5 * lowest or code <= -9999]
    while highest := _nines_above(numbers, 9999.5, 2) or _nines_above(numbers, 999.9, 5):
        codes.append(highest)
        numbers = numbers[numbers < highest]
    return codes
