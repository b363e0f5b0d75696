"""A table cut into a piece for each station and variable."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray, InputError, IntArray, ReadOptions, Station
from gaugebook_readers.parsing.cells import positions_by_code, quoted
from gaugebook_readers.parsing.units import unit_in, unit_named
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.tables.body import Labels
from gaugebook_readers.tables.kinds import Kind, kind_of
from gaugebook_readers.tables.layout.choice import choose_variable
from gaugebook_readers.tables.layout.columns import Column, matching_columns
from gaugebook_readers.tables.layout.meaning import (
    meaning_of,
    names_something_else,
    station_in_line,
)
from gaugebook_readers.tables.table import Table, described, labels_of, stations_of

_ESCAPED = re.compile(r"'[=+\-@'\t\r]")


@dataclass(frozen=True)
class Piece:
    table: Table
    station: Station | None
    name: str
    unit: str
    entries: IntArray | slice
    """Its part of the table's timeline."""
    column: int
    guesses: Sequence[str]
    heading: str
    is_named: bool
    """Whether the file or the user says what the values are. If not, the name is flow."""

    @property
    def _cells(self) -> tuple[IntArray | slice, IntArray | int]:
        rows, columns = self.table.timeline.rows, self.table.timeline.columns
        return (
            self.entries if isinstance(rows, slice) else rows[self.entries],
            self.column if columns is None else columns[self.entries],
        )

    @property
    def lines(self) -> NDArray[np.integer]:
        return self.table.body.numbers.lines[self._cells[0]]

    @property
    def values(self) -> FloatArray:
        return self.table.values.numbers[self._cells]

    @property
    def flags(self) -> NDArray[np.object_]:
        table = self.table
        flags = np.array(table.values.flags, dtype=object).take(table.values.codes[self._cells])
        rows, columns = self._cells
        given = np.full(flags.size, "", dtype=object)
        read = [*table.choice.stations]
        for at in np.unique(columns).tolist():
            if (column := table.layout.flags_for(read[at])) is not None:
                labels, own = (
                    table.body.labels[column],
                    slice(None) if np.ndim(columns) == 0 else columns == at,
                )
                used, codes = np.unique(labels.codes[rows][own], return_inverse=True)
                texts = [_flag(labels.texts[code], table.exported) for code in used.tolist()]
                given[own] = np.array(texts, dtype=object)[codes]
        if not table.layout.flags:
            return flags
        for at in np.flatnonzero(flags != "").tolist():
            given[at] = " ".join(dict.fromkeys(filter(None, (given[at], flags[at]))))
        return given


def _flag(text: str, exported: bool) -> str:
    if exported:
        return text[1:] if _ESCAPED.match(text) else text
    return "" if text.strip() in ("NA", "NaN", "nan", "NULL", "None") else " ".join(text.split())


def pieces_of(table: Table, options: ReadOptions) -> Iterator[Piece]:
    """The pieces of one station come together."""
    layout = table.layout
    guesses = list(table.guesses)
    stations = stations_of(table, guesses)
    if stations is not None and options.column is None:
        _refuse_list_of_stations(table, stations)
    units = labels_of(table, "unit")
    in_cells = [_units_in_cells(table, at) for at in range(len(_read_columns(table)))]
    variable, wanted = _variable(table, options, guesses)
    titled = next(filter(None, map(station_in_line, table.titles)), None)
    groups: Sequence[IntArray | slice] = [slice(None)]
    if stations is not None:
        groups = positions_by_code(stations.codes, len(stations.texts))
    picking = stations is not None and options.station in stations.texts
    for code, group in enumerate(groups):
        if stations is not None and picking and stations.texts[code] != options.station:
            continue
        own_entries = _only(group, wanted)
        for at, (column, named) in enumerate(_read_columns(table)):
            for entries, unit in _by_unit(own_entries, in_cells[at] or units):
                heading, headed_unit = _heading(table, column, named, variable)
                stated_unit = table.choice.units.get(column, "")
                meaning = meaning_of(
                    heading,
                    unit_named(unit) or unit_named(stated_unit) or stated_unit or headed_unit,
                    table.titles,
                    options,
                    names_station=named is not None or bool(layout.across),
                )
                station = Station(named) if named else titled
                if stations is not None:
                    station = described(table, stations.texts[code], entries)
                own = [*guesses, *meaning.guesses]
                name = table.choice.names.get(column, meaning.name)
                yield Piece(
                    table,
                    station,
                    name or "flow",
                    meaning.unit or unit,
                    entries,
                    at,
                    own,
                    heading,
                    is_named=name is not None,
                )


def _refuse_list_of_stations(table: Table, stations: Labels) -> None:
    """Downloads often come with one, and its dates and counts would pass for a day's readings."""
    heading = _read_columns(table)[0][0].heading
    a_row_each = 1 < len(stations.texts) == stations.codes.size
    if a_row_each and "variable" not in table.layout.keys and names_something_else(heading):
        raise InputError(
            f"It has one row for each station, and {quoted(heading)} names no measurement, so it "
            "seems to be a list of stations. If it is a record, name its values with --column."
        )


def _read_columns(table: Table) -> list[tuple[Column, str | None]]:
    return [*table.choice.stations.items()][: 1 if table.layout.across else None]


def _heading(table: Table, column: Column, station: str | None, variable: str) -> tuple[str, str]:
    """The words that say what a column holds, and its unit."""
    heading = column.heading
    if table.layout.across:
        corner = [time.column.heading for time in table.layout.times]
        heading = " ".join([variable, heading, *filter(variable_in, corner)]).strip()
    elif station is not None:
        # What is left names the variable, even at a station called Rain Creek.
        heading = heading.replace(station, "").strip()
    elif variable and (variable_in(variable) or not variable_in(heading)):
        return variable, unit_in(heading) or unit_in(variable)
    return heading, unit_in(heading)


def _units_in_cells(table: Table, column: int) -> Labels | None:
    """The unit written after each value. A cell with none has the first that is written."""
    if not any(table.values.units):
        return None
    rows, columns = table.timeline.rows, table.timeline.columns
    texts, of_code = np.unique(["", *table.values.units], return_inverse=True)
    codes = of_code[1:][table.values.codes[rows, column if columns is None else columns]]
    if not codes.any():
        return None
    return Labels(texts.tolist(), np.where(codes, codes, codes[codes > 0][0]).astype(np.int32))


def _variable(
    table: Table, options: ReadOptions, guesses: list[str]
) -> tuple[str, NDArray[np.bool_] | None]:
    """The variable to read from a table of several, and where it is."""
    variables = labels_of(table, "variable")
    if variables is None:
        return "", None
    wanted = options.column
    if wanted is not None and wanted not in variables.texts:
        wanted = None if matching_columns([*table.choice.stations], wanted) else wanted
    chosen = choose_variable(variables.texts, table.layout.keys["variable"], wanted)
    if len(variables.texts) == 1:
        return "" if chosen.isdigit() and not variable_in(chosen) else chosen, None
    if wanted is None:
        guesses.append(f"Of the variables in the table, {quoted(chosen)} was read (--column).")
    return chosen, variables.codes == variables.texts.index(chosen)


def _only(group: IntArray | slice, wanted: NDArray[np.bool_] | None) -> IntArray | slice:
    if wanted is None:
        return group
    return np.flatnonzero(wanted) if isinstance(group, slice) else group[wanted[group]]


def _by_unit(
    entries: IntArray | slice, units: Labels | None
) -> Iterator[tuple[IntArray | slice, str]]:
    if not isinstance(entries, slice) and not entries.size:
        return
    if units is None:
        yield entries, ""
        return
    codes, firsts = np.unique(units.codes[entries], return_index=True)
    for code in codes[firsts.argsort()].tolist():
        text = units.texts[code]
        unit = "" if kind_of(text) is Kind.MISSING and text != "m" else text
        own = units.codes[entries] == code
        yield np.flatnonzero(own) if isinstance(entries, slice) else entries[own], unit
