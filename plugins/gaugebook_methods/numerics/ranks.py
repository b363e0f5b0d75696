"""Ranks, the pairs that are out of order, and Kendall's S."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray

# Up to this length, comparing every pair at once is quicker than counting by halves.
_SHORT = 400
_EARLIER = np.tri(_SHORT, k=-1, dtype=bool)


@dataclass(frozen=True)
class KendallScore:
    s: int
    """Rising pairs less falling pairs."""
    variance: float
    """Of S, if every order of the values is as likely."""


@dataclass(frozen=True)
class InversionLevel:
    """The inversions whose two numbers first differ at one binary digit.

    ``later[i]`` is preceded by the larger numbers ``earlier[first[i] : first[i] + counts[i]]``.
    """

    later: IntArray
    counts: IntArray
    first: IntArray
    earlier: IntArray


def mid_ranks(values: FloatArray) -> FloatArray:
    """Ranks from 1. Tied values share the mean of theirs."""
    order = values.argsort()
    ordered = values[order]
    ranks = np.empty(values.size)
    ranks[order] = ordered.searchsorted(ordered, "left") + ordered.searchsorted(ordered, "right")
    return (ranks + 1) / 2


def tie_sizes(values: FloatArray) -> IntArray:
    """How many times each repeated value occurs."""
    ordered = np.sort(values)
    differs = np.concatenate(([True], ordered[1:] != ordered[:-1], [True]))
    edges = differs.nonzero()[0]
    sizes = edges[1:] - edges[:-1]
    return np.asarray(sizes[sizes > 1], dtype=np.int64)


def tied_pairs(values: FloatArray) -> int:
    sizes = tie_sizes(values)
    return int(sizes @ (sizes - 1)) // 2


def inversion_levels(permutation: IntArray) -> Iterator[InversionLevel]:
    """Every inversion of a permutation of 0 to n - 1, in n log n time and without listing them.

    A stable radix sort from the highest digit: within a block that shares the higher digits,
    a number with a 0 passes just those earlier numbers that have a 1.
    """
    numbers = permutation
    places = np.arange(numbers.size)
    for digit in reversed(range((numbers.size - 1).bit_length())):
        half = 1 << digit
        ones = (numbers >> digit) & 1
        block = places & -(2 * half)
        # Every earlier block is full, so exactly half of its numbers have a 1.
        ones_so_far = ones.cumsum() - (block >> 1)
        first = block + half
        moved = np.empty_like(numbers)
        moved[np.where(ones, first + ones_so_far - 1, places - ones_so_far)] = numbers
        yield InversionLevel(numbers, ones_so_far * (1 - ones), first, moved)
        numbers = moved


def count_inversions(permutation: IntArray) -> int:
    """How many pairs of a permutation of 0 to n - 1 have the larger number first."""
    return sum(int(level.counts.sum()) for level in inversion_levels(permutation))


def falling_pairs(values: FloatArray) -> int:
    """How many pairs have the later value strictly below the earlier."""
    if values.size <= _SHORT:
        earlier = _EARLIER[: values.size, : values.size]
        return int(np.count_nonzero((values[:, np.newaxis] < values) & earlier))
    return count_inversions(values.argsort(kind="stable"))


def kendall_score(values: FloatArray) -> KendallScore:
    """S = sum over i < j of sign(x[j] - x[i]), for values in time order, and its variance.

    Var S = (n(n - 1)(2n + 5) - sum of t(t - 1)(2t + 5)) / 18 over ties of size t (Kendall 1975).
    """
    n = values.size
    ties = tie_sizes(values).tolist()
    untied_pairs = (n * (n - 1) - sum(t * (t - 1) for t in ties)) // 2
    spread = n * (n - 1) * (2 * n + 5) - sum(t * (t - 1) * (2 * t + 5) for t in ties)
    return KendallScore(untied_pairs - 2 * falling_pairs(values), spread / 18)
