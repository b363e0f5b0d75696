"""Holding each record of a bundle to all that the archive takes for granted of its own."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gaugebook.exchange.container import NewerBundleError
from gaugebook.forecasts.methods import check_own_run
from gaugebook.model.action import RenameRecord
from gaugebook.model.canonical import FORMAT, decode
from gaugebook.model.kinds import KINDS, NOUNS
from gaugebook.model.record.base import Record, Row, require
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.station import StationRecord
from gaugebook.model.version import VersionRecord


class Arrived(NamedTuple):
    substance: str
    parts: tuple[str | None, ...]


@dataclass
class Inventory:
    """The records that have been read so far, by their keys."""

    records: dict[Row, Arrived] = field(default_factory=dict)
    stations: dict[Row, list[StationRecord]] = field(default_factory=lambda: defaultdict(list))
    """Apart, since a station has a record for each of its states."""
    series: dict[str, dict[str, set[str]]] = field(default_factory=lambda: defaultdict(dict))
    """The digests of the versions, by station and name."""
    renamed: dict[str, str] = field(default_factory=dict)
    """For each id that a station was given later, the one that its records have."""

    def admit(self, record: Record[Any]) -> None:
        """Add a record, if it agrees with itself and with those before it."""
        key = record.wrong_digest()
        require(key is None, f"its {key} does not follow from the rest of it")
        for need in record.needs():
            seen = self.records.get(need.key)
            there = seen and need.substance in (None, seen.substance) and need.part in seen.parts
            require(bool(there) or need.key in self.stations, f"{need.name} is missing")
        if isinstance(record, StationRecord):
            states = self.stations[record.key]
            require(all(record.digest != state.digest for state in states), "it comes twice")
            require(not states or states[0].value.uid == record.value.uid, "its uid changes")
            states.append(record)
        else:
            require(record.key not in self.records, "it comes twice")
            self.records[record.key] = Arrived(record.substance, (None, *record.parts()))
        if isinstance(record, VersionRecord):
            version = record.value
            self.series[version.station].setdefault(version.name, set()).add(version.digest)
        if isinstance(record, RenameRecord):
            self.renamed[record.value.to] = record.value.station
        record.check_contents()
        if isinstance(record, RunRecord):
            check_own_run(record.value)


def parse_record(line: bytes) -> Record[Any]:
    text = line.decode("ascii").removesuffix("\n")
    kind = known_format(decode(text))["kind"]
    require(kind in NOUNS, f"a bundle holds no record of kind {kind[:40]!r}")
    return KINDS[kind](text)


def known_format(keys: dict[str, Any]) -> dict[str, Any]:
    if keys["format"] > FORMAT:
        raise NewerBundleError
    return keys
