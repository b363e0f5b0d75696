"""Gewässerkundlicher Dienst Bayern CSV: daily values or single readings."""

import re
from collections.abc import Iterator

from gaugebook.plugin import ReadOptions, Source
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.positions import GAUSS_KRUEGER_4, UTM_32, Position
from gaugebook_readers.agencies.raw import RawSeries, name_for, station_of
from gaugebook_readers.agencies.text import cells_of, head_lines, lines_of, row_of
from gaugebook_readers.parsing.cells import delimiter_of

_HEADER = re.compile(r'"?Datum"?[;,\t]')
_STATISTICS = {"Mittelwert": "", "Maximum": "max", "Minimum": "min", "Summe": ""}
_UNIT = re.compile(r"\[([^\[\]]*)\]")


def _recognises(source: Source) -> bool:
    return "Messstellen-Nr" in source.head_text and any(map(_HEADER.match, head_lines(source)[:40]))


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    above: list[str] = []
    collected: dict[tuple[object, ...], RawSeries] = {}
    columns: list[RawSeries] = []
    delimiter, width = ";", 0
    for number, line in lines_of(source, options):
        if _HEADER.match(line):
            delimiter = delimiter_of(line)
            header = cells_of(line.rstrip(delimiter), delimiter)
            made = _new_series([cells_of(text, delimiter, 2) for text in above], header)
            columns = [collected.setdefault((r.station, r.description, r.column), r) for r in made]
            above, width = [], len(header)
        elif not columns or above or line.lstrip('"').startswith("Quelle"):
            above.append(line)
        else:
            cells = row_of(line, number, width, delimiter)
            flag = " ".join(filter(None, cells[len(columns) + 1 :]))
            for raw, value in zip(columns, cells[1:], strict=False):
                raw.add(number, cells[0], value, flag)
    yield from collected.values()


def _new_series(above: list[list[str]], header: list[str]) -> list[RawSeries]:
    facts = {cells[0].rstrip(":."): cells[1] for cells in above}
    position = _position(" ".join(cell for cells in above for cell in cells))
    river = next((text for key, text in facts.items() if re.fullmatch("Gew.{1,2}sser", key)), "")
    code, name = (facts.get(f"Messstellen-{key}", "") for key in ("Nr", "Name"))
    station = station_of(code, name, river, *position)
    title = next((cells[0] for cells in reversed(above) if not any(cells[1:])), "")
    # Beside the statistics, older files head a column with the variable, but no row has it.
    statistics = [name for name in header if name.partition(" ")[0] in _STATISTICS]
    collected = []
    for heading in statistics or [name for name in header[1:] if not name.endswith("status")]:
        texts = [title, *filter(_UNIT.search, header)] if statistics else [heading, title]
        unit = next((found[1] for text in texts if (found := _UNIT.search(text))), "")
        collected.append(
            RawSeries(
                station=station,
                column=heading,
                description=texts[0],
                name=name_for(unit, *texts),
                statistic=_STATISTICS.get(heading.partition(" ")[0], ""),
                unit=unit,
                decimal_marks=",",
            )
        )
    return collected


def _position(text: str) -> Position:
    if found := re.search(r"Ostwert: *(\d+)[.,\d]* +Nordwert: *(\d+).*Zone 32", text):
        return UTM_32.position(float(found[1]), float(found[2]))
    if found := re.search(r"Rechtswert: *(4\d{6})[.,\d]* +Hochwert: *(\d+)", text):
        return GAUSS_KRUEGER_4.position(float(found[1]), float(found[2]))
    return Position()


READER = agency_reader("gkd", "Gewässerkundlicher Dienst Bayern CSV", _recognises, _collect)
