"""Putting the plugins' questions to records, as batches of recorded runs."""

from collections.abc import Iterator, Sequence

from gaugebook.assessment.answers import Assessment
from gaugebook.assessment.asking import Posed
from gaugebook.assessment.under_way import RecordUnderWay
from gaugebook.errors import InputError
from gaugebook.runs.batch import run_batch
from gaugebook.runs.executors.in_order import Computing
from gaugebook.series.selection import Selection
from gaugebook.workspace import Workspace

# Workers start afresh for each round, so a round must be long enough to repay that.
_RECORDS_WITH_WORKERS = 50


def assess_records(
    workspace: Workspace,
    references: Sequence[str],
    selection: Selection,
    *,
    note: str | None,
    resume: bool,
    computing: Computing | None,
) -> Iterator[Assessment]:
    """An assessment of each series in turn. Workers run ahead, into the series that follow."""
    known = workspace.registry.questions
    questions = [Posed(known.plugin_of(key), question) for key, question in known.items()]
    questions.sort(key=lambda posed: (posed.question.order, posed.question.name))
    if not questions:
        raise InputError(
            "No installed plugin has questions to put to a record. `gaugebook plugin list` shows "
            "whether the plugin assessment is blocked or has failed."
        )
    size = 1 if computing in (None, Computing()) else _RECORDS_WITH_WORKERS
    for first in range(0, len(references), size):
        records = [
            RecordUnderWay(workspace, reference, selection, questions)
            for reference in references[first : first + size]
        ]
        for follows in (False, True):
            if due := [one for record in records for one in record.round(note, follows=follows)]:
                requests = [asked.request for asked in due if asked.request]
                attempts = run_batch(workspace, requests, computing, resume=resume)
                for asked, attempt in zip(due, attempts, strict=True):
                    asked.attempt = attempt
        yield from (record.assessment() for record in records)
