"""Numbers as people write them: with either decimal mark, separators, flags and missing codes."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray, find_unit
from gaugebook_readers.parsing.cells import Cells
from gaugebook_readers.parsing.shapes import LONGEST_CELL, SameShape, by_shape, plain_text, shape_of
from gaugebook_readers.parsing.words import fold, word_set

_EXACT_DIGITS = 15
"""A float holds these exactly, so that one division by a power of ten rounds correctly."""
_NUMBER = re.compile(
    r"""\s*'?(?P<before>[<>]=?|[≤≥~≈*(\[]|[eE](?=\s?9))?\s*
    (?P<sign>[-+]?)\s?
    (?P<digits>[.,]?9(?:[9.,' ]*9)?[.,]?)
    (?P<exponent>[eE][-+]?9{1,3})?\s*
    (?P<after>[)\]]|\(?(?:[^\W\d_]{1,2}|[A-Z][ :][a-z]|(?i:est|ice|prov)\.?|[*#?!^†‡+_]{1,3})\)?)?
    \s*""",
    re.VERBOSE,
)
_TAIL = re.compile(r"(?<=9) ?([^\W\d_][^.,]*?)\s*$")
_FLAGS_LIKE_UNITS = frozenset(["M", "MM", "CM", "AF", "IN", "М"])
_UNGROUPED = re.compile(r"9*(?P<mark>[.,])?9*")
_GROUPED = re.compile(
    r"(?:9{1,3}(?P<group>[.,' ])999(?:(?P=group)999)*|9{1,2}(?:,99)+,999)(?:(?P<mark>[.,])9*)?"
)
# These after a number are a multiplier or a mistyped digit, and a flag would hide that.
_NOT_FLAGS = frozenset(["k", "O", "o", "l", "OO", "万", "亿", "千", "mn", "bn"])
_NO_VALUE = word_set(
    """na n/a n.a. n.a nan -nan null none nil nd n.d. n/d nr missing miss nodata novalue <na>
    nat #n/a #na #value! #div/9! #ref! #num! #name? #null! #nv #wert! #н/д #знач! #дел/9! #n/d
    #spill! #calc! k.a. kw lücke fehlt manquant lacune s/d s.d. sd s/i sindatos sindato semdados
    falha нет нетданных н/д 缺 缺测 缺失 无 无数据 空"""
)
NO_FLOW = word_set(
    """dry zfl noflow zeroflow trocken sec àsec assec seco seca secco asciutto droog sucho прсх
    пересох сухо 河干 断流 干涸 干枯 渇水"""
)
"""Words, folded and without spaces, which say that the river did not flow."""
_REASONS = NO_FLOW | word_set(
    "ice eis glace hielo gelo eqp ssn bkw dis rat mnt fld pr tst m x прмз нб лед 连底冻"
)


@dataclass(frozen=True)
class Spelling:
    """What the cells of one shape are."""

    places: tuple[int, ...] = ()
    """Where the characters of the bare number stand; empty if there is no number."""
    mark_at: int | None = None
    """Which of those is the decimal mark."""
    mark: str = ""
    """The decimal mark that the shape shows or implies."""
    doubtful: bool = False
    """True of ``1,234``, whose mark may part thousands."""
    flag: str = ""
    readable: bool = True
    unit: str = ""
    """The unit that follows the number, as it is written."""


UNREADABLE = Spelling(readable=False)


@lru_cache(maxsize=4096)
def spelling_of(shape: str) -> Spelling:
    text = shape.strip()
    if "9" not in text or re.fullmatch(r"#\w+/9!", text):
        word = fold(text).replace(" ", "")
        if word in _NO_VALUE and word[0] == "#":
            # A spreadsheet's error is a fault to look into, where an empty cell is only a gap.
            return Spelling(flag=text.replace("9", "0"))
        if word in _NO_VALUE or not word.strip("-_.*?/\\…#"):
            return Spelling()
        return Spelling(flag=text) if word in _REASONS else UNREADABLE
    if (tail := _TAIL.search(shape[:LONGEST_CELL])) and len(shape) <= LONGEST_CELL:
        # A shape has every digit as 9. That this one is a 3 is checked with the cell's value.
        unit, bare = tail[1].replace("9", "3"), spelling_of(shape[: tail.start()])
        if find_unit(unit) and bare.places and not bare.unit and unit not in _FLAGS_LIKE_UNITS:
            return replace(bare, unit=unit)
    indent = len(shape) - len(shape.lstrip())
    found = _NUMBER.fullmatch(shape.rstrip(), indent) if len(text) <= LONGEST_CELL else None
    if found is None or found["after"] in _NOT_FLAGS:
        return UNREADABLE
    digits = found["digits"]
    if form := _UNGROUPED.fullmatch(digits):
        mark = form["mark"] or ""
    elif (form := _GROUPED.fullmatch(digits)) and form["mark"] != (form["group"] or ","):
        mark = form["mark"] or {".": ",", ",": "."}.get(form["group"] or ",", "")
    else:
        return UNREADABLE
    start = found.start("digits")
    point = start + form.start("mark") if form["mark"] else None
    places = [
        *range(*found.span("sign")),
        *(at for at in range(start, found.end("digits")) if shape[at] == "9" or at == point),
        *range(*found.span("exponent")),
    ]
    return Spelling(
        places=tuple(places),
        mark_at=None if point is None else places.index(point),
        mark=mark,
        doubtful=bool(re.fullmatch("9{1,3}[.,]999", digits)) and not found["exponent"],
        flag=(found["before"] or "") + (found["after"] or ""),
    )


def is_number(cell: str) -> bool:
    return bool(spelling_of(shape_of(cell)).places)


@lru_cache(maxsize=4096)
def number_in(text: str | None) -> float | None:
    """One bare number, as in a file's header, or None. A doubtful mark is the decimal mark."""
    text = plain_text(text or "")
    spelling = spelling_of(shape_of(text))
    if not spelling.places or spelling.flag or spelling.unit:
        return None
    number = float("".join(text[place] for place in spelling.places).replace(",", "."))
    return number if math.isfinite(number) else None


@dataclass(frozen=True)
class Example:
    """The first cell that was spelled a certain way."""

    line: int
    text: str


@dataclass(frozen=True)
class Numbers:
    """One column of cells or several, with a row for each of ``lines``."""

    lines: NDArray[np.integer]
    values: FloatArray
    """NaN where missing, infinite where unreadable. A doubtful mark is taken as a decimal mark."""
    codes: NDArray[np.integer]
    """Each cell's place in ``spellings``."""
    spellings: dict[Spelling, Example]


class NumberParser:
    """Parses cells block by block. ``spell`` lets a format narrow or add to `spelling_of`."""

    def __init__(
        self, missing: Sequence[str] = (), spell: Callable[[str], Spelling] = spelling_of
    ) -> None:
        words = [code for code in missing if not is_number(code)]
        self._missing = {fold(plain_text(code)) for code in words}
        self._missing_shapes = {fold(shape_of(code)) for code in words}
        self._spell = spell
        self._codes: dict[Spelling, int] = {}
        self.spellings: dict[Spelling, Example] = {}

    def parse(self, cells: Cells, lines: NDArray[np.integer]) -> Numbers:
        """The cells may be of several columns, one after another."""

        def code_of(spelling: Spelling, at: int) -> int:
            example = Example(int(lines[at % lines.size]), cells.text(at).strip())
            self.spellings.setdefault(spelling, example)
            return self._codes.setdefault(spelling, len(self._codes))

        values = np.full(len(cells), np.nan)
        codes = np.empty(len(cells), dtype=np.int32)
        for group in by_shape(cells):
            spelling = self._spell(group.shape)
            codes[group.positions] = code_of(spelling, group.positions[0])
            if spelling.places:
                values[group.positions] = _values(group, spelling)
                for place in range(spelling.places[-1] + 1, len(group.shape)):
                    if spelling.unit and group.shape[place] == "9":
                        values[group.positions[group.integers([place]) != 3]] = np.inf
                continue
            values[group.positions] = np.nan if spelling.readable else np.inf
            if fold(group.shape.strip()) in self._missing_shapes:
                for at in group.positions.tolist():
                    if fold(plain_text(text := cells.text(at).strip())) in self._missing:
                        values[at], codes[at] = np.nan, code_of(Spelling(flag=text), at)
        return Numbers(lines, values, codes, self.spellings)


def numbers_in(cells: Cells) -> FloatArray:
    """Not finite for a cell that is not a number."""
    return NumberParser().parse(cells, np.zeros(1, dtype=np.int32)).values


def _values(group: SameShape, spelling: Spelling) -> FloatArray:
    bare = "".join(group.shape[place] for place in spelling.places)
    digits = [place for place in spelling.places if group.shape[place] == "9"]
    if len(digits) <= _EXACT_DIGITS and "e" not in bare.lower():
        decimals = 0 if spelling.mark_at is None else len(bare) - spelling.mark_at - 1
        return group.integers(digits) / float(-(10**decimals) if bare[0] == "-" else 10**decimals)
    characters = np.ascontiguousarray(group.characters(spelling.places))
    if spelling.mark_at is not None:
        characters[:, spelling.mark_at] = ord(".")
    with np.errstate(over="ignore"):
        return characters.view(f"S{len(bare)}").astype(np.float64).ravel()
