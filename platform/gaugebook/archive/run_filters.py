"""Choosing the runs that ``archive.runs`` lists."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import TypedDict

from gaugebook.archive.lists import as_list
from gaugebook.runs.choosing import tagged_stations
from gaugebook.store.queries.run_search import RunSearch, check_page_of, search_runs
from gaugebook.store.queries.runs import load_runs
from gaugebook.studies.approvals import approved_runs
from gaugebook.workspace import Workspace


class RunFilters(TypedDict, total=False):
    """The keywords that choose and order runs."""

    station: str | None
    series: str | None
    tag: str | Sequence[str]
    method: str | None
    user: str | None
    status: str | None
    since: str | None
    until: str | None
    where: str | Sequence[str]
    has_forecast: bool | None
    text: str | None
    study: str | None
    stale: bool | None
    approved: bool | None
    fold_issues: bool
    sort: str
    limit: int | None
    offset: int


def find_runs(workspace: Workspace, filters: RunFilters) -> Sequence[int]:
    tags = as_list(filters.pop("tag", ()))
    filters["where"] = as_list(filters.get("where", ()))
    text, stale = filters.pop("text", None), filters.pop("stale", None)
    approved = filters.pop("approved", None)
    with workspace.reading() as connection:
        stations = tagged_stations(connection, tags) if tags else None
        search = RunSearch(**filters, stations=stations)  # type: ignore[misc]
        if text is None and stale is None and approved is None:
            return search_runs(connection, search)
        seqs = search_runs(connection, replace(search, limit=None, offset=0))
        signed = set() if approved is None else approved_runs(connection)
    # No index holds these three, so the runs are read until the page is full.
    matching = (
        seq
        for seq, run in zip(seqs, load_runs(workspace.database, seqs), strict=True)
        if stale in (None, run.stale)
        and approved in (None, run.id in signed)
        and (text is None or run.mentions(text))
    )
    check_page_of(search)
    end = None if search.limit is None else search.offset + search.limit
    return [*islice(matching, search.offset, end)]
