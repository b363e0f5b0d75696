"""What a bundle of chosen runs needs beyond them, and what it must own up to leaving out."""

import uuid
from collections.abc import Container, Iterator, Sequence
from typing import Any

from sqlalchemy import Connection

from gaugebook.forecasts.track_record.method import FORECAST_SCORE
from gaugebook.forecasts.track_record.subjects import count_forecasts, runs_by_subject
from gaugebook.model import clock
from gaugebook.model.action import LinkRecord, RunLink
from gaugebook.model.record.base import Record, Row, item, row
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.runs.run import Run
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
    """The entries to carry, and a declaration for each forecaster that goes only in part."""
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
    forecasters: dict[str, list[list[Run]]] = {}
    for subject, made in runs_by_subject(workspace).items():
        forecasters.setdefault(subject.forecaster, []).append(made)
    declarations = [
        LinkRecord.of(link)
        for tracks in forecasters.values()
        for link in _declared(workspace.user, tracks, carried, earlier_choices)
    ]
    return sorted({*seqs, *stamps}), declarations


def _declared(
    user: str, tracks: Sequence[Sequence[Run]], carried: Container[str], earlier: Sequence[RunLink]
) -> Iterator[RunLink]:
    """For one forecaster. What an earlier bundle kept from this archive is still left out."""
    going, totals, in_all = [], 0, 0
    for made in tracks:
        ids = {run.id for run in made}
        links = [link for link in earlier if link.run in ids]
        total = max([count_forecasts(made), *(link.out_of for link in links)])
        totals, in_all = totals + total, max([in_all, *(link.in_all for link in links)])
        if chosen := [run for run in made if run.id in carried]:
            going.append((chosen, total))
    in_all = max(in_all, totals)
    # The first declaration also counts the track records that stay behind whole.
    others = in_all - sum(total for _, total in going)
    for chosen, total in going:
        count = count_forecasts(chosen)
        if left_out := total - count + others:
            yield RunLink(
                id=uuid.uuid4().hex,
                text=f"It carries {count:,} of {total:,} forecasts of its kind. Their forecaster "
                f"has {in_all:,} in all.",
                user=user,
                time=clock.now(),
                relation="chosen",
                run=chosen[-1].id,
                earlier=chosen[0].id,
                out_of=total,
                left_out=left_out,
                in_all=in_all,
            )
        others = 0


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
