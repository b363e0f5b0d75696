"""What a bundle of chosen runs needs beyond them, and what it must own up to leaving out."""

import uuid
from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Connection

from gaugebook.forecasts.track_record.method import FORECAST_SCORE
from gaugebook.forecasts.track_record.scoreboard import count_forecasts, runs_by_subject
from gaugebook.model import clock
from gaugebook.model.action import LinkRecord, RunLink
from gaugebook.model.record.base import Record, Row, item, row
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.version import version_key
from gaugebook.store.ledger.timestamps import stamps_over
from gaugebook.store.queries.actions import find_study, run_ids_in
from gaugebook.store.queries.for_bundles import entries_under, entries_with, forecasts_among
from gaugebook.store.queries.lineage import upstream_series
from gaugebook.store.queries.run_search import links_of
from gaugebook.store.queries.runs import find_run
from gaugebook.store.queries.staleness import bare_run
from gaugebook.store.queries.versions import newest_version
from gaugebook.workspace import Workspace


def chosen_entries(
    workspace: Workspace, runs: Sequence[str], study: str | None
) -> tuple[list[int], list[LinkRecord]]:
    """The entries to carry, and a declaration for each track record that goes only in part."""
    with workspace.reading() as connection:
        asked = [find_run(connection, run) for run in runs]
        if study is not None:
            asked += entries_under(
                connection, item("study", found := find_study(connection, study).id)
            )
            asked += _latest_inputs(connection, found)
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


def _latest_inputs(connection: Connection, study_id: str) -> list[int]:
    """With these, what is stale here is stale to the receiver too."""
    runs = (bare_run(connection, run_id) for run_id in run_ids_in(connection, study_id))
    seqs: list[int] = []
    for series in {one for run in runs for one in upstream_series(connection, run)}:
        station, _, name = series.rpartition("/")
        if latest := newest_version(connection, station, name):
            seqs += entries_under(connection, version_key(station, name, latest.number))
    return seqs
