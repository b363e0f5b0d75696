"""ZRXP, the exchange format of KISTERS WISKI: blocks of ``#KEYvalue|*|`` headers and values."""

import re
from collections.abc import Iterator

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.raw import RawSeries, name_for, station_of
from gaugebook_readers.agencies.text import head_lines, lines_of

_FIELD = re.compile(
    r"(SANR|SNAME|SWATER|CNAME|CNR|CUNIT|REXCHANGE|RINVAL|TSPATH|TSNAME|LAYOUT)(.*)"
)
_SEPARATOR = re.compile(r"\|\*\||;\*;")
_CELL = re.compile(r'"[^"]*"|\S+')
_GERMAN_SYMBOLS = {"N": "rainfall", "LT": "air-temperature"}


def _recognises(source: Source) -> bool:
    headers = (line for line in head_lines(source)[:100] if line.startswith("#"))
    return any(_SEPARATOR.search(line) and _FIELD.search(line) for line in headers)


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    collected: dict[tuple[object, ...], RawSeries] = {}
    facts: dict[str, str] = {}
    raw: RawSeries | None = None
    layout: list[str] = []
    for number, line in lines_of(source, options):
        if line.startswith("##"):
            continue
        if line.startswith("#"):
            if raw is not None:
                facts, raw = {}, None
            fields = (_FIELD.match(part.strip(" #")) for part in _SEPARATOR.split(line))
            facts.update((found[1], found[2].strip(" *")) for found in fields if found)
            continue
        if raw is None:
            made = _new_series(facts)
            made.decimal_marks = ".,"
            raw = collected.setdefault((made.station, made.column, made.unit), made)
            raw.missing = tuple({*raw.missing, *made.missing})
            layout = re.findall(r"\w+", facts.get("LAYOUT", "").lower())
            layout = layout or ["timestamp", "value", "status"]
            if "forecast" in layout or "member" in layout:
                raise InputError(
                    f"The block from line {number} is an ensemble forecast, not a record. Export "
                    "one member with the layout (timestamp,value)."
                )
        row = dict(zip(layout, _CELL.findall(line), strict=False))
        flag = row.get("status") or row.get("primary_status", "")
        raw.add(number, row.get("timestamp", ""), row.get("value", ""), flag)
    yield from collected.values()


def _new_series(facts: dict[str, str]) -> RawSeries:
    # A path is /site/station/parameter/series.
    path = [*facts.get("TSPATH", "").strip("/").split("/"), "", "", ""]
    unit, exchange = facts.get("CUNIT", ""), facts.get("REXCHANGE", "")
    names = [name for name in (facts.get("CNAME"), path[2], facts.get("CNR")) if name]
    names = [name for name in names if not name.isdigit()]
    series = facts.get("TSNAME") or path[3]
    extreme = re.search(r"(?<![a-z\d])(Max|Min)(imum)?\b", series)
    raw = RawSeries(
        station=station_of(
            facts.get("SANR") or path[1] or exchange,
            facts.get("SNAME", ""),
            facts.get("SWATER", ""),
        ),
        column="/".join(filter(None, [*names[:1], series])) or exchange or "value",
        aliases=(*names, series, exchange),
        statistic=extreme[1].lower() if extreme else "",
        unit=unit,
        missing=(facts.get("RINVAL") or "-777",),
    )
    if names or unit:
        raw.name = _GERMAN_SYMBOLS.get("".join(names[:1])) or name_for(unit, *names)
    else:
        raw.guesses.append("The file names no variable, so it was taken for flow (--name).")
    return raw


READER = agency_reader("zrxp", "ZRXP, from KISTERS WISKI", _recognises, _collect)
