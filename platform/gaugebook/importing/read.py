"""Choosing a file's reader, and applying the user's options to what it reads."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import TypeVar

from gaugebook.display.wording import listing
from gaugebook.errors import InputError, suggest
from gaugebook.model.station import Station
from gaugebook.plugin.forecast_reader import ForecastReader
from gaugebook.plugin.reader import Reader, Reading, ReadOptions
from gaugebook.plugin.source import Source
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.registry.registry import Registry
from gaugebook.series.units import conversion_factor, find_unit

_NOT_DISCHARGE = {
    "stage",
    "temperature",
    "sediment",
    "rainfall",
    "turbidity",
    "velocity",
    "storage",
}
_SUMMED_OVER_DAYS = {"CFSD": "cfs-days", "CMSD": "cumec-days"}
_Reader = TypeVar("_Reader", Reader, ForecastReader)


@dataclass(frozen=True)
class Read:
    """What a file holds, and the name and version of the reader that found it."""

    reader: str
    version: str
    readings: list[Reading]


def read_source(registry: Registry, source: Source, options: ReadOptions, force_unit: bool) -> Read:
    """Read a file with the reader that the user named, or else the surest."""
    if options.format is None or not source.head.strip():
        reader, warnings = surest_reader(registry.readers.values(), source)
    else:
        reader, warnings = registry.reader(options.format), []
    try:
        readings = read_file(reader, source, options, force_unit=force_unit)
    except InputError as refusal:
        raise InputError(" ".join([*warnings, str(refusal)])) from refusal
    readings = [replace(one, warnings=[*warnings, *one.warnings]) for one in readings]
    return Read(reader.name, reader.version, readings)


def surest_reader(readers: Iterable[_Reader], source: Source) -> tuple[_Reader, list[str]]:
    """The reader that is surest of the file, and a warning for each that could not examine it."""
    if not source.head.strip():
        raise InputError("The file is empty. Check that it was downloaded or saved whole.")
    best, surest = None, 0.0
    warnings: list[str] = []
    for reader in readers:
        try:
            with guarded(f"The {reader.name} reader's test of the format", may_refuse=False):
                confidence = float(reader.detect(source))
        except PluginError as fault:
            # One faulty reader must not keep every file from the others.
            warnings.append(f"{fault.finding}, so that reader was passed over.")
            continue
        if confidence > surest:
            best, surest = reader, confidence
    if best is None:
        unknown = (
            "It is in no format that the installed readers know. Save it as CSV with a column of "
            "dates and one of values, or name its reader with --format."
        )
        raise InputError(" ".join([*warnings, unknown]))
    return best, warnings


def read_file(
    reader: Reader, source: Source, options: ReadOptions, *, force_unit: bool = False
) -> list[Reading]:
    """The series in a file, each with its station, name and unit settled."""
    readings = [*map(_with_composed_id, _call(reader, source, options))]
    readings = _for_station(readings, source, options.station)
    if options.name is not None:
        readings = [_renamed(reading, options.name) for reading in readings]
    if options.unit is not None:
        readings = [_with_unit(reading, options.unit, force_unit) for reading in readings]
    readings = [*map(_with_unit_of_step, readings)]
    seen: set[tuple[str, str]] = set()
    for reading in readings:
        assert reading.station is not None
        if (key := (reading.station.id, reading.name)) in seen:
            raise InputError(f"It holds two series for {'/'.join(key)}. Choose one with --column.")
        seen.add(key)
    filled = [reading for reading in readings if reading.series.count]
    if not filled:
        raise InputError("It holds no values, only gaps. Check the file, or try another --column.")
    if empty := [r.station.id for r in readings if r.station and not r.series.count]:
        left_out = f"No values were found for {listing(empty)}: left out."
        filled[0] = replace(filled[0], warnings=[*filled[0].warnings, left_out])
    return filled


def _call(reader: Reader, source: Source, options: ReadOptions) -> list[Reading]:
    try:
        with guarded(f"The {reader.name} reader"):
            readings = list(reader.read(source, options))
            if not all(isinstance(reading, Reading) for reading in readings):
                raise TypeError("a reader must return Reading objects")
    except PluginError as fault:
        raise InputError(
            f"{fault.finding}. If the file is whole, name another reader with --format, or save it "
            "as CSV."
        ) from fault
    return readings


def _with_composed_id(reading: Reading) -> Reading:
    """macOS writes an accent apart from its letter, where a keyboard types them as one."""
    if reading.station is None or reading.station.id.isascii():
        return reading
    composed = unicodedata.normalize("NFC", reading.station.id)
    return replace(reading, station=replace(reading.station, id=composed))


def _with_unit_of_step(reading: Reading) -> Reading:
    """A day's flow in CFSD is its mean in ft3/s, but a month's is the sum of those: a volume."""
    volume = _SUMMED_OVER_DAYS.get(reading.series.unit)
    if volume is None or reading.series.step not in ("month", "year"):
        return reading
    return replace(reading, series=replace(reading.series, unit=volume))


def _for_station(readings: list[Reading], source: Source, wanted: str | None) -> list[Reading]:
    named = list(dict.fromkeys(r.station.id for r in readings if r.station is not None))
    if wanted is not None and len(named) > 1:
        if wanted not in named:
            raise InputError(
                f"It holds the stations {listing(named)}, and no {wanted}.{suggest(wanted, named)} "
                "Name one of them, or leave out --station to import them all."
            )
        return [r for r in readings if r.station is not None and r.station.id == wanted]
    return [_stationed(reading, source, wanted) for reading in readings]


def _stationed(reading: Reading, source: Source, wanted: str | None) -> Reading:
    if reading.station is not None:
        if wanted in (None, reading.station.id):
            return reading
        assert wanted is not None
        renamed = f"The file calls the station {reading.station.id}; it is stored as {wanted}."
        return _guessed(replace(reading, station=replace(reading.station, id=wanted)), [renamed])
    if wanted is not None:
        return replace(reading, station=Station(wanted))
    if source.name == "stdin":
        raise InputError("It does not name its station. Give one with --station.")
    stem = unicodedata.normalize("NFC", PurePath(source.name).stem.strip())
    guess = f"The station is named {stem}, after the file (--station)."
    return _guessed(replace(reading, station=Station(stem)), [guess])


def _guessed(reading: Reading, guesses: Iterable[str]) -> Reading:
    return replace(reading, guesses=[*reading.guesses, *guesses])


def _renamed(reading: Reading, name: str) -> Reading:
    if name == "flow" and _NOT_DISCHARGE.intersection(reading.name.split("-")):
        raise InputError(
            f"The file says that these values are {reading.name}, not discharge. Leave out "
            "--name flow, or choose the discharge with --column."
        )
    return replace(reading, name=name)


def _with_unit(reading: Reading, unit: str, force: bool) -> Reading:
    stated = reading.series.unit
    if not force and find_unit(stated) and conversion_factor(stated, unit) != 1:
        raise InputError(
            f"The file or its format gives the unit as {stated}, but --unit says {unit}. Leave out "
            "--unit, which never converts, or add --force-unit if the file is wrong."
        )
    return replace(reading, series=replace(reading.series, unit=usual_spelling(unit)))


def usual_spelling(unit: str) -> str:
    known = find_unit(unit)
    return known.symbol if known else unit.strip()
