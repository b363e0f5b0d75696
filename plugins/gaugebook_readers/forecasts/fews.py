"""Forecasts in Delft-FEWS Published Interface XML, which has a series for each member."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from statistics import fmean, median

from gaugebook.plugin import (
    ForecastReading,
    ForecastRow,
    InputError,
    ReadOptions,
    Source,
    find_unit,
    listing,
)
from gaugebook_readers.agencies.markup import Element, elements_of, starts_with
from gaugebook_readers.parsing.numbers import number_in

_DAY = 86400
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": _DAY}
_Header = Mapping[str, Element]
_Events = Sequence[tuple[datetime, float]]


def detect(source: Source) -> float:
    is_pi = re.search(r"<(\w+:)?TimeSeries\b", source.head_text)
    return 0.9 if is_pi and starts_with(source, "<") else 0.0


def read(source: Source, options: ReadOptions) -> ForecastReading:
    every = list(_series(source, options))
    parameters = list(dict.fromkeys(_text(header, "parameterId") for header, _ in every))
    wanted = options.column or (parameters[0] if len(parameters) == 1 else None)
    if wanted not in parameters:
        raise InputError(
            f"It holds {listing(parameters)}. Choose one with --column."
            if parameters
            else "It holds no series. Check the file."
        )
    chosen = [series for series in every if _text(series[0], "parameterId") == wanted]
    # Exports often carry the observed series beside its forecasts.
    forecasts = [series for series in chosen if "forecastDate" in series[0]] or chosen
    if len(units := {_text(header, "units") for header, _ in forecasts}) > 1:
        raise InputError(f"Its series are in {listing(sorted(units))}. Export them in one unit.")
    groups: dict[tuple[str, date | None, date], dict[str, float]] = {}
    unused = 0
    starts: set[str] = set()
    for header, events in forecasts:
        issued = _moment(header["forecastDate"]).date() if "forecastDate" in header else None
        station = _text(header, "locationId")
        member = _text(header, "ensembleMemberIndex") or _text(header, "ensembleMemberId")
        days, used, start = _whole_days(header, events, issued)
        starts.add(start)
        unused += len(events) - used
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
    unread = [name for name in parameters if name != wanted]
    if len(forecasts) < len(chosen):
        unread.append("the series with no forecastDate")
    return ForecastReading(
        rows=rows,
        unit=units.pop() or None,
        unread_columns=unread,
        remarks=remarks,
    )


def _series(source: Source, options: ReadOptions) -> Iterator[tuple[_Header, _Events]]:
    header: dict[str, Element] = {}
    events: list[tuple[datetime, float]] = []
    for element in elements_of(source, options):
        if element.name == "event":
            text = element.get("value")
            value = math.nan if text.lower() in ("", "nan") else number_in(text)
            if value is None:
                raise InputError(f"Line {element.line}: {text[:50]!r} is not a number. Correct it.")
            if not math.isnan(value) and value != number_in(_text(header, "missVal") or "-999"):
                events.append((_moment(element), value))
        elif element.name == "series":
            yield header, events
            header, events = {}, []
        elif element.inside("header"):
            header[element.name] = element


def _text(header: _Header, name: str) -> str:
    return header[name].text if name in header else ""


def _moment(element: Element) -> datetime:
    try:
        return datetime.fromisoformat(f"{element.get('date')} {element.get('time')}".strip())
    except ValueError:
        raise InputError(
            f"Line {element.line} has no readable date and time. Correct it."
        ) from None


def _whole_days(
    header: _Header, events: _Events, issued: date | None
) -> tuple[dict[date, float], int, str]:
    """Each whole day's mean or total, how many values that took, and the hour that days start."""
    step = header.get("timeStep")
    seconds = step and _SECONDS.get(step.get("unit"), 0) * (number_in(step.get("multiplier")) or 1)
    if not seconds or seconds < 1 or _DAY % seconds:
        raise InputError("Its time step does not divide a day. Export it by the day or finer.")
    kind = _text(header, "type")
    # A mean or a total is stamped at the end of its step.
    shift = timedelta(seconds=seconds / 2 if kind in ("mean", "accumulative") else 0)
    days: dict[date, list[float]] = {}
    for moment, value in events:
        days.setdefault((moment - shift).date(), []).append(value)
    gather = math.fsum if kind == "accumulative" and not _is_rate(header) else fmean
    whole = {
        day: gather(values)
        for day, values in days.items()
        if len(values) == _DAY // seconds and (issued is None or day >= issued)
    }
    start = "00:00"
    if shift and events:
        middle = events[0][0] - shift
        since_midnight = middle - datetime.combine(middle.date(), time(), middle.tzinfo)
        start = f"{middle - since_midnight // (2 * shift) * 2 * shift - shift:%H:%M}"
    return whole, len(whole) * int(_DAY // seconds), start


def _is_rate(header: _Header) -> bool:
    """Exports call a step's mean flow accumulative too. CFSD is a volume: a day of 1 ft3/s."""
    unit = find_unit(_text(header, "units"))
    return unit is not None and unit.quantity == "rate" and unit != find_unit("CFSD")
