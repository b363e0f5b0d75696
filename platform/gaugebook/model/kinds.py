"""The table of the kinds of record. A new kind is a subclass of `Record`, and a line here."""

from typing import Any

from gaugebook.model.annotation import NoteRecord, RetractionRecord
from gaugebook.model.archive import ArchiveRecord, ImportRecord
from gaugebook.model.environment import EnvironmentRecord
from gaugebook.model.record.base import Record
from gaugebook.model.run_record import RunRecord
from gaugebook.model.station import StationRecord
from gaugebook.model.version import VersionRecord

_CLASSES: tuple[type[Record[Any]], ...] = (
    RunRecord,
    VersionRecord,
    StationRecord,
    NoteRecord,
    RetractionRecord,
    EnvironmentRecord,
    ArchiveRecord,
    ImportRecord,
)
KINDS = {record.kind: record for record in _CLASSES}

NOUNS = {kind: record.noun for kind, record in KINDS.items() if record.noun}
"""The kinds that travel in bundles, with what they are called there."""
