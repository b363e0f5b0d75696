"""Reading the kept files again with today's readers, to find what was stored wrongly."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import Literal, TypeAlias

import numpy as np

from gaugebook.display.wording import count_of, listing
from gaugebook.errors import InputError
from gaugebook.importing.importer import ImportRules, store_readings
from gaugebook.importing.merge import merge, of_one_kind
from gaugebook.importing.read import read_file, surest_reader
from gaugebook.importing.station_ids import other_form
from gaugebook.importing.unpack import BadFile, stored_file
from gaugebook.model.series_data import pack_series
from gaugebook.model.station import Station
from gaugebook.model.version import SourceFile, Version, new_version
from gaugebook.plugin.reader import Reading, ReadOptions
from gaugebook.series.changes import changes_between, spread
from gaugebook.series.series import Series
from gaugebook.series.times import STEP_ADJECTIVES
from gaugebook.series.units import conversion_factor
from gaugebook.store.queries.runs import stream_content
from gaugebook.store.queries.versions import load_version, newest_version, version_history
from gaugebook.workspace import Workspace

Outcome: TypeAlias = Literal["same", "differs", "refused", "no-file"]
_OPTIONS = {option.name for option in fields(ReadOptions)}


@dataclass(frozen=True)
class Replayed:
    """A version as it would be, had today's readers made every import up to it."""

    version: Version
    stored: Series
    series: Series
    source: SourceFile | None
    extends: int | None
    refusal: str = ""
    apart: list[tuple[Reading, SourceFile]] = field(default_factory=list)
    """What was joined to it, and is of another kind."""

    @property
    def differs(self) -> bool:
        return pack_series(self.series)[0].digest != self.version.digest

    @property
    def outcome(self) -> Outcome:
        if self.refusal:
            return "refused"
        return "differs" if self.differs else "same" if self.version.source else "no-file"

    def describe(self) -> str:
        if self.refusal or not self.differs:
            return self.refusal
        then, now = self.stored, self.series
        if then.step != now.step:
            return f"It is {STEP_ADJECTIVES[now.step]}, not {STEP_ADJECTIVES[then.step]}."
        changes = changes_between(then, now)
        said = []
        if values := [change.time for change in changes if change.old != change.new]:
            said.append(
                f"{count_of(len(values), 'value differs', 'values differ')}: {listing(values)}."
            )
        if flags := [change.time for change in changes if change.old == change.new]:
            said.append(
                f"{count_of(len(flags), 'flag differs', 'flags differ')}: {listing(flags)}."
            )
        if then.unit != now.unit:
            said.append(f"The unit is {now.unit or 'unknown'}, not {then.unit or 'unknown'}.")
        if then.year_start != now.year_start:
            said.append(f"Its years start in month {now.year_start or 1}.")
        said += [f"The values of {source.name} are another series." for _, source in self.apart]
        return " ".join(said) or "Only the gaps at its ends differ."


class Rereader:
    """A file of many stations is read once for all that follow each other."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._files: dict[str, tuple[list[Reading], SourceFile]] = {}

    def replay(self, station: str, name: str) -> Iterator[Replayed]:
        """Each version of a series, oldest first."""
        done: dict[int, Replayed] = {}
        with self._workspace.reading() as connection:
            history = version_history(connection, station, name)
        for version in history:
            with self._workspace.reading() as connection:
                stored = load_version(connection, version)
            again = Replayed(version, stored, stored, version.source, version.extends)
            before = done.get(version.extends or version.number - 1)
            try:
                if version.source is not None:
                    again = self._from_file(again, version.source, before)
                elif before and version.extends and before.differs:
                    again = replace(again, series=_carried(before, stored), apart=before.apart)
            except InputError as refusal:
                again = replace(again, refusal=str(refusal))
            done[version.number] = again
            yield again

    def _from_file(self, again: Replayed, kept: SourceFile, before: Replayed | None) -> Replayed:
        readings, source = self._read(kept)
        reading = _reading_of(again.version, readings)
        source = replace(source, guesses=list(reading.guesses))
        if before is None or not _was_joined(again, before, reading.series):
            return replace(again, series=reading.series, source=source, extends=None)
        if not of_one_kind(before.series.meaning, reading.series.meaning):
            apart = [*before.apart, (reading, source)]
            return replace(before, version=again.version, stored=again.stored, apart=apart)
        merged = merge(replace(before.series, label=again.version.series), reading.series)
        extends = before.version.number if merged.kept else None
        return replace(
            again, series=merged.series, source=source, extends=extends, apart=before.apart
        )

    def _read(self, kept: SourceFile) -> tuple[list[Reading], SourceFile]:
        key = repr((kept.digest, kept.name, kept.options))
        if key in self._files:
            return self._files[key]
        registry = self._workspace.registry
        options = ReadOptions(**{k: v for k, v in kept.options.items() if k in _OPTIONS})
        # If the reader is gone, another one's guess at its format would prove nothing.
        reader = registry.reader(kept.reader)
        for found in stored_file(stream_content(self._workspace.database, kept.digest), kept.name):
            if isinstance(found, BadFile):
                raise InputError(found.reason)
            if options.format is None:
                with suppress(InputError):
                    reader = surest_reader(registry.readers.values(), found.source)[0]
            # The import passed, so a --unit against the file's was given with --force-unit.
            readings = read_file(reader, found.source, options, force_unit=True)
            source = replace(kept, reader=reader.name, reader_version=reader.version)
            self._files = dict([*self._files.items()][-7:]) | {key: (readings, source)}
        return self._files[key]


def _reading_of(version: Version, readings: list[Reading]) -> Reading:
    ids = (version.station, other_form(version.station))
    stations = {one.station.id for one in readings if one.station}
    own = [one for one in readings if len(stations) == 1 or (one.station and one.station.id in ids)]
    for one in own:
        if len(own) == 1 or version.name in (one.name, f"{one.name}-{one.series.meaning.kind}"):
            return one
    raise InputError(
        f"The file now gives no series {version.series}. Save it with `gaugebook series export "
        f"{version.reference} --original`, and import it."
    )


def _was_joined(again: Replayed, before: Replayed, new: Series) -> bool:
    """--replace is not recorded. It shows in what the version lost of the one before."""
    old, stored = before.stored, again.stored
    if again.version.extends is not None:
        return True
    if before.version.made_by or (old.step, old.unit or stored.unit) != (stored.step, stored.unit):
        return False
    known, converts = old.times[old.present], conversion_factor(new.unit or old.unit, stored.unit)
    covered = stored.times[0] <= known[0] and known[-1] <= stored.times[-1]
    year_start = old.year_start or stored.year_start
    alike = year_start == stored.year_start and before.series.step == new.step
    return bool(covered and alike and converts)


def _carried(before: Replayed, stored: Series) -> Series:
    """What was added from Python, on top of the corrected version before it."""
    right = before.series
    if (right.step, right.unit) != (stored.step, stored.unit):
        raise InputError(
            f"It adds values from Python to {before.version.reference}, whose step or unit now "
            "differs. Import that file again with --replace, and add the values again."
        )
    times = np.union1d(np.union1d(right.times, stored.times), before.stored.times)
    (values, flags), (old, _), (new, new_flags) = (
        spread(s, times) for s in (right, before.stored, stored)
    )
    added = (old != new) & ~(np.isnan(old) & np.isnan(new))
    values[added], flags[added] = new[added], new_flags[added]
    listed = np.isin(times, right.times) | added
    joined = Series.of(right.step, times[listed], values[listed], flags[listed].tolist())
    return replace(right, times=joined.times, values=joined.values, flags=joined.flags)


def record_correction(workspace: Workspace, again: Replayed) -> Version | None:
    """The corrected series as a new version, if the one that was read again is still the latest."""
    wrong = again.version
    note = f"Corrects version {wrong.number}, whose file was read again."
    with workspace.writing() as writer:
        latest = newest_version(writer.connection, wrong.station, wrong.name)
        if latest is None or latest.number != wrong.number:
            return None
        last = version_history(writer.connection, wrong.station, wrong.name)[-1]
        record = new_version(
            again.series,
            wrong.station,
            wrong.name,
            last,
            number=last.number + 1,
            source=again.source,
            extends=again.extends if again.source else wrong.number,
            note=note,
            user=workspace.user,
            time=writer.time,
        )
        writer.append([record])
    for reading, source in again.apart:
        name = f"{wrong.name}-{reading.series.meaning.kind}"
        beside = replace(reading, station=Station(wrong.station), name=name)
        store_readings(workspace, [beside], ImportRules(note=note, overwrite=True), source)
    return record.value
