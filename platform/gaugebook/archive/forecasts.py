"""``archive.forecasts``"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import IO, Any, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from gaugebook.archive.lists import Records, RunNames, as_list, each
from gaugebook.archive.runs import load_named
from gaugebook.errors import InputError
from gaugebook.files import PathLike, text_output
from gaugebook.forecasts.external.add import add_issued
from gaugebook.forecasts.external.from_file import read_issues
from gaugebook.forecasts.external.issued import IssuedForecast, StatedEvent, forecast_rows
from gaugebook.forecasts.hindcast.league import League, Standing, league_table
from gaugebook.forecasts.hindcast.request import hindcast_request, methods_to_hindcast
from gaugebook.forecasts.track_record.claims import ListedForecast
from gaugebook.forecasts.track_record.method import Against
from gaugebook.forecasts.track_record.scoreboard import TrackRecord, scoreboard, scoring_request
from gaugebook.model.run import Run
from gaugebook.runs.batch import Attempt, Batch, run_batch, run_one
from gaugebook.runs.executors.in_order import Computing
from gaugebook.runs.request import choose_series
from gaugebook.series.csv_text import write_csv
from gaugebook.series.selection import Selection
from gaugebook.workspace import Workspace


class HindcastOptions(TypedDict, total=False):
    start: str | int | None
    """The first period to forecast; by default the first after 30 years."""
    horizon: int | None
    selection: Selection | None
    seed: int | None
    note: str | None


class Forecasts:
    """Every run that holds a forecast is on the record here, whichever way it was made."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def hindcast(
        self,
        method: str,
        series: str,
        params: Mapping[str, Any] | None = None,
        *,
        computing: Computing | None = None,
        **options: Unpack[HindcastOptions],
    ) -> Run:
        """Forecast each period of the record from those before it, and record the scores."""
        request = hindcast_request(self._workspace.registry, method, series, params, **options)
        return run_one(self._workspace, request, computing)

    def hindcast_many(
        self,
        methods: str | Iterable[str],
        series: str | Iterable[str] = (),
        params: Mapping[str, Any] | None = None,
        *,
        all: bool = False,
        tag: str | Iterable[str] = (),
        resume: bool = False,
        computing: Computing | None = None,
        **options: Unpack[HindcastOptions],
    ) -> Batch[Attempt]:
        """A hindcast for each method on each series, made as the batch is iterated.

        ``methods`` may be ``"all"``. Each of ``params`` goes to the methods that have it.
        """
        workspace, registry = self._workspace, self._workspace.registry
        chosen_methods = methods_to_hindcast(registry, as_list(methods), params or {})
        chosen = choose_series(
            workspace,
            as_list(series),
            everything=all,
            tags=as_list(tag),
            selection=options.get("selection"),
        )
        if not chosen:
            raise InputError("Name the series to hindcast, or use --tag or --all.")
        patterns = [
            hindcast_request(registry, method, chosen[0], own, **options)
            for method, own in chosen_methods.items()
        ]
        requests = (one.on([name], one.series[0][1]) for name in chosen for one in patterns)
        attempts = run_batch(workspace, requests, computing, resume=resume)
        return Batch(attempts, len(chosen) * len(patterns))

    def league(self, hindcasts: RunNames) -> League:
        """The methods of these hindcasts ranked, on the periods that all of them forecast."""
        table = league_table(load_named(self._workspace, hindcasts))
        return replace(table, standings=Records(table.standings))

    def write_league(self, league: League, to: PathLike | IO[str]) -> None:
        """A league table as CSV."""
        with text_output(to) as file:
            headings = [field.name for field in fields(Standing)]
            write_csv(file, headings, (vars(row).values() for row in league.standings))

    def add(
        self,
        series: str,
        time: ArrayLike,
        value: ArrayLike,
        quantiles: Mapping[float, ArrayLike] | None = None,
        *,
        source: str,
        issued: str | int,
        unit: str | None = None,
        origin: str | int | None = None,
        selection: Selection | None = None,
        note: str | None = None,
    ) -> Attempt:
        """Record a forecast made elsewhere, of one period or of several.

        ``issued`` is the date that it claims, and ``origin`` the last period that it could draw
        on. ``selection`` says which statistic, water year or season it is of.
        """
        rows = forecast_rows(np.atleast_1d(time).tolist(), value, quantiles or {})
        issue = _issue(source, issued, unit, origin)
        return self._add([replace(issue, rows=rows)], series, selection, note)[0]

    def add_file(
        self,
        series: str,
        path: PathLike,
        *,
        source: str,
        issued: str | int | None = None,
        column: str | None = None,
        unit: str | None = None,
        origin: str | int | None = None,
        selection: Selection | None = None,
        note: str | None = None,
    ) -> Sequence[Attempt]:
        """As `add`, from a CSV file: a run for each issue date in it, or none if any is faulty."""
        issues = read_issues(
            self._workspace.registry, Path(path), _issue(source, issued, unit, origin), column
        )
        return self._add(issues, series, selection, note)

    def add_event(
        self,
        series: str | None,
        event: str,
        time: str | int,
        *,
        source: str,
        issued: str | int,
        period: int = 1,
        least: int = 1,
        above: float | None = None,
        below: float | None = None,
        search_from: int | None = None,
        unit: str | None = None,
        selection: Selection | None = None,
        note: str | None = None,
    ) -> Attempt:
        """Record a forecast that the next ``event`` falls in the ``period`` years from ``time``.

        A block of years is an event if at ``least`` so many are at or ``above`` a value, or at or
        ``below`` one. It is awaited from the block under way at the issue, or ``search_from``.
        """
        stated = StatedEvent(
            name=event, period=period, least=least, above=above, below=below, since=search_from
        )
        # The value of an event forecast is its year, which is filled in once that is checked.
        rows = forecast_rows([time], 0, {})
        issue = replace(_issue(source, issued, unit, None), rows=rows, event=stated)
        return self._add([issue], series, selection, note)[0]

    def list(
        self, *, series: str | None = None, against: Against = "latest"
    ) -> Records[ListedForecast]:
        """A row for each period of each forecast, retracted ones too."""
        tracks = self.scoreboard(series=series, against=against)
        return Records(forecast for track in tracks for forecast in track.forecasts)

    def scoreboard(
        self,
        runs: RunNames = (),
        *,
        series: str | None = None,
        against: Against = "latest",
    ) -> Sequence[TrackRecord]:
        """Each forecaster's forecasts of each series, with their scores. Nothing is recorded."""
        named = [*load_named(self._workspace, runs)]
        if other := next((run for run in named if run.forecast is None), None):
            raise InputError(
                f"Run {other.short_id} ({other.method}) holds no forecast to score. "
                "`gaugebook forecast list` shows the runs that do."
            )
        ids = {run.id for run in named}
        return scoreboard(self._workspace, runs=ids, series=series, against=against)

    def score(
        self,
        runs: RunNames = (),
        *,
        series: str | None = None,
        against: Against = "latest",
        note: str | None = None,
    ) -> Records[Run]:
        """Record a scoring for each line of the `scoreboard` that is not wholly pending."""
        tracks = self.scoreboard(runs, series=series, against=against)
        batch = self.record_scores(tracks, note=note)
        return Records(attempt.run for attempt in batch if attempt.run is not None)

    def record_scores(
        self,
        tracks: TrackRecord | Iterable[TrackRecord],
        *,
        resume: bool = False,
        note: str | None = None,
    ) -> Batch[Attempt]:
        """As `score`, for chosen lines of the `scoreboard`, as the batch is iterated."""
        ready = [track for track in each(tracks) if track.observed]
        requests = (scoring_request(self._workspace, track, note) for track in ready)
        return Batch(run_batch(self._workspace, requests, resume=resume), len(ready))

    def _add(
        self,
        issues: Iterable[IssuedForecast],
        series: str | None,
        selection: Selection | None,
        note: str | None,
    ) -> Sequence[Attempt]:
        return add_issued(self._workspace, issues, series, selection, note)


def _issue(
    source: str, issued: str | int | None, unit: str | None, origin: str | int | None
) -> IssuedForecast:
    known = None if origin is None else str(origin)
    return IssuedForecast(source=source, issued=str(issued or ""), rows=(), unit=unit, origin=known)
