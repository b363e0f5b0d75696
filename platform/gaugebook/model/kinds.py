"""The table of the kinds of record. A new kind is a subclass of `Record`, and a line here."""

from typing import Any

from gaugebook.model.action import (
    LinkRecord,
    RenameRecord,
    RetirementRecord,
    TimestampRecord,
    WithdrawalRecord,
)
from gaugebook.model.archive import ArchiveRecord, ImportRecord
from gaugebook.model.record.base import Record
from gaugebook.model.runs.annotation import NoteRecord, ReinstatementRecord, RetractionRecord
from gaugebook.model.runs.code import CodeRecord
from gaugebook.model.runs.environment import EnvironmentRecord
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.station import StationRecord
from gaugebook.model.study import ApprovalRecord, AttachmentRecord, MembershipRecord, StudyRecord
from gaugebook.model.version import VersionRecord

_CLASSES: tuple[type[Record[Any]], ...] = (
    RunRecord,
    VersionRecord,
    StationRecord,
    NoteRecord,
    RetractionRecord,
    EnvironmentRecord,
    CodeRecord,
    ReinstatementRecord,
    WithdrawalRecord,
    RenameRecord,
    RetirementRecord,
    LinkRecord,
    StudyRecord,
    MembershipRecord,
    AttachmentRecord,
    ApprovalRecord,
    TimestampRecord,
    ArchiveRecord,
    ImportRecord,
)
KINDS = {record.kind: record for record in _CLASSES}

NOUNS = {kind: record.noun for kind, record in KINDS.items() if record.noun}
"""The kinds that travel in bundles, with what they are called there."""
