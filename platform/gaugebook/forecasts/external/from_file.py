"""From a file of forecasts to the issues that it holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from gaugebook.display.wording import listing
from gaugebook.errors import InputError
from gaugebook.forecasts.external.issued import IssuedForecast
from gaugebook.importing.read import surest_reader
from gaugebook.importing.unpack import FoundFile, find_files
from gaugebook.plugin.forecast_reader import ForecastReading, ForecastRow
from gaugebook.plugin.reader import ReadOptions
from gaugebook.plugin.source import Source
from gaugebook.registry.guard import guarded
from gaugebook.series.selection import Selection
from gaugebook.series.times import parse_label
from gaugebook.series.units import conversion_factor
from gaugebook.store.queries.stations import station_history
from gaugebook.store.queries.versions import find_version
from gaugebook.workspace import Workspace

_GZIP = b"\x1f\x8b"


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """What the user said about a file of forecasts."""

    reading: ReadOptions
    exceedance: bool = False
    ensemble: bool = False
    time: str | None = None
    """The period that every row is of, if the file's dates are those of issue."""


def read_issues(
    workspace: Workspace, path: Path, stated: IssuedForecast, options: FileOptions
) -> list[IssuedForecast]:
    """One for each issue in the file. ``stated`` has what the options say of them all."""
    if options.exceedance and options.ensemble:
        raise InputError(
            "A file holds levels or members. Use --exceedance or --ensemble, not both."
        )
    try:
        source = Source.from_path(path)
        if not source.head.startswith(_GZIP):
            return _read(workspace, source, stated, options)
        issues = []
        for found in find_files(path):
            if not isinstance(found, FoundFile):
                raise InputError(found.reason)
            issues += _read(workspace, found.source, stated, options)
        return issues
    except InputError as refusal:
        raise InputError(f"{path}: {refusal}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its name.") from None


def _read(
    workspace: Workspace, source: Source, stated: IssuedForecast, options: FileOptions
) -> list[IssuedForecast]:
    reader, warnings = surest_reader(workspace.registry.forecast_readers.values(), source)
    if warnings:
        raise InputError(f"{warnings[0]} It may be the right one: mend or block its plugin.")
    with guarded(f"The {reader.name} reader"):
        read = reader.read_ensemble if options.ensemble and reader.read_ensemble else reader.read
        reading = read(source, options.reading)
        reading = replace(reading, rows=list(reading.rows))
    if options.ensemble and not any(row.members for row in reading.rows):
        raise InputError("It holds no ensemble. Check the file, or leave out --ensemble.")
    if stated.unit and reading.unit and conversion_factor(reading.unit, stated.unit) != 1:
        raise InputError(f"The unit is given as both {stated.unit} and {reading.unit}. Give one.")
    reading = _of_stations(workspace, reading, stated.series, options.reading.station)
    reading = _of_season(reading, stated.selection.months)
    rows = _dated(_as_quantiles(reading, options.exceedance), stated, options.time)
    issues: dict[tuple[str | None, str | None, str], list[ForecastRow]] = {}
    for row in rows:
        issues.setdefault((row.station, row.months, row.issued or stated.issued), []).append(row)
    whole = replace(
        stated,
        unit=stated.unit or reading.unit,
        file=source.name,
        unread_columns=reading.unread_columns,
        remarks=reading.remarks,
    )
    return [
        replace(
            whole,
            series=stated.series or station,
            selection=replace(stated.selection, months=months or stated.selection.months),
            issued=issued,
            rows=part,
        )
        for (station, months, issued), rows in issues.items()
        for part in _alike(rows)
    ]


def _of_stations(
    workspace: Workspace, reading: ForecastReading, series: str | None, chosen: str | None
) -> ForecastReading:
    """Only the rows that are of ``series``, if one is named."""
    stations = list(dict.fromkeys(row.station for row in reading.rows if row.station))
    if stations and any(row.station is None for row in reading.rows):
        raise InputError("Some rows name no station. Give every row its station.")
    if not stations and (series is None or chosen):
        raise InputError("It has no column station. Name the series, and leave out --station.")
    if not stations or not (series or chosen):
        return reading
    with workspace.reading() as connection:
        known = {
            history[-1].station.id: station
            for station in stations
            if (history := station_history(connection, station))
        }
        # An agency's code for a file's one station need not be the archive's id for it.
        if not (chosen or stations[1:] or known):
            return reading
        own = chosen or find_version(connection, series or "").station
    # The file may call it by another of its ids, if it has been renamed.
    wanted = chosen or known.get(own, own)
    if wanted not in stations:
        raise InputError(
            f"It has forecasts for {listing(stations)}, and none for {wanted}. Say which to take "
            "with --station, or name no series to add each to its own station."
        )
    others = [station for station in stations if station != wanted]
    return _only(reading, [row for row in reading.rows if row.station == wanted], others)


def _of_season(reading: ForecastReading, months: str | None) -> ForecastReading:
    rows = [
        replace(row, months=Selection(months=row.months).months) if row.months else row
        for row in reading.rows
    ]
    seasons = dict.fromkeys(row.months for row in rows)
    others = [f"months {season}" for season in seasons if months and season not in (None, months)]
    if not (kept := [row for row in rows if not months or row.months in (None, months)]):
        raise InputError(f"Its forecasts are of {listing(others)}. Correct or leave out --months.")
    return _only(reading, kept, others)


def _only(reading: ForecastReading, rows: list[ForecastRow], others: list[str]) -> ForecastReading:
    remarks = [f"The rows for {listing(others)} were left out."] if others else []
    return replace(reading, rows=rows, remarks=[*reading.remarks, *remarks])


def _as_quantiles(reading: ForecastReading, exceedance: bool) -> list[ForecastRow]:
    """The numbers must bear out what the levels are said to mean."""
    rows = list(reading.rows)
    if exceedance and not any(row.quantiles for row in rows):
        raise InputError(
            "It has no columns of levels, such as 10% and 90%. Leave out --exceedance."
        )
    if exceedance := exceedance or reading.exceedance:
        rows = [
            replace(row, quantiles={round(1 - p, 10): x for p, x in row.quantiles.items()})
            for row in rows
        ]
    # With a single level, only the central value can show which way round it is.
    ordered = [
        sorted(
            ({0.5: row.value} if len(row.quantiles) == 1 else {}).items() | row.quantiles.items()
        )
        for row in rows
    ]
    steps = [high - low for row in ordered for (_, low), (_, high) in pairwise(row)]
    if sum(step < 0 for step in steps) > sum(step > 0 for step in steps):
        raise InputError(
            "Its values rise with their levels, so those are no chances of a higher value. Leave "
            "out --exceedance, or correct the headings."
            if exceedance
            else "Its values fall as their levels rise. Is 10% the chance of a higher value? Then "
            "use --exceedance. Without it, a level is the chance of a lower value."
        )
    return rows


def _dated(rows: list[ForecastRow], stated: IssuedForecast, time: str | None) -> list[ForecastRow]:
    undated = not stated.issued and not any(row.issued for row in rows)
    by_day = all(row.time and parse_label(row.time)[0] == "day" for row in rows)
    if undated and by_day and (time or stated.selection.months or all(r.months for r in rows)):
        # Daily guidance for one season, as the CBRFC's, has no dates but those of issue.
        rows = [replace(row, issued=row.time, time="") for row in rows]
    if any((row.issued is None) == (not stated.issued) for row in rows):
        raise InputError(
            "Give the claimed issue date once: by --issued, or in a column issued. If the file's "
            "dates are those of issue, say what is forecast, with --months or --time."
        )
    if time and any(row.time for row in rows):
        raise InputError("It names the periods that it forecasts. Leave out --time.")
    return [replace(row, time=time) for row in rows] if time else rows


def _alike(rows: Sequence[ForecastRow]) -> Iterator[Sequence[ForecastRow]]:
    """A run names each period once, at the same levels. A row that is repeated counts once."""
    rows = list({repr(row): row for row in rows}.values())
    repeats = len({row.time for row in rows}) < len(rows)
    parts: dict[object, list[ForecastRow]] = {}
    for row in rows:
        key = row.lead if repeats else None, frozenset(row.quantiles), bool(row.members)
        parts.setdefault(key, []).append(row)
    yield from parts.values()
