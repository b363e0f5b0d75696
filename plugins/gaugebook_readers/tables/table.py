"""One table read through, with the stations that its rows are of."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gaugebook.plugin import InputError, IntArray, Station
from gaugebook_readers.parsing.cells import quoted
from gaugebook_readers.parsing.dates import DAY
from gaugebook_readers.parsing.numbers import number_in
from gaugebook_readers.parsing.spacing import Spacing, from_digits, spacing_of
from gaugebook_readers.parsing.unclear import UnclearError, each_of
from gaugebook_readers.parsing.words import words_of
from gaugebook_readers.tables.body import Body, Labels
from gaugebook_readers.tables.headings import Role
from gaugebook_readers.tables.kinds import Kind, kind_of
from gaugebook_readers.tables.layout.choice import Choice
from gaugebook_readers.tables.layout.columns import option_for
from gaugebook_readers.tables.layout.meaning import (
    station_in_line,
)
from gaugebook_readers.tables.layout.roles import Layout
from gaugebook_readers.tables.sheets.sheet import Row, Sheet
from gaugebook_readers.tables.stated.layout_file import LayoutFile
from gaugebook_readers.tables.timeline import Timeline, filled_down
from gaugebook_readers.tables.values import Values

_IN_UTC = re.compile(r"(?:Z|UTC|\+00:?00)$")
_AS_FORMULA = re.compile(r'="(.*)"')


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    titles: Sequence[Row]
    """Nearest first, and then the names of the sheet and the file."""
    layout: Layout
    choice: Choice
    body: Body
    values: Values
    timeline: Timeline
    exported: bool
    """Whether it has the header that ``series export`` writes."""
    guesses: Sequence[str]
    stated: LayoutFile

    @property
    def in_utc(self) -> bool:
        return not self.timeline.zones.any() and any(
            time.number_is == "epoch" or _IN_UTC.search("".join(time.column.cells[:1]))
            for time in self.layout.times
        )

    @cached_property
    def spacing(self) -> Spacing | None:
        digits = self.timeline.digits
        if self.timeline.parts != DAY or not (digits % 100).all():
            return None
        digits = np.unique(digits)
        return spacing_of(*from_digits(digits))


def labels_of(table: Table, role: Role) -> Labels | None:
    """A column's trimmed texts, with a code for each entry of the timeline."""
    if role not in table.layout.keys:
        return None
    labels = table.body.labels[table.layout.keys[role]]
    trimmed = [" ".join(_AS_FORMULA.sub(r"\1", text).split()) for text in labels.texts]
    places = {text: at for at, text in enumerate(dict.fromkeys(trimmed))}
    codes = labels.codes[table.timeline.rows]
    if len(places) < len(trimmed):
        codes = np.array([places[text] for text in trimmed], dtype=np.int32)[codes]
    return Labels(list(places), codes)


def stations_of(table: Table, guesses: list[str]) -> Labels | None:
    if titled := table.body.stations:
        above = next(filter(None, map(station_in_line, table.titles)), None)
        under = table.body.under(titled)[table.timeline.rows]
        if above is None and not under.all():
            raise InputError("No title names the station of the first rows. Add one above them.")
        ids = [each.id for each in (above or titled[min(titled)], *titled.values())]
        distinct = [*dict.fromkeys(ids)]
        return Labels(distinct, np.array([*map(distinct.index, ids)], dtype=np.int32)[under])
    stations = labels_of(table, "station")
    if stations is None or "" not in stations.texts:
        return stations
    blank = stations.codes == stations.texts.index("")
    place = table.sheet.place(int(table.body.numbers.lines[table.timeline.rows][blank.argmax()]))
    if blank[:1].all():
        raise InputError(
            f"There is no station in {place}. Add it, or use --station-column none if all the "
            "rows are of one station."
        )
    given = filled_down(blank)
    _check_same_names(table, given)
    guesses.append(
        f"A row with no station, as in {place}, was given the station above it (--station-column)."
    )
    return replace(stations, codes=stations.codes[given])


def _check_same_names(table: Table, given: IntArray) -> None:
    """A row with no id and a name of its own is not of the station above it."""
    if (names := labels_of(table, "name")) is None:
        return
    is_named = np.array([*map(bool, names.texts)])[names.codes]
    if (differs := is_named & (names.codes != names.codes[given])).any():
        name, keys = names.texts[names.codes[differs.argmax()]], table.layout.keys
        raise UnclearError(
            f"{quoted(name)} has no id under {keys['station'].title}. Add it, or use the names "
            "with --station-column.",
            each_of("station_column", [option_for(keys["name"], table.layout.columns)]),
        )


def described(table: Table, station: str, entries: IntArray | slice) -> Station:
    """A station with the name, river, position and area that its first row gives."""
    rows = table.timeline.rows
    entry = 0 if isinstance(entries, slice) else int(entries[0])
    row = entry if isinstance(rows, slice) else int(rows[entry])

    def text(role: Role) -> str | None:
        column = table.layout.keys.get(role)
        if column is None or column is table.layout.keys.get("station"):
            return None
        labels = table.body.labels[column]
        cell = " ".join(labels.texts[labels.codes[row]].split())
        return None if kind_of(cell) in (Kind.EMPTY, Kind.MISSING) else cell

    def number(role: Role, low: float, high: float) -> float | None:
        value = number_in(text(role))
        return value if value is not None and low <= value <= high else None

    area = table.layout.keys.get("area")
    in_km2 = area is not None and "km2" in words_of(
        re.sub(r"\W", " ", area.heading.replace("²", "2"))
    )
    return Station(
        station,
        text("name"),
        text("river"),
        number("latitude", -90, 90),
        number("longitude", -180, 180),
        number("area", 0, 1e8) if in_km2 and "," not in (text("area") or "") else None,
    )
