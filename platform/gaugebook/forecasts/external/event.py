"""Checking a forecast of an event."""

from typing import Literal

from gaugebook.errors import InputError
from gaugebook.forecasts.external.issued import StatedEvent
from gaugebook.model.names import check_name
from gaugebook.model.runs.forecast import Event
from gaugebook.series.periods import Periods

_LONGEST_PERIOD = 1000


def checked_event(stated: StatedEvent, named: int, periods: Periods, issued: int) -> Event:
    period = stated.period
    if periods.step != "year":
        raise InputError(
            "An event is forecast for a block of years. Give its first year as --time."
        )
    if not 1 <= stated.least <= period <= _LONGEST_PERIOD:
        raise InputError(
            f"A block of {period} years cannot need {stated.least} of them. Keep --period within "
            f"1 to {_LONGEST_PERIOD:,}, and --least within 1 to --period."
        )
    if stated.above is not None and stated.below is not None:
        raise InputError("An event has one threshold. Give --above or --below, not both.")
    since = stated.since
    if since is None:
        since = named - period * max(
            0, (named - periods.latest_begun(issued) + period - 1) // period
        )
    if since > named or (named - since) % period or since < -9999:
        raise InputError(
            f"Blocks of {period} years from {since} do not lead to one that begins in {named}. "
            "Correct --search-from."
        )
    side: Literal["above", "below"] = "above" if stated.below is None else "below"
    threshold = stated.above if stated.below is None else stated.below
    if threshold is not None and not abs(threshold) < float("inf"):
        raise InputError(f"--{side} is {threshold}. Give a finite number.")
    return Event(
        name=check_name("event", stated.name),
        period=period,
        search_from=since,
        least=stated.least,
        side=side,
        threshold=threshold,
    )


def check_subject(event: Event | None, series: str | None) -> None:
    scorable = event is None or event.threshold is not None
    if scorable and series is None:
        raise InputError(
            "Name the series that is forecast, so that its record can score the forecast. "
            "`gaugebook series list` shows them."
        )
    if series is not None and not scorable:
        raise InputError(
            f"Say what counts as the event in {series}, with --above or --below, or name no series."
        )
