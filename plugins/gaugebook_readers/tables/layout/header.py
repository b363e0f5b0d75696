"""Finding where a table begins: its titles, its header of one or more rows, and its first data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

from gaugebook.plugin import InputError, ReadOptions
from gaugebook_readers.parsing.units import is_unit_cell
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.parsing.words import words_of
from gaugebook_readers.tables.headings import IDENTIFIERS, is_time_word, role_of
from gaugebook_readers.tables.kinds import DATA_KINDS, NUMERIC, Kind, kind_of
from gaugebook_readers.tables.layout.grids import TimesAcross, times_across
from gaugebook_readers.tables.sheets.sheet import NoTableError, Row, Sheet

_FIELD_WIDTH = re.compile(r"\d+[sdn]")
_HEADER_DEPTH = 4
_EXAMINED_ROWS = 120


@dataclass(frozen=True)
class Header:
    row: Row | None
    """The row that names the columns."""
    labels: Sequence[Sequence[str]]
    """For each column, what stands above it, from the top down."""
    titles: Sequence[Row]
    body: Sequence[Row]
    """The first rows of data."""
    across: TimesAcross | None
    stations: dict[int, str] = field(default_factory=dict)
    """For each column, its id in a row such as ``Gauge number, 0143, 0144``."""


def find_header(sheet: Sheet, options: ReadOptions, first_row: int | None = None) -> Header:
    rows = [row for row in sheet.head if any(map(str.isalnum, row.text))]
    if not rows:
        raise NoTableError(f"The {'sheet' if sheet.name else 'file'} is empty.")
    if first_row is not None:
        first = next((at for at, row in enumerate(rows) if row.line >= first_row), None)
        named = _row_at(rows[:first], int(options.header_row or 0), sheet)
    elif options.header_row is None:
        first = _first_data(rows)
        named = None if first is None else _naming_row(rows[:first])
    else:
        named = _row_at(rows, int(options.header_row), sheet)
        first = 0 if named is None else named + 1
        while named is not None and first < len(rows) and _is_unit_row(rows[first]):
            first += 1
    if first is None or first >= len(rows):
        raise NoTableError(
            "There is no row that holds both a time and a value. A table needs a column of years "
            "or dates and a column of numbers. If it has them, use --delimiter or --header-row. "
            "If it has values alone, give their start in a layout file."
        )
    if named is None:
        return Header(None, [], rows[:first], rows[first:], None)
    row, *lower = (_uncommented(row) for row in rows[named:first])
    if _lacks_row_names(row, rows[first:], sheet):
        row = Row(row.line, ["", *row.cells])
    upper = rows[named - 1] if named else None
    across = next(filter(None, (times_across(each.cells) for each in (row, *lower))), None)
    row, details = _without_details(row, rows[first:])
    titles = [*rows[:named], *details]
    # In a deep header, the first cell of each row says what the others are.
    width = len(row.trimmed().cells)
    near = [each for each in rows[:first][-2 * _HEADER_DEPTH :] if each.line != row.line]
    deep = [each for each in near if len(each.filled) > 2 and len(each.trimmed().cells) == width]
    # Spaces part the title Unit : m3/s into as many cells as a table of three columns has.
    deep = [each for each in deep if each.filled[1] not in (":", "=")]
    more = [
        Row(each.line, ["", *each.cells[1:]])
        for each in deep
        if each.line < row.line and role_of(each.cells[0]) in ("unit", "variable")
    ]
    upper = None if upper and any(each.line == upper.line for each in more) else upper
    labels = _labels(upper, row, [*lower, *more])
    return Header(row, labels, titles, rows[first:], across, _station_ids(deep))


def _without_details(row: Row, body: Sequence[Row]) -> tuple[Row, list[Row]]:
    """Berlin's water portal goes on with ``Stationsnummer: 5867401`` past the last column."""
    width = max(len(each.trimmed().cells) for each in body)
    surplus = [cell for cell in row.cells[max(2, width) :] if cell]
    if not any(re.search(r"\w: \S", cell) for cell in surplus):
        return row, []
    return Row(row.line, row.cells[: max(2, width)]), [Row(row.line, [c]) for c in surplus]


def _station_ids(deep: Sequence[Row]) -> dict[int, str]:
    rows = [
        row
        for row in deep
        if role_of(row.filled[0]) == "station" and not any(map(role_of, row.filled[1:]))
    ]
    rows.sort(key=lambda row: IDENTIFIERS.isdisjoint(words_of(row.filled[0])))
    if not rows:
        return {}
    return dict([(at, cell) for at, cell in enumerate(rows[0].cells) if cell][1:])


def _row_at(rows: Sequence[Row], line: int, sheet: Sheet) -> int | None:
    lines = [row.line for row in rows]
    if line and line not in lines:
        raise InputError(
            f"There is no header in {sheet.place(line)}. Give --header-row the number of the line "
            "that names the columns, or 0 if there is none."
        )
    return lines.index(line) if line else None


def _uncommented(row: Row) -> Row:
    if not row.is_comment:
        return row
    return Row(row.line, [row.cells[0].lstrip("# "), *row.cells[1:]])


def _first_data(rows: Sequence[Row]) -> int | None:
    return _below_known_header(rows) or _by_column_kinds(rows)


def _below_known_header(rows: Sequence[Row]) -> int | None:
    """The first row with data under a word for time, or under the header of a grid."""
    columns: list[int] = []
    since = bare_rows = 0
    for at, row in enumerate(rows):
        kinds = [] if row.is_comment else [kind_of(cell) for cell in row.cells]
        if across := times_across(row.cells):
            columns, since = [*range(max(across.labels) + 1)], at
            continue
        under = [row.cell(column) for column in columns] if kinds else []
        if at - since <= _HEADER_DEPTH and any(map(_begins_data, under)) and not _is_unit_row(row):
            return at
        cells = _uncommented(row).cells
        timed = [column for column, cell in enumerate(cells) if is_time_word(cell)]
        if timed and len(row.filled) > 1:
            columns, since = timed, at
        bare_rows += Kind.TEXT not in kinds and sum(kind in DATA_KINDS for kind in kinds) > 1
        if bare_rows > 2:
            break
    return None


def _begins_data(cell: str) -> bool:
    """A mistyped first date such as 19x4-12-15 must be refused, not taken for a heading."""
    return bool(re.match(r"\d{3}|\d\w*[-/.]\w+[-/.]\d", cell)) or kind_of(cell) in DATA_KINDS


def _by_column_kinds(rows: Sequence[Row]) -> int | None:
    """The first row with data where most rows have it, under unknown headings as in NOAA's ONI."""
    places = [at for at, row in enumerate(rows) if not row.is_comment][:_EXAMINED_ROWS]
    kinds = [[kind_of(cell) for cell in rows[at].cells] for at in places]
    columns = [Counter(column) for column in zip_longest(*kinds, fillvalue=Kind.EMPTY)]
    counts = [sum(column[kind] for kind in DATA_KINDS) for column in columns]
    if not any(counts):
        return None
    dated = [at for at, column in enumerate(columns) if 2 * column[Kind.DATE] >= max(counts)]
    # A header of station numbers gives their columns one number more than the years have.
    least = min(0.8 * max(counts), max(2, max(counts) - 1))
    anchor = dated[0] if dated else [n >= least for n in counts].index(True)
    wanted = (Kind.DATE,) if dated else DATA_KINDS
    numeric = [at for at, column in enumerate(columns) if counts[at] >= max(1, column[Kind.TEXT])]

    def anchored(at: int) -> bool:
        is_detail = _is_dated_detail(rows[at])
        return (
            not is_detail and len(rows[at].filled) > 1 and kind_of(rows[at].cell(anchor)) in wanted
        )

    for at in places:
        if anchored(at) and all(kind_of(rows[at].cell(c)) is not Kind.TEXT for c in numeric):
            # A faulty first row is still data, and must be refused and not taken for a header.
            first = at
            while first and _begins_data(rows[first - 1].cell(anchor)):
                if len(rows[first - 1].cells) != len(rows[at].cells) or anchor > 0:
                    break
                first -= 1
            return first
    return None


def _gives_widths(row: Row) -> bool:
    """USGS RDB keeps its row of 5s 15s 20d when its comments have been cut off."""
    return len(row.filled) > 2 and all(map(_FIELD_WIDTH.fullmatch, row.filled))


def _is_unit_row(row: Row) -> bool:
    """Loggers and spreadsheets put a row such as yyyy-mm-dd, m3/s under the names."""
    if _gives_widths(row):
        return True
    units = [is_unit_cell(cell) for cell in row.filled]
    rest = (cell for cell, is_unit in zip(row.filled, units, strict=True) if not is_unit)
    return any(units) and all(
        is_time_word(cell) or role_of(cell) == "unit" or not any(map(str.isalnum, cell))
        for cell in rest
    )


def _naming_row(above: Sequence[Row]) -> int | None:
    """Of the rows above the data, the one that names the columns."""
    near = range(len(above) - 1, max(-1, len(above) - 1 - _HEADER_DEPTH), -1)
    rows = {at: _uncommented(above[at]) for at in near}
    wide = [at for at in near if len(rows[at].filled) > 1 or any(rows[at].cells[1:])]
    wide = [at for at in wide if not _is_dated_detail(rows[at])]
    timed = [at for at in wide if any(map(is_time_word, rows[at].cells))]
    named = [at for at in wide if not _is_unit_row(rows[at])]
    if named and times_across(rows[named[0]].cells):
        return named[0]
    # Date,2024-05-01 among a file's details is not its header.
    both = [at for at in timed if at in named and Kind.DATE not in map(kind_of, rows[at].cells)]
    both = [at for at in both if role_of(rows[at].filled[-1]) != "unit" or at - 1 not in both]
    choices = both or timed or [at for at in named or wide if not above[at].is_comment]
    return choices[0] if choices else None


def _is_dated_detail(row: Row) -> bool:
    """As in ``Datum:, 26-06-2020``, which says when the file was made."""
    return row.cell(0).endswith(":") and kind_of(row.cell(1)) is Kind.DATE


def _lacks_row_names(row: Row, body: Sequence[Row], sheet: Sheet) -> bool:
    """R writes no heading above its column of row names."""
    rows = body[:10]
    if any(len(other.cells) != len(row.cells) + 1 for other in rows) or sheet.name:
        return False
    if not any(map(is_time_word, row.cells)):
        return not any(other.cells[-1] == "" for other in rows) and len(row.cells) > 1
    return [other.cells[0] for other in rows] == [str(n + 1) for n in range(len(rows))] and (
        role_of(row.cells[0]) in ("date", "year")
    )


def _spread(cells: Sequence[str], under: Row) -> list[str]:
    """A merged cell stands over every filled cell up to the next."""
    spread = [*cells, *[""] * (len(under.cells) - len(cells))]
    for before, at in pairwise(range(len(under.cells))):
        if not spread[at] and under.cells[at] and not is_time_word(spread[before]):
            spread[at] = spread[before]
    return spread


def _labels(upper: Row | None, row: Row, lower: Sequence[Row]) -> list[list[str]]:
    lower = [each for each in lower if len(each.filled) > 1 or any(each.cells[1:])]
    lower = [each for each in lower if not _gives_widths(each)]
    tiers = [_spread(row.cells, lower[0]) if lower else row.cells, *(each.cells for each in lower)]
    # A row of titles such as Station: Alto stands over tables, and not over their columns.
    is_title = upper is None or upper.is_comment or all(": " in cell for cell in upper.filled)
    if upper is not None and not is_title and any(upper.cells[1:]):
        names = [cell for cell in row.filled if not is_time_word(cell)]
        # Flow over some stations and Rainfall over others say what each column holds.
        is_grouped = len({*map(variable_in, upper.cells[1:])} - {None}) > 1
        if len(set(names)) < len(names) or (is_grouped and not any(map(variable_in, names[:2]))):
            tiers.insert(0, _spread(upper.cells, row))
        elif not any(kind_of(cell) in NUMERIC for cell in upper.cells):
            # A heading that is merged downwards has its text in the upper row.
            tiers.insert(0, [c if not row.cell(at) else "" for at, c in enumerate(upper.cells)])
    columns = zip_longest(*tiers, fillvalue="")
    # Quotation marks are still there if a tab stood between them and the comma.
    return [[re.sub(r'^"([^"]+)"$', r"\1", cell) for cell in column if cell] for column in columns]
