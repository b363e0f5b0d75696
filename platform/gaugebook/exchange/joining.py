"""How a bundle's stations and series join those of the archive.

An arriving record is entered as it is, unless its station has another id here or its version
another number. Then those names alone are changed, and a run notes the ones that it was made with.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from gaugebook.display.wording import listing
from gaugebook.errors import InputError, suggest
from gaugebook.exchange.validation import Inventory
from gaugebook.model.action import RenameRecord, RetirementRecord, WithdrawalRecord
from gaugebook.model.canonical import encode
from gaugebook.model.names import check_name
from gaugebook.model.record.base import Record
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.station import StationRecord, station_key
from gaugebook.model.study import StudyRecord
from gaugebook.model.version import Version, VersionRecord, version_key
from gaugebook.store.ledger.append import LedgerWriter, head
from gaugebook.store.queries.actions import all_studies
from gaugebook.store.queries.arrivals import entered_by_bundle, stations_by_uid
from gaugebook.store.queries.for_bundles import entries_under, held_records
from gaugebook.store.queries.stations import station_history
from gaugebook.store.queries.versions import (
    newest_version,
    next_number,
    version_history,
)

_Record = TypeVar("_Record", bound=Record[Any])


class Joining:
    """Settles every station at once. Versions are settled as they come, each after the last."""

    def __init__(
        self, writer: LedgerWriter, arriving: Inventory, names: Mapping[str, str], prefix: str
    ) -> None:
        self._writer, self._connection, self._arriving = writer, writer.connection, arriving
        self._start = head(writer.connection).seq
        self.warnings: list[str] = []
        self.ids: dict[str, str] = {}
        """For each of their stations, its id here."""
        self._foreign: set[str] = set()
        """Theirs that are joined to a station that was created apart from them."""
        self._entered: set[tuple[str, str]] = set()
        """The series that have gained a version."""
        self._new_states: set[str] = set()
        self._numbers: dict[tuple[str, str, int], int] = {}
        self._ours: dict[tuple[str, str], Version | None] = {}
        """The latest version of each series before the import."""
        self._theirs: dict[tuple[str, str], dict[int, Version]] = defaultdict(dict)
        self.joined: dict[str, str] = {}
        """The id here of each of those, by its uid, so that the next import need not be told."""
        self._settle_stations(names, prefix)

    def _settle_stations(self, names: Mapping[str, str], prefix: str) -> None:
        by_id = {states[0].value.station.id: states for states in self._arriving.stations.values()}
        first = self._arriving.renamed | {theirs: theirs for theirs in by_id}
        for theirs in names.keys() - first.keys():
            hint = suggest(theirs, first) or f" It has {listing(list(by_id)) or 'none'}."
            raise InputError(f"The bundle has no station {theirs}.{hint} Check --map.")
        if len({first[theirs] for theirs in names}) < len(names):
            raise InputError("--map names one station of theirs under two of its ids. Keep one.")
        names = {first[theirs]: ours for theirs, ours in names.items()}
        clashes, known = [], stations_by_uid(self._connection)
        for theirs, states in by_id.items():
            uid = states[-1].value.uid
            wanted = check_name("station id", names.get(theirs) or known.get(uid, prefix + theirs))
            held = station_history(self._connection, wanted)
            self.ids[theirs] = ours = held[-1].station.id if held else wanted
            if not held or held[-1].uid == uid:
                self._compare_states(ours, [_changed(state, id=ours) for state in states], states)
            elif theirs in names or uid in known or self._share_data(theirs, ours):
                self._foreign.add(theirs)
                self.joined |= {} if known.get(uid) == ours else {uid: ours}
            else:
                clashes.append(theirs)
        for ours, count in Counter(self.ids.values()).most_common(1):
            if count > 1:
                both = listing([theirs for theirs, here in self.ids.items() if here == ours])
                raise InputError(
                    f"The bundle's stations {both} would become one, {ours}. Give one of them "
                    "another id with --map."
                )
        if clashes:
            raise InputError(
                f"The bundle clashes with this archive: station {listing(clashes)} was created "
                "separately in each, and they share no data. Nothing was imported. If they are the "
                f"same gauge, add --map {clashes[0]}={self.ids[clashes[0]]}; if not, keep theirs "
                "apart with --prefix TEXT."
            )

    def _share_data(self, theirs: str, ours: str) -> bool:
        return any(
            version.digest in digests
            for name, digests in self._arriving.series[theirs].items()
            for version in version_history(self._connection, ours, name)
        )

    def _compare_states(
        self, ours: str, states: list[StationRecord], as_sent: list[StationRecord]
    ) -> None:
        """A station moves on only along the bundle's own history of it. Clocks play no part."""
        held = held_records(self._connection, station_key(ours))
        digests, known = [state.digest for state in states], {state.digest for state in held}
        if not held or held[-1].digest in digests:
            start = digests.index(held[-1].digest) if held else 0
            later = zip(digests[start:], as_sent[start:], strict=True)
            self._new_states |= {sent.digest for digest, sent in later if digest not in known}
        elif digests[-1] not in known and held[-1].value.station != states[-1].value.station:
            self.warnings.append(
                f"Station {ours} has been edited both here and where the bundle came from. "
                "It stays as it is here; the other state is in the bundle's stations folder."
            )

    def to_enter(self, record: Record[Any]) -> Record[Any] | None:
        """The record as this archive is to hold it, or None if it holds it already."""
        if isinstance(record, StationRecord):
            new = record.digest in self._new_states
            return _changed(record, id=self.ids[record.value.station.id]) if new else None
        if isinstance(record, VersionRecord):
            return self._version(record)
        if held := held_records(self._connection, record.key):
            same = held[0].substance == record.substance
            if not (same or isinstance(record, RenameRecord | RetirementRecord | WithdrawalRecord)):
                raise InputError(
                    f"The bundle clashes with this archive: {record.subject} is different in each. "
                    "Nothing was imported. Import it into an archive of its own, with --db NEW.db."
                )
            return None
        if isinstance(record, StudyRecord) and any(
            study.name == record.value.name for study in all_studies(self._connection)
        ):
            self.warnings.append(
                f"There are now two studies called {record.value.name}. Name the bundle's by its "
                f"id, {record.value.id[:8]}."
            )
        if isinstance(record, RunRecord):
            return _changed(record, inputs=[*map(self._input, record.body["inputs"])])
        if isinstance(record, WithdrawalRecord):
            return self._withdrawal(record)
        if isinstance(record, RenameRecord | RetirementRecord):
            return self._of_station(record)
        return record

    def _version(self, record: VersionRecord) -> VersionRecord | None:
        version = record.value
        theirs = version.station, version.name
        series = self.ids[version.station], version.name
        if series not in self._ours:
            self._ours[series] = newest_version(self._connection, *series)
        self._theirs[series][version.number] = version
        held = held_records(self._connection, version_key(*series, version.number))
        if held and held[0].substance == version.digest:
            self._numbers[(*theirs, version.number)] = version.number
            return None
        number = version.number
        if held or version.station in self._foreign:
            history = version_history(self._connection, *series)
            if same := [one.number for one in history if one.digest == version.digest]:
                self._numbers[(*theirs, version.number)] = same[-1]
                return None
            number = next_number(self._connection, *series)
        self._numbers[(*theirs, version.number)] = number
        self._entered.add(series)
        extends = version.extends and self._numbers[(*theirs, version.extends)]
        return _changed(record, station=series[0], number=number, extends=extends)

    def _input(self, used: dict[str, Any]) -> dict[str, Any]:
        theirs = used["station"], used["name"], used["version"]
        here = {"station": self.ids[used["station"]], "version": self._numbers[theirs]}
        if here.items() <= used.items():
            return used
        kept = {key: value for key, value in used.items() if key != "called"}
        return {
            "was": "{}/{}@{}".format(used.get("called", theirs[0]), *theirs[1:]),
            **kept,
            **here,
        }

    def _withdrawal(self, record: WithdrawalRecord) -> WithdrawalRecord | None:
        told = record.value
        station, number = (
            self.ids[told.station],
            self._numbers[told.station, told.name, told.version],
        )
        if self._is_theirs(station, told.name, number):
            return _changed(record, station=station, version=number)
        self.warnings.append(
            f"The bundle holds the {record.subject} ({told.text}). That version was recorded here, "
            f"as {station}/{told.name}@{number}, and is left as it is."
        )
        return None

    def _of_station(self, record: RenameRecord | RetirementRecord) -> Record[Any] | None:
        """A station's name and retirement are its maker's affair, and hold only under its id."""
        theirs = record.value.station
        if theirs in self._foreign or self.ids[theirs] != theirs:
            self.warnings.append(f"The bundle's {record.subject} does not apply here.")
            return None
        if isinstance(record, RenameRecord):
            held = station_history(self._connection, record.value.to)
            if record.value.to in self.ids.values() or (held and held[-1].station.id != theirs):
                self.warnings.append(f"The {record.subject} is left out, since that id is taken.")
                return None
        return record

    def _is_theirs(self, station: str, name: str, number: int) -> bool:
        (seq,) = entries_under(self._connection, version_key(station, name, number))
        return seq > self._start or entered_by_bundle(self._connection, seq)

    def latest_again(self, *, take_theirs: bool) -> Iterator[VersionRecord]:
        """Once all has entered: a copy of each version that is to be the latest, and is not."""
        stations = {here: there for there, here in self.ids.items()}
        for series, ours in self._ours.items():
            history = version_history(self._connection, *series) if ours else []
            standing = {one.number: one for one in history if not one.withdrawn}
            station, arrived = stations[series[0]], self._theirs[series]
            numbers = [self._numbers[station, series[1], number] for number in sorted(arrived)]
            sent = [standing[number] for number in numbers if number in standing]
            if ours is None or ours.number not in standing or not sent:
                continue
            theirs, now = sent[-1], standing[max(standing)]
            if any(one.digest == ours.digest for one in arrived.values()):
                follows = ours.digest in _line_of_descent(arrived)
            else:
                follows = station not in self._foreign and self._is_theirs(*series, ours.number)
            wanted = theirs if take_theirs or (follows and theirs.number > ours.number) else ours
            if wanted.digest != now.digest:
                yield self._again(wanted)
            see = f"`gaugebook series diff {ours.reference} {theirs.reference}` compares them."
            if wanted.digest != ours.digest:
                self.warnings.append(
                    f"The bundle's {ours.series} is recorded as the latest now. {see}"
                )
            elif not follows and max(numbers) > ours.number and series in self._entered:
                self.warnings.append(
                    f"The two histories of {ours.series} have diverged. Yours stays the latest, "
                    f"unless you import again with --take-theirs. {see}"
                )

    def _again(self, version: Version) -> VersionRecord:
        note = f"Version {version.number} again, to be the latest after a bundle's import."
        number = next_number(self._connection, version.station, version.name)
        user, time = self._writer.author, self._writer.time
        again = replace(version, number=number, extends=version.number, note=note)
        return VersionRecord.of(replace(again, user=user, time=time))


def _line_of_descent(versions: Mapping[int, Version]) -> Iterator[str]:
    """The digests of the newest, and of each that it was built on. A version may only be held."""
    number: int | None = max(versions)
    while number is not None:
        yield versions[number].digest
        earlier = max((one for one in versions if one < number), default=None)
        number = versions[number].extends or earlier


def _changed(record: _Record, **keys: Any) -> _Record:
    if keys.items() <= record.body.items():
        return record
    # What a run was made with is a key of format 2.
    later = {"format": 2} if isinstance(record, RunRecord) else {}
    return type(record)(encode(record.body | keys | later), new=record.new)
