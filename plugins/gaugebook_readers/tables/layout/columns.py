"""A table's columns, each with its heading and what its first cells look like."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from gaugebook.plugin import FloatArray, InputError, listing
from gaugebook_readers.parsing.cells import Cells
from gaugebook_readers.parsing.numbers import numbers_in
from gaugebook_readers.parsing.shapes import plain_text
from gaugebook_readers.parsing.units import is_unit_cell, split_unit, unit_in
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.parsing.words import fold, words_of
from gaugebook_readers.tables.headings import Role, is_summary, role_of
from gaugebook_readers.tables.kinds import DATA_KINDS, NUMERIC, Kind, kind_of
from gaugebook_readers.tables.layout.header import Header


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    labels: Sequence[str]
    cells: Sequence[str]
    station: str | None = None
    """The id that a row of station ids gives it."""

    @cached_property
    def heading(self) -> str:
        # A unit is known at the end of a heading, and a deep header has it in any row.
        labels = self.labels
        if len(labels) > 1:
            labels = sorted(labels, key=lambda label: (is_unit_cell(label), bool(unit_in(label))))
        return " ".join(" ".join(labels).split())

    @property
    def title(self) -> str:
        """What to call the column in a message, or give to an option."""
        return repr(self.heading) if self.heading else f"column {self.index + 1}"

    @cached_property
    def role(self) -> Role | None:
        if variable_in(self.heading):
            return role_of(self.heading)
        return next(filter(None, map(role_of, [self.heading, *self.labels[:2]])), None)

    @cached_property
    def kinds(self) -> Counter[Kind]:
        kinds: Counter[Kind] = Counter()
        for cell, count in Counter(self.cells).items():
            kinds[kind_of(cell)] += count
        return kinds

    def count(self, *kinds: Kind) -> int:
        return sum(self.kinds[kind] for kind in kinds)

    def mostly(self, *kinds: Kind) -> bool:
        return 2 * self.count(*kinds) > self.count(*DATA_KINDS, Kind.TEXT)

    @property
    def is_empty(self) -> bool:
        return not any(self.cells)

    @property
    def may_hold_values(self) -> bool:
        """An empty column does if it is headed, as a station with no values yet would be."""
        if not self.count(*DATA_KINDS, Kind.TEXT):
            return bool(self.heading) or self.count(Kind.MISSING) > 0
        # A few words under a sentence are a note beside the table, whatever they speak of.
        is_note = len(words_of(self.heading)) > 8 and not self.count(*NUMERIC)
        return self.mostly(*NUMERIC) or (variable_in(self.heading) is not None and not is_note)

    @cached_property
    def numbers(self) -> FloatArray:
        values = numbers_in(Cells.of(self.cells))
        return values[np.isfinite(values)]


def columns_of(header: Header) -> list[Column]:
    rows = [row.cells for row in header.body if not row.is_comment]
    # Notes under a short table must not outnumber its data.
    data = [cells for cells in rows[:200] if _holds_data(cells)] or rows[:200]
    cells = list(zip_longest(*data, fillvalue=""))
    both = zip_longest(header.labels, cells, fillvalue=())
    return [
        Column(at, labels, own, header.stations.get(at)) for at, (labels, own) in enumerate(both)
    ]


def _holds_data(cells: Sequence[str]) -> bool:
    """Not so for a note, or for a footer such as Total, 11."""
    if kind_of(cells[0]) in DATA_KINDS:
        return True
    is_data = [kind_of(cell) in DATA_KINDS for cell in cells]
    return any(is_data) and not (sum(is_data) < 2 and is_summary(cells[0]))


def _squeezed(text: str) -> str:
    return "".join(fold(plain_text(text)).split())


def matching_columns(columns: Sequence[Column], wanted: str) -> list[Column]:
    """The columns that ``wanted`` names, by the strictest rule that finds any."""
    key = _squeezed(wanted)
    for matches in (
        lambda column: column.heading == wanted,
        lambda column: _squeezed(column.heading) == key,
        lambda column: _squeezed(split_unit(column.heading)[0]) == key,
        lambda column: key in map(_squeezed, column.labels),
        lambda column: key in (str(column.index + 1), f"column{column.index + 1}"),
    ):
        if found := [column for column in columns if matches(column)]:
            return found
    return []


def option_for(column: Column, columns: Sequence[Column]) -> str:
    """What an option would name the column by."""
    is_own = column.heading and matching_columns(columns, column.heading) == [column]
    return column.heading if is_own else f"column {column.index + 1}"


def named_column(columns: Sequence[Column], wanted: str, option: str) -> Column:
    if found := matching_columns(columns, wanted):
        return found[0]
    raise InputError(
        f"There is no column {wanted!r}. Use {option} with {titles_of(columns, 'or')}."
    )


def titles_of(columns: Sequence[Column], conjunction: str = "and") -> str:
    filled = [column for column in columns if column.heading or not column.is_empty]
    repeats = Counter(column.heading for column in filled)
    titles = [
        f"{column.title} (column {column.index + 1})"
        if column.heading and repeats[column.heading] > 1
        else column.title
        for column in filled
    ]
    return listing(titles, conjunction, most=8)
