"""Judging a forecast of the next event, such as the next wet decade."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gaugebook.model.runs.forecast import Event
from gaugebook.series.series import Series

# A threshold that has been through a logarithm or another unit must still hold a value on it.
_SLACK = 1e-12


@dataclass(frozen=True)
class EventCase:
    """A row of the table ``cases``. Each block of years is named by its first."""

    time: str
    lead: int
    """1 for the first block in which the event was awaited."""
    forecast: int
    observed: int | None
    outcome: Literal["hit", "miss", "pending"]
    error: int | None
    """In periods, positive if the event came sooner. None until the record shows when it came."""
    climatology: int | None
    """The block by which, at the rate of earlier events, one was as likely as not."""
    climatology_error: int | None
    event: str
    period: int
    search_from: int


def judge_event(event: Event, named: int, record: Series) -> EventCase:
    """How the forecast of the block that begins in the year ``named`` fared in an annual record."""
    target = (named - event.search_from) // event.period
    blocks = max(target, (int(record.times[-1]) - event.search_from) // event.period, 0) + 1
    certain, possible = _blocks(event, record, event.search_from, blocks)
    # The event came in the first block that could hold one, if it is sure that this one did.
    first = int(possible.argmax())
    came = first if certain[first] else None
    missed = target < 0 or certain[:target].any() or not possible[target]
    usual = _usual_wait(event, record)
    return EventCase(
        time=str(named),
        lead=target + 1,
        forecast=named,
        observed=None if came is None else event.search_from + came * event.period,
        outcome="hit" if came == target else "miss" if missed else "pending",
        error=None if came is None else target - came,
        climatology=None if usual is None else event.search_from + usual * event.period,
        climatology_error=None if usual is None or came is None else usual - came,
        event=event.name,
        period=event.period,
        search_from=event.search_from,
    )


def _blocks(
    event: Event, record: Series, start: int, count: int
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which blocks from ``start`` on are events, and which their unknown years could make so."""
    assert event.threshold is not None
    excess = (record.values - event.threshold) * (1 if event.side == "above" else -1)
    marked = excess >= -_SLACK * abs(event.threshold)
    slots = (record.times - start) // event.period
    inside = (slots >= 0) & (slots < count)
    reached = np.bincount(slots[inside & marked], minlength=count)
    unknown = event.period - np.bincount(slots[inside & record.present], minlength=count)
    return reached >= event.least, reached + unknown >= event.least


def _usual_wait(event: Event, record: Series) -> int | None:
    """The median number of blocks that pass before an event, were blocks independent."""
    count = max(0, math.ceil((event.search_from - int(record.times[0])) / event.period))
    certain, possible = _blocks(event, record, event.search_from - count * event.period, count)
    events, quiet = int(certain.sum()), int((~possible).sum())
    if not events:
        return None
    return math.ceil(math.log(0.5) / math.log(quiet / (events + quiet))) - 1 if quiet else 0
