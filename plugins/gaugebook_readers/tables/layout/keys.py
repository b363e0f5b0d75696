"""The columns that describe a row: its station, its variable, its flags and its number."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gaugebook.plugin import ReadOptions
from gaugebook_readers.parsing.units import unit_in
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.parsing.words import fold, words_of
from gaugebook_readers.tables.headings import (
    IDENTIFIERS,
    Role,
    is_bare_value,
    names_staff_gauge,
    role_of,
)
from gaugebook_readers.tables.kinds import NUMERIC, Kind
from gaugebook_readers.tables.layout.columns import (
    Column,
    named_column,
)
from gaugebook_readers.tables.layout.time_columns import (
    TimeColumn,
    are_years,
)

_DESCRIBES = re.compile("type|measure|param|sensor|serie|descri|characteristic")
_KEY_ROLES: Sequence[Role] = ("variable", "unit", "name", "river", "latitude", "longitude", "area")


def _is_identifier(column: Column) -> bool:
    words = words_of(column.heading)
    return bool(words) and (IDENTIFIERS.issuperset(words) or words[-1] in ("id", "code"))


def is_counter(column: Column) -> bool:
    """pandas and R save the row numbers as a first column with no heading."""
    if column.heading and not _is_identifier(column):
        return False
    counts = column.numbers.size > 2 and bool((np.diff(column.numbers) == 1).all())
    return _is_identifier(column) or (counts and column.index == 0)


def holds_flags(column: Column, columns: Sequence[Column]) -> bool:
    """By its heading, as USGS's X_00060_00003_cd, or as a few letters right after the values."""
    if column.role == "flag":
        return True
    unnamed = not column.heading or _is_identifier(column)
    if not unnamed or column.count(*NUMERIC) or not 0 < max(map(len, column.cells), default=0) <= 4:
        return False
    return any(
        c.index == column.index - 1 and c.role is None and c.mostly(*NUMERIC) for c in columns
    )


def key_columns(
    columns: Sequence[Column],
    times: Sequence[TimeColumn],
    options: ReadOptions,
    guesses: list[str],
    must_name: bool = False,
) -> dict[Role, Column]:
    """The columns that describe a row. Repeated times show many stations, as for the NRCS."""
    free = [column for column in columns if all(column is not time.column for time in times)]
    keys = {r: c for c in reversed(free) for r in _KEY_ROLES if c.role == r and not c.is_empty}
    # Fractions under River are the river's values, and not its name.
    if "river" in keys and keys["river"].mostly(*NUMERIC) and (keys["river"].numbers % 1).any():
        del keys["river"]
    if "variable" not in keys and (described := _describing(free)):
        keys["variable"] = described
    if options.station_column is not None:
        if options.station_column.lower() != "none":
            keys["station"] = named_column(columns, options.station_column, "--station-column")
        return keys
    moments = list(zip(*(time.column.cells for time in times), strict=True))
    repeated = must_name or 10 * len(set(moments)) < 9 * len(moments)
    if not repeated:
        free = [column for column in free if not _is_about_another(column, free)]
    named = [column for column in free if column.role == "station" and _may_name(column, repeated)]
    numbered = [
        column
        for column in free
        if column.role is None
        and _is_identifier(column)
        and not holds_flags(column, columns)
        and (repeated or len(set(column.cells)) <= max(1, len(column.cells) // 5))
        and not column.is_empty
    ]
    named.sort(key=lambda column: IDENTIFIERS.isdisjoint(words_of(column.heading)))
    known = named or [c for c in numbered if words_of(c.heading) == ("id",)]
    likely = known or numbered or [keys[role] for role in ("name", "river") if role in keys]
    likely = likely or [column for column in free[:1] if _repeats_an_id(column, free, repeated)]
    if not likely and "variable" not in keys:
        unheaded = [c for c in free[:1] if not c.heading and c.index == 0 and all(c.cells[:3])]
        likely = [
            c
            for c in (free if repeated else unheaded)
            if c.role is None and c.mostly(Kind.TEXT) and c.cells[0]
        ]
    if likely:
        keys["station"] = likely[0]
        if not known:
            guesses.append(f"The stations are named by {likely[0].title} (--station-column).")
        if "name" not in keys and len(named) > 1:
            keys["name"] = named[1]
    return keys


def _is_about_another(column: Column, columns: Sequence[Column]) -> bool:
    """Whether it is like Corva station id, in a table with a column for Corva and for others."""
    if column.role != "station" and not _is_identifier(column):
        return False
    own = {w for w in words_of(column.heading) if w not in IDENTIFIERS and not role_of(w)}
    others = (c for c in columns if c is not column and c.role is None and c.mostly(*NUMERIC))
    return bool(own) and any(
        own <= {*words_of(c.heading)} and not _is_identifier(c) for c in others
    )


def _describing(columns: Sequence[Column]) -> Column | None:
    """The column that says, under a heading such as Sensor type, what a bare Value is."""
    if not any(is_bare_value(column.heading) for column in columns):
        return None
    for column in columns:
        describes = column.role is None and _DESCRIBES.search(fold(column.heading))
        if describes and column.mostly(Kind.TEXT) and variable_in(column.cells[0]):
            return column
    return None


def _repeats_an_id(column: Column, columns: Sequence[Column], repeated: bool) -> bool:
    """Whether rows begin with one long number again and again, as under Spain's indroea."""
    cells = column.cells
    return (
        column.index == 0
        and column.role is None
        and not variable_in(column.heading)
        and all(len(cell) >= 4 and cell.isdigit() for cell in cells)
        and (repeated or not are_years(column.numbers))
        and 2 * len(set(cells)) <= len(cells)
        and _changes(column) == len(set(cells)) - 1
        and any(other.mostly(*NUMERIC) for other in columns[1:])
    )


def _changes(column: Column) -> int:
    return sum(above != below for above, below in pairwise(column.cells))


def _may_name(column: Column, repeated: bool) -> bool:
    """Whether a column headed like Station 2 holds ids, and is not one station's values."""
    if names_staff_gauge(column.heading) and column.mostly(*NUMERIC):
        short = all(len(cell) < 5 or not cell.isdigit() for cell in column.cells)
        varies = short and not repeated and 4 * _changes(column) >= len(column.cells)
        if varies or unit_in(column.heading):
            return False
    numbered = any(character.isdigit() for character in column.heading)
    return not column.is_empty and not (numbered and column.mostly(*NUMERIC))
