"""Every recorded forecast beside what the river did. Nothing here writes to the archive."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import combinations
from typing import get_args

from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.forecasts.scoring.cases import period_mean
from gaugebook.forecasts.track_record.claims import (
    ListedForecast,
    forecaster_of,
    marked_claims,
)
from gaugebook.forecasts.track_record.evidence import proofs_of
from gaugebook.forecasts.track_record.listing import answer_to, listed_forecast, stored_too_soon
from gaugebook.forecasts.track_record.method import FORECAST_SCORE
from gaugebook.forecasts.track_record.observations import (
    Observations,
    Observed,
)
from gaugebook.forecasts.track_record.pairs import Pair, in_one_unit, pairs_of
from gaugebook.forecasts.track_record.params import Against, Otherwise, Rival, ScoreParams
from gaugebook.forecasts.track_record.ranking import Ranking, common_cases, ranking_of
from gaugebook.forecasts.track_record.subjects import (
    Quantity,
    Subject,
    count_forecasts,
    runs_by_subject,
)
from gaugebook.model.runs.result import Result
from gaugebook.model.runs.run import Run
from gaugebook.plugin.params import plain_params
from gaugebook.runs.request import Request
from gaugebook.store.queries.run_search import links_of
from gaugebook.store.queries.stations import present_ids
from gaugebook.workspace import Workspace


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
        self._all, self._narrowed = self.subjects, series is not None
        if series and "@" in series and self.subjects:
            self._all = runs_by_subject(workspace)
        made = [run for runs in self._all.values() for run in runs]
        with workspace.reading() as connection:
            self._proofs = proofs_of(connection, made, certificates)
            self._corrects = {link.run: link.earlier for link in links_of(connection, "corrects")}
            self._choices = links_of(connection, "chosen")
            self._renamed = present_ids(connection)
        self._whole: dict[Subject, TrackRecord] = {}
        self._observations: dict[tuple[Quantity, Against], Observations] = {}

    def whole(self, subject: Subject) -> TrackRecord:
        if subject not in self._whole:
            asked = {run.id for run in self.subjects.get(subject, ())}
            self._whole[subject] = self.track(subject, self._against, asked)
        return self._whole[subject]

    def track(self, subject: Subject, against: Against, wanted: Collection[str]) -> TrackRecord:
        made = self._all[subject]
        observations, every = (
            self._observed(subject.quantity, against),
            marked_claims(made, self._proofs, self._corrects),
        )
        wanted = self._with_corrections(wanted)
        chosen = [(run, claim) for run, claim in every if not wanted or run.id in wanted]
        name = forecaster_of(made[0])
        named = [(self._renamed.get(first, first), own) for first, own in subject.quantity.series]
        series = " ".join(map("/".join, named))
        listed, claims, used = [], [], {}
        for run, claim in chosen:
            answer, reason = answer_to(claim, run, observations)
            if observations and not (answer or reason) and observations.once_answered(claim):
                claim = claim.model_copy(update={"removed": True})  # noqa: PLW2901
            proofs = self._proofs[run.id]
            listed.append(listed_forecast(name, series or None, claim, run, proofs, answer, reason))
            if answer is not None:
                version = answer.observed.version
                used[version.number] = answer.observed
                soon = stored_too_soon(claim, run, version)
                claims.append(
                    claim.model_copy(update={"version": version.number, "too_soon": soon})
                )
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
            split_years=any(self._proofs[run.id][-1].split_years for run, _ in chosen),
            withdrawn=observations.withdrawn if observations else [],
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
            "withheld_elsewhere": max(0, self._never_sent(subject) - track._own.withheld),
            "rivals": [rival for rival in rivals if rival],
            "otherwise": self._otherwise(subject, wanted),
        }
        return track._own.model_copy(update=context)

    @cached_property
    def _everything(self) -> dict[Subject, list[Run]]:
        return runs_by_subject(self._workspace) if self._narrowed else self._all

    def _never_sent(self, subject: Subject) -> int:
        """How many of its forecaster's forecasts, of any series, bundles have declared and kept."""
        if not any(link.in_all for link in self._choices):
            return 0
        every, name = self._everything, subject.forecaster
        own = [runs for one, runs in every.items() if one.forecaster == name]
        ids = {run.id for runs in own for run in runs}
        declared = max((link.in_all for link in self._choices if link.run in ids), default=0)
        return declared - sum(map(count_forecasts, own))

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
