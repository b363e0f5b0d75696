"""The UK's annual maxima in WINFAP ``.AM`` files: sections in square brackets."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gaugebook.plugin import InputError, Reading, ReadOptions, Source, count_of, parse_season
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.national.nrfa import DAY_START
from gaugebook_readers.agencies.raw import RawSeries, station_of, whole_number
from gaugebook_readers.agencies.text import cells_of, lines_of, row_of
from gaugebook_readers.parsing.cells import delimiter_of, quoted

_SECTION = re.compile(r'\s*"?\[(.*)\]')


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    stations: list[dict[str, list[tuple[int, str]]]] = []
    section = "end"
    for number, line in lines_of(source, options):
        if found := _SECTION.match(line):
            section = found[1].strip().lower()
            if section == "station number" or not stations:
                stations.append({})
        elif section != "end":
            stations[-1].setdefault(section, []).append((number, line))
        elif stations and line.strip()[:1].isdigit():
            raise InputError(f"Line {number}, {quoted(line)}, is in no section. Move or remove it.")
    for sections in stations:
        for raw in _series_of(sections):
            if section != "end":
                raw.warnings.append("The last section has no [END]: the file may be cut short.")
            yield raw


def _series_of(sections: dict[str, list[tuple[int, str]]]) -> tuple[RawSeries, RawSeries]:
    def cells(section: str) -> list[tuple[int, str]]:
        lines = sections.get(section, [])
        return [
            (n, cell) for n, line in lines for cell in cells_of(line, delimiter_of(line)) if cell
        ]

    code = "".join(cell for _, cell in cells("station number")[:1])
    details = [cell.lower() for _, cell in cells("am details")]
    year_start = 10
    if "calendar year" in details:
        year_start = 1
    elif "water year" in details[:-1]:
        year_start = parse_season(details[details.index("water year") + 1])[0]
    years = [whole_number(cell, "year", number) for number, cell in cells("am rejected")]
    if len(years) % 2:
        raise InputError("[AM Rejected] needs a first and a last year in each line. Correct it.")
    rejected = [
        year for a, b in zip(years[::2], years[1::2], strict=True) for year in range(a, b + 1)
    ]
    flow, stage = (
        RawSeries(
            station=station_of(code),
            column=column,
            name=name,
            guesses=[f"The file has no unit; the NRFA usually gives {column} in {unit} (--unit)."],
            step="event",
            year_start=year_start,
            kind="instantaneous",
            day=DAY_START,
            finish=lambda reading: _without(rejected, reading),
        )
        for column, name, unit in (("flow", "peak", "m3/s"), ("stage", "peak-stage", "m"))
    )
    for number, line in sections.get("am values", []):
        date, *values = row_of(line, number, 3, delimiter_of(line))
        for raw, value in zip((flow, stage), values, strict=False):
            raw.add(number, date, value)
    return flow, stage


def _without(rejected: list[int], reading: Reading) -> Reading:
    """The file names a rejected water year by its start."""
    series = reading.series
    years = series.times // 10000 - (series.months < (series.year_start or 1))
    out = np.isin(years, rejected) & series.present
    if not out.any():
        return reading
    flags = np.where(out, "rejected", series.flags or [""] * len(series)).tolist()
    warning = (
        f"Left missing and flagged rejected: {count_of(int(out.sum()), 'peak')} that the file "
        "rejects for flood estimation. `gaugebook series export --original` still shows them."
    )
    series = replace(series, values=np.where(out, np.nan, series.values), flags=tuple(flags))
    return replace(reading, series=series, warnings=[*reading.warnings, warning])


READER = agency_reader(
    "nrfa-am",
    "UK annual maxima in WINFAP .AM files",
    lambda source: bool(re.search(r'(?i)(^|[\r\n])\s*"?\[AM Values\]', source.head_text)),
    _collect,
    version="2",
)
