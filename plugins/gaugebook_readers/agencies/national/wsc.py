"""Water Survey of Canada CSV: a row for each date, or months across, or annual extremes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from gaugebook.plugin import InputError, ReadOptions, Source, Step
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.raw import (
    Codes,
    RawSeries,
    marks_for,
    name_for,
    station_of,
    whole_number,
)
from gaugebook_readers.agencies.text import cells_of, head_lines, lines_of, row_of
from gaugebook_readers.parsing.cells import delimiter_of
from gaugebook_readers.parsing.words import MONTH_NUMBERS, fold

# The Survey's symbols, which its printed tables put after the value, as in 12.3 B.
_SYMBOLS = ("A", "B", "D", "E", "R", "S")
CODES: Codes = (("E", "estimated"), ("D", "dry"))
_ROLES = {
    "id": "id", "param": "param", "parameter": "param", "date": "date", "dates": "date",
    "mm--yyyy": "month", "mm--aaaa": "month", "year": "year", "année": "year", "dd": "day",
    "jj": "day", "value": "value", "valeur": "value", "flow": "value", "level": "value",
    "sym": "flag", "symbol": "flag", "mm--dd": "when", "mm--jj": "when", "max": "max", "min": "min",
}  # fmt: skip
_LEGEND = re.compile(r"([^(),;]{1,80})\(([^()]{1,20})\) *\(PARAM *= *(\d+)\)")
_DATA = re.compile(r"[\d.]+($|[-/ ,])")
_STAGE, _FLOW = ("stage", "m"), ("flow", "m3/s")
_PARAMETERS = {
    "1": _FLOW, "6": _FLOW, "47": _FLOW, "discharge": _FLOW, "2": _STAGE, "3": _STAGE,
    "46": _STAGE, "water level": _STAGE,
}  # fmt: skip


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    roles: list[str]
    """For each column its role, or the number of its month."""
    values: list[int]
    step: Step | None
    headings: list[str]


def _role(heading: str) -> str:
    heading = heading.partition("/")[0].strip()
    month = re.match(r"[^\W\d_]{3,}", fold(heading))
    return _ROLES.get(heading) or str(MONTH_NUMBERS.get(month[0], "") if month else "")


def _layout(line: str, titled: bool) -> _Layout | None:
    delimiter = delimiter_of(line)
    headings = cells_of(line.lower().rstrip(delimiter), delimiter)[:100]
    roles = [_role(heading) for heading in headings]
    if not titled and not {"id", "param"} <= set(roles):
        return None
    step: Step | None
    if len(values := [at for at, role in enumerate(roles) if role.isdigit()]) == 12:
        step = "day" if "day" in roles else "month"
    elif "when" in roles:
        values, step = [at for at, role in enumerate(roles) if role in ("max", "min")], "event"
    else:
        values = [at for at, role in enumerate(roles) if role == "value"]
        step = "month" if "month" in roles else None
        if len(values) != 1:
            return None
        if "date" in roles or step:
            return _Layout(delimiter, roles, values, step, headings)
        step = "day" if "day" in roles else "year"
    return _Layout(delimiter, roles, values, step, headings) if "year" in roles else None


def _recognises(source: Source) -> bool:
    lines = head_lines(source)[:6]
    titled = any(_LEGEND.search(line[:1000]) for line in lines)
    # Any table may have an id and a parameter, but not with symbols and Canadian station numbers.
    canadian = any(re.match(r'\s*"?\d\d[A-Z]{2}[A-Z\d]\d\d\b', line) for line in lines)
    return (titled or canadian) and any(_layout(line, titled) for line in lines)


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    legend: dict[str, tuple[str, str]] = {}
    collected: dict[tuple[str, str, str], RawSeries] = {}
    layout: _Layout | None = None
    for number, line in lines_of(source, options):
        if not line.lstrip(' "')[:1].isdigit():
            for what, unit, code in _LEGEND.findall(line[:1000]):
                legend[code] = (name_for(unit, what), unit)
            if (found := _layout(line, bool(legend))) is not None:
                layout = found
                continue
        if layout is None:
            continue
        if not any(map(_DATA.match, cells_of(line, layout.delimiter))):
            continue  # A title, or the closing disclaimer.
        cells = row_of(line, number, len(layout.roles), layout.delimiter)
        row = dict(zip(layout.roles, cells, strict=False))
        parameter = row.get("param", "").removesuffix(".0") or _only_parameter(legend, number)
        for at in layout.values:
            extreme = layout.roles[at] if layout.step == "event" else ""
            key = (row.get("id", ""), parameter, extreme)
            if (raw := collected.get(key)) is None:
                raw = collected[key] = _new_series(key, legend, layout, at)
            _add(raw, layout, row, cells, at, number)
    yield from collected.values()


def _only_parameter(legend: dict[str, tuple[str, str]], line: int) -> str:
    if len(legend) != 1:
        raise InputError(
            f"Line {line} has no PARAM to say which of the title's variables it holds. Restore "
            "that column, or use --format table."
        )
    return next(iter(legend))


def _add(
    raw: RawSeries, layout: _Layout, row: dict[str, str], cells: list[str], at: int, line: int
) -> None:
    value = cells[at]
    flag = cells[at + 1] if layout.roles[at + 1 : at + 2] == ["flag"] else ""
    if "date" in row:
        raw.add(line, row["date"], value, flag or row.get("flag", ""))
    elif "month" in row:
        raw.add(line, "-".join(reversed(row["month"].split("--"))), value, flag)
    elif layout.step == "event":
        when = cells[at - 1] if layout.roles[at - 1] == "when" else row["when"]
        if value:
            raw.add(line, f"{row['year']}-{when.replace('--', '-')}".strip("-"), value, flag)
    elif layout.step != "day":
        month = f"-{layout.roles[at]}" if layout.step == "month" else ""
        raw.add(line, row["year"] + month, value, flag)
    else:
        year, day = whole_number(row["year"], "year", line), whole_number(row["day"], "day", line)
        if layout.roles[at].isdigit():
            raw.add_day(line, year, int(layout.roles[at]), day, value, flag)
        elif 1 < year < 9000 and (when_ := date(year, 1, 1) + timedelta(day - 1)).year == year:
            raw.add(line, when_.isoformat(), value, flag)
        elif value:
            raise InputError(f"{year} has no day {day}, as line {line} says. Correct it.")


def _new_series(
    key: tuple[str, str, str], legend: dict[str, tuple[str, str]], layout: _Layout, at: int
) -> RawSeries:
    code, parameter, extreme = key
    # Code 3 is daily level in the web service, which has no PARAM, and sediment in the archive.
    known = None if parameter == "3" and "param" in layout.headings else parameter.partition("/")[0]
    name, unit = legend.get(parameter) or _PARAMETERS.get(known or "", (f"param-{parameter}", ""))
    raw = RawSeries(
        station=station_of(code),
        column=f"PARAM={parameter}" + (f",{extreme.upper()}" if extreme else ""),
        aliases=(parameter, f"PARAM={parameter}", layout.headings[at]),
        name=name,
        statistic=extreme,
        unit=unit,
        unit_from="the Survey" if unit and parameter not in legend else "",
        step=layout.step,
        decimal_marks=marks_for(layout.delimiter),
        letter_flags=_SYMBOLS,
        codes=CODES,
        day="local",
    )
    if name == "flow" and extreme == "max":
        # The largest daily mean is lower than the peak, and only the peak has a time of day.
        timed = any(heading.startswith("hh:mm") for heading in layout.headings)
        raw.name, raw.statistic, raw.kind = "peak", "", "instantaneous" if timed else "maximum"
    elif extreme:
        raw.name = f"annual-{name}"
    return raw


READER = agency_reader("wsc", "Water Survey of Canada CSV, long and wide", _recognises, _collect)
