"""NOAA's tables of forecasts by the hour: the CNRFC's ensembles, and the input of WRES."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import pairwise

from gaugebook.plugin import ForecastReading, InputError, ReadOptions, Source, listing
from gaugebook_readers.forecasts.days import DAY, Trace, daily_rows
from gaugebook_readers.parsing.numbers import number_in

_MOST_CELLS = 5_000_000
_NO_FORECAST = (-999, -9999)
_IN_UTC = "Its values were gathered into days of UTC. Check that the record's days are the same."
_WRES = ("start_date", "value_date", "variable_name", "location", "measurement_unit", "value")
_WRES_MEMBER = ("ensemble_name", "qualifier_id", "ensemblemember_id")
_WRES_SCALE = ("timescale_in_minutes", "timescale_function")
_Events = list[tuple[datetime, float]]


def detect_cnrfc(source: Source) -> float:
    return 0.9 if re.match(r"GMT(,\w+)+,?\s+,QINE\b", source.head_text) else 0.0


def detect_wres(source: Source) -> float:
    headings = re.findall(r"\w+", source.head_text.partition("\n")[0].lower())
    return 0.9 if {*_WRES} <= {*headings} else 0.0


def read_cnrfc(source: Source, options: ReadOptions) -> ForecastReading:
    """A column for each member, under its station's id and the parameter. The issue is row one."""
    (_, stations), (_, parameters), *body = _rows(source, options)
    moments = [_moment(line, cells[0]) for line, cells in body]
    if (seconds := _step(moments)) >= DAY:
        raise InputError("Its steps are days, whose dates are unclear. Add the hourly file.")
    rows, remarks = daily_rows(
        Trace(
            station=stations[place],
            issued=min(moments).date(),
            member=str(place),
            events=[
                (moment, value)
                for moment, (line, cells) in zip(moments, body, strict=True)
                if (value := _number(line, cells[place])) is not None
            ],
            seconds=seconds,
        )
        for place, parameter in enumerate(parameters)
        if parameter == "QINE"
    )
    unit = "It states no unit, and was taken to be in kcfs, as the CNRFC's flows are."
    return ForecastReading(
        rows=rows,
        unit="kcfs",
        unread_columns=sorted({*parameters} - {"", "QINE"}),
        remarks=[*remarks, _IN_UTC, unit],
    )


def read_wres(source: Source, options: ReadOptions) -> ForecastReading:
    """A row for each value of each member."""
    (_, headings), *body = _rows(source, options)
    names = [heading.lower() for heading in headings]
    table = [(line, dict(zip(names, cells, strict=True))) for line, cells in body]
    variables = sorted({row["variable_name"] for _, row in table})
    wanted = options.column or (variables[0] if len(variables) == 1 else None)
    if wanted not in variables:
        raise InputError(f"It holds {listing(variables)}. Choose one with --column.")
    table = [(line, row) for line, row in table if row["variable_name"] == wanted]
    if len(units := {row["measurement_unit"] for _, row in table}) > 1:
        raise InputError(f"Its values are in {listing(sorted(units))}. Export them in one unit.")
    series: dict[tuple[str, datetime, str, float, str], _Events] = {}
    for line, row in table:
        member = " ".join(row.get(name, "") for name in _WRES_MEMBER)
        minutes, function = (row.get(name, "") for name in _WRES_SCALE)
        issued, scale = _moment(line, row["start_date"]), _number(line, minutes) or 0
        events = series.setdefault((row["location"], issued, member, scale, function.upper()), [])
        value = _number(line, row["value"])
        events.append((_moment(line, row["value_date"]), math.nan if value is None else value))
    rows, remarks = daily_rows(_wres_trace(*key, events) for key, events in series.items())
    return ForecastReading(
        rows=rows,
        unit=units.pop() or None,
        unread_columns=[name for name in variables if name != wanted],
        remarks=[*remarks, _IN_UTC],
    )


def _wres_trace(
    station: str, issued: datetime, member: str, minutes: float, function: str, events: _Events
) -> Trace:
    # To WRES, a time scale of a minute or less is an instant.
    over_step = minutes > 1
    if over_step and function not in ("MEAN", "TOTAL"):
        raise InputError(f"Its timescale_function is {function!r}. Export means or totals.")
    moments = [moment for moment, _ in events]
    seconds = 60 * minutes if over_step and not moments[1:] else _step(moments)
    if over_step and seconds != 60 * minutes:
        raise InputError("Its time scale differs from its step. Export one value for each step.")
    return Trace(
        station=station,
        issued=issued.date(),
        member=member,
        events=[event for event in events if not math.isnan(event[1])],
        seconds=seconds,
        over_step=over_step,
        totals=over_step and function == "TOTAL",
    )


def _rows(source: Source, options: ReadOptions) -> list[tuple[int, list[str]]]:
    """Each with its line, and as wide as the first."""
    rows: list[tuple[int, list[str]]] = []
    for line, cells in _lines(source, options):
        width = len(rows[0][1]) if rows else len(cells) - (not cells[-1])
        if len(cells) < width or any(cells[width:]):
            raise InputError(f"Line {line} has {len(cells)} cells, not {width}. Correct it.")
        if width * len(rows) > _MOST_CELLS:
            raise InputError(f"It has over {_MOST_CELLS:,} cells. Add it in several files.")
        rows.append((line, cells[:width]))
    if not rows[1:]:
        raise InputError("It holds no forecast. Check the file.")
    return rows


def _lines(source: Source, options: ReadOptions) -> Iterator[tuple[int, list[str]]]:
    with source.open_text(options.encoding) as text:
        for line, cells in enumerate(csv.reader(text), 1):
            if any(cells):
                yield line, [cell.strip() for cell in cells]


def _moment(line: int, text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            f"Line {line}: {text[:50]!r} is not a time. Write it like 2015-03-17T12:00:00Z."
        ) from None
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def _number(line: int, text: str) -> float | None:
    if text.lower() in ("", "nan"):
        return None
    if (value := number_in(text)) is None:
        raise InputError(f"Line {line}: {text[:50]!r} is not a number. Correct it.")
    return None if value in _NO_FORECAST else value


def _step(moments: Sequence[datetime]) -> float:
    steps = [(later - moment).total_seconds() for moment, later in pairwise(sorted(moments))]
    if not min(steps, default=0):
        raise InputError("A forecast has under two times, or one twice. Export each step once.")
    return min(steps)
