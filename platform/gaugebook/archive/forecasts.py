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
from gaugebook.forecasts.external.from_file import FileOptions, read_issues
from gaugebook.forecasts.external.issued import IssuedForecast, StatedEvent, forecast_rows
from gaugebook.forecasts.hindcast.league import League, Standing, league_table
from gaugebook.forecasts.hindcast.request import (
    hindcast_request,
    methods_to_hindcast,
    roles_of_each,
)
from gaugebook.forecasts.track_record.claims import ListedForecast
from gaugebook.forecasts.track_record.params import Against
from gaugebook.forecasts.track_record.ranking import Ranking
from gaugebook.forecasts.track_record.scoreboard import (
    TrackRecord,
    rankings,
    scoreboard,
    scoring_request,
)
from gaugebook.model.runs.run import Run
from gaugebook.plugin.reader import ReadOptions
from gaugebook.runs.batch import Attempt, Batch, run_batch, run_one
from gaugebook.runs.choosing import choose_series
from gaugebook.runs.executors.in_order import Computing
from gaugebook.runs.request import Roles
from gaugebook.series.csv_text import write_csv
from gaugebook.series.selection import Selection
from gaugebook.workspace import Workspace

__all__ = ["Forecasts", "HindcastOptions", "Ranking", "ReadingOptions"]


class HindcastOptions(TypedDict, total=False):
    start: str | int | None
    """The first period to forecast; by default the first after 30 years."""
    horizon: int | None
    selection: Selection | None
    seed: int | None
    note: str | None
    study: str | None
    roles: Roles


class ReadingOptions(TypedDict, total=False):
    station: str | None
    sheet: str | None
    time_column: str | None
    missing: str | None
    decimal: str | None
    date_order: str | None
    encoding: str | None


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
        """Forecast each period of the record from those before it, and record the scores.

        Parameters
        ----------
        method
            A method that forecasts.
        series, params, computing
            As for `Archive.run`.
        **options
            ``start``, the first period to forecast; ``horizon``, how many periods ahead; and
            ``roles``, ``selection``, ``seed``, ``note`` and ``study`` as for `Archive.run`.

        Examples
        --------
        >>> archive.forecasts.hindcast("persistence", "nile", start=1951).values["cases"]
        20
        """
        study = options.pop("study", None)
        request = hindcast_request(self._workspace.registry, method, series, params, **options)  # type: ignore[misc]
        return run_one(self._workspace, request.within(self._workspace, study), computing)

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

        Parameters
        ----------
        methods
            Methods that forecast, or ``"all"``.
        params
            Each goes to the methods that have it.
        series, all, tag, resume, computing
            As for `Archive.run_many`.
        **options
            As for `hindcast`.

        Examples
        --------
        >>> batch = archive.forecasts.hindcast_many(["climatology", "persistence"], "nile")
        >>> [attempt.run.status for attempt in batch]
        ['ok', 'ok']
        """
        workspace, registry = self._workspace, self._workspace.registry
        chosen_methods = methods_to_hindcast(registry, as_list(methods), params or {})
        chosen: Sequence[str] = choose_series(
            workspace,
            as_list(series),
            everything=all,
            tags=as_list(tag),
            selection=options.get("selection"),
        )
        if not chosen:
            raise InputError("Name the series to hindcast, or use --tag or --all.")
        roles = roles_of_each(registry, list(chosen_methods), options.pop("roles", ()))
        study = options.pop("study", None)
        patterns = [
            hindcast_request(registry, method, chosen[0], own, **options, roles=roles[method])  # type: ignore[misc]
            for method, own in chosen_methods.items()
        ]
        patterns = [pattern.within(workspace, study) for pattern in patterns]
        widest = max(patterns, key=lambda pattern: len(pattern.roles))
        chosen, passed_over = widest.narrowed(workspace, chosen) if all or tag else (chosen, [])
        requests = (one.on([name], one.series[0][1]) for name in chosen for one in patterns)
        attempts = run_batch(workspace, requests, computing, resume=resume)
        return Batch(attempts, len(chosen) * len(patterns), passed_over)

    def league(self, hindcasts: RunNames) -> League:
        """The methods of these hindcasts ranked, on the periods that all of them forecast.

        Parameters
        ----------
        hindcasts
            Their runs.

        Examples
        --------
        >>> run = archive.forecasts.hindcast("persistence", "nile", start=1951)
        >>> [(row.method, row.cases) for row in archive.forecasts.league(run).standings]
        [('persistence', 20)]
        """
        table = league_table(load_named(self._workspace, hindcasts))
        return replace(table, standings=Records(table.standings))

    def write_league(self, league: League, to: PathLike | IO[str]) -> None:
        """Write a league table as CSV.

        Parameters
        ----------
        league
            What `league` gave.
        to
            A path, or an open text file.

        Examples
        --------
        >>> run = archive.forecasts.hindcast("persistence", "nile")
        >>> archive.forecasts.write_league(archive.forecasts.league(run), "league.csv")
        """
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
        corrects: Run | str | None = None,
        question: bool = False,
    ) -> Attempt:
        """Record a forecast made elsewhere, of one period or of several.

        Parameters
        ----------
        series
            What is forecast.
        time, value
            The periods, and the central value for each.
        quantiles
            For each level, such as 0.05, a value for each period.
        source
            Who made it. A source's forecasts are scored together.
        issued
            The year, month or day of issue that it claims.
        unit
            By default, the series' own.
        origin
            The last period that it could draw on.
        selection
            Which statistic, water year or season it is of.
        note
            A remark to keep with the run.
        corrects
            The run whose numbers for these periods had a typing error. Both stay in view.
        question
            Refuse a value far outside the record's range, as the command does without ``--force``.

        Examples
        --------
        >>> archive.forecasts.add("nile", 1970, 900, source="Bureau", issued=1969).run.method
        'external-forecast'
        """
        rows = forecast_rows(np.atleast_1d(time).tolist(), value, quantiles or {})
        issue = replace(_issue(series, selection, source, issued, unit, origin), rows=rows)
        how: dict[str, Any] = {"corrects": _id(corrects), "question": question}
        return add_issued(self._workspace, [issue], note, **how)[0]

    def add_file(
        self,
        series: str | None,
        path: PathLike,
        *,
        source: str,
        issued: str | int | None = None,
        column: str | None = None,
        unit: str | None = None,
        origin: str | int | None = None,
        selection: Selection | None = None,
        note: str | None = None,
        corrects: Run | str | None = None,
        question: bool = False,
        exceedance: bool = False,
        ensemble: bool = False,
        time: str | int | None = None,
        **reading: Unpack[ReadingOptions],
    ) -> Sequence[Attempt]:
        r"""Record the forecasts in a file: a run for each new issue, or none if any is faulty.

        Parameters
        ----------
        series
            What is forecast; None if a column names each row's station.
        path
            A table in a text file or a workbook, or Delft-FEWS PI XML.
        column
            The column of forecasts, if there are several.
        source, issued, unit, origin, selection, note, corrects, question
            As for `add`.
        exceedance
            Its levels are chances of a higher value.
        ensemble
            Its columns are the members of an ensemble.
        time
            The period that every row is of, if the file's dates are those of issue.
        **reading
            ``station``, whose rows to take; and ``sheet``, ``time_column``, ``missing``,
            ``decimal``, ``date_order`` and ``encoding`` as for `Archive.import_file`.

        Examples
        --------
        >>> _ = Path("bureau.csv").write_text("time,value\n1969,880\n1970,900\n")
        >>> len(archive.forecasts.add_file("nile", "bureau.csv", source="Bureau", issued=1968))
        1
        """
        options = FileOptions(
            reading=ReadOptions(column=column, **reading),
            exceedance=exceedance,
            ensemble=ensemble,
            time=None if time is None else str(time),
        )
        stated = _issue(series, selection, source, issued, unit, origin)
        issues = read_issues(self._workspace, Path(path), stated, options)
        return add_issued(self._workspace, issues, note, corrects=_id(corrects), question=question)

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

        Parameters
        ----------
        event
            Its name.
        time, period
            The first year of the block that is forecast, and the years in a block.
        least, above, below
            A block is an event if at least so many years are at or above, or at or below, a value.
        search_from
            The first block that counts; by default the one under way at the issue.
        series, source, issued, unit, selection, note
            As for `add`.

        Examples
        --------
        >>> added = archive.forecasts.add_event(
        ...     "nile", "drought", 1975, below=700, source="Bureau", issued=1970
        ... )
        >>> added.run.status
        'ok'
        """
        stated = StatedEvent(
            name=event, period=period, least=least, above=above, below=below, since=search_from
        )
        # The value of an event forecast is its year, which is filled in once that is checked.
        rows = forecast_rows([time], 0, {})
        issue = _issue(series, selection, source, issued, unit, None)
        return add_issued(self._workspace, [replace(issue, rows=rows, event=stated)], note)[0]

    def list(
        self,
        *,
        series: str | None = None,
        against: Against = "latest",
        certificates: PathLike | None = None,
    ) -> Records[ListedForecast]:
        """A row for each period of each forecast, retracted ones too.

        Parameters
        ----------
        series, against, certificates
            As for `scoreboard`.

        Examples
        --------
        >>> _ = archive.run("climatology", "nile")
        >>> first = archive.forecasts.list()[0]
        >>> first.time, first.state
        ('1971', 'pending')
        """
        tracks = self.scoreboard(series=series, against=against, certificates=certificates)
        return Records(forecast for track in tracks for forecast in track.forecasts)

    def scoreboard(
        self,
        runs: RunNames = (),
        *,
        series: str | None = None,
        against: Against = "latest",
        threshold: float | None = None,
        certificates: PathLike | None = None,
    ) -> Sequence[TrackRecord]:
        """Each forecaster's forecasts of each series, with their scores. Nothing is recorded.

        Parameters
        ----------
        runs
            Only the forecasts of these runs.
        series
            Only the forecasts of this series.
        against
            Observations as now held (``latest``), or as first published (``first``).
        threshold
            Add the Brier score for a value over this, in the record's unit.
        certificates
            A PEM file of the timestamp authorities to trust; by default the one that
            ``GAUGEBOOK_CERTIFICATES`` names. Without any, no timestamp counts.

        Examples
        --------
        >>> _ = archive.forecasts.add("nile", 1970, 900, source="Bureau", issued=1969)
        >>> [track.series for track in archive.forecasts.scoreboard()]
        ['nile/flow']
        """
        named = [*load_named(self._workspace, runs)]
        if other := next((run for run in named if run.forecast is None), None):
            raise InputError(
                f"Run {other.short_id} ({other.method}) holds no forecast to score. "
                "`gaugebook forecast list` shows the runs that do."
            )
        ids = {run.id for run in named}
        return scoreboard(
            self._workspace,
            runs=ids,
            series=series,
            against=against,
            threshold=threshold,
            certificates=certificates,
        )

    def rank(self, tracks: Iterable[TrackRecord]) -> Sequence[Ranking]:
        """The forecasters of each quantity in order, on the cases that they have in common.

        Parameters
        ----------
        tracks
            Lines of the `scoreboard`.

        Examples
        --------
        >>> for source, value in (("Bureau", 900), ("Almanac", 750)):
        ...     _ = archive.forecasts.add("nile", 1970, value, source=source, issued=1969)
        >>> (ranking,) = archive.forecasts.rank(archive.forecasts.scoreboard())
        >>> [(place.forecaster, place.mae) for place in ranking.places]
        [('Almanac', 10.0), ('Bureau', 160.0)]
        """
        return [*rankings([*tracks])]

    def score(
        self,
        runs: RunNames = (),
        *,
        series: str | None = None,
        against: Against = "latest",
        note: str | None = None,
        threshold: float | None = None,
        certificates: PathLike | None = None,
    ) -> Records[Run]:
        """Record a scoring for each line of the `scoreboard` that is not wholly pending.

        Parameters
        ----------
        runs, series, against, threshold, certificates
            As for `scoreboard`.
        note
            A remark to keep with each scoring.

        Examples
        --------
        >>> _ = archive.forecasts.add("nile", 1970, 900, source="Bureau", issued=1969)
        >>> archive.forecasts.score()[0].values["mae"]  # The flow of 1970 was 740.
        160.0
        """
        tracks = self.scoreboard(
            runs, series=series, against=against, threshold=threshold, certificates=certificates
        )
        batch = self.record_scores(tracks, note=note)
        return Records(attempt.run for attempt in batch if attempt.run is not None)

    def record_scores(
        self,
        tracks: TrackRecord | Iterable[TrackRecord],
        *,
        resume: bool = False,
        note: str | None = None,
    ) -> Batch[Attempt]:
        """As `score`, for chosen lines of the `scoreboard`, as the batch is iterated.

        Parameters
        ----------
        tracks
            Lines of the `scoreboard`.
        resume, note
            As for `Archive.run_many`.

        Examples
        --------
        >>> _ = archive.forecasts.add("nile", 1970, 900, source="Bureau", issued=1969)
        >>> batch = archive.forecasts.record_scores(archive.forecasts.scoreboard())
        >>> [attempt.run.method for attempt in batch]
        ['forecast-score']
        """
        ready = [track for track in each(tracks) if track.observed]
        requests = (scoring_request(self._workspace, track, note) for track in ready)
        return Batch(run_batch(self._workspace, requests, resume=resume), len(ready))


def _issue(
    series: str | None,
    selection: Selection | None,
    source: str,
    issued: str | int | None,
    unit: str | None,
    origin: str | int | None,
) -> IssuedForecast:
    return IssuedForecast(
        source=source,
        issued=str(issued or ""),
        rows=(),
        series=series,
        selection=selection or Selection(),
        unit=unit,
        origin=None if origin is None else str(origin),
    )


def _id(run: Run | str | None) -> str | None:
    return run.id if isinstance(run, Run) else run
