"""Every recorded forecast beside what the river did. Nothing here writes to the archive."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_args

from gaugebook.errors import InputError
from gaugebook.forecasts.track_record.claims import (
    ListedForecast,
    State,
    claims_of,
    forecaster_of,
    is_external,
    periods_of,
    quantity_of,
)
from gaugebook.forecasts.track_record.method import (
    FORECAST_SCORE,
    Against,
    Claim,
    ScoreParams,
)
from gaugebook.forecasts.track_record.observations import (
    Observation,
    Observations,
    Observed,
    observing,
)
from gaugebook.model import clock
from gaugebook.model.runs.result import Result
from gaugebook.model.runs.run import Run
from gaugebook.plugin.params import plain_params
from gaugebook.runs.request import Request
from gaugebook.series.periods import day_of
from gaugebook.series.selection import Selection
from gaugebook.series.times import parse_label
from gaugebook.store.queries.run_search import RunSearch, search_runs
from gaugebook.store.queries.runs import load_runs
from gaugebook.workspace import Workspace


@dataclass(frozen=True)
class TrackRecord:
    """One forecaster's forecasts of one quantity of one series, retracted ones included."""

    forecaster: str
    series: str | None
    forecasts: list[ListedForecast]
    """In time order."""
    params: ScoreParams
    observed: tuple[Observed, ...]
    """The versions that answer any of the forecasts; none if nothing can be scored yet."""

    @cached_property
    def result(self) -> Result | None:
        """The scores as ``forecast score`` would record them, if anything can be scored."""
        if not self.observed:
            return None
        records = tuple(observed.record for observed in self.observed)
        return FORECAST_SCORE.evaluate(records, self.params, seed=0)


@dataclass(frozen=True)
class _Subject:
    """What makes forecasts part of the same track record."""

    method: str
    forecaster: str
    series: tuple[tuple[str, str], ...]
    selection: Selection | None
    event: bool


def scoreboard(
    workspace: Workspace,
    *,
    runs: Collection[str] = (),
    series: str | None = None,
    against: Against = "latest",
) -> list[TrackRecord]:
    """The track records of all forecasts, or of those of one series or with these full run ids."""
    if against not in get_args(Against):
        raise InputError(f"--against takes latest or first, not {against!r}.")
    search = RunSearch(has_forecast=True, series=series, sort="recorded")
    with workspace.reading() as connection:
        entries = search_runs(connection, search)
    subjects: dict[_Subject, list[Run]] = {}
    for run in load_runs(workspace.database, entries):
        subjects.setdefault(_subject(run), []).append(run)
    return [
        _track_record(workspace, subject, made, runs, against)
        for subject, made in subjects.items()
        if not runs or any(run.id in runs for run in made)
    ]


def scoring_request(workspace: Workspace, track: TrackRecord, note: str | None = None) -> Request:
    """The request that records the scores of a track record which has any."""
    name, command, params = FORECAST_SCORE.name, FORECAST_SCORE.command, plain_params(track.params)
    request = Request.of(workspace.registry, name, params, seed=0, note=note, command=command)
    series = tuple((used.version.reference, used.selection) for used in track.observed)
    return replace(request, series=series)


def _subject(run: Run) -> _Subject:
    return _Subject(
        f"{run.code.plugin}:{run.method}",
        forecaster_of(run),
        tuple((used.station, used.name) for used in run.inputs if used.role is None),
        observing(run.inputs[0].selection) if run.inputs else None,
        run.forecast is not None and run.forecast.event is not None,
    )


def _track_record(
    workspace: Workspace,
    subject: _Subject,
    made: Sequence[Run],
    wanted: Collection[str],
    against: Against,
) -> TrackRecord:
    observations = None
    if len(subject.series) == 1 and subject.selection is not None:
        observations = Observations(workspace, *subject.series[0], subject.selection, against)
    every = _in_time_order(made)
    chosen = [(run, claim) for run, claim in every if not wanted or run.id in wanted]
    listed, claims, used = [], [], {}
    for run, claim in chosen:
        answer, reason = _answer(claim, run, observations)
        listed.append(_listed(claim, run, answer, reason))
        if answer is not None:
            number = answer.observed.version.number
            used[number] = answer.observed
            claims.append(claim.model_copy(update={"version": number}))
        elif reason is None:
            claims.append(claim)
    params = ScoreParams(
        forecaster=subject.forecaster,
        against=against,
        versions=sorted(used),
        forecasts=claims,
        omitted=len(every) - len(chosen),
    )
    observed = tuple(used[number] for number in params.versions)
    return TrackRecord(subject.forecaster, listed[0].series, listed, params, observed)


def _in_time_order(runs: Iterable[Run]) -> list[tuple[Run, Claim]]:
    claims = [(run, claim) for run in runs for claim in claims_of(run)]
    return sorted(claims, key=lambda pair: (parse_label(pair[1].time), pair[1].lead))


def _answer(
    claim: Claim, run: Run, observations: Observations | None
) -> tuple[Observation | None, str | None]:
    """The answer, or the reason that there can be none, or neither while it is awaited."""
    if observations is None:
        return None, f"It is of {'several' if run.inputs else 'no'} series in the archive."
    if claim.event is None and claim.lead < 1:
        return None, "Its period was part of the method's own input."
    try:
        return observations.answer(claim), None
    except InputError as reason:
        return None, str(reason)


def _listed(
    claim: Claim, run: Run, answer: Observation | None, reason: str | None
) -> ListedForecast:
    try:
        forecast = claim.forecast_in(claim.unit)
        value, quantiles = forecast.value[0], forecast.quantiles
    except InputError:
        value, quantiles = math.inf, {}
    last = parse_label(claim.time)[1] + (claim.event.period - 1 if claim.event else 0)
    over = periods_of(run).last_day(last) < day_of(clock.now())
    state: State = "scorable" if answer else "unscorable" if reason and over else "pending"
    return ListedForecast(
        run=run.id,
        forecaster=forecaster_of(run),
        series=" ".join(used.series for used in run.inputs if used.role is None) or None,
        quantity=quantity_of(run),
        time=claim.time,
        until=str(last) if claim.event else None,
        event=claim.event.name if claim.event else None,
        lead=claim.lead,
        value=value,
        low=quantiles.get(0.05, [None])[0],
        high=quantiles.get(0.95, [None])[0],
        unit="" if claim.event else claim.unit,
        issued=run.params["issued"] if is_external(run) else None,
        recorded=run.started,
        in_advance=claim.in_advance,
        state=state,
        reason=reason,
        observed=answer.value if answer else None,
        outcome=answer.outcome if answer else None,
        retracted=claim.retracted,
    )
