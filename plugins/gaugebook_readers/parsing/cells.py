"""Many cells held as one run of bytes, so that none needs a Python string of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import IntArray

PADDING = bytes(8)
"""Ends every run of bytes, so that eight can be fetched from any place."""
_LONGEST_COMPARED = 64
_FIRST_BYTES = np.array([2 ** (8 * size) - 1 for size in range(9)], dtype=np.uint64)
_FEW = 24


@dataclass(frozen=True)
class Cells:
    data: bytes
    """UTF-8, with no zero byte inside a cell."""
    starts: IntArray
    ends: IntArray

    @classmethod
    def of(cls, texts: Sequence[str]) -> Self:
        return cls.between_zeros("\0".join(texts).encode(errors="replace"), len(texts))

    @classmethod
    def between_zeros(cls, joined: bytes | bytearray, count: int) -> Self:
        data = bytes(joined) + PADDING
        ends = np.flatnonzero(np.frombuffer(data, dtype=np.uint8) == 0)[:count]
        return cls(data, np.concatenate([[0], ends + 1])[:-1], ends)

    def __len__(self) -> int:
        return self.starts.size

    def __getitem__(self, where: IntArray | NDArray[np.bool_] | slice) -> "Cells":
        return Cells(self.data, self.starts[where], self.ends[where])

    def text(self, position: int) -> str:
        return self.data[self.starts[position] : self.ends[position]].decode()

    def texts(self) -> list[str]:
        bounds = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [self.data[start:end].decode() for start, end in bounds]

    def words(self) -> Iterator[NDArray[np.uint64]]:
        """The first eight bytes of every cell as one number, then the next eight, and so on."""
        anywhere = np.ndarray(len(self.data) - 7, dtype="<u8", buffer=self.data, strides=(1,))
        lengths = self.ends - self.starts
        longest = int(lengths.max(initial=0))
        for offset in range(0, min(longest, _LONGEST_COMPARED), 8):
            if lengths.min() == longest:
                yield anywhere[offset:][self.starts] & _FIRST_BYTES[min(longest - offset, 8)]
            else:
                places = np.minimum(self.starts + offset, self.ends) if offset else self.starts
                yield anywhere[places] & _FIRST_BYTES.take(lengths - offset, mode="clip")

    def groups(self, words: Iterator[NDArray[np.uint64]]) -> list[IntArray]:
        """The positions of the cells whose ``words`` agree, in order of first appearance."""
        keys = [word for word in words if (word != word[0]).any()]
        long = np.flatnonzero(self.ends - self.starts > _LONGEST_COMPARED)
        if long.size:
            known: dict[str, int] = {}
            keys.append(np.zeros(len(self), dtype=np.uint64))
            keys[-1][long] = [known.setdefault(text, len(known) + 1) for text in self[long].texts()]
        groups: list[IntArray] = []
        left = np.ones(len(self), dtype=np.bool_)
        # Most columns have a few kinds of cell, which are quicker to pick out than to sort.
        while left.any() and len(groups) < _FEW:
            first, same = left.argmax(), left.copy()
            for key in keys:
                same &= key == key[first]
            groups.append(np.flatnonzero(same))
            left ^= same
        if left.any():
            rest = np.flatnonzero(left)
            keys = [key[rest] for key in keys]
            order = np.lexsort(keys)
            changes = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
            others = np.split(rest[order], np.flatnonzero(changes) + 1)
            groups += sorted(others, key=lambda group: int(group[0]))
        return groups


class TextCodes:
    """Gives each distinct text a number, so that a column is kept as an array."""

    def __init__(self) -> None:
        self.codes: dict[str, int] = {}

    def encode(self, cells: Cells) -> NDArray[np.int32]:
        codes = np.empty(len(cells), dtype=np.int32)
        for group in cells.groups(cells.words()):
            codes[group] = self.codes.setdefault(cells.text(group[0]), len(self.codes))
        return codes


def positions_by_code(codes: NDArray[np.int32], size: int) -> list[IntArray]:
    """For each code below ``size``, where it stands in ``codes``."""
    # numpy sorts 16-bit integers by radix, in linear time.
    order = np.argsort(codes.astype(np.uint16) if size <= 2**16 else codes, kind="stable")
    return np.split(order, np.searchsorted(codes[order], np.arange(1, size, dtype=np.int32)))


def quoted(text: str) -> str:
    """A cell or line as a message shows it."""
    return repr(text if len(text) <= 50 else text[:47] + "...")


def delimiter_of(header: str) -> str:
    """What parts the cells: a spreadsheet may have saved the file with its own choice."""
    return max("\t;,", key=header.count)
