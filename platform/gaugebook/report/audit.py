"""A forecaster's audit: the scores of each of its track records, and all that bears on them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean

from gaugebook.display.figures import render
from gaugebook.display.wording import format_number
from gaugebook.errors import InputError, suggest
from gaugebook.files import PathLike
from gaugebook.forecasts.external.issued import source_key
from gaugebook.forecasts.track_record.claims import ListedForecast, is_external
from gaugebook.forecasts.track_record.luck import luck_among
from gaugebook.forecasts.track_record.pairs import Pair, judged
from gaugebook.forecasts.track_record.plots import draw_outlooks, plot_scoring
from gaugebook.forecasts.track_record.ranking import Ranking
from gaugebook.forecasts.track_record.scoreboard import TrackRecord, rankings
from gaugebook.forecasts.track_record.subjects import count_by, runs_by_subject
from gaugebook.model.runs.annotation import Annotation
from gaugebook.report.figure import PageFigure
from gaugebook.report.pages import write_page
from gaugebook.report.sections import PageOrigin
from gaugebook.store.ledger.check import check_ledger
from gaugebook.store.ledger.timestamps import describe_certificates
from gaugebook.store.queries.arrivals import forecasts_from_bundles
from gaugebook.workspace import Workspace

_MOST_PERIODS = 60
_MOST_LEADS = 15


@dataclass(frozen=True)
class Period:
    """The means over the judged forecasts of one period."""

    time: str
    forecasts: int
    forecast: float
    observed: float
    climatology: float | None
    error: float


@dataclass(frozen=True)
class TrackSection:
    track: TrackRecord
    unit: str
    scores: PageFigure | None
    outlooks: PageFigure | None
    periods: list[Period]
    evidence: Counter[str]
    """How many forecasts are in advance on each kind of evidence, or ``none``."""
    corrections: list[tuple[ListedForecast, ListedForecast]]
    annotations: list[Annotation]
    others: list[str]
    """The other forecasters of the series."""
    added: bool
    """Whether they were made elsewhere, since a source can take a method's name."""
    leads: list[int]
    """The rows of the table ``leads`` that there is room for."""


def write_audit(
    workspace: Workspace,
    forecaster: str,
    board: Sequence[TrackRecord],
    target: Path,
    certificates: PathLike | None,
    *,
    whole: bool,
) -> None:
    """``whole`` is false if the board is of one series alone."""
    own = [track for track in board if source_key(track.forecaster) == source_key(forecaster)]
    if not own:
        raise InputError(
            f"There are no forecasts by {forecaster}."
            f"{suggest(forecaster, [track.forecaster for track in board])} "
            "`gaugebook forecast list` shows the forecasters."
        )
    name = own[0].forecaster
    ranked: list[Ranking] = [
        ranking
        for ranking in rankings(board)
        if any(source_key(place.forecaster) == source_key(name) for place in ranking.places)
    ]
    results = [track.result for track in own if track.result]
    shown = sum(len(track.forecasts) for track in own)
    write_page(
        target,
        "audit.html",
        forecaster=name,
        sections=[_section(track, board) for track in own],
        luck=luck_among(result.values for result in results),
        shared_warnings=[
            warning
            for warning in (results[0].warnings if results[1:] else ())
            if all(warning in result.warnings for result in results)
        ],
        rankings=ranked,
        whole=whole,
        not_shown=0 if whole else count_by(name, runs_by_subject(workspace)) - shown,
        trusted=describe_certificates(certificates),
        bundled=_bundled(workspace, own),
        other_tracks=len(board) - len(own),
        number=_number,
        ledger=check_ledger(workspace.reading),
        origin=PageOrigin.of(workspace),
    )


def _bundled(workspace: Workspace, tracks: Sequence[TrackRecord]) -> bool:
    """Whether any of the forecasts came in a bundle, whose sender chose what it held."""
    with workspace.reading() as connection:
        arrived = forecasts_from_bundles(connection)
    return any(run.id in arrived for track in tracks for run in track.runs)


def _number(value: float, like: float) -> str:
    """With the decimals that give ``like`` three figures, so that a column lines up."""
    if not (1e-4 < like < 1e9 and abs(value) < 1e12):
        return format_number(value)
    return f"{value:z,.{max(0, 2 - math.floor(math.log10(like)))}f}"


def _section(track: TrackRecord, board: Sequence[TrackRecord]) -> TrackSection:
    records, pairs = [one.record for one in track.observed], track.pairs
    scores = outlooks = None
    if (result := track.result) is not None:
        draw = partial(plot_scoring, result=result, inputs=records, params=track.params)
        scores = PageFigure.of(render(draw, "svg"))
    if (
        pairs
        and records[-1].step == "year"
        and len({p.claim.issued for p in pairs}) > len({p.case.time for p in pairs})
    ):
        outlooks = PageFigure.of(
            render(partial(draw_outlooks, pairs=pairs, unit=records[-1].unit), "svg")
        )
    listed = {(one.run, one.time): one for one in track.forecasts}
    standing = [one for one in track.forecasts if one.superseded_by is None]
    periods = _periods(judged(pairs))
    return TrackSection(
        track=track,
        unit=records[-1].unit if records else track.forecasts[0].unit,
        scores=scores,
        outlooks=outlooks,
        periods=periods if len(periods) <= _MOST_PERIODS else [],
        evidence=Counter(one.evidence if one.in_advance else "none" for one in standing),
        corrections=[
            (listed[one.corrects, one.time], one) for one in track.forecasts if one.corrects
        ],
        annotations=[note for run in track.runs for note in run.annotations],
        added=is_external(track.runs[0]),
        leads=_spread(len(result.tables.get("leads", {}).get("lead", ())) if result else 0),
        others=sorted(
            {t.forecaster for t in board if _series(t) == _series(track)} - {track.forecaster}
        ),
    )


def _spread(rows: int) -> list[int]:
    """The first week of leads, then evenly to the last."""
    if rows <= _MOST_LEADS:
        return list(range(rows))
    rest = _MOST_LEADS - 7
    return [*range(7), *(6 + (rows - 7) * step // rest for step in range(1, rest + 1))]


def _series(track: TrackRecord) -> list[str]:
    return [used.series_key for used in track.runs[0].inputs if used.role is None]


def _periods(pairs: Sequence[Pair]) -> list[Period]:
    groups: dict[str, list[Pair]] = {}
    for pair in pairs:
        groups.setdefault(pair.case.time, []).append(pair)
    periods = []
    for time, group in groups.items():
        cases = [pair.case for pair in group]
        usual = [case.climatology for case in cases if case.climatology is not None]
        forecast = fmean(case.forecast for case in cases)
        error = fmean(abs(case.forecast - case.observed) for case in cases)
        climatology = fmean(usual) if usual else None
        periods.append(Period(time, len(cases), forecast, cases[0].observed, climatology, error))
    return periods
