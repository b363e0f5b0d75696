"""Track records: each forecaster's forecasts of one quantity, beside what the river did."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from gaugebook.errors import InputError
from gaugebook.forecasts.track_record.method import FORECAST_SCORE
from gaugebook.forecasts.track_record.plots import plot_scoring
from gaugebook.forecasts.track_record.scoreboard import TrackRecord, scoreboard
from gaugebook.model.runs.result import Result
from gaugebook.report.figure import DRAWING, Finish, PageFigure, for_a_phone
from gaugebook.report.site.run_lists import RunLine, RunQuery, find_runs, lines_of, methods_used
from gaugebook.report.site.source import Source
from gaugebook.report.site.view import Rows, View, Window
from gaugebook.store.queries.run_search import RunSearch, search_runs
from gaugebook.store.queries.runs import get_run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HINDCASTS_SHOWN = 10


@dataclass(frozen=True)
class Track:
    record: TrackRecord
    unscored: int
    """How many of its forecasts have an outcome, and are in no recorded score."""

    @property
    def run(self) -> str:
        """Any run of a track record leads to it."""
        return self.record.runs[0].id

    def count(self, state: str) -> int:
        return sum(one.state == state for one in self.record.forecasts)

    def to_dict(self) -> dict[str, Any]:
        record = self.record
        return {
            "run": self.run,
            "forecaster": record.forecaster,
            "series": record.series,
            "quantity": record.forecasts[0].quantity,
            "forecasts": len(record.forecasts),
            "in_advance": sum(one.in_advance for one in record.forecasts),
            "pending": self.count("pending"),
            "unscored": self.unscored,
        }


def tracks_now(source: Source) -> list[Track]:
    """Those with something to score come first."""

    def read() -> list[Track]:
        search = RunSearch(method=FORECAST_SCORE.name, status="ok")
        records = scoreboard(source.workspace)
        any_scores = FORECAST_SCORE.name in methods_used(source)
        with source.reading() as connection:
            seqs = search_runs(connection, search) if any_scores else []
        scored = {
            (claim["run"], claim["time"])
            for _, run in source.runs(seqs)
            if not run.retracted
            for claim in run.params["forecasts"]
            if claim.get("version") is not None
        }
        tracks = []
        for record in records:
            due = [f for f in record.forecasts if f.state == "scorable" and not f.superseded_by]
            tracks.append(Track(record, sum((f.run, f.time) not in scored for f in due)))
        return sorted(tracks, key=lambda t: (not t.record.observed, t.record.series or ""))

    return source.kept("tracks", source.state(), read)


def _result(source: Source, track: Track) -> Result | None:
    # The track records of one board share what they have worked out.
    with source.lock("scores"):
        return track.record.result


def _scored(source: Source, track: Track) -> dict[str, Any]:
    result = _result(source, track)
    return track.to_dict() | {
        "summary": result and result.summary,
        "warnings": result.warnings if result else [],
    }


def forecasts_view(source: Source, window: Window, hindcasts: Rows[RunLine] | None = None) -> View:
    page = window.cut(tracks_now(source))

    def context() -> dict[str, Any]:
        lines = hindcasts
        if lines is None and "hindcast" in methods_used(source):
            newest = find_runs(source, RunQuery(method="hindcast"), Window(_HINDCASTS_SHOWN))
            lines = lines_of(source, newest)
        scores = [_scored(source, track) for track in page]
        return {"page": page, "scores": scores, "hindcasts": lines}

    return View("forecasts.html", context, lambda: [_scored(source, t) for t in page], page)


def _track_of(source: Source, name: str) -> Track:
    wanted = get_run(source.workspace.database, name)
    for track in tracks_now(source):
        if any(run.id == wanted.id for run in track.record.runs):
            return track
    raise InputError(f"Run {wanted.short_id} holds no forecast, so it has no track record.")


def _drawn(record: TrackRecord, result: Result, finish: Finish = lambda _: None) -> bytes:
    from gaugebook.display.figures import render

    def draw(figure: "Figure") -> None:
        plot_scoring(figure, result, [one.record for one in record.observed], record.params)
        finish(figure)

    with DRAWING:
        return render(draw, "svg")


def track_figure(source: Source, name: str) -> str:
    track = _track_of(source, name)
    if (result := _result(source, track)) is None:
        raise InputError("Nothing can be scored yet, so there is no figure.")
    return for_a_phone(partial(_drawn, track.record, result))


def track_view(source: Source, name: str, window: Window) -> View:
    track = _track_of(source, name)
    page = window.cut(track.record.forecasts[::-1])

    def context() -> dict[str, Any]:
        result = _result(source, track)
        figure = result and PageFigure.of(_drawn(track.record, result))
        return {"track": track, "result": result, "figure": figure, "page": page}

    def data() -> dict[str, Any]:
        result = _result(source, track)
        scores = {"values": result.values if result else {}}
        return _scored(source, track) | scores | {"listed": [one.to_dict() for one in page]}

    return View("track.html", context, data, page, lambda: [one.to_dict() for one in page])
