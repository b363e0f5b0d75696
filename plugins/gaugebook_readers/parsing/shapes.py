"""Cells grouped by shape: their text with every digit written as 9.

A million dates or numbers have a handful of shapes. Each shape is parsed once, and the digits of
all its cells are then taken from known places in one array operation.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import IntArray
from gaugebook_readers.parsing.cells import Cells

LONGEST_CELL = 80
"""No number or date takes more characters than this."""

_NINES = str.maketrans("012345678", "9" * 9)
# Not NFKC, which would turn a footnote's superscript into one more digit.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff\u2212\u2010\u2011\u2013\u2014\u2019",
    "       -----'",
)


def plain_text(text: str) -> str:
    """``text`` with full-width characters, odd spaces and dashes as their ASCII twins."""
    return text if text.isascii() else text.translate(_PLAIN)


def shape_of(cell: str) -> str:
    return plain_text(cell).translate(_NINES)


@dataclass(frozen=True)
class SameShape:
    """The cells of one shape."""

    shape: str
    positions: IntArray
    _characters: NDArray[np.uint8]
    _starts: IntArray

    def characters(self, places: Sequence[int]) -> NDArray[np.uint8]:
        """A row for each cell, of the ASCII codes at ``places``."""
        return np.asarray(self._characters[self._starts[:, np.newaxis] + np.array(places)])

    def integers(self, places: Sequence[int]) -> IntArray:
        total = np.zeros(self.positions.size, dtype=np.int64)
        for place in places:
            total *= 10
            total += self._characters[place:].take(self._starts)
        total -= ord("0") * int("1" * len(places))
        return total


def _with_nines(word: NDArray[np.uint64]) -> NDArray[np.uint64]:
    octets = word.view(np.uint8)
    digits = octets - np.uint8(ord("0"))
    octets += (np.uint8(9) - digits) * (digits < 10).view(np.uint8)
    return word


def by_shape(cells: Cells) -> Iterator[SameShape]:
    characters = np.frombuffer(cells.data, dtype=np.uint8)
    for positions in cells.groups(map(_with_nines, cells.words())):
        first = cells.text(positions[0])
        if first.isascii():
            yield SameShape(shape_of(first), positions, characters, cells.starts[positions])
        else:
            # One byte for each character, so that places in the shape are places in the bytes.
            narrow = plain_text("".join(cells[positions].texts())).encode("ascii", errors="replace")
            starts = len(first) * np.arange(positions.size)
            yield SameShape(
                shape_of(first), positions, np.frombuffer(narrow, dtype=np.uint8), starts
            )
