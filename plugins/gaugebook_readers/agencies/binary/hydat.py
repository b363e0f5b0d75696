"""Canada's HYDAT database, in SQLite: a row for each month, with 31 days across."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

import numpy as np

from gaugebook.plugin import InputError, ReadOptions, Source, listing
from gaugebook_readers.agencies.binary.opening import MOST_VALUES, on_disk
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.national.wsc import CODES
from gaugebook_readers.agencies.raw import RawSeries, station_of

_TABLES = {"flow": "DLY_FLOWS", "stage": "DLY_LEVELS", "peak": "ANNUAL_INSTANT_PEAKS"}
_FACTS = "STATION_NUMBER, STATION_NAME, LATITUDE, LONGITUDE, DRAINAGE_AREA_GROSS"


@contextmanager
def _opened(source: Source) -> Iterator[tuple[sqlite3.Connection, set[str]]]:
    """The database, which is never written to, and its tables. A view could run for ever."""
    with (
        on_disk(source) as path,
        closing(sqlite3.connect(f"{path.as_uri()}?mode=ro&immutable=1", uri=True)) as database,
    ):
        try:
            rows = database.execute("SELECT upper(name) FROM sqlite_master WHERE type = 'table'")
            yield database, {name for (name,) in rows}
        except sqlite3.Error as error:
            raise InputError(f"The database cannot be read ({error}). Download it again.") from None


def _recognises(source: Source) -> bool:
    if not source.head.startswith(b"SQLite format 3\0"):
        return False
    with suppress(InputError), _opened(source) as (_, tables):
        return not tables.isdisjoint(_TABLES.values())
    # A download that was cut short is still best explained by this reader.
    return b"STATION_NUMBER" in source.head


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    with _opened(source) as (database, tables):
        held = {
            name: [
                code for (code,) in database.execute(f"SELECT DISTINCT STATION_NUMBER FROM {table}")
            ]
            for name, table in _TABLES.items()
            if table in tables
        }
        name, codes = _chosen(held, options)
        table = _TABLES[name]
        (rows,) = database.execute(f"SELECT count(*) FROM {table}").fetchone()
        if len(codes) > 1 and 31 * rows > MOST_VALUES:
            raise InputError(
                f"It holds {len(codes):,} stations, which is too many for one import. Name one "
                "with --station."
            )
        facts = database.execute(f"SELECT {_FACTS} FROM STATIONS") if "STATIONS" in tables else ()
        about = {code: rest for code, *rest in facts}
        for code in codes:
            title, *numbers = about.get(code, [""])
            raw = RawSeries(
                station=station_of(str(code), str(title or ""), "", *map(_number, numbers)),
                column=name,
                name=name,
                aliases=(table,),
                unit="m" if name == "stage" else "m3/s",
                codes=CODES,
                place="row",
            )
            others = [other for other in held if other != name and code in held[other]]
            if others and not options.column:
                raw.guesses.append(f"Read {name}, not {listing(others, 'or')} (--column).")
            (_add_peaks if name == "peak" else _add_days)(raw, database, code)
            yield raw


def _chosen(held: dict[str, list[str]], options: ReadOptions) -> tuple[str, list[str]]:
    """Only what is asked for is read, since the whole database has over a gigabyte."""
    known = sorted({str(code) for codes in held.values() for code in codes})
    if options.station is not None and len(known) > 1:
        if options.station not in known:
            raise InputError(
                f"It has no station {options.station}. Give --station one of "
                f"{listing(known, 'or', 12)}."
            )
        held = {name: [options.station] for name in held if options.station in held[name]}
    names = [name for name, codes in held.items() if codes]
    asked = (options.column or "").strip().casefold()
    for name in names:
        if asked in ("", name, _TABLES[name].casefold()):
            return name, held[name]
    remedy = f"Give --column {listing(names, 'or')}." if names else "Download it again."
    raise InputError(f"It has no values of {asked or 'flow'}. {remedy}")


def _number(value: object) -> str:
    """The Survey's 3.79 is kept in single precision, as 3.7899999618530273."""
    if (
        isinstance(value, float)
        and abs(value) < 1e38
        and float(single := np.float32(value)) == value
    ):
        return str(single)
    return "" if value is None else str(value)


def _add_days(raw: RawSeries, database: sqlite3.Connection, code: str) -> None:
    raw.step, raw.kind, raw.day = "day", "mean", "local"
    prefix = "FLOW" if raw.name == "flow" else "LEVEL"
    days = ", ".join(f"{prefix}{day}, {prefix}_SYMBOL{day}" for day in range(1, 32))
    query = f"SELECT rowid, YEAR, MONTH, {days} FROM {_TABLES[raw.name]} WHERE STATION_NUMBER = ?"
    for row, year, month, *cells in database.execute(f"{query} ORDER BY YEAR, MONTH", [code]):
        for day, (value, symbol) in enumerate(zip(cells[::2], cells[1::2], strict=True), 1):
            if value is not None:
                raw.add_day(row, int(year), int(month), day, _number(value), symbol or "")


def _add_peaks(raw: RawSeries, database: sqlite3.Connection, code: str) -> None:
    raw.step, raw.kind = "event", "instantaneous"
    query = (
        "SELECT rowid, YEAR, MONTH, DAY, PEAK, SYMBOL FROM ANNUAL_INSTANT_PEAKS "
        "WHERE STATION_NUMBER = ? AND DATA_TYPE = 'Q' AND PEAK_CODE = 'H'"
    )
    for row, year, month, day, value, symbol in database.execute(query, [code]):
        raw.add(row, f"{year}-{month or 0:02}-{day or 0:02}", _number(value), symbol or "")


READER = agency_reader("hydat", "Canada's HYDAT database", _recognises, _collect, version="1")
