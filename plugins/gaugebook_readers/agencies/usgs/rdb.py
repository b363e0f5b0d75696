"""USGS tab-separated RDB: daily and instantaneous values, monthly and annual means, and peaks.

Comment lines name the sites and series. Each site may have a header of its own, which is followed
by a line of field widths such as ``5s 15s``.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.raw import RawSeries, marks_for, station_of, whole_number
from gaugebook_readers.agencies.text import cells_of, head_lines, lines_of, named_row
from gaugebook_readers.agencies.usgs.codes import WATER_YEAR_START, as_peaks, describe
from gaugebook_readers.parsing.cells import delimiter_of

_SITE = re.compile(r"#\s+[A-Z][A-Z0-9]{2,4}\s+(\d{8,15})\s+(?:\d{5}\s\s+)?(\S.*)")
_SERIES = re.compile(r"#\s+(\d+)\s+(\d{5})\s+(?:(\d{5})\s+(?:-?\d+\s+|-+\s+)?)?(\S.*)")
_PARAMETER = re.compile(r"#\s+(\d{5})\s+([A-Za-z][^\t]*)")
_COLUMN = re.compile(r"(?:(\w+?)_)?(?<!\d)(0[0-9]{4}|\d{5})(?:_(\d{5}))?")
_WIDTHS = re.compile(r'"?\d*[sdnSDN]"?[\t,;]"?\d*[sdnSDN]\b')
_TIMES = ("datetime", "dv_dt", "peak_dt", "year_nu", "month_nu")
# A code may be joined to its value, as in e12 for an estimate and 12_Ice.
_CODES = (
    "A", "P", "E", "e", "Ice", "Eqp", "Ssn", "Bkw", "Dis", "Rat", "Mnt", "Fld", "Dry", "Pr", "Tst",
    "Zfl", "ZFL",
)  # fmt: skip
_SUMMER_TIME = re.compile(r"[A-Z]+DT")


@dataclass
class _Notes:
    """What the comments have said so far."""

    sites: dict[str, str] = field(default_factory=dict)
    series: dict[str, str] = field(default_factory=dict)
    water_years: bool = False

    def take(self, line: str) -> None:
        line = line.strip('"').rstrip('\t ,;"')
        if found := _SITE.match(line):
            self.sites[found[1]] = found[2]
        elif found := _SERIES.match(line):
            self.series["_".join(filter(None, found.groups()[:3]))] = found[4]
        elif found := _PARAMETER.match(line):
            self.series[found[1]] = found[2].strip()
        self.water_years |= bool(re.search(r"year_nu\s+water|statYearType=water", line, re.I))


def _is_header(line: str) -> bool:
    return line.lstrip('" ')[:7].lower() in ("agency_", "site_no")


def _recognises(source: Source) -> bool:
    lines = head_lines(source)
    rest = [line for line in lines if not line.startswith(("#", '"#'))]
    if len(rest) < 2:
        # The list of a state's sites can be longer than the head.
        return any(map(_SITE.match, lines)) and "Geological Survey" in source.head_text
    if not _is_header(rest[0]):
        return False
    header = cells_of(rest[0].lower(), delimiter_of(rest[0]))
    valued = any(name in ("peak_va", "mean_va", "dv_va") or _codes(name) for name in header)
    timed = "site_no" in header and any(name in header for name in _TIMES)
    return timed and valued and ("\t" in rest[0] or bool(_WIDTHS.match(rest[1])))


def _codes(heading: str) -> tuple[str, str, str] | None:
    """The series id, parameter and statistic in a heading such as 18624_00060_00003."""
    if (found := _COLUMN.fullmatch(heading[:200])) is None:
        return None
    series, parameter, statistic = found[1] or "", found[2], found[3] or ""
    if not statistic and len(series) == 5 and series[0] == "0" and parameter < "00009":
        return "", series, parameter
    return series, parameter, statistic


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    notes = _Notes()
    collected: dict[tuple[str, str], RawSeries] = {}
    header: list[str] = []
    columns: dict[str, str] = {}
    delimiter = "\t"
    for number, line in lines_of(source, options):
        if line.startswith(("#", '"#')):
            notes.take(line)
        elif _is_header(line):
            delimiter = delimiter_of(line)
            header = cells_of(line.lower().rstrip(delimiter), delimiter)
            columns = _value_columns(header, number)
        elif header and not _WIDTHS.match(line):
            row = named_row(line, number, header, delimiter)
            site, time = row.get("site_no", ""), _time(row, number)
            for heading, flags in columns.items():
                column = heading
                if heading == "mean_va":
                    column = f"{row.get('ts_id') or row.get('dd_nu', '')}_{row.get('parameter_cd')}"
                if (raw := collected.get((site, column))) is None:
                    raw = collected[site, column] = _new_series(row, heading, column, notes)
                    raw.decimal_marks, raw.letter_flags = marks_for(delimiter), _CODES
                flag = row.get(flags, "")
                if row[heading] or flag:
                    if _SUMMER_TIME.match(row.get("tz_cd", "")):
                        raw.summer_rows.append(len(raw.lines))
                    raw.add(number, time, row[heading], "" if flag == "NA" else flag)
    yield from collected.values()


def _value_columns(header: list[str], line: int) -> dict[str, str]:
    """Each column of values, with its column of flags."""
    if "day_nu" in header or ("month_nu" in header and "year_nu" not in header):
        raise InputError(
            f"The table from line {line} holds statistics for each day or month over all years, "
            "which are no series. Download the daily values or monthly means."
        )
    known = {"peak_va": "peak_cd", "gage_ht": "gage_ht_cd", "mean_va": "", "dv_va": "dv_cd"}
    return {name: known.get(name, f"{name}_cd") for name in header if name in known or _codes(name)}


def _time(row: dict[str, str], line: int) -> str:
    if "year_nu" in row:
        year = f"{whole_number(row['year_nu'], 'year', line):04}"
        return f"{year}-{row['month_nu']}" if "month_nu" in row else year
    return row.get("datetime") or row.get("peak_dt") or row.get("dv_dt", "")


def _new_series(row: dict[str, str], heading: str, column: str, notes: _Notes) -> RawSeries:
    site = row.get("site_no", "")
    # A spreadsheet drops the leading zero that the comments still have.
    site = site.zfill(8) if site.zfill(8) in notes.sites else site
    raw = RawSeries(station=station_of(site, notes.sites.get(site, "")), column=column)
    if heading in ("peak_va", "gage_ht"):
        raw.name, raw.unit = ("peak", "ft3/s") if heading == "peak_va" else ("peak-stage", "ft")
        raw.aliases = ("stage",) if heading == "gage_ht" else ()
        return as_peaks(raw)
    if heading == "mean_va":
        parameter = row.get("parameter_cd", "00060").zfill(5)
        raw.step, raw.aliases = "month" if "month_nu" in row else "year", (heading,)
        if raw.step == "year" and notes.water_years:
            raw.year_start = WATER_YEAR_START
        return describe(raw, parameter, "00003", notes.series.get(parameter, ""))
    series, parameter, statistic = _codes(heading) or ("", "00060", "00003")
    raw.aliases, raw.instantaneous = (series,), "tz_cd" in row
    return describe(raw, parameter, statistic, notes.series.get(heading, ""))


READER = agency_reader(
    "usgs-rdb",
    "USGS RDB: daily, instantaneous, monthly and annual values, and annual peaks",
    _recognises,
    _collect,
)
