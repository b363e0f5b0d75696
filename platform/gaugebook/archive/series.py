"""``archive.series``"""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

from gaugebook.archive.lists import Records, as_list
from gaugebook.errors import InputError
from gaugebook.files import PathLike, replacing, text_output
from gaugebook.importing.importer import Imported, ImportRules, store_readings
from gaugebook.importing.read import usual_spelling
from gaugebook.importing.reread import Outcome, Rereader, record_correction
from gaugebook.model.action import Withdrawal, WithdrawalRecord
from gaugebook.model.names import check_name
from gaugebook.model.runs.run import Run
from gaugebook.model.station import Station
from gaugebook.model.version import DEFAULT_NAME, Version
from gaugebook.plugin.needs import Needs
from gaugebook.plugin.reader import Reading
from gaugebook.runs.choosing import as_of_moment, choose_series, settle, tagged_stations
from gaugebook.series.changes import Change, changes_between
from gaugebook.series.csv_text import write_series
from gaugebook.series.frames import as_series, without_missing_codes
from gaugebook.series.parquet import parquet_bytes
from gaugebook.series.select import select
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series
from gaugebook.series.times import Step
from gaugebook.store.queries.actions import by_whom
from gaugebook.store.queries.run_search import RunSearch, search_runs
from gaugebook.store.queries.runs import load_runs, stream_content
from gaugebook.store.queries.stations import get_station, station_history
from gaugebook.store.queries.versions import (
    find_version,
    latest_versions,
    load_version,
    version_history,
)
from gaugebook.store.queries.withdrawing import check_not_built_on
from gaugebook.workspace import Workspace


class _Default(str):
    """A default that can be told from the same text given on purpose."""


_UNSAID = _Default(DEFAULT_NAME)


@dataclass(frozen=True)
class SeriesDiff:
    old: Version
    new: Version
    changes: Records[Change]
    touched: Records[Run]
    """The runs on the old version, or an earlier one, whose input the changes would alter."""
    untouched: Records[Run]
    """The other runs on those: the changes lie outside what they selected."""


@dataclass(frozen=True)
class Reread:
    """What today's readers make of one version's file."""

    version: Version
    outcome: Outcome
    """``same``, ``differs``, ``refused``, or ``no-file`` for one from Python or a run."""
    detail: str
    """What differs, or why the file is refused."""
    latest: bool
    runs: Records[Run]
    """Unless it is the same, the runs on this version."""
    corrected: Version | None = None
    """The version that was recorded in its place."""

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        return {
            "series": self.version.series,
            "version": self.version.number,
            "outcome": self.outcome,
            "detail": self.detail,
            "latest": self.latest,
            "runs": [run.id for run in self.runs],
            "corrected": self.corrected and self.corrected.number,
        }


class StoredSeries:
    """A series is named as ``STATION[/NAME][@VERSION]``; without a version, the latest is meant."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def list(
        self, *, station: str | None = None, tag: str | Iterable[str] = ()
    ) -> Records[Version]:
        """The latest version of each series.

        Parameters
        ----------
        station, tag
            Only those at this station, or at stations with any of these tags.

        Examples
        --------
        >>> [version.reference for version in archive.series.list()]
        ['nile/flow@1']
        """
        tags = as_list(tag)
        with self._workspace.reading() as connection:
            if station is not None:
                get_station(connection, check_name("station id", station))
            wanted = tagged_stations(connection, tags) if tags else None
            latest = latest_versions(connection, station)
        return Records(version for version in latest if wanted is None or version.station in wanted)

    def choose(
        self,
        series: str | Iterable[str] = (),
        *,
        all: bool = False,
        tag: str | Iterable[str] = (),
        selection: Selection | None = None,
    ) -> Sequence[str]:
        """The names that a batch would work on.

        Parameters
        ----------
        series, all, tag
            The series named, or all, or those at stations with a tag.
        selection
            Its ``as_of`` leaves out the series that came later.

        Examples
        --------
        >>> archive.series.choose(all=True)
        ['nile/flow']
        """
        return choose_series(
            self._workspace, as_list(series), everything=all, tags=as_list(tag), selection=selection
        )

    def version(self, series: str) -> Version:
        """What is recorded of a version: its period, unit, digest and source.

        Parameters
        ----------
        series
            Its name.

        Examples
        --------
        >>> archive.series.version("nile").last
        '1970'
        """
        with self._workspace.reading() as connection:
            return find_version(connection, series)

    def history(self, series: str) -> Records[Version]:
        """Every version, oldest first.

        Parameters
        ----------
        series
            The name of any of them.

        Examples
        --------
        >>> [version.number for version in archive.series.history("nile")]
        [1]
        """
        with self._workspace.reading() as connection:
            named = find_version(connection, series)
            return Records(version_history(connection, named.station, named.name))

    def get(self, series: str, selection: Selection | None = None) -> Series:
        """The values, as stored or as selected.

        Parameters
        ----------
        series
            Its name.
        selection
            If it names a statistic or a season and no step, the values are by year.

        Examples
        --------
        >>> archive.series.get("nile", Selection(end=1872)).values.tolist()
        [1120.0, 1160.0]
        """
        with self._workspace.reading() as connection:
            if selection is None or selection == Selection(as_of=selection.as_of):
                version = find_version(connection, series, as_of_moment(selection))
                return load_version(connection, version)
            own_step: Step = "year" if selection.stat or selection.months else "event"
            version, selection = settle(connection, series, selection, Needs(default_step=own_step))
            return select(load_version(connection, version), selection).series

    def add(
        self,
        station: str,
        values: Any,
        *,
        times: Any = None,
        start: str | int | None = None,
        step: Step | None = None,
        name: str = _UNSAID,
        unit: str | None = None,
        replace: bool = False,
        note: str | None = None,
    ) -> Imported:
        """Record values from Python.

        Parameters
        ----------
        station, name
            The station, which is added if it is new, and the series' name there.
            ``"brook/stage"`` says both.
        values
            A pandas series, a `Series`, or an array.
        times, start, step
            For an array: the time of each value, or the first time; and the step.
        unit
            Such as ``m3/s``.
        replace
            Do not join the values to those already stored.
        note
            A remark to keep with the version.

        Examples
        --------
        >>> archive.series.add("brook", [3.1, 2.7, 3.4], start=2001, unit="m3/s").version.last
        '2003'
        """
        series, said = without_missing_codes(_in_unit(as_series(values, times, start, step), unit))
        if not series.count:
            raise InputError("There are no values to store, only gaps. Check the array.")
        if name is _UNSAID:
            station, name = self._station_and_name(station)
        reading = Reading(series=series, station=Station(station), name=name, guesses=said)
        # A program that names the station and the values means them. It is warned of a clash.
        rules = ImportRules(replace=replace, overwrite=True, note=note)
        return store_readings(self._workspace, [reading], rules)[0]

    def _station_and_name(self, text: str) -> tuple[str, str]:
        """``STATION/NAME``, unless a station's own id holds that slash."""
        station, _, name = check_name("station id", text).rpartition("/")
        whole = not (station and name)
        if not whole and self._workspace.database.exists():
            with self._workspace.reading() as connection:
                whole = bool(station_history(connection, text))
        return (text, DEFAULT_NAME) if whole else (station, name)

    def withdraw(self, series: str, reason: str, *, undo: bool = False) -> Version:
        """Declare a version a mistake. It stays readable, but is no longer the latest.

        Parameters
        ----------
        series, reason
            Its name, by default for the latest version; and what is wrong with it.
        undo
            Let it stand again.

        Examples
        --------
        >>> _ = archive.series.add("nile", [7500], start=1970)
        >>> archive.series.withdraw("nile", "A slip.").number, archive.series.version("nile").number
        (2, 1)
        """
        if not reason.strip():
            raise InputError("The reason cannot be empty. Say what a later reader should know.")
        with self._workspace.writing() as writer:
            version = find_version(writer.connection, series)
            if version.withdrawn != undo:
                state = (
                    "not withdrawn. Name the one that is, with @" if undo else "withdrawn already"
                )
                raise InputError(f"{version.reference} is {state}.")
            if not undo:
                check_not_built_on(writer.connection, version)
            action = Withdrawal(
                **by_whom(writer, reason),
                station=version.station,
                name=version.name,
                version=version.number,
                withdrawn=not undo,
            )
            writer.append([WithdrawalRecord.of(action)])
        return replace(version, withdrawn=not undo)

    def diff(self, series: str, other: str | None = None) -> SeriesDiff:
        """The values that differ between two versions, and the runs that they touch.

        Parameters
        ----------
        series, other
            From ``series`` to ``other``; by default from the version before ``series`` to it.

        Examples
        --------
        >>> _ = archive.series.add("nile", [750], start=1970)
        >>> [(change.old, change.new) for change in archive.series.diff("nile").changes]
        [(740.0, 750.0)]
        """
        old, new = self._pair(series, other)
        before, after = self.get(old.reference), self.get(new.reference)
        changes = Records(changes_between(before, after))
        with self._workspace.reading() as connection:
            seqs = search_runs(connection, RunSearch(station=old.station))
        touched: Records[Run] = Records()
        untouched: Records[Run] = Records()
        own, alters = (old.station, old.name), cache(partial(_alters, before, after))
        for run in load_runs(self._workspace.database, seqs):
            inputs = [used for used in run.inputs if (used.station, used.name) == own]
            inputs = [used for used in inputs if used.version <= old.number]
            if inputs:
                hit = any(alters(used.selection) for used in inputs)
                (touched if hit else untouched).append(run)
        return SeriesDiff(old, new, changes, touched, untouched)

    def _runs_on(self, version: Version) -> Records[Run]:
        with self._workspace.reading() as connection:
            seqs = search_runs(connection, RunSearch(series=version.reference))
        return Records(load_runs(self._workspace.database, seqs))

    def reread(
        self,
        series: str | Iterable[str] = (),
        *,
        tag: str | Iterable[str] = (),
        record: bool = False,
    ) -> Records[Reread]:
        """Read each version's file again with today's readers, and say what would differ.

        Parameters
        ----------
        series, tag
            The series named, or those at stations with a tag; by default all.
        record
            Where the latest version differs, record the corrected one after it.

        Examples
        --------
        >>> [(found.version.reference, found.outcome) for found in archive.series.reread()]
        [('nile/flow@1', 'same')]
        """
        names, tags = as_list(series), as_list(tag)
        chosen = self.choose(names, all=not (names or tags), tag=tags)
        reader, found = Rereader(self._workspace), Records[Reread]()
        for name in dict.fromkeys(self.version(reference).series for reference in chosen):
            latest = self.version(name)
            for again in reader.replay(latest.station, latest.name):
                version, outcome = again.version, again.outcome
                runs = self._runs_on(version) if outcome in ("differs", "refused") else Records()
                is_latest = version.number == latest.number
                wanted = record and is_latest and outcome == "differs"
                corrected = record_correction(self._workspace, again) if wanted else None
                found.append(Reread(version, outcome, again.describe(), is_latest, runs, corrected))
        return found

    def _pair(self, series: str, other: str | None) -> tuple[Version, Version]:
        named = self.version(series)
        if other is not None:
            return named, self.version(other)
        history = [one for one in self.history(series) if not one.withdrawn or one == named]
        if len(history) == 1:
            raise InputError(f"{named.series} has only one version. Name a series to compare with.")
        position = history.index(named)
        return (history[position - 1], named) if position else (named, history[-1])

    def export(
        self, series: str, to: PathLike | IO[str], selection: Selection | None = None
    ) -> None:
        """Write the columns time, value and flag: as CSV, or as Parquet to a ``.parquet`` path.

        Parameters
        ----------
        series, selection
            As for `get`.
        to
            A path, or an open text file.

        Examples
        --------
        >>> archive.series.export("nile", "early.csv", Selection(end=1900))
        """
        values = self.get(series, selection)
        if isinstance(to, str | os.PathLike) and Path(to).suffix.lower() == ".parquet":
            version = self.version(series)
            with replacing(to) as path:
                path.write_bytes(parquet_bytes(values, version.station, version.name))
            return
        with text_output(to) as file:
            write_series(file, values)

    def original(self, series: str) -> Iterator[bytes]:
        """The file that a version was read from, byte for byte, in parts.

        Parameters
        ----------
        series
            Its name.

        Examples
        --------
        >>> b"".join(archive.series.original("nile")) == Path("nile.csv").read_bytes()
        True
        """
        version = self.version(series)
        if version.source is None:
            raise InputError(
                f"{version.reference} came from {version.came_from}, not a file. Export it as CSV."
            )
        return stream_content(self._workspace.database, version.source.digest)


def _in_unit(series: Series, unit: str | None) -> Series:
    return series if unit is None else replace(series, unit=usual_spelling(unit))


def _alters(before: Series, after: Series, selection: Selection) -> bool:
    try:
        one, other = (select(series, selection).series for series in (before, after))
    except InputError:
        return True
    changed = any(change.old != change.new for change in changes_between(one, other))
    return changed or one.unit != other.unit
