"""How the record of forecasts is printed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from gaugebook.cli.views.output import show, show_table, warn
from gaugebook.display.wording import count_of, format_number, listing

if TYPE_CHECKING:
    from gaugebook.archive.forecasts import Ranking
    from gaugebook.archive.types import Attempt, ListedForecast, TrackRecord


def show_added(attempts: Sequence["Attempt"]) -> None:
    """A line for each series, however many issues a file holds, and each warning once."""
    new = [attempt.run for attempt in attempts if attempt.run and not attempt.resumed]
    for series in dict.fromkeys(attempt.series for attempt in attempts):
        own = [attempt for attempt in attempts if attempt.series == series]
        runs = [attempt.run for attempt in own if attempt.run and not attempt.resumed]
        words = f"{series}: {count_of(len(runs), 'new issue')}"
        if times := sorted(time for run in runs for time in run.params["time"]):
            issues = sorted(run.params["issued"] for run in runs)
            words += f", dated {_span(issues)}, for {_span(times)}"
        held = len(own) - len(runs)
        show(f"{words}; {held:,} on record already." if held else f"{words}.")
    warn(dict.fromkeys(warning for run in new for warning in run.warnings))


def _span(times: Sequence[str]) -> str:
    return times[0] if times[0] == times[-1] else f"{times[0]} to {times[-1]}"


def show_ranking(ranking: "Ranking") -> None:
    def number(value: float | None) -> str:
        return "" if value is None else format_number(value)

    subject = ", ".join(filter(None, (ranking.series, ranking.quantity, ranking.unit)))
    show()
    show(f"{subject}: on {count_of(ranking.places[0].cases, 'common case')}", style="bold")
    show_table(
        [
            "forecaster",
            "own cases",
            "days ahead",
            "MAE",
            "CRPS",
            f"{ranking.measure.upper()} skill",
            "in advance",
            "corrected",
        ],
        [
            [
                one.forecaster,
                one.own_cases,
                *map(number, (one.days_ahead, one.mae, one.crps, one.skill)),
                one.in_advance,
                one.corrected,
            ]
            for one in ranking.places
        ],
    )


def unranked(tracks: Sequence["TrackRecord"], rankings: Sequence["Ranking"]) -> Iterator[str]:
    """A forecaster must not seem to lead a field from which a rival has dropped unseen."""
    fields: dict[tuple[str | None, str | None], set[str]] = {}
    for ranking in rankings:
        names = fields.setdefault((ranking.series, ranking.quantity), set())
        names.update(place.forecaster for place in ranking.places)
    for track in tracks:
        field = fields.get((track.series, track.forecasts[0].quantity))
        if field and track.forecaster not in field:
            yield (
                f"{track.forecaster} is not ranked on {track.series}: it shares no scored period "
                "with the others at the same lead and timing."
            )


def show_track(track: "TrackRecord") -> None:
    """One forecaster's forecasts of one series, without the columns that all of them lack."""
    first = track.forecasts[0]
    subject = [part for part in (track.series, first.quantity, first.unit) if part]
    show(f"{track.forecaster}: {', '.join(subject) or 'no series'}", style="bold")
    rows = [_row(forecast, first.unit) for forecast in track.forecasts]
    headings = list(rows[0])
    show_table(headings, ([*row.values()] for row in rows), optional=headings)
    show()


def _row(forecast: "ListedForecast", unit: str) -> dict[str, str | None]:
    def number(value: float | None) -> str:
        own_unit = "" if forecast.unit == unit else f" {forecast.unit}"
        return "" if value is None else format_number(value, 4) + own_unit

    observed = number(forecast.observed)
    if forecast.outcome is not None:
        observed = f"{forecast.outcome} ({observed})" if observed else forecast.outcome
    ends_later = forecast.until not in (None, forecast.time)
    marks = [
        forecast.state,
        "retracted" if forecast.retracted else None,
        forecast.superseded_by and f"superseded by {forecast.superseded_by[:8]}",
        forecast.corrects and f"corrects {forecast.corrects[:8]}",
        "after the outcome" if forecast.after_outcome else None,
    ]
    return {
        "run": forecast.run[:8],
        "target": f"{forecast.time} to {forecast.until}" if ends_later else forecast.time,
        "forecast": forecast.event or number(forecast.value),
        "observed": observed,
        "claimed": forecast.issued,
        "recorded": forecast.recorded[:10],
        "in advance": f"yes, by {forecast.evidence}" if forecast.in_advance else "no",
        "state": ", ".join(filter(None, marks)),
    }


def summary(listed: Sequence["ListedForecast"]) -> str:
    """How many are in each state, and what keeps any from ever being scored."""
    if not listed:
        return (
            "There are no forecasts. Make one with `gaugebook run` and a forecasting method, or "
            "record one with `gaugebook forecast add`."
        )
    states = Counter(forecast.state for forecast in listed)
    counts = ", ".join(f"{count:,} {state}" for state, count in states.items())
    retracted = sum(forecast.retracted for forecast in listed)
    lines = [f"{count_of(len(listed), 'forecast')}: {counts}; {retracted:,} retracted."]
    reasons: dict[str, dict[str, None]] = {}
    for forecast in listed:
        if forecast.reason is not None:
            reasons.setdefault(forecast.reason, {})[forecast.run[:8]] = None
    for reason, runs in reasons.items():
        lines.append(f"No record can score run {listing(list(runs), 'or')}. {reason}")
    return "\n".join(lines)
