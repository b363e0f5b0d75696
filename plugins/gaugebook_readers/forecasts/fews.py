"""Forecasts in Delft-FEWS Published Interface XML, which has a series for each member."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from gaugebook.plugin import (
    ForecastReading,
    InputError,
    ReadOptions,
    Source,
    find_unit,
    listing,
)
from gaugebook_readers.agencies.markup import Element, elements_of, starts_with
from gaugebook_readers.forecasts.days import DAY, Trace, daily_rows
from gaugebook_readers.parsing.numbers import number_in

_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": DAY}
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
    rows, remarks = daily_rows(_trace(*series) for series in forecasts)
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


def _trace(header: _Header, events: _Events) -> Trace:
    step, kind = header.get("timeStep"), _text(header, "type")
    seconds = step and _SECONDS.get(step.get("unit"), 0) * (number_in(step.get("multiplier")) or 1)
    return Trace(
        station=_text(header, "locationId"),
        issued=_moment(header["forecastDate"]).date() if "forecastDate" in header else None,
        member=_text(header, "ensembleMemberIndex") or _text(header, "ensembleMemberId"),
        events=events,
        seconds=seconds or 0,
        over_step=kind in ("mean", "accumulative"),
        totals=kind == "accumulative" and not _is_rate(header),
    )


def _is_rate(header: _Header) -> bool:
    """Exports call a step's mean flow accumulative too. CFSD is a volume: a day of 1 ft3/s."""
    unit = find_unit(_text(header, "units"))
    return unit is not None and unit.quantity == "rate" and unit != find_unit("CFSD")
