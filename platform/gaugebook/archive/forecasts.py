"""``archive.forecasts``"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from gaugebook.archive.added_forecasts import AddedForecasts, ReadingOptions
from gaugebook.archive.hindcasts import HindcastOptions, Hindcasts
from gaugebook.archive.lists import Records, RunNames, each
from gaugebook.archive.runs import load_named
from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.forecasts.track_record.claims import ListedForecast
from gaugebook.forecasts.track_record.luck import luck_among
from gaugebook.forecasts.track_record.params import Against
from gaugebook.forecasts.track_record.ranking import Ranking
from gaugebook.forecasts.track_record.scoreboard import (
    TrackRecord,
    rankings,
    scoreboard,
    scoring_request,
)
from gaugebook.model.runs.run import Run
from gaugebook.runs.batch import Attempt, Batch, run_batch
from gaugebook.workspace import Workspace

__all__ = ["Forecasts", "HindcastOptions", "Ranking", "ReadingOptions"]


class Forecasts(Hindcasts, AddedForecasts):
    """Every run that holds a forecast is on the record here, whichever way it was made."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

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

    def luck(self, scorings: Iterable[Mapping[str, Any]]) -> str | None:
        """A sentence on how many verdicts of ``better`` outlast the number of tests made.

        None unless there are several tests and such a verdict among them.

        Parameters
        ----------
        scorings
            The values of each scoring.

        Examples
        --------
        >>> verdicts = [("better", 0.04), ("undecided", 0.5)]
        >>> words = archive.forecasts.luck({"verdict": v, "p_value": p} for v, p in verdicts)
        >>> "none remains" in words
        True
        """
        return luck_among(scorings)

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
