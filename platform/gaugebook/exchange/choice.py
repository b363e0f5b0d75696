"""What a bundle of chosen runs needs beyond them, and what it must own up to leaving out."""

import uuid
from collections.abc import Iterator, Sequence
from typing import Any

from gaugebook.forecasts.track_record.method import FORECAST_SCORE
from gaugebook.forecasts.track_record.scoreboard import count_forecasts, runs_by_subject
from gaugebook.model import clock
from gaugebook.model.action import LinkRecord, RunLink
from gaugebook.model.record.base import Record, Row, item, row
from gaugebook.model.runs.record import RunRecord
from gaugebook.store.ledger.timestamps import stamps_over
from gaugebook.store.queries.actions import find_study
from gaugebook.store.queries.for_bundles import entries_under, entries_with, forecasts_among
from gaugebook.store.queries.run_search import links_of
from gaugebook.store.queries.runs import find_run
from gaugebook.workspace import Workspace


def chosen_entries(
    workspace: Workspace, runs: Sequence[str], study: str | None
) -> tuple[list[int], list[LinkRecord]]:
    """The entries to carry, and a declaration for each track record that goes only in part."""
    with workspace.reading() as connection:
        asked = [find_run(connection, run) for run in runs]
        if study is not None:
            asked += entries_under(connection, item("study", find_study(connection, study).id))
        seqs = entries_with(connection, asked, _scored_runs)
        carried = forecasts_among(connection, seqs)
        if not carried:
            return seqs, []
        stamps = [seq for seq, _, _ in stamps_over(connection, set(carried.values()))]
        earlier_choices = links_of(connection, "chosen")
    declarations = []
    for made in runs_by_subject(workspace).values():
        ids, chosen = {run.id for run in made}, [run for run in made if run.id in carried]
        # What an earlier bundle kept from this archive is still left out.
        declared = [link.out_of for link in earlier_choices if link.run in ids]
        total = max([count_forecasts(made), *declared])
        if chosen and count_forecasts(chosen) < total:
            link = RunLink(
                id=uuid.uuid4().hex,
                text=f"It carries {count_forecasts(chosen):,} of {total:,} forecasts of its kind.",
                user=workspace.user,
                time=clock.now(),
                relation="chosen",
                run=chosen[-1].id,
                earlier=chosen[0].id,
                out_of=total,
                left_out=total - count_forecasts(chosen),
            )
            declarations.append(LinkRecord.of(link))
    return sorted({*seqs, *stamps}), declarations


def _scored_runs(record: Record[Any]) -> Iterator[Row]:
    if isinstance(record, RunRecord) and record.value.method == FORECAST_SCORE.name:
        yield from (row("runs", id=claim["run"]) for claim in record.value.params["forecasts"])
