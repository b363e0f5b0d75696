"""NetCDF time series: Caravan's file for each basin, and the layouts of the CF conventions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gaugebook.plugin import InputError, ReadOptions, Source, Station, Step, listing
from gaugebook_readers.agencies.binary.opening import check_size, library, on_disk
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.raw import KINDS, RawSeries, name_for, station_of, statistic_of

_SIGNATURES = (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF\r\n\x1a\n")
_STATIONS = re.compile(
    r"(?i)(n_?)?(station|gauge|gage|site|basin|catchment|watershed|feature|reach|riv|id$|loc)"
)
_IDS = re.compile(r"(?i)(station|gauge|gage|site|basin|feature)s?_?(id|no|number|code)s?(_|$)|id$")
_SINCE = re.compile(r"(\s*\w+ since [\d-]+(?:[ T]+[\d:.]+)?)\s*(.*)")
_FACTS = (
    ("station_name", "gauge_name", "name"),
    ("river_name", "river"),
    ("latitude", "lat", "geo_y"),
    ("longitude", "lon", "geo_x"),
)
_NARROWER = "Choose one station with --station, or one variable with --column."


@dataclass(frozen=True)
class _Times:
    dimension: str
    labels: np.ndarray[Any, Any]
    step: Step | None
    utc: bool
    bounded: bool
    """Whether each label is the start of its value's period."""


def _attribute(thing: Any, name: str) -> str:
    return str(thing.getncattr(name)).strip() if name in thing.ncattrs() else ""


def _collect(source: Source, options: ReadOptions) -> list[RawSeries]:
    netcdf = library("netCDF4", "netcdf", "netCDF4>=1.7")
    try:
        with on_disk(source) as path, netcdf.Dataset(path) as dataset:
            return list(_series_in(dataset, path, options))
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"The NetCDF file cannot be read ({cause}). Download it again.") from None


def _series_in(dataset: Any, path: Path, options: ReadOptions) -> Iterator[RawSeries]:
    variables = list(dataset.variables.values())
    clocks = [v for v in variables if v.ndim == 1 and _SINCE.match(_attribute(v, "units"))]
    if not clocks:
        raise InputError(
            "It has no variable of times, with units such as 'days since 1970-01-01'. Save the "
            "series with one, or as CSV."
        )
    # The library pads a classic file that was cut short with zeros, which would pass for flows.
    if dataset.data_model.startswith("NETCDF3") and _least_size(dataset) > path.stat().st_size:
        raise InputError("The NetCDF file is cut short. Download it again.")
    check_size(sum(v.size for v in variables if v.ndim < 2 and v in clocks), path, "Split it.")
    clock = max(clocks, key=lambda variable: variable.size)
    times = _times(dataset, clock)
    apart = {_attribute(v, key) for v in variables for key in ("bounds", "ancillary_variables")}
    on_time = [
        v
        for v in variables
        if times.dimension in v.dimensions and v not in clocks and v.name not in apart
        if np.dtype(v.dtype).kind in "fiu" and not _attribute(v, "instance_dimension")
    ]
    chosen = _chosen(dataset, on_time, options.column)
    passed = [v.name for v in on_time if v not in chosen and not options.column]
    total = 0
    for variable in chosen:
        parts = _parts(dataset, variable, times.dimension, path)
        asked = [part for part in parts if part[0] and part[0].id == options.station]
        if len(parts) > 1 and options.station and not asked:
            ids = listing([station.id for station, _, _ in parts if station], "or", 12)
            raise InputError(f"It has no station {options.station}. Give --station one of {ids}.")
        total += sum(times.labels[rows].size for _, _, rows in asked or parts)
        check_size(total, path, _NARROWER)
        for station, index, rows in asked or parts:
            raw = _new_series(dataset, variable, station, times)
            if passed:
                raw.guesses.append(f"Read {variable.name}, not {listing(passed, 'or')} (--column).")
            values = np.ma.masked_invalid(variable[index])
            # As text, a single-precision 0.95 is 0.95 again.
            cells = np.where(np.ma.getmaskarray(values), "", values.data.astype(str))
            raw.add_all(times.labels[rows].tolist(), cells.tolist())
            yield raw


def _least_size(dataset: Any) -> int:
    """Of a whole file in the classic format, whose header pads each text to four bytes."""

    def padded(value: Any) -> int:
        size = len(value) if isinstance(value, str) else np.asarray(value).nbytes
        return -(-size // 4) * 4

    def attributes(thing: Any) -> int:
        return 8 + sum(12 + padded(key) + padded(thing.getncattr(key)) for key in thing.ncattrs())

    size = 24 + attributes(dataset) + sum(8 + padded(name) for name in dataset.dimensions)
    for variable in dataset.variables.values():
        size += 20 + padded(variable.name) + 4 * variable.ndim + attributes(variable)
        size += int(variable.size) * variable.dtype.itemsize
    return size


def _times(dataset: Any, clock: Any) -> _Times:
    from cftime import num2date

    calendar = _attribute(clock, "calendar").lower() or "standard"
    if calendar in ("360_day", "all_leap", "366_day"):
        raise InputError(f"Its calendar, {calendar}, has days that do not exist. Convert it first.")
    bounds = dataset.variables.get(_attribute(clock, "bounds"))
    bounded = bounds is not None and bounds.shape == (clock.size, 2)
    numbers = bounds[:].min(axis=1) if bounded else clock[:]
    found = _SINCE.match(_attribute(clock, "units"))
    assert found is not None
    try:
        if np.ma.is_masked(np.ma.masked_invalid(numbers)):
            raise ValueError("one is missing")
        # Without its zone, so that the days stay those of the file's clock.
        dates = num2date(np.asarray(numbers), found[1].strip(), calendar)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"The times in {clock.name} cannot be read ({error}). Correct them."
        ) from None
    labels = np.array([date.isoformat(" ", "seconds") for date in dates])
    months = np.unique([12 * date.year + date.month for date in dates])
    # A month's value is often dated in its middle, which is not the same day in each.
    monthly = months.size == np.unique(labels).size > 2 and np.median(np.diff(months)) == 1
    utc = bool(re.fullmatch(r"(?i)Z|UTC|GMT|[+-]?0+(:0+)?", found[2].strip()))
    return _Times(clock.dimensions[0], labels, "month" if monthly else None, utc, bounded)


def _unit(dataset: Any, variable: Any) -> str:
    """Caravan lists the units in one attribute, and leaves the statistic off the names."""
    name = re.escape(re.sub("_(mean|min|max|sum)$", "", variable.name))
    listed = re.search(rf"^{name}:.*\[(.*)\]", _attribute(dataset, "Units"), re.MULTILINE)
    own = _attribute(variable, "units") or _attribute(variable, "unit")
    return own or (listed[1] if listed else "")


def _name(dataset: Any, variable: Any) -> str:
    words = (
        variable.name,
        _attribute(variable, "standard_name"),
        _attribute(variable, "long_name"),
    )
    return name_for(_unit(dataset, variable), *(word.replace("_", " ") for word in words))


def _chosen(dataset: Any, variables: list[Any], column: str | None) -> list[Any]:
    """Only these are read, since a file may hold dozens of others."""
    asked = (column or "flow").strip().casefold()
    named = [v for v in variables if column and v.name.casefold() == asked]
    chosen = named or [v for v in variables if _name(dataset, v) == asked]
    if chosen or (len(variables) < 2 and not column):
        return chosen or variables
    names = listing([variable.name for variable in variables], "or", 60)
    raise InputError(
        f"It has no variable of {column or 'discharge'}. Give --column one of {names}."
    )


def _parts(
    dataset: Any, variable: Any, time: str, path: Path
) -> list[tuple[Station | None, Any, Any]]:
    """For each station: where its values are in the variable, and where their times are."""
    everything = slice(None)
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    others = [name for name in sizes if name != time]
    for marker in dataset.variables.values() if not others else ():
        if _attribute(marker, "sample_dimension") == time and marker.ndim == 1:
            stations = _stations(dataset, marker.dimensions[0], path)
            ends = np.cumsum(marker[:]).tolist()
            spans = map(slice, [0, *ends], ends)
            return [(one, span, span) for one, span in zip(stations, spans, strict=True)]
        if (instances := _attribute(marker, "instance_dimension")) and marker.dimensions == (time,):
            owners = marker[:]
            stations = _stations(dataset, instances, path)
            rows = [np.flatnonzero(owners == at) for at in range(len(stations))]
            return [(one, own, own) for one, own in zip(stations, rows, strict=True) if own.size]
    across = next((name for name in others if _is_of_stations(dataset, name)), None)
    if wide := [name for name in others if name != across and sizes[name] > 1]:
        raise InputError(
            f"{variable.name} also varies by {listing(wide)}, so it is a grid or an ensemble, "
            "not a station's record. Save one point or member of it."
        )
    return [
        (station, tuple({time: everything, across: at}.get(name, 0) for name in sizes), everything)
        for at, station in enumerate(_stations(dataset, across, path))
    ]


def _identifier(dataset: Any, dimension: str | None) -> Any:
    def fits(variable: Any) -> bool:
        shape = variable.dimensions[: -1 if variable.dtype == "S1" else None]
        return bool(shape == ((dimension,) if dimension else ()))

    fitting = list(filter(fits, dataset.variables.values()))
    ids = (
        *(v for v in fitting if _attribute(v, "cf_role") == "timeseries_id"),
        *(v for v in fitting if _IDS.match(v.name)),
        *(v for v in fitting if v.name == dimension),
        *(v for v in fitting if v.name in _FACTS[0]),
    )
    return next(iter(ids), None)


def _is_of_stations(dataset: Any, dimension: str) -> bool:
    ids = _identifier(dataset, dimension)
    return bool(_STATIONS.match(dimension) or (ids is not None and ids.name != dimension))


def _stations(dataset: Any, dimension: str | None, path: Path) -> list[Station | None]:
    count = len(dataset.dimensions[dimension]) if dimension else 1
    ids = _identifier(dataset, dimension)
    if ids is None and count > 1:
        raise InputError(
            f"Nothing names the {count:,} stations along {dimension}. Add a variable of their ids, "
            "with cf_role = timeseries_id."
        )

    def texts(variable: Any) -> list[str]:
        if variable is None or ids is None or variable.shape[:1] != ids.shape[:1]:
            return [""] * count
        # A station costs far more than a value.
        check_size(max(variable.size, 10 * count), path, "Split it by station.")
        variable.set_auto_chartostring(False)
        variable.set_auto_mask(np.dtype(variable.dtype).kind in "fiu")
        values = np.ma.asarray(variable[...]).reshape(count, -1)
        if values.dtype.kind == "S":
            return [b"".join(row).decode(errors="replace") for row in values.filled(b"")]
        return [str(row[0]).removesuffix(".0") for row in values]

    codes = texts(ids)
    facts = [
        texts(next((dataset[n] for n in names if n in dataset.variables), None)) for names in _FACTS
    ]
    return [station_of(*own) for own in zip(codes, *facts, strict=True)]


def _new_series(dataset: Any, variable: Any, station: Station | None, times: _Times) -> RawSeries:
    method = re.search(
        rf"(?:time|{re.escape(times.dimension)}): *(\w+)", _attribute(variable, "cell_methods")
    )
    word = method[1] if method else variable.name.rpartition("_")[2]
    kind = KINDS.get(word)
    return RawSeries(
        station=station,
        column=variable.name,
        name=_name(dataset, variable),
        statistic=statistic_of(kind),
        unit=_unit(dataset, variable),
        step=times.step,
        kind=kind,
        starting=times.bounded,
        utc=times.utc,
        place="entry",
    )


READER = agency_reader(
    "netcdf",
    "NetCDF: Caravan, and CF time series",
    lambda source: source.head.startswith(_SIGNATURES),
    _collect,
    version="1",
)
