"""eHYD (Austria), with semicolons or fixed widths: a header, ``Werte:``, then times and values."""

import re
from collections.abc import Iterator

from gaugebook.plugin import ReadOptions, Source, Step
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.positions import AUSTRIAN_DATUM, Position
from gaugebook_readers.agencies.raw import RawSeries, name_for, station_of
from gaugebook_readers.agencies.text import lines_of

_ROW = re.compile(r"\s*([^\s;]+(?: \d\d?:[\d:]+)?)\s*;?\s*([^\s;]*(?:\s\d{3}\b[^\s;]*)*)(.*)")
"""A time, a value whose thousands may be parted by spaces, and a remark."""
_SERIES = re.compile(r"(\w+),[A-Z],(\w*),(\w*),(\d*),")
_ANGLES = re.compile(r"(\d\d) (\d\d) (\d\d)[\s;]+(4\d) (\d\d) (\d\d)")
_STEPS: dict[str, Step] = {"T": "day", "M": "month"}
_NAMES = {"GWTEP": "groundwater-temperature", "GWS": "groundwater-level"}


def _recognises(source: Source) -> bool:
    return "HZB-Nummer:" in source.head_text and "Werte:" in source.head_text


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    header: list[str] = []
    raw: RawSeries | None = None
    for number, line in lines_of(source, options):
        if raw is not None and line.startswith("Messstelle:"):
            yield raw
            header, raw = [], None
        if raw is None:
            header.append(line[:1000])
            if line.startswith("Werte:"):
                raw = _new_series(header)
                raw.decimal_marks = ".,"
        else:
            found = _ROW.match(line.replace('"', ""))
            time, value, remark = found.groups() if found else (line, "", "")
            raw.add(number, time, value, remark.strip(" ;\t"))
    if raw is not None:
        yield raw


def _new_series(header: list[str]) -> RawSeries:
    def fact(label: str) -> str:
        lines = (line for line in header if re.match(rf"\s*{label}[^:]*:", line))
        return next(lines, "").partition(":")[2].strip(' ;\t"')

    text = "\n".join(header)
    position = Position()
    # Positions are listed by the date from which they hold.
    if angles := _ANGLES.findall(text):
        parts = [int(part) for part in angles[-1]]
        east, north = (parts[k] + parts[k + 1] / 60 + parts[k + 2] / 3600 for k in (0, 3))
        position = (
            AUSTRIAN_DATUM.position(north, east) if "Bessel" in text else Position(north, east)
        )
    found = _SERIES.search(text)
    variable, statistic, interval, multiple = found.groups() if found else ("", "", "", "")
    variable = variable or fact("Exportzeitreihe")
    names = fact("HZB-Nummer"), fact("Messstelle(?=:)"), fact("Gew.{1,2}sser")
    unit = fact("Einheit").strip("[]")
    return RawSeries(
        station=station_of(*names, *position, fact(r"orogr\. ?Einzugsgebiet")),
        column=variable or "Werte",
        name=_NAMES.get(variable) or name_for(unit, variable),
        statistic=statistic.lower() if statistic in ("Max", "Min") else "",
        unit=unit,
        step=_STEPS.get(interval) if multiple == "1" else None,
    )


READER = agency_reader("ehyd", "eHYD, Hydrographischer Dienst Österreich", _recognises, _collect)
