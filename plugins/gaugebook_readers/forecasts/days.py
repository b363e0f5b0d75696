"""Forecasts at steps of a day or less, gathered into whole days."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from statistics import fmean, median

from gaugebook.plugin import ForecastRow, InputError, listing

DAY = 86400


@dataclass(frozen=True, kw_only=True)
class Trace:
    """One member of one issue."""

    station: str
    issued: date | None
    member: str
    events: Sequence[tuple[datetime, float]]
    seconds: float
    """The length of its step."""
    over_step: bool = False
    """Whether a value is a mean or a total, which is stamped at the end of its step."""
    totals: bool = False


def daily_rows(traces: Iterable[Trace]) -> tuple[list[ForecastRow], list[str]]:
    """A row for each whole day of each issue, and remarks on how they were made."""
    groups: dict[tuple[str, date | None, date], dict[str, float]] = {}
    unused = 0
    starts: set[str] = set()
    for trace in traces:
        station, issued, member = trace.station, trace.issued, trace.member
        days, used, start = _whole_days(trace)
        starts.add(start)
        unused += len(trace.events) - used
        for day, value in days.items():
            members = groups.setdefault((station, issued, day), {})
            if member in members:
                raise InputError(
                    f"{station} has two forecasts of {day} from one day of issue, for the same "
                    "member. Export one forecast run for each day."
                )
            members[member] = value
    if not groups:
        raise InputError("It holds no forecast of a whole day. Check the export's period.")
    rows = [
        ForecastRow(
            day.isoformat(),
            median(members.values()),
            issued=issued.isoformat() if issued else None,
            members=[*members.values()] if len(members) > 1 else (),
            station=station or None,
        )
        for (station, issued, day), members in groups.items()
    ]
    remarks = (
        [f"Values left out, as not in a whole day from the issue on: {unused:,}."] if unused else []
    )
    if shifted := sorted(starts - {"00:00"}):
        remarks.append(
            f"Its days run from {listing(shifted, 'or')}, not from midnight. Each has the date "
            "that its middle falls on. Check that the record's days are the same."
        )
    return rows, remarks


def _whole_days(trace: Trace) -> tuple[dict[date, float], int, str]:
    """Each whole day's mean or total, how many values that took, and the hour that days start."""
    events, seconds, issued = trace.events, trace.seconds, trace.issued
    if seconds < 1 or DAY % seconds:
        raise InputError("Its time step does not divide a day. Export it by the day or finer.")
    shift = timedelta(seconds=seconds / 2 if trace.over_step else 0)
    days: dict[date, list[float]] = {}
    for moment, value in events:
        days.setdefault((moment - shift).date(), []).append(value)
    gather = math.fsum if trace.totals else fmean
    whole = {
        day: gather(values)
        for day, values in days.items()
        if len(values) == DAY // seconds and (issued is None or day >= issued)
    }
    start = "00:00"
    if shift and events:
        middle = events[0][0] - shift
        since_midnight = middle - datetime.combine(middle.date(), time(), middle.tzinfo)
        start = f"{middle - since_midnight // (2 * shift) * 2 * shift - shift:%H:%M}"
    return whole, len(whole) * int(DAY // seconds), start
