"""ANA Hidroweb (Brazil): a row for each month and level of review, with 31 days across."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from gaugebook.plugin import InputError, ReadOptions, Source, count_of
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.raw import RawSeries, station_of
from gaugebook_readers.agencies.text import cells_of, lines_of, named_row
from gaugebook_readers.parsing.cells import Cells, delimiter_of, quoted
from gaugebook_readers.parsing.dates import MONTH, SHORT_YEAR, YEAR, parse_dates

_VARIABLES = {"Vazao": ("flow", "m3/s"), "Cota": ("stage", "cm"), "Chuva": ("rainfall", "mm")}


@dataclass(frozen=True)
class _Month:
    line: int
    date: str
    level: str
    """1 is raw and 2 reviewed."""
    hour: str
    """Empty for daily means."""
    values: list[str]
    statuses: list[str]


def _recognises(source: Source) -> bool:
    return re.search(r"EstacaoCodigo.{0,1000}(Vazao|Cota|Chuva)01", source.head_text) is not None


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    months: dict[tuple[str, str], list[_Month]] = {}
    header: list[str] = []
    delimiter, variable = ";", ""
    for number, line in lines_of(source, options):
        if line.lstrip('/" ').startswith("EstacaoCodigo"):
            delimiter = delimiter_of(line)
            header = cells_of(line.lstrip("/"), delimiter)
            variable = next((name for name in _VARIABLES if f"{name}01" in header), "")
        elif variable and _is_row(line, delimiter):
            row = named_row(line, number, header, delimiter)
            months.setdefault((row[header[0]], variable), []).append(_month(row, variable, number))
    for (code, variable), rows in months.items():
        levels = sorted({row.level for row in rows})
        yield _new_series(code, variable, "", rows)
        # The levels apart are built only when asked for.
        for level in levels if options.column else ():
            yield _new_series(code, variable, level, [r for r in rows if r.level == level])


def _is_row(line: str, delimiter: str) -> bool:
    """A note between two tables has few cells. A station's code need not be digits."""
    return line.lstrip('" ')[:1].isdigit() or line.rstrip(delimiter).count(delimiter) > 3


def _month(row: dict[str, str], variable: str, line: int) -> _Month:
    hour = re.search(r"\d\d?:\d\d", row.get("Hora", "")) if row.get("MediaDiaria") == "0" else None
    days = [f"{variable}{day:02}" for day in range(1, 32)]
    return _Month(
        line,
        row.get("Data") or row.get("DataHora", ""),
        row.get("NivelConsistencia", ""),
        hour[0] if hour else "",
        [row.get(day, "") for day in days],
        [row.get(f"{day}Status", "") for day in days],
    )


def _new_series(code: str, variable: str, level: str, rows: list[_Month]) -> RawSeries:
    name, unit = _VARIABLES[variable]
    raw = RawSeries(
        station=station_of(code),
        column=f"NivelConsistencia={level}" if level else f"{variable}01..{variable}31",
        aliases=(level,) if level else (variable,),
        name=name,
        rank=bool(level),
        unit=unit,
        codes=(("2", "estimated"),),
        decimal_marks=",",
        unit_from="Hidroweb",
    )
    by_month: dict[tuple[int, int], list[_Month]] = {}
    # Hidroweb puts the day first, which is how the parser leaves a date.
    dates = parse_dates(Cells.of([row.date.replace("\0", "?") for row in rows]), None)
    for at, row in enumerate(rows):
        if dates.form[at] & (YEAR | MONTH | SHORT_YEAR) != YEAR | MONTH:
            raise InputError(
                f"{quoted(row.date)} in line {row.line} is not a date like 01/12/2011. Correct it."
            )
        by_month.setdefault((int(dates.year[at]), int(dates.month[at])), []).append(row)
    for (year, month), versions in by_month.items():
        # A day that the review left blank was rejected, so the raw row does not fill it.
        best = max((row.level, not row.hour) for row in versions)
        for row in (row for row in versions if (row.level, not row.hour) == best):
            for day, (value, status) in enumerate(zip(row.values, row.statuses, strict=True), 1):
                flag = f"{status} raw".strip() if row.level == "1" and value else status
                raw.add_day(row.line, year, month, day, value, flag, row.hour)
    if both := sum(len({row.level for row in versions}) > 1 for versions in by_month.values()):
        raw.guesses.append(
            f"Took the reviewed row for {count_of(both, 'month')} that also have a raw one "
            "(--column NivelConsistencia=1)."
        )
    return raw


READER = agency_reader("hidroweb", "ANA Hidroweb flow, stage and rainfall", _recognises, _collect)
