"""The types that the methods of `Archive` return, for the annotations of those who call them."""

from gaugebook.archive.methods import MethodHelp
from gaugebook.archive.series import SeriesDiff
from gaugebook.assessment.answers import Answer, Assessment
from gaugebook.assessment.discoveries import Family
from gaugebook.forecasts.hindcast.league import League
from gaugebook.forecasts.track_record.claims import ListedForecast
from gaugebook.forecasts.track_record.ranking import Ranking
from gaugebook.forecasts.track_record.scoreboard import TrackRecord
from gaugebook.importing.fetch import Fetched
from gaugebook.importing.importer import FileImport, Imported
from gaugebook.model.study import Attachment
from gaugebook.model.version import Version
from gaugebook.plugin.needs import Needs
from gaugebook.plugin.role import Role
from gaugebook.report.survey import Survey
from gaugebook.runs.batch import Attempt, Batch
from gaugebook.runs.lineage import Lineage, Link
from gaugebook.runs.rerun import Repeat
from gaugebook.runs.verify import Verification
from gaugebook.store.ledger.copying import Copy
from gaugebook.store.ledger.timestamps import Stamp
from gaugebook.studies.approvals import SignOff
from gaugebook.studies.standing import StudyState

__all__ = [
    "Answer",
    "Assessment",
    "Attachment",
    "Attempt",
    "Batch",
    "Copy",
    "Family",
    "Fetched",
    "FileImport",
    "Imported",
    "League",
    "Lineage",
    "Link",
    "ListedForecast",
    "MethodHelp",
    "Needs",
    "Ranking",
    "Repeat",
    "Role",
    "SeriesDiff",
    "SignOff",
    "Stamp",
    "StudyState",
    "Survey",
    "TrackRecord",
    "Verification",
    "Version",
]
