"""The two small tables that may come with a record of peaks: thresholds, and interval floods."""

import csv
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from gaugebook.plugin import File, InputError, listing

_LARGEST_BYTES = 2**20
_EARLIEST_YEAR, _LATEST_YEAR = -20_000, 9999
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|inf(inity)?", re.IGNORECASE)


@dataclass(frozen=True)
class Span:
    """Flows from ``low`` to ``high``, in each of the years from ``first`` to ``last``."""

    first: int
    last: int
    low: float
    high: float

    @property
    def years(self) -> range:
        return range(self.first, self.last + 1)

    def __str__(self) -> str:
        return f"{self.first} to {self.last}" if self.last > self.first else str(self.first)


def read_thresholds(file: File | None) -> list[Span]:
    """The periods in which a flood would have been known if it lay in a range."""
    columns = ("first_year", "last_year", "perception_low", "perception_high")
    return _spans(file, "thresholds", columns, required=columns[:3])


def read_intervals(file: File | None) -> list[Span]:
    """The floods that are known only to lie in a range."""
    columns = ("water_year", "water_year", "flow_low", "flow_high")
    return _spans(file, "intervals", columns, required=columns[1:])


def _spans(
    file: File | None, name: str, columns: tuple[str, ...], required: tuple[str, ...]
) -> list[Span]:
    spans, stations = [], set()
    for line, row in _rows(file, name, required) if file else ():
        where = f"Line {line} of the {name} file"
        row[columns[3]] = row.get(columns[3]) or "inf"
        for column in columns:
            if not _NUMBER.fullmatch(row[column]):
                raise InputError(
                    f"{where} has {row[column][:40]!r} for {column}. Write a plain number, with a "
                    "decimal point and no mark between thousands."
                )
        first, last, low, high = (float(row[column]) for column in columns)
        if not (_EARLIEST_YEAR <= first <= last <= _LATEST_YEAR and first % 1 == last % 1 == 0):
            raise InputError(
                f"{where} has years that cannot be. Give whole years from {_EARLIEST_YEAR} to "
                f"{_LATEST_YEAR}, the earlier first."
            )
        if not 0 <= low <= high or math.isinf(low) or (name == "thresholds" and low == high):
            raise InputError(
                f"{where} has flows from {low:g} to {high:g}. Give the lower first, as a finite "
                "number of zero or more."
            )
        if name == "intervals" and (low, high) == (0, math.inf):
            raise InputError(f"{where} says nothing of the flood. Give a limit, or take it out.")
        spans.append(Span(int(first), int(last), low, high))
        stations.add(row.get("station"))
    if len(stations) > 1:
        raise InputError(f"The {name} file is of several stations. Keep the rows of this one.")
    spans.sort(key=lambda span: span.first)
    for earlier, later in pairwise(spans):
        if later.first <= earlier.last:
            raise InputError(f"The {name} file has two rows for {later.first}. Keep one.")
    return spans


def _rows(file: File, name: str, required: tuple[str, ...]) -> Iterator[tuple[int, dict[str, str]]]:
    if len(file.content) > _LARGEST_BYTES:
        raise InputError(f"The {name} file is over the limit of 1 MiB. Check that it is the one.")
    header: list[str] = []
    delimiter = ","
    for number, line in enumerate(file.text.split("\n"), 1):
        if not line.strip(' \t,;"') or line.lstrip(' "').startswith("#"):
            continue
        delimiter = delimiter if header else max(",;\t|", key=line.count)
        try:
            cells = [c.strip() for c in next(csv.reader([line], delimiter=delimiter, strict=True))]
        except csv.Error:
            cells = []
        if not header:
            header = [re.sub("[ -]", "_", cell.lower()) for cell in cells]
            if any(header.count(column) != 1 for column in required):
                header = []
                break
        elif not cells or any(cells[len(header) :]):
            raise InputError(
                f"Line {number} of the {name} file does not fit its headings. Look for a stray "
                "quotation mark, or a comma within a number."
            )
        else:
            yield number, dict.fromkeys(header, "") | dict(zip(header, cells, strict=False))
    if not header:
        raise InputError(
            f"The {name} file lacks its headings. Make it a CSV file whose first line has "
            f"{listing(required)}."
        )
