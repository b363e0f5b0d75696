"""From a file of forecasts to the issues that it holds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from gaugebook.errors import InputError
from gaugebook.forecasts.external.issued import IssuedForecast
from gaugebook.importing.read import surest_reader
from gaugebook.plugin.forecast_reader import ForecastRow
from gaugebook.plugin.reader import ReadOptions
from gaugebook.plugin.source import Source
from gaugebook.registry.guard import guarded
from gaugebook.registry.registry import Registry
from gaugebook.series.units import conversion_factor


def read_issues(
    registry: Registry, path: Path, stated: IssuedForecast, column: str | None = None
) -> list[IssuedForecast]:
    """One for each issue date in the file. ``stated`` has what the options say of them all."""
    try:
        return _read(registry, Source.from_path(path), stated, ReadOptions(column=column))
    except InputError as refusal:
        raise InputError(f"{path}: {refusal}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its name.") from None


def _read(
    registry: Registry, source: Source, stated: IssuedForecast, options: ReadOptions
) -> list[IssuedForecast]:
    reader, warnings = surest_reader(registry.forecast_readers.values(), source)
    if warnings:
        raise InputError(f"{warnings[0]} It may be the right one: mend or block its plugin.")
    with guarded(f"The {reader.name} reader"):
        reading = reader.read(source, options)
        rows, written = list(reading.rows), reading.unit
    if any((row.issued is None) == (not stated.issued) for row in rows):
        raise InputError("Give the claimed issue date once: by --issued, or in a column issued.")
    if stated.unit and written and conversion_factor(written, stated.unit) != 1:
        raise InputError(f"The unit is given as both {stated.unit} and {written}. Give one.")
    issues: dict[str, list[ForecastRow]] = {}
    for row in rows:
        issues.setdefault(row.issued or stated.issued, []).append(row)
    unit, unread = stated.unit or written, reading.unread_columns
    whole = replace(stated, unit=unit, file=source.name, unread_columns=unread)
    return [
        replace(whole, issued=issued, rows=part)
        for issued, rows in issues.items()
        for part in _without_repeats(rows)
    ]


def _without_repeats(rows: Sequence[ForecastRow]) -> Iterator[Sequence[ForecastRow]]:
    """A run names each period once, so a table that names one at several leads is split by lead."""
    by_lead: Mapping[int | None, list[ForecastRow]] = {row.lead: [] for row in rows}
    for row in rows:
        by_lead[row.lead].append(row)
    yield from by_lead.values() if len({row.time for row in rows}) < len(rows) else [rows]
