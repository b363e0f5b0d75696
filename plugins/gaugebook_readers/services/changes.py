"""Asking again for the part of a record that may have changed, and keeping little of it."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from math import isnan

import numpy as np

from gaugebook.plugin import Held, Reading, Reply, Series

_EPOCH = date(1970, 1, 1)
_WORTH_ASKING_AGAIN = 30
"""Days of unchanged values, which would otherwise be kept once more with each night's version."""
RECENT = timedelta(days=731)
"""How far to look back where a service cannot say what it has revised."""
EDGE = timedelta(days=365)
"""A revision this near the start of that period may begin before it: dry seasons hide it."""


def last_day(series: Series) -> date:
    return _day(series.trimmed().times[-1])


def first_flagged(series: Series, is_provisional: Callable[[str], bool]) -> list[date]:
    """The first day of each flag that marks a provisional value."""
    provisional = {flag for flag in set(series.flags) if is_provisional(flag)}
    return [_day(series.times[series.flags.index(flag)]) for flag in provisional]


def daily_replies(
    ask: Callable[[date | None], list[Reply]],
    read: Callable[[list[Reply]], Reading],
    held: Held | None,
    doubtful: Callable[[Series, date], Iterable[date]],
    edge: timedelta = timedelta(0),
) -> list[Reply]:
    """The whole record, or the replies from just before the first change, or none.

    ``doubtful`` gives days that may have changed since a date. A change within ``edge`` of the
    start of what was asked may be the end of a longer one, so the whole record is then compared.
    """
    if held is None or held.fetched is None or held.series.step != "day" or not held.series.count:
        return ask(None)
    stored = held.series
    earliest = min([last_day(stored), *doubtful(stored, held.fetched.date())])
    start = _value_before(stored, earliest)
    replies = ask(start)
    given = read(replies).series
    if not given.count:
        return replies
    changed = _first_change(stored, given, start)
    if changed and changed <= start + edge and start > _day(stored.trimmed().times[0]):
        replies = ask(None)
        given = read(replies).series
        if not given.count:
            return replies
        start = _day(min(stored.times[0], given.times[0]))
        changed = _first_change(stored, given, start)
    if changed is None:
        return []
    nearer = _value_before(stored, changed)
    return ask(nearer) if (nearer - start).days > _WORTH_ASKING_AGAIN else replies


def _first_change(stored: Series, given: Series, start: date) -> date | None:
    old, new = _by_day(stored, start), _by_day(given, start)
    changed = [day for day in old.keys() | new.keys() if old.get(day) != new.get(day)]
    return _day(min(changed)) if changed else None


def unless_held(replies: list[Reply], reading: Reading, held: Held | None) -> list[Reply]:
    """The replies of a short series that was asked for whole, unless they bring nothing."""
    if held is None or held.fetched is None:
        return replies
    old, new = held.series, reading.series
    same = (old.labels, old.flags) == (new.labels, new.flags)
    return [] if same and np.array_equal(old.values, new.values, equal_nan=True) else replies


def _day(time: int) -> date:
    return _EPOCH + timedelta(int(time))


def _value_before(series: Series, day: date) -> date:
    """A reply that starts at a known value shows that the next one has been withdrawn."""
    earlier = series.times[series.present & (series.times < (day - _EPOCH).days)]
    return _day(earlier[-1]) if earlier.size else day


def _by_day(series: Series, start: date) -> dict[int, tuple[str, str]]:
    part = series[int(np.searchsorted(series.times, (start - _EPOCH).days)) :]
    rows = zip(part.times.tolist(), part, part.flags or [""] * len(part), strict=True)
    return {t: (repr(value), flag) for t, value, flag in rows if flag or not isnan(value)}
