"""Every recorded forecast beside what the river did. Nothing here writes to the archive."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import combinations
from typing import NamedTuple, get_args

from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.forecasts.external.issued import source_key
from gaugebook.forecasts.scoring.cases import period_mean
from gaugebook.forecasts.track_record.claims import (
    ListedForecast,
    State,
    claims_of,
    forecaster_of,
    is_external,
    periods_of,
    proof_for,
    quantity_of,
    season_of,
)
from gaugebook.forecasts.track_record.evidence import Proof, proofs_of
from gaugebook.forecasts.track_record.method import FORECAST_SCORE
from gaugebook.forecasts.track_record.observations import (
    Observation,
    Observations,
    Observed,
    observing,
)
from gaugebook.forecasts.track_record.pairs import Pair, in_one_unit, pairs_of
from gaugebook.forecasts.track_record.params import Against, Claim, Otherwise, Rival, ScoreParams
from gaugebook.forecasts.track_record.ranking import Ranking, common_cases, ranking_of
from gaugebook.model import clock
from gaugebook.model.runs.result import Result
from gaugebook.model.runs.run import Run
from gaugebook.plugin.params import plain_params
from gaugebook.runs.request import Request
from gaugebook.series.periods import day_of
from gaugebook.series.selection import Selection
from gaugebook.series.times import parse_label
from gaugebook.store.queries.run_search import RunSearch, links_of, search_runs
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


@dataclass(frozen=True)
class TrackRecord:
    """One forecaster's forecasts of one quantity of one series, retracted ones included."""

    forecaster: str
    series: str | None
    forecasts: list[ListedForecast]
    """In time order."""
    observed: tuple[Observed, ...]
    """The versions that answer any of the forecasts; none if nothing can be scored yet."""
    runs: Sequence[Run] = field(repr=False)
    _subject: Subject = field(repr=False)
    _own: ScoreParams = field(repr=False)
    _context: Callable[["TrackRecord"], ScoreParams] = field(repr=False, compare=False)

    @cached_property
    def params(self) -> ScoreParams:
        """Worked out on first use, since a mere list needs no rivals and no other versions."""
        return self._context(self)

    @cached_property
    def result(self) -> Result | None:
        """The scores as ``forecast score`` would record them, if anything can be scored."""
        return self._scored(self.params)

    def _scored(self, params: ScoreParams) -> Result | None:
        records = tuple(observed.record for observed in self.observed)
        return FORECAST_SCORE.evaluate(records, params, seed=0) if records else None

    @cached_property
    def pairs(self) -> list[Pair]:
        """Each forecast of a value that is scored, beside its outcome and baselines."""
        if not self.observed:
            return []
        records = in_one_unit(self._own.versions, [one.record for one in self.observed])
        return pairs_of((c for c in self._own.forecasts if c.superseded_by is None), records)


def scoreboard(
    workspace: Workspace,
    *,
    runs: Collection[str] = (),
    series: str | None = None,
    against: Against = "latest",
    threshold: float | None = None,
    certificates: PathLike | None = None,
) -> list[TrackRecord]:
    """The track records of all forecasts, or of those of one series or with these full run ids."""
    if against not in get_args(Against):
        raise InputError(f"--against takes latest or first, not {against!r}.")
    if threshold is not None and not math.isfinite(threshold):
        raise InputError(f"--threshold is {threshold}. Give a finite number.")
    board = _Board(workspace, series, against, threshold, certificates)
    return [
        board.track(subject, against, runs) if runs else board.whole(subject)
        for subject, made in board.subjects.items()
        if not runs or any(run.id in runs for run in made)
    ]


def rankings(tracks: Sequence[TrackRecord]) -> Iterator[Ranking]:
    """For each quantity, all its forecasters; or each two, if no case is common to them all."""
    rivals: dict[Quantity, dict[str, TrackRecord]] = {}
    for track in (track for track in tracks if track.pairs):
        named = rivals.setdefault(track._subject.quantity, {})
        taken = track.forecaster in named
        named[f"{track.forecaster} ({track._subject.method})" if taken else track.forecaster] = (
            track
        )
    for named in (named for named in rivals.values() if len(named) > 1):
        one = next(iter(named.values()))
        about = one.series or "", one.forecasts[0].quantity or "", one.observed[-1].record.unit
        pairs = {name: track.pairs for name, track in named.items()}
        if whole := ranking_of(pairs, *about):
            yield whole
        else:
            twos = combinations(pairs.items(), 2)
            yield from filter(None, (ranking_of(dict(two), *about) for two in twos))


def scoring_request(workspace: Workspace, track: TrackRecord, note: str | None = None) -> Request:
    """The request that records the scores of a track record which has any."""
    name, command, params = FORECAST_SCORE.name, FORECAST_SCORE.command, plain_params(track.params)
    request = Request.of(workspace.registry, name, params, seed=0, note=note, command=command)
    series = tuple((used.version.reference, used.selection) for used in track.observed)
    return replace(request, series=series)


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


class _Board:
    def __init__(
        self,
        workspace: Workspace,
        series: str | None,
        against: Against,
        threshold: float | None,
        certificates: PathLike | None,
    ) -> None:
        self._workspace, self._against, self._threshold = workspace, against, threshold
        # Naming a version narrows the list, but what that leaves out must still be counted.
        self.subjects = runs_by_subject(workspace, series)
        self._all = self.subjects
        if series and "@" in series and self.subjects:
            self._all = runs_by_subject(workspace)
        made = [run for runs in self._all.values() for run in runs]
        with workspace.reading() as connection:
            self._proofs = proofs_of(connection, made, certificates)
            self._corrects = {link.run: link.earlier for link in links_of(connection, "corrects")}
            self._choices = links_of(connection, "chosen")
        self._whole: dict[Subject, TrackRecord] = {}
        self._observations: dict[tuple[Quantity, Against], Observations] = {}

    def whole(self, subject: Subject) -> TrackRecord:
        if subject not in self._whole:
            asked = {run.id for run in self.subjects.get(subject, ())}
            self._whole[subject] = self.track(subject, self._against, asked)
        return self._whole[subject]

    def track(self, subject: Subject, against: Against, wanted: Collection[str]) -> TrackRecord:
        made = self._all[subject]
        observations, every = self._observed(subject.quantity, against), self._claims(made)
        wanted = self._with_corrections(wanted)
        chosen = [(run, claim) for run, claim in every if not wanted or run.id in wanted]
        name = forecaster_of(made[0])
        listed, claims, used = [], [], {}
        for run, claim in chosen:
            answer, reason = _answer(claim, run, observations)
            listed.append(_listed(name, claim, run, self._proofs[run.id], answer, reason))
            if answer is not None:
                number = answer.observed.version.number
                used[number] = answer.observed
                claims.append(claim.model_copy(update={"version": number}))
            elif reason is None:
                claims.append(claim)
        ids = {run.id for run in made}
        declared = max((link.out_of for link in self._choices if link.run in ids), default=0)
        params = ScoreParams(
            forecaster=name,
            against=against,
            versions=sorted(used),
            forecasts=claims,
            omitted=len(every) - len(chosen),
            withheld=max(0, declared - len(every)),
            threshold=self._threshold,
            season=subject.quantity.season,
        )
        observed = tuple(used[number] for number in params.versions)
        runs = list({run.id: run for run, _ in chosen}.values())
        context = partial(self._in_context, wanted)
        return TrackRecord(name, listed[0].series, listed, observed, runs, subject, params, context)

    def _with_corrections(self, wanted: Collection[str]) -> set[str]:
        """A forecast and its correction are never scored apart."""
        found = set(wanted)
        links = [{*link} for link in self._corrects.items()]
        while more := {run for link in links if link & found for run in link} - found:
            found |= more
        return found

    def _observed(self, quantity: Quantity, against: Against) -> Observations | None:
        if len(quantity.series) != 1 or quantity.selection is None:
            return None
        if (quantity, against) not in self._observations:
            self._observations[quantity, against] = Observations(
                self._workspace, *quantity.series[0], quantity.selection, against
            )
        return self._observations[quantity, against]

    def _claims(self, made: Sequence[Run]) -> list[tuple[Run, Claim]]:
        """In time order, with each correction and what it supersedes marked."""
        runs = {run.id: run for run in made}
        claims = {
            (run.id, parse_label(claim.time)): claim
            for run in made
            for claim in claims_of(run, self._proofs[run.id])
        }
        for run_id, time in list(claims):
            if (earlier := self._corrects.get(run_id)) and (earlier, time) in claims:
                over = periods_of(runs[run_id]).last_day(time[1])
                late = not any(proof.before(over) for proof in self._proofs[run_id])
                for key, marks in (
                    ((run_id, time), {"corrects": earlier, "after_outcome": late}),
                    ((earlier, time), {"superseded_by": run_id}),
                ):
                    claims[key] = claims[key].model_copy(update=marks)
        order = sorted(claims, key=lambda key: (key[1], claims[key].lead))
        return [(runs[key[0]], claims[key]) for key in order]

    def _in_context(self, wanted: Collection[str], track: TrackRecord) -> ScoreParams:
        subject, quantity = track._subject, track._subject.quantity
        others = {one: runs for one, runs in self._all.items() if one != subject}
        elsewhere = sum(
            count_forecasts(runs)
            for one, runs in others.items()
            if (one.forecaster, one.quantity.series) == (subject.forecaster, quantity.series)
        )
        rivals = [_rival(track, self.whole(one)) for one in others if one.quantity == quantity]
        context: Mapping[str, object] = {
            "elsewhere": elsewhere,
            "rivals": [rival for rival in rivals if rival],
            "otherwise": self._otherwise(subject, wanted),
        }
        return track._own.model_copy(update=context)

    def _otherwise(self, subject: Subject, wanted: Collection[str]) -> Otherwise | None:
        observations = self._observed(subject.quantity, self._against)
        if observations is None or not observations.revised:
            return None
        other = self.track(subject, "first" if self._against == "latest" else "latest", wanted)
        found = other._scored(other._own)
        if found is None:
            return None
        return Otherwise(verdict=found.values["verdict"], mae=found.values["mae"])


def _rival(track: TrackRecord, other: TrackRecord) -> Rival | None:
    shared = [[pair.case for pair in own] for own in common_cases([track.pairs, other.pairs])]
    own, theirs = (
        period_mean(cases, [abs(case.forecast - case.observed) for case in cases])
        for cases in shared
    )
    if own is None or theirs is None or not math.isfinite(own + theirs):
        return None
    cases = len({case.time for case in shared[0]})
    return Rival(forecaster=other.forecaster, cases=cases, mae=theirs, own_mae=own)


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
    forecaster: str,
    claim: Claim,
    run: Run,
    proofs: Sequence[Proof],
    answer: Observation | None,
    reason: str | None,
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
        forecaster=forecaster,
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
        evidence=claim.evidence,
        existed=proof_for(proofs, periods_of(run).first_day(parse_label(claim.time)[1])).time,
        timing=claim.timing,
        state=state,
        reason=reason,
        observed=answer.value if answer else None,
        outcome=answer.outcome if answer else None,
        retracted=claim.retracted,
        corrects=claim.corrects,
        after_outcome=claim.after_outcome,
        superseded_by=claim.superseded_by,
    )
