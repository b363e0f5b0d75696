"""UK National River Flow Archive CSV: lines of group, key and value, then dates and values."""

import re
from collections.abc import Iterator

from gaugebook.plugin import ReadOptions, Source
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.positions import british_position
from gaugebook_readers.agencies.raw import KINDS, RawSeries, marks_for, name_for, station_of
from gaugebook_readers.agencies.text import cells_of, head_lines, lines_of
from gaugebook_readers.parsing.dates import MONTH, YEAR, date_spelling
from gaugebook_readers.parsing.shapes import shape_of

DAY_START = "09:00"
_GROUP = re.compile(r'"?(file|database|station|dataType|data)"?([,;\t])')


def _recognises(source: Source) -> bool:
    groups = {found[1] for line in head_lines(source)[:40] if (found := _GROUP.match(line))}
    return {"station", "dataType"} <= groups


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    facts: dict[str, str] = {}
    raw: RawSeries | None = None
    delimiter = ","
    for number, line in lines_of(source, options):
        if found := _GROUP.match(line):
            if raw is not None:
                yield raw
                facts, raw = {}, None
            delimiter = found[2]
            group, key, *rest = cells_of(line, delimiter, 3)
            facts[f"{group} {key}"] = ", ".join(filter(None, rest))
        elif raw is not None or _is_dated(cells_of(line, delimiter)[0]):
            if raw is None:
                raw = new_series(facts)
                raw.decimal_marks = marks_for(delimiter)
            time, value, *flags = cells_of(line, delimiter, 2)
            raw.add(number, time, value, " ".join(filter(None, flags)))
    if raw is not None:
        yield raw


def _is_dated(cell: str) -> bool:
    """A comment may run on over lines that begin with a year. A mistyped date must be refused."""
    form = spelling.form if (spelling := date_spelling(shape_of(cell))) else 0
    return bool((form & YEAR and form & MONTH) or re.match(r"\d\w*[-/.]\d", cell))


def new_series(facts: dict[str, str]) -> RawSeries:
    name, kind = facts.get("station name", ""), facts.get("dataType id", "").lower()
    position = british_position(facts.get("station gridReference", ""))
    unit, period = facts.get("dataType units", ""), facts.get("dataType period", "").lower()
    raw = RawSeries(
        station=station_of(
            facts.get("station id", ""),
            name,
            name.partition(" at ")[0] if " at " in name else "",
            facts.get("station latitude", position.latitude),
            facts.get("station longitude", position.longitude),
            facts.get("station catchmentArea"),
        ),
        column=kind or "value",
        description=facts.get("dataType name", ""),
        name=name_for(unit, facts.get("dataType parameter", ""), facts.get("dataType name", "")),
        statistic="naturalised" if kind in ("ndf", "nmf") else "",
        unit=unit,
        step="month" if period.startswith("month") else "day" if period.startswith("da") else None,
        kind=KINDS.get(facts.get("dataType measurementType", "").lower()),
        day=DAY_START,
        codes=(("E", "estimated"),),
    )
    if prefix := {"amax": "peak", "pot": "pot", "gauging": "gauged"}.get(kind.partition("-")[0]):
        raw.name = "peak" if kind == "amax-flow" else f"{prefix}-{raw.name}"
        raw.step, raw.year_start, raw.kind = "event", 10, "instantaneous"
    return raw


READER = agency_reader("nrfa", "UK National River Flow Archive CSV", _recognises, _collect)
