"""Global Runoff Data Centre station files, daily and monthly."""

import re
from collections.abc import Iterator

from gaugebook.plugin import ReadOptions, Source, count_of
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.raw import RawSeries, name_for, station_of
from gaugebook_readers.agencies.text import cells_of, lines_of, named_row
from gaugebook_readers.parsing.cells import delimiter_of
from gaugebook_readers.parsing.numbers import number_in

_HEADER = re.compile(r'^ *"?YYYY-MM(-DD)?"? *[;,\t]', re.MULTILINE)
_LABEL = re.compile(
    r'"?#\s*(GRDC-No|River|Station|Lat|Long|Catchment|Data Set|Unit|Data lines)[^:]*:'
)
_MISSING = -999.0


def _recognises(source: Source) -> bool:
    head = source.head_text.replace("\r", "\n")
    return "GRDC-No" in head and _HEADER.search(head) is not None


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    facts: dict[str, str] = {}
    header: list[str] = []
    collected: list[RawSeries] = []
    delimiter = ";"
    for number, line in lines_of(source, options):
        if line.startswith(("#", '"#')):
            if header and "GRDC-No" in line:
                yield from _checked(collected, facts)
                facts, header, collected = {}, [], []
            if found := _LABEL.match(line):
                facts.setdefault(found[1], line[found.end() :].strip(' \t;,"'))
        elif _HEADER.match(line):
            delimiter = delimiter_of(line)
            header = cells_of(line.rstrip(delimiter), delimiter)
            collected = _new_series(facts, header, apart=bool(options.column))
        elif collected:
            row = named_row(line, number, header, delimiter)
            _add_row(collected, row, row[header[0]], number)
    yield from _checked(collected, facts)


def _new_series(facts: dict[str, str], header: list[str], *, apart: bool) -> list[RawSeries]:
    station = station_of(
        *(facts.get(key, "") for key in ("GRDC-No", "Station", "River", "Lat", "Long", "Catchment"))
    )
    # Some copies have lost the superscript to a wrong encoding.
    unit = re.sub(r"^m[^/]{0,4}/s$", "m3/s", facts.get("Unit", "m3/s"))
    content = facts.get("Data Set", "").upper()
    # The two versions apart are built only when asked for.
    versions = [name for name in ("Original", "Calculated") if name in header and apart]
    return [
        RawSeries(
            station=station,
            column=column,
            name=name_for(unit, content),
            rank=rank,
            unit=unit,
            step="month" if "MONTHLY" in content else "day" if "DAILY" in content else None,
            decimal_marks=".,",
            missing=(str(_MISSING),),
        )
        for rank, column in enumerate(["Value", *versions])
    ]


def _add_row(collected: list[RawSeries], row: dict[str, str], time: str, line: int) -> None:
    merged, *single = collected
    code = number_in(row.get("Flag"))
    flag = "" if code in (None, _MISSING) else f"{code:g}"
    value = row.get("Value") or row.get("Original", "")
    if merged.step == "month":
        # A monthly flag is the percentage of days behind the calculated mean.
        flag = flag and f"{flag}%"
    for raw in single:
        own = "" if merged.step == "month" and raw.column == "Original" else flag
        raw.add(line, time, row[raw.column], own)
    if (flag == "1" or _is_missing(value)) and not _is_missing(row.get("Calculated", "")):
        value, flag = row["Calculated"], f"calculated {flag}".strip()
    elif merged.step == "month":
        flag = ""
    merged.add(line, time, value, flag)


def _is_missing(cell: str) -> bool:
    """Not so for 12k, which must be refused and not passed over."""
    return number_in(cell) == _MISSING or cell.startswith("#") or not re.search(r"\d", cell)


def _checked(collected: list[RawSeries], facts: dict[str, str]) -> Iterator[RawSeries]:
    for raw in collected:
        stated = number_in(facts.get("Data lines"))
        if stated is not None and stated > len(raw.lines):
            raw.warnings.append(
                f"The header counts {stated:g} data lines, but there are {len(raw.lines)}: "
                "the file may be cut short."
            )
        if doubted := raw.flags.count("99"):
            raw.warnings.append(f"Kept {count_of(doubted, 'value')} flagged 99, not recommended.")
        if taken := sum(flag.startswith("calculated") for flag in raw.flags):
            raw.guesses.append(
                f"Took {count_of(taken, 'value')} from Calculated, where Original is missing or "
                "was corrected (--column Original)."
            )
        yield raw


READER = agency_reader("grdc", "GRDC daily and monthly station files", _recognises, _collect)
