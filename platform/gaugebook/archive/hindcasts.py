"""The hindcasts of ``archive.forecasts``."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import IO, Any, TypedDict, Unpack

from gaugebook.archive.lists import Records, RunNames, as_list
from gaugebook.archive.runs import load_named
from gaugebook.errors import InputError
from gaugebook.files import PathLike, text_output
from gaugebook.forecasts.hindcast.league import League, Standing, league_table
from gaugebook.forecasts.hindcast.request import (
    at_each_issue,
    hindcast_request,
    methods_to_hindcast,
    roles_of_each,
)
from gaugebook.model.runs.run import Run
from gaugebook.runs.batch import Attempt, Batch, run_batch, run_one
from gaugebook.runs.choosing import choose_series
from gaugebook.runs.executors.in_order import Computing
from gaugebook.runs.request import Roles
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
    study: str | None
    roles: Roles


class Hindcasts:
    _workspace: Workspace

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
        issues: str | Iterable[str] = (),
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
        issues
            Days of issue, as ``MM-DD``. Each gets a hindcast of its own.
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
        selections = at_each_issue(options.pop("selection", None), as_list(issues))
        ask = partial(hindcast_request, registry, **options)  # type: ignore[misc]
        patterns = [
            ask(method, chosen[0], own, roles=roles[method], selection=selection)
            for method, own in chosen_methods.items()
            for selection in selections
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
