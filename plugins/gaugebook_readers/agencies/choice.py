"""Which of a file's series to read."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from gaugebook.plugin import InputError, Reader, Reading, ReadOptions, Source, listing
from gaugebook_readers.agencies.raw import RawSeries
from gaugebook_readers.agencies.series import has_values, reading_from
from gaugebook_readers.assembly import no_whole_day

_PREFERRED = ("flow", "peak")
SURE = 0.95
"""The confidence of a reader that has found its format's signature."""


def agency_reader(
    name: str,
    description: str,
    recognises: Callable[[Source], bool],
    collect: Callable[[Source, ReadOptions], Iterable[RawSeries]],
    version: str = "3",
) -> Reader:
    def read(source: Source, options: ReadOptions) -> list[Reading]:
        readings = list(_readings(list(collect(source, options)), name, options))
        # Series without values are never chosen, so only daily means can leave nothing.
        if not any(reading.series.count for reading in readings):
            raise no_whole_day()
        return readings

    return Reader(
        name=name,
        version=version,
        description=description,
        detect=lambda source: SURE if recognises(source) else 0.0,
        read=read,
    )


def _readings(collected: list[RawSeries], reader: str, options: ReadOptions) -> Iterator[Reading]:
    if not collected:
        raise InputError(
            f"It holds no series in the {reader} format. Check that the download has data, or "
            "name another reader with --format."
        )
    collected = _of_station(collected, options.station)
    filled = [r for r in collected if r.fault or has_values(r, options)]
    if not filled:
        raise InputError(
            f"It holds no values for {_columns(collected)}. Check the period that was downloaded."
        )
    wanted = _asked_for(filled, collected, options.column) if options.column else filled
    # Discharge is preferred to other variables, and a mean to a maximum or minimum.
    wanted = [r for r in wanted if r.name in _PREFERRED] or wanted
    by_station = _by_station(wanted)
    everything = _by_station(filled)
    absent = [code for code in _by_station(collected) if code not in by_station]
    for code, candidates in by_station.items():
        chosen = _best(candidates)
        others = [r for r in everything[code] if all(r is not taken for taken in chosen)]
        for raw in chosen:
            reading = reading_from(raw, options)
            if others and not options.column:
                passed = f"Read {_columns(chosen)}, not {_columns(others, 'or')} (--column)."
                reading, others = replace(reading, guesses=[passed, *reading.guesses]), []
            if absent:
                left = (
                    f"Left out, having no values of {options.column or raw.name}: "
                    f"{listing(absent)}. Use --station to read what else one of them has."
                )
                reading, absent = replace(reading, warnings=[*reading.warnings, left]), []
            yield reading


def _by_station(collected: list[RawSeries]) -> dict[str, list[RawSeries]]:
    groups: dict[str, list[RawSeries]] = {}
    for raw in collected:
        groups.setdefault(raw.station.id if raw.station else "", []).append(raw)
    return groups


def _of_station(collected: list[RawSeries], asked: str | None) -> list[RawSeries]:
    # Picked here, or a file's only discharge would be renamed as the station that has none.
    stations = _by_station(collected)
    if asked is None or len(stations) == 1:
        return collected
    if asked not in stations:
        raise InputError(
            f"It has no station {asked}. Give --station one of {listing(list(stations), 'or', 12)}."
        )
    return stations[asked]


def _asked_for(filled: list[RawSeries], collected: list[RawSeries], column: str) -> list[RawSeries]:
    asked = column.strip().casefold()
    tests: tuple[Callable[[RawSeries], bool], ...] = (
        lambda raw: asked == raw.column.casefold(),
        lambda raw: asked in (alias.casefold() for alias in raw.aliases),
        lambda raw: asked in (raw.full_name, raw.name),
        lambda raw: asked in raw.description.casefold(),
    )
    for test in tests:
        if any(map(test, collected)):
            if found := list(filter(test, filled)):
                return found
            break
    raise InputError(
        f"It has no values under {column!r}. Give --column one of {_columns(filled, 'or')}."
    )


def _best(candidates: list[RawSeries]) -> list[RawSeries]:
    """For each variable at a station, the series to read."""
    with_means = {raw.name for raw in candidates if not raw.statistic}
    by_name: dict[str, list[RawSeries]] = {}
    for raw in candidates:
        if not raw.statistic or raw.name not in with_means:
            by_name.setdefault(raw.full_name, []).append(raw)
    chosen = []
    for name, versions in by_name.items():
        lowest = min(raw.rank for raw in versions)
        first, *tied = (raw for raw in versions if raw.rank == lowest)
        if tied:
            shown = [f"{r.column} (from {r.place} {r.lines[0]})" for r in (first, *tied)]
            raise InputError(
                f"It holds {len(shown)} series of {name}"
                + (f" for {first.station.id}" if first.station else "")
                + f". Choose with --column: {listing(shown, 'or', 12)}."
            )
        chosen.append(first)
    return chosen


def _columns(collected: list[RawSeries], conjunction: str = "and") -> str:
    shown = (
        r.column if r.column == r.full_name else f"{r.column} ({r.full_name})" for r in collected
    )
    return listing(list(dict.fromkeys(shown)), conjunction, 8)
