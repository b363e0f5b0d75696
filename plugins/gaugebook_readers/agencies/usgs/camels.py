"""CAMELS (US) streamflow: gauge, year, month, day, cubic feet per second and flag, unheaded."""

import re
from collections.abc import Iterator

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.raw import RawSeries, station_of
from gaugebook_readers.agencies.text import head_lines, lines_of

_ROW = re.compile(r"\s*\d{8,9}\s+\d{4}\s+[01]?\d\s+[0-3]?\d\s+-?[\d.]+\s+[AMP]\S*\s*")


def _recognises(source: Source) -> bool:
    lines = head_lines(source)[:5]
    return bool(lines) and all(map(_ROW.fullmatch, lines))


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    collected: dict[str, RawSeries] = {}
    for number, line in lines_of(source, options):
        cells = line.split()
        if len(cells) not in (5, 6):
            raise InputError(
                f"Line {number} is not a gauge, year, month, day and flow. Correct it."
            )
        if (raw := collected.get(cells[0])) is None:
            raw = collected[cells[0]] = RawSeries(
                station=station_of(cells[0]),
                column="flow",
                unit="ft3/s",
                step="day",
                missing=("-999",),
                unit_from="CAMELS",
            )
        raw.add(number, "-".join(cells[1:4]), cells[4], "".join(cells[5:]))
    yield from collected.values()


READER = agency_reader("camels", "CAMELS (US) streamflow files", _recognises, _collect)
