"""What US water supply forecasts are made from: the NRCS's M4 tables, and NOAA's ONI."""

import re
from collections.abc import Iterator

from gaugebook.plugin import InputError, Reader, Reading, ReadOptions, Source, listing
from gaugebook_readers.agencies.choice import SURE, agency_reader
from gaugebook_readers.agencies.raw import RawSeries, station_of, whole_number
from gaugebook_readers.agencies.series import reading_from
from gaugebook_readers.agencies.text import head_lines, lines_of, row_of

_SEASONS = ("NDJ", "DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND")
"""In the order of their last months."""
_ONI_HEADER = ["SEAS", "YR", "TOTAL", "ANOM"]
_M4_HEADER = re.compile(r"Year\t\w*Obs\w*(\t\w+)*\t\w*(SWE|SNTL)\w*(\t\w+)*\s*")


def _is_oni(source: Source) -> bool:
    return [line.split() for line in head_lines(source)[:1]] == [_ONI_HEADER]


def _collect_oni(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    dated = "Each value is a mean of three months, and is stored under the last, when it is known."
    both = [
        RawSeries(
            station=station_of("oni", "Oceanic Niño Index"),
            column=column,
            name="index",
            rank=rank,
            unit="°C",
            unit_from="NOAA",
            step="month",
            missing=("-99.9",),
            guesses=[dated],
        )
        for column, rank in (("TOTAL", 1), ("ANOM", 0))
    ]
    for number, line in lines_of(source, options):
        if (cells := line.split()) == _ONI_HEADER:
            continue
        if len(cells) != len(_ONI_HEADER) or cells[0] not in _SEASONS:
            raise InputError(f"Line {number} is not a season, a year and two values. Correct it.")
        # The file's year is that of the middle month.
        year = whole_number(cells[1], "year", number) + (cells[0] == "NDJ")
        for raw, value in zip(both, cells[2:], strict=True):
            raw.add(number, f"{year:04}-{_SEASONS.index(cells[0]) + 1:02}", value)
    yield from both


def _read_m4(source: Source, options: ReadOptions) -> list[Reading]:
    """The second column is the flow that is forecast. Every other is a predictor of it."""
    columns: list[RawSeries] = []
    for number, line in lines_of(source, options):
        if not columns:
            for heading in line.split()[1:]:
                name, unit = re.sub("_(kaf|in)$", r" \1", heading).partition(" ")[::2]
                name = name.lower().replace("_", "-") if columns else "flow"
                columns.append(RawSeries(column=heading, name=name, unit=unit, step="year"))
            continue
        year, *values = row_of(line, number, len(columns) + 1, "\t")
        for raw, value in zip(columns, values, strict=False):
            raw.add(number, year, value)
    asked = (options.column or "").casefold()
    chosen = [raw for raw in columns if asked in ("", raw.column.casefold(), raw.name)]
    if not any(raw.lines for raw in chosen):
        headings = listing([raw.column for raw in columns if raw.lines], "or", 12)
        remedy = f"Give --column one of {headings}" if headings else "Check the file"
        raise InputError(
            f"It has no values{f' under {options.column!r}' if asked else ''}. {remedy}."
        )
    if options.unit and len(chosen) > 1:
        raise InputError("Its columns differ in unit. Give --unit with one --column at a time.")
    return [reading_from(raw, options) for raw in chosen]


READERS = (
    agency_reader("noaa-oni", "NOAA's Oceanic Niño Index", _is_oni, _collect_oni, version="1"),
    Reader(
        name="nrcs-m4",
        version="1",
        description="NRCS M4 tables of seasonal flow, snow and rainfall",
        detect=lambda source: SURE * any(map(_M4_HEADER.fullmatch, head_lines(source)[:1])),
        read=_read_m4,
    ),
)
