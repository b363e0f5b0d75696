"""What a row of the benchmark is given, and what it reports."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.display.wording import format_number


class DisagreementError(Exception):
    """The two sides did not give the same answer, so their times cannot be compared."""


class UnavailableError(Exception):
    """A peer or a server is missing here."""


@dataclass(frozen=True)
class Trial:
    folder: Path
    """Empty, and removed after the row."""
    quick: bool = False

    def size(self, full: int, quick: int) -> int:
        return quick if self.quick else full


@dataclass(frozen=True)
class Figure:
    label: str
    measured: str
    """The measurements, in words."""
    number: float | None = None
    """What the target applies to."""
    least: float | None = None
    most: float | None = None

    @property
    def met(self) -> bool | None:
        if self.number is not None and self.least is not None:
            return self.number >= self.least
        if self.number is not None and self.most is not None:
            return self.number <= self.most
        return None

    @property
    def line(self) -> str:
        bounds = (("at least", self.least), ("at most", self.most))
        target = "".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
        return f"{self.label:44} {self.measured:54} {target}".rstrip()


Row: TypeAlias = Callable[[Trial], Iterator[Figure]]
"""Its docstring is its one line in the listing."""


def faster(label: str, ours: float, theirs: float, least: float | None = None) -> Figure:
    """How many times faster ``ours`` is, from two times in seconds."""
    ratio = theirs / ours
    measured = f"{duration(ours)} against {duration(theirs)}: {format_number(ratio)} times faster"
    return Figure(label, measured, ratio, least=least)


def longer(label: str, ours: float, base: float, most: float | None = None) -> Figure:
    """How many times as long ``ours`` takes, from two times in seconds."""
    ratio = ours / base
    measured = f"{duration(ours)} against {duration(base)}: {format_number(ratio)} times as long"
    return Figure(label, measured, ratio, most=most)


def amount(label: str, number: float, unit: str, most: float | None = None) -> Figure:
    return Figure(label, f"{format_number(number)} {unit}", number, most=most)


def duration(seconds: float) -> str:
    return f"{format_number(seconds)} s" if seconds >= 1 else f"{format_number(1e3 * seconds)} ms"


def agree(what: str, ours: ArrayLike, theirs: ArrayLike, *, within: float = 0.0) -> None:
    """Raise unless the numbers are the same but for rounding, or ``within`` of each other."""
    one, other = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    if one.shape != other.shape or not np.allclose(one, other, rtol=1e-9, atol=within):
        raise DisagreementError(f"{what}: {one} against {other}")


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise DisagreementError(otherwise)
