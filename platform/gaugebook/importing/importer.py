"""Recording what was read: one file is one transaction."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Literal

from sqlalchemy import Connection

from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.importing.ahead import read_ahead
from gaugebook.importing.merge import FROM_FILE, FROM_PYTHON, Merged, merge, of_one_kind
from gaugebook.importing.plausibility import doubts
from gaugebook.importing.read import Read, read_source
from gaugebook.importing.station_ids import under_known_id
from gaugebook.importing.unpack import BadFile, FoundFile, find_files
from gaugebook.model import clock
from gaugebook.model.names import check_name
from gaugebook.model.record.content import Content
from gaugebook.model.station import Station
from gaugebook.model.version import SourceFile, Version, new_version
from gaugebook.plugin.reader import Reading, ReadOptions
from gaugebook.processes import check_workers
from gaugebook.series.gaps import name_times
from gaugebook.series.meaning import Meaning
from gaugebook.series.series import Series
from gaugebook.store.ledger.append import LedgerWriter, create_archive
from gaugebook.store.queries.stations import present_ids, put_station, station_history
from gaugebook.store.queries.versions import load_version, newest_version, next_number
from gaugebook.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class ImportRules:
    replace: bool = False
    """Let the new values stand alone, instead of joining them to the stored ones."""
    overwrite: bool = False
    """Join them even where they are very different from much of what is stored."""
    force_unit: bool = False
    dry_run: bool = False
    note: str | None = None


@dataclass(frozen=True)
class Imported:
    """What became of one series."""

    version: Version
    status: Literal["new", "revised", "unchanged"]
    format: str | None
    gaps: str
    """Where values are missing, in words."""
    guesses: list[str]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        told = {name: getattr(self, name) for name in ("status", "format", "guesses", "warnings")}
        return self.version.to_dict() | told


@dataclass(frozen=True)
class FileImport:
    """What became of one file. With an error, nothing of it was stored."""

    file: str
    series: list[Imported] = field(default_factory=list)
    error: str | None = None
    skipped: bool = False
    """True for a document or picture found among data files."""


def import_paths(
    workspace: Workspace,
    paths: Iterable[PathLike],
    options: ReadOptions,
    rules: ImportRules,
    workers: int | None = None,
) -> Iterator[FileImport]:
    check_workers(workers)
    # A wrong archive or option is one fault, not one for each file.
    if workspace.database.exists():
        workspace.database.require_current()
    if options.format is not None:
        workspace.registry.reader(options.format)
    files = (found for path in paths for found in find_files(path))
    for found, read in read_ahead(files, options, rules.force_unit, workers):
        if isinstance(found, BadFile):
            error = None if found.skipped else found.reason
            yield FileImport(found.label, error=error, skipped=found.skipped)
            continue
        try:
            outcome = FileImport(found.label, _import_file(workspace, found, read, options, rules))
        except InputError as refusal:
            outcome = FileImport(found.label, error=str(refusal))
        yield outcome


def _import_file(
    workspace: Workspace,
    found: FoundFile,
    read: Read | None,
    options: ReadOptions,
    rules: ImportRules,
) -> list[Imported]:
    running = hashlib.sha256()
    with found.original.open() as stream:
        while block := stream.read(2**20):
            running.update(block)
        digest, size = running.hexdigest(), stream.tell()
    read = read or read_source(workspace.registry, found.source, options, rules.force_unit)
    given = {name: value for name, value in asdict(options).items() if value is not None}
    source = SourceFile(found.original.name, digest, size, read.reader, read.version, given, [])
    original = Content(digest, found.original.open)
    return store_readings(workspace, read.readings, rules, source, original)


def store_readings(
    workspace: Workspace,
    readings: Sequence[Reading],
    rules: ImportRules,
    source: SourceFile | None = None,
    original: Content | None = None,
) -> list[Imported]:
    """Record every reading or none. The archive is created if it is missing."""
    for reading in readings:
        check_name("series name", reading.name, reserved="/@")
    importer = _Importer(rules, workspace.user, source, original)
    if not rules.dry_run:
        create_archive(workspace.database, workspace.user)
        with workspace.writing() as writer:
            return [importer.take(reading, writer.connection, writer) for reading in readings]
    if not workspace.database.exists():
        return [importer.take(reading, None, None) for reading in readings]
    with workspace.reading() as connection:
        return [importer.take(reading, connection, None) for reading in readings]


@dataclass(frozen=True)
class _Importer:
    rules: ImportRules
    user: str
    source: SourceFile | None
    original: Content | None

    def take(
        self, reading: Reading, connection: Connection | None, writer: LedgerWriter | None
    ) -> Imported:
        if connection:
            reading = self._placed(under_known_id(connection, reading, self.source), connection)
        station, names = reading.station, FROM_FILE if self.source else FROM_PYTHON
        assert station is not None
        if connection and (known := station_history(connection, station.id)):
            # It may have been renamed.
            station = replace(station, id=known[-1].station.id)
        before = newest_version(connection, station.id, reading.name) if connection else None
        merged = Merged(reading.series, False, [], [])
        if connection and before and not self.rules.replace:
            if before.made_by is not None:
                raise InputError(
                    f"{before.series} was computed by {before.came_from}, and measured values "
                    f"are not joined to it. Use another {names.name}, or {names.replace}."
                )
            merged = merge(
                load_version(connection, before),
                reading.series,
                names,
                overwrite=self.rules.overwrite,
            )
            if merged.clash and not self.rules.overwrite:
                raise InputError(
                    f"{merged.clash} Check the station and the unit. If they are right, add "
                    "--overwrite, or --replace to keep none of the stored values."
                )
        guesses = [*reading.guesses, *merged.guesses]
        record = new_version(
            merged.series,
            station.id,
            reading.name,
            before,
            number=next_number(connection, station.id, reading.name) if connection else 1,
            source=self.source and replace(self.source, guesses=guesses),
            extends=before.number if before and merged.kept else None,
            note=self.rules.note,
            user=self.user,
            time=writer.time if writer else clock.now(),
        )
        version = replace(
            record.value, called=present_ids(connection).get(station.id) if connection else None
        )
        unchanged = before is not None and _says_the_same(before, version)
        if writer is not None:
            _fill_in_station(writer, station)
            if not unchanged:
                if self.original is not None:
                    like = before.source.digest if before and before.source else None
                    record.new = [*record.new, replace(self.original, like=like)]
                writer.append([record])
        return Imported(
            version=before if before and unchanged else version,
            status="unchanged" if unchanged else "revised" if before else "new",
            format=self.source.reader if self.source else None,
            gaps=name_times(merged.series, ~merged.series.present),
            guesses=guesses,
            warnings=[
                *reading.warnings,
                *merged.warnings,
                *([merged.clash] if merged.clash else []),
                *doubts(_in_station_years(merged.series, station, connection), reading.name, names),
            ],
        )

    def _placed(self, reading: Reading, connection: Connection) -> Reading:
        """Beside the stored series, if these values are of another kind and nobody named them."""
        meaning = reading.series.meaning
        if (
            self.rules.replace
            or not (meaning.kind and self.source)
            or "name" in self.source.options
        ):
            return reading
        assert reading.station is not None
        stored = newest_version(connection, reading.station.id, reading.name)
        if stored is None or stored.meaning is None or of_one_kind(stored.meaning, meaning):
            return reading
        name = f"{reading.name}-{meaning.kind}"
        guess = (
            f"{stored.series} holds {stored.meaning.kind} values, and these are {meaning.kind} "
            f"values, so they are stored as {name} (--name)."
        )
        return replace(reading, name=name, guesses=[*reading.guesses, guess])


def _in_station_years(series: Series, station: Station, connection: Connection | None) -> Series:
    """Events are gathered by the station's water year, unless they have their own."""
    if series.step != "event" or series.year_start or connection is None:
        return series
    history = station_history(connection, station.id)
    return replace(series, year_start=history[-1].station.year_start) if history else series


def _says_the_same(before: Version, new: Version) -> bool:
    """It is no revision that a reader now knows what the values mean, unless the user told it."""
    if (before.digest, before.made_by) != (new.digest, None):
        return False
    then, now = before.meaning or Meaning(), new.meaning or Meaning()
    if (then.kind, then.day) == (now.kind, now.day) or not (now.kind or now.day):
        return True
    old, source = before.source, new.source
    restated = not source or (old and old.digest == source.digest and old.options != source.options)
    contradicted = then.kind not in (None, now.kind) or then.day not in (None, now.day)
    return not (restated or contradicted)


def _fill_in_station(writer: LedgerWriter, told: Station) -> None:
    """A file adds to what is known of a station, and overrules none of it."""
    if history := station_history(writer.connection, told.id):
        known = history[-1].station
        blank = [field.name for field in fields(Station) if getattr(known, field.name) is None]
        told = replace(known, **{name: getattr(told, name) for name in blank})
    put_station(writer, told)
