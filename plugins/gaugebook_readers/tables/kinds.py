"""What a cell looks like, before anything is known of its column."""

import re
from enum import Enum
from functools import lru_cache

from gaugebook_readers.parsing.dates import CLOCK, MONTH, date_spelling
from gaugebook_readers.parsing.numbers import spelling_of
from gaugebook_readers.parsing.shapes import LONGEST_CELL, shape_of


class Kind(Enum):
    EMPTY = "empty"
    MISSING = "missing"
    WHOLE = "whole number"
    NUMBER = "number"
    DATE = "date"
    MONTH = "month"
    CLOCK = "clock time"
    TEXT = "text"


NUMERIC = (Kind.WHOLE, Kind.NUMBER)
DATA_KINDS = (*NUMERIC, Kind.DATE, Kind.MONTH, Kind.CLOCK)


def kind_of(cell: str) -> Kind:
    return _kind_of_shape(shape_of(cell)) if len(cell) <= LONGEST_CELL else Kind.TEXT


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    if not shape.strip():
        return Kind.EMPTY
    number, date = spelling_of(shape), date_spelling(shape)
    if number.places and not re.search("[年月日г]", number.flag):
        return Kind.WHOLE if re.fullmatch(r"\s*-?9+\s*", shape) else Kind.NUMBER
    if date is not None:
        return {MONTH: Kind.MONTH, CLOCK: Kind.CLOCK}.get(date.form, Kind.DATE)
    return Kind.MISSING if number.readable else Kind.TEXT
