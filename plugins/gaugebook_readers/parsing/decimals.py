"""Whether the mark of ``1,234`` is a decimal mark, which only the other numbers can tell."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import listing
from gaugebook_readers.parsing.cells import quoted
from gaugebook_readers.parsing.numbers import Example, Numbers
from gaugebook_readers.parsing.unclear import UnclearError, each_of

_MARK_NAMES = {".": "point", ",": "comma"}


class UnclearMarkError(UnclearError):
    """Holds the cell, for a reader that has no --decimal and must give other advice."""

    def __init__(self, example: Example, message: str) -> None:
        super().__init__(message, each_of("decimal", _MARK_NAMES))
        self.example = example


def settle_marks(
    numbers: Numbers,
    place: Callable[[int], str],
    *,
    delimiter: str = "",
    stated: str | None = None,
    usual: str = "",
    may_guess: bool = True,
) -> tuple[list[str], list[str]]:
    """Corrects the values in place, and returns the guesses and the warnings.

    ``place`` names a line, ``stated`` is --decimal, and ``usual`` has the format's decimal marks.
    """
    proofs, doubts = _evidence(numbers, stated)
    guesses, warnings = [], []
    if len({*proofs, stated} - {None}) > 1:
        both = listing([f"{quoted(p.text)} in {place(p.line)}" for p in proofs.values()])
        if doubts and stated is None:
            example = _example(numbers, *next(iter(doubts.items())))
            raise UnclearMarkError(
                example,
                f"The numbers use both decimal marks ({both}), so {quoted(example.text)} can be "
                "read two ways. Correct them, or use --decimal . or --decimal ,",
            )
        warnings.append(f"The decimal marks differ: {both} can only be read as written.")
    decimal = stated or next(iter(proofs), None)
    for mark, cells in doubts.items():
        if decimal == mark or (decimal is None and mark in usual):
            continue
        example = _example(numbers, mark, cells)
        is_decimal = False if decimal else _seems_decimal(numbers, mark, cells, delimiter)
        # Beside 1,234.5 the comma of 1,234 is in no doubt, but beside 12.5 it may be a slip.
        is_sure = stated or any(
            each.mark not in ("", mark) and mark in first.text
            for each, first in numbers.spellings.items()
        )
        if is_decimal is None or (not is_sure and (mark in usual or not may_guess)):
            raise _unclear(example, mark, place)
        if stated is None and not (is_decimal and mark == "." and delimiter != ";"):
            role = "the decimal mark" if is_decimal else "a thousands separator"
            guesses.append(
                f"The {_MARK_NAMES[mark]} of {quoted(example.text)} in {place(example.line)} "
                f"was taken to be {role} (--decimal)."
            )
        if not is_decimal:
            numbers.values[cells] = np.round(1000 * numbers.values[cells])
    return guesses, warnings


def _evidence(
    numbers: Numbers, stated: str | None
) -> tuple[dict[str, Example], dict[str, NDArray[np.bool_]]]:
    """For each mark, a cell that shows it to be a decimal mark, and the cells that are in doubt."""
    # A missing code such as -999.0 is often written by a program, in its own locale.
    proofs = {
        each.mark: example
        for each, example in reversed(numbers.spellings.items())
        if each.mark and not each.doubtful and not re.match(r"-9{3,}\D", example.text)
    }
    doubts = {}
    for mark in ".,":
        is_doubtful = np.array([each.doubtful and each.mark == mark for each in numbers.spellings])
        if not is_doubtful.any() or {*proofs, stated or mark} == {mark} == {*proofs}:
            continue
        # GRDC's missing code is -999.000.
        doubtful = is_doubtful.take(numbers.codes) & (numbers.values != -999)
        # No one writes 0,123 for 123.
        small = doubtful & (np.abs(numbers.values) < 1)
        if small.any():
            proofs.setdefault(mark, _example(numbers, mark, small))
        if (cells := doubtful & ~small).any():
            doubts[mark] = cells
    return proofs, doubts


def _example(numbers: Numbers, mark: str, cells: NDArray[np.bool_]) -> Example:
    at = np.unravel_index(cells.argmax(), cells.shape)
    return Example(int(numbers.lines[at[0]]), f"{numbers.values[at]:.3f}".replace(".", mark))


def _seems_decimal(
    numbers: Numbers, mark: str, cells: NDArray[np.bool_], delimiter: str
) -> bool | None:
    """For numbers of which none shows the decimal mark. None if nothing else does either."""
    if mark == "." and delimiter == ",":
        return True
    is_whole = np.array([bool(each.places) and not each.mark for each in numbers.spellings])
    usable = is_whole[numbers.codes] & (numbers.values > 0)
    usable &= ~np.isin(numbers.values, (9999, 99999))
    whole = numbers.values[usable]
    # A spreadsheet that saves with semicolons writes decimal commas.
    is_usual = mark == "." or delimiter == ";"
    if not whole.size:
        return is_usual or None
    # 987 beside 1,120 is far likelier to be a like flow than one 900 times as large.
    size = np.median(np.abs(numbers.values[cells]))
    if is_usual and whole.max() >= 1000:
        # 1100 shows that thousands are not parted, yet 1,234 in its column would fit if they were.
        beside = numbers.values[usable & cells.any(axis=0)]
        return None if beside.size and np.median(beside) > 50 * size else True
    ratio = float(np.median(whole) / size)
    return None if 5 <= ratio <= 50 else ratio < 5


def _unclear(example: Example, mark: str, place: Callable[[int], str]) -> UnclearMarkError:
    digits, other = example.text.split(mark), "." if mark == "," else ","
    return UnclearMarkError(
        example,
        f"In {place(example.line)}, {quoted(example.text)} may be {'.'.join(digits)} or "
        f"{''.join(digits)}, and no other number shows which. Use --decimal {mark} for the first "
        f"or --decimal {other} for the second.",
    )
