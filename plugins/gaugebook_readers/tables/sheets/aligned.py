"""Text whose columns are parted by spaces, where only its place shows that a cell is empty."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from gaugebook_readers.parsing.words import MONTH_NUMBERS, MONTH_SPELLINGS
from gaugebook_readers.tables.headings import is_time_word
from gaugebook_readers.tables.kinds import DATA_KINDS, NUMERIC, Kind, kind_of
from gaugebook_readers.tables.sheets.sheet import Row, check_width

_MONTH = (
    "(?:" + "|".join(name for name in MONTH_SPELLINGS | MONTH_NUMBERS if len(name) > 2) + r")\.?"
)
_WORD = re.compile(
    rf"""(?:"[^"]*"
    |(?:\d\d?\.?[ ]{_MONTH}|{_MONTH}[ ]\d\d?,)[ ]\d{{4}}(?![^ ])
    |[^ \t]+)
    (?:[ ]\d\d?:\d\d[^ \t]*(?:[ ][AP]M\b)?|[ ][(\[][^\d\s][^)\]]*[)\]]|[ ]\(10[^)]*m[3³]\))*""",
    re.VERBOSE | re.IGNORECASE,
)
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_NEEDS_CARE = re.compile(r'[":(\[]|[^\W\d_]{3}')


def split_words(line: str) -> list[str]:
    """The line's words, with a date and its time, or a name and its unit, kept together."""
    if line.isascii() and not _NEEDS_CARE.search(line):
        return line.split()
    return [word.strip('"') for word in _WORD.findall(line)]


@dataclass(frozen=True)
class Span:
    start: int
    end: int

    def distance(self, other: "Span") -> int:
        """The gap between the two; negative if they overlap."""
        return max(self.start, other.start) - min(self.end, other.end)


def _spans(pattern: re.Pattern[str], line: str) -> list[Span]:
    return [Span(*found.span()) for found in pattern.finditer(line)]


def _is_data(line: str) -> bool:
    words = split_words(line)
    kinds = [kind_of(word) for word in words]
    # A header may be all numbers, of stations or years, but for the word over its times.
    if kinds.count(Kind.TEXT) in (1, 2) and (is_time_word(words[0]) or is_time_word(words[-1])):
        return False
    data = sum(kind in DATA_KINDS and kind is not Kind.MONTH for kind in kinds)
    leads = bool(kinds) and kinds[0] in DATA_KINDS and kinds[0] is not Kind.MONTH
    texts = kinds.count(Kind.TEXT)
    return (leads and 2 * data > texts) or data > max(1, texts // 2)


def _tidy(line: str) -> str:
    return line.rstrip().expandtabs()


@dataclass(frozen=True)
class Alignment:
    by_phrase: bool
    """Whether it takes two spaces to part cells, so that a cell may hold single ones."""
    columns: Sequence[Span]
    """Where each column stands; empty if the columns do not line up."""
    width: int
    counts_rows: bool = False
    """Whether the first column counts the rows, and so may have no heading."""

    @classmethod
    def of(cls, lines: Sequence[str]) -> Self:
        filled = [_tidy(line) for line in lines if re.search(r"\w", line)]
        is_data = [not line.startswith("#") and _is_data(line) for line in filled]
        data = [line for line, holds in zip(filled, is_data, strict=True) if holds]
        if not data:
            return cls(by_phrase=False, columns=(), width=0)
        above = [re.sub("^#", " ", line) for line in filled[: is_data.index(True)][-2:]]
        phrases = [_PHRASE.findall(line) for line in data]
        most = max(map(len, phrases))
        by_phrase = (
            most > 1
            and any(len(_PHRASE.findall(line)) >= most for line in above)
            and not any(_is_two_numbers(phrase) for row in phrases for phrase in row)
        )
        rows = [_spans(_PHRASE if by_phrase else _WORD, line) for line in data]
        width = max(map(len, rows))
        check_width(width)
        columns = _merged([span for row in rows for span in row])
        firsts = [split_words(line)[0] for line in data[:10]]
        counts_rows = firsts in ([str(n + k) for n in range(len(firsts))] for k in (0, 1))
        headings = [len(split(line)) for line in above for split in (_PHRASE.findall, split_words)]
        # More columns than any row fills are chance, unless the header has as many.
        by_chance = len(columns) > width and (
            width in headings or len(columns) > max(headings, default=0)
        )
        if len(columns) < width or by_chance or any(_crowded(row, columns) for row in rows[-50:]):
            return cls(by_phrase, (), width, counts_rows)
        for line in above:
            # A column that is empty so far shows only in the header.
            headed = _merged([*columns, *(spans := _spans(_PHRASE, line))])
            if len(headed) == len(spans) > len(columns):
                columns = headed
        return cls(by_phrase, columns, len(columns), counts_rows)

    def rows(self, lines: Iterable[str], first: int, warnings: list[str]) -> Iterator[Row]:
        for number, raw in enumerate(lines, first):
            line = _tidy(raw)
            if line.startswith("#"):
                cells = self._cells(" " + line[1:]) or [""]
                yield Row(number, ["#" + cells[0], *cells[1:]])
                continue
            cells = self._cells(line)
            short = 1 < len(cells) < self.width and self.width > 2
            unplaced = short and not self.columns and not warnings
            if unplaced and kind_of(cells[-1]) in NUMERIC and _is_data(line):
                warnings.append(
                    f"Line {number} has {len(cells)} of {self.width} cells, and the columns do not "
                    "line up, so the last cells were taken to be the empty ones. If they are not, "
                    "write NA in each empty cell."
                )
            yield Row(number, cells)

    def _cells(self, line: str) -> list[str]:
        words = _PHRASE.findall(line) if self.by_phrase else split_words(line)
        if len(words) == self.width:
            return [word.strip('"') for word in words] if '"' in line else words
        for other in (_PHRASE.findall(line), split_words(line)):
            if len(other) == self.width and not _is_data(line):
                return other
        if self.counts_rows and len(words) == self.width - 1 and not _is_data(line):
            return ["", *words]
        if not self.columns or (len(words) > self.width and _is_data(line)):
            return words
        cells = [""] * self.width
        for span in _spans(_PHRASE if self.by_phrase else _WORD, line):
            nearest = _nearest(span, self.columns)
            # Two spaces, so that two numbers in one column never read as thousands.
            gap = "  " if cells[nearest][-1:].isdigit() else " "
            cells[nearest] = (cells[nearest] + gap + line[span.start : span.end].strip('"')).strip()
        return cells


def _is_two_numbers(phrase: str) -> bool:
    """Fixed-width tables let two wide numbers come within one space of each other."""
    if " " not in phrase or kind_of(phrase) in NUMERIC:
        return False
    words = split_words(phrase)
    return len(words) > 1 and all(kind_of(word) in (*NUMERIC, Kind.MISSING) for word in words[-2:])


def _merged(spans: Sequence[Span]) -> list[Span]:
    merged: list[Span] = []
    for span in sorted(set(spans), key=lambda span: span.start):
        if merged and span.start < merged[-1].end:
            merged[-1] = Span(merged[-1].start, max(merged[-1].end, span.end))
        else:
            merged.append(span)
    return merged


def _nearest(span: Span, columns: Sequence[Span]) -> int:
    after = bisect_left(columns, span.start, key=lambda column: column.end)
    near = range(max(0, after - 1), min(len(columns), after + 2))
    return min(near, key=lambda at: span.distance(columns[at]))


def _crowded(row: Sequence[Span], columns: Sequence[Span]) -> bool:
    return len({_nearest(span, columns) for span in row}) < len(row)
