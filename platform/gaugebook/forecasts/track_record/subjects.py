"""Which forecasts belong to one track record."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gaugebook.forecasts.external.issued import source_key
from gaugebook.forecasts.track_record.claims import (
    forecaster_of,
    season_of,
)
from gaugebook.forecasts.track_record.observations import (
    observing,
)
from gaugebook.model.runs.run import Run
from gaugebook.series.selection import Selection
from gaugebook.store.queries.run_search import RunSearch, search_runs
from gaugebook.store.queries.runs import load_runs
from gaugebook.workspace import Workspace


class Quantity(NamedTuple):
    """What is forecast. Forecasters of the same one can be ranked."""

    series: tuple[tuple[str, str], ...]
    selection: Selection | None
    season: str | None
    event: bool


class Subject(NamedTuple):
    """What makes forecasts part of the same track record."""

    method: str
    forecaster: str
    quantity: Quantity


def runs_by_subject(workspace: Workspace, series: str | None = None) -> dict[Subject, list[Run]]:
    """The runs that hold forecasts, in the order of their recording."""
    with workspace.reading() as connection:
        search = RunSearch(has_forecast=True, series=series, sort="recorded")
        entries = search_runs(connection, search)
    subjects: dict[Subject, list[Run]] = {}
    for run in load_runs(workspace.database, entries):
        subjects.setdefault(subject_of(run), []).append(run)
    return subjects


def subject_of(run: Run) -> Subject:
    quantity = Quantity(
        tuple((used.station, used.name) for used in run.inputs if used.role is None),
        observing(run.inputs[0].selection) if run.inputs else None,
        season_of(run),
        run.forecast is not None and run.forecast.event is not None,
    )
    return Subject(f"{run.code.plugin}:{run.method}", source_key(forecaster_of(run)), quantity)


def count_forecasts(runs: Sequence[Run]) -> int:
    return sum(len(run.forecast.time) for run in runs if run.forecast)


def count_by(forecaster: str, subjects: Mapping[Subject, Sequence[Run]]) -> int:
    """Its forecasts of every series and quantity."""
    key = source_key(forecaster)
    return sum(count_forecasts(runs) for one, runs in subjects.items() if one.forecaster == key)
