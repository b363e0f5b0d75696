"""Holding each record of a bundle to all that the archive takes for granted of its own."""

import math
from collections import defaultdict
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np
from pydantic import ValidationError

from gaugebook.exchange.container import BundleError, NewerBundleError
from gaugebook.exchange.layout import ReadContent, series_of
from gaugebook.exchange.shapes import SHAPES, Shape
from gaugebook.forecasts.external.method import EXTERNAL_FORECAST
from gaugebook.forecasts.methods import register_methods
from gaugebook.model.canonical import FORMAT, decode, encode
from gaugebook.model.record import Record
from gaugebook.model.run import Run
from gaugebook.model.run_text import run_from_body, run_record
from gaugebook.model.station import Station
from gaugebook.plugin.params import parse_params, plain_params
from gaugebook.store.ledger.check_page import wrong_digest
from gaugebook.store.queries.versions import Version, new_version

_PLATFORM_PARAMS = {method.name: method.params for method in register_methods()}


@dataclass(frozen=True)
class HeldVersion:
    digest: str
    """Of its data."""
    record: str


@dataclass
class Inventory:
    """The records that have been read so far. Those by id give the record's digest."""

    stations: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    versions: dict[tuple[str, str, int], HeldVersion] = field(default_factory=dict)
    environments: set[str] = field(default_factory=set)
    runs: dict[str, str] = field(default_factory=dict)
    annotations: dict[str, str] = field(default_factory=dict)

    def admit(self, record: Record, read: ReadContent) -> None:
        """Add a record of the right shape, if it agrees with itself and with those before it."""
        body = record.body
        key = wrong_digest(record)
        _require(key is None, f"its {key} does not follow from the rest of it")
        match record.kind:
            case "station":
                self._admit_station(record)
            case "version":
                self._admit_version(record)
                _check_version(body, read)
            case "environment":
                _require(record.digest not in self.environments, "it comes twice")
                self.environments.add(record.digest)
            case "run":
                self._admit_run(record)
                _check_run(record, read)
            case _:
                _require(body["id"] not in self.annotations, "its id comes twice")
                _require(body["run"] in self.runs, "its run is missing")
                self.annotations[body["id"]] = record.digest

    def _admit_station(self, record: Record) -> None:
        states = self.stations[station_of(record).id]
        _require(all(record.digest != state.digest for state in states), "it comes twice")
        _require(not states or states[0].body["uid"] == record.body["uid"], "its uid changes")
        states.append(record)

    def _admit_version(self, record: Record) -> None:
        station, name, number, extends = (
            record.body[key] for key in ("station", "name", "number", "extends")
        )
        _require((station, name, number) not in self.versions, "it comes twice")
        _require(station in self.stations, "its station is missing")
        _require(
            extends is None or (extends < number and (station, name, extends) in self.versions),
            "the version that it extends is missing",
        )
        self.versions[station, name, number] = HeldVersion(record.body["digest"], record.digest)

    def _admit_run(self, record: Record) -> None:
        body = record.body
        _require(body["id"] not in self.runs, "its id comes twice")
        _require(body["environment"] in self.environments, "its environment is missing")
        for used in body["inputs"]:
            held = self.versions.get((used["station"], used["name"], used["version"]))
            _require(
                held is not None and held.digest == used["digest"],
                f"its input {used['station']}/{used['name']}@{used['version']} is missing",
            )
        self.runs[body["id"]] = record.digest


def station_of(record: Record) -> Station:
    return Station(**{field.name: record.body[field.name] for field in fields(Station)})


def parse_record(line: bytes) -> Record:
    record = Record(line.decode("ascii").removesuffix("\n"))
    require_known_format(record.body)
    _require(record.kind in SHAPES, f"a bundle holds no record of kind {record.kind[:40]!r}")
    require_shape(SHAPES[record.kind], record.body)
    _require(encode(record.body) == record.text, "it is not in canonical form")
    return record


def require_known_format(body: dict[str, Any]) -> None:
    if body["format"] > FORMAT:
        raise NewerBundleError


def require_shape(shape: type[Shape], body: dict[str, Any]) -> None:
    try:
        shape.model_validate(body)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))[:80]
        raise BundleError(f"its key {key} is wrong ({first['msg'].rstrip('.')})") from None


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise BundleError(otherwise)


def _check_version(body: dict[str, Any], read: ReadContent) -> None:
    told = Version.from_body(body)
    data = told.data
    # The sizes first, so that a false one cannot claim all the memory.
    _require(len(read(data.values)) == 8 * data.length, "its length is not that of its values")
    if data.flags is not None:
        flags = decode(read(data.flags).decode())
        sound = all(isinstance(flag, str) and repeats > 0 for flag, repeats in flags)
        _require(sound and sum(n for _, n in flags) == data.length, "its flags miss its values")
    series = series_of(body, read)
    kept = {
        key: getattr(told, key) for key in ("number", "source", "extends", "note", "user", "time")
    }
    with np.errstate(all="ignore"):
        again, _ = new_version(series, told.station, told.name, **kept)
    _require(asdict(again.data) == body["data"], "its data is not in canonical form")
    for key in ("first", "last", "count", "missing"):
        _require(getattr(told, key) == getattr(again, key), f"its {key} is not that of its values")
    if told.mean is not None and again.mean is not None:
        # Another machine may add the values in another order.
        slack = 1e-9 * float(np.nanmax(np.abs(series.values)))
        agrees = abs(told.mean - again.mean) <= slack or not math.isfinite(again.mean)
    else:
        agrees = told.mean is again.mean
    _require(agrees, "its mean is not that of its values")


def _check_platform_params(run: Run) -> None:
    """Lists of forecasts read these, and a run that broke them could never be removed."""
    if run.method in _PLATFORM_PARAMS:
        parsed = parse_params(run.method, _PLATFORM_PARAMS[run.method], run.params)
        same = encode(plain_params(parsed)) == encode(run.params)
        _require(same, f"its parameters are not those of {run.method}")
    if run.method == EXTERNAL_FORECAST.name and run.forecast and not run.forecast.event:
        _require(len(run.params["lead"]) == len(run.forecast.time), "its leads miss its forecast")


def _check_run(record: Record, read: ReadContent) -> None:
    run = run_from_body(record.body, read)
    # Building the result checks every value and cell, as it did when the method returned them.
    _ = run.result
    _check_platform_params(run)
    if run.code.source is not None:
        read(run.code.source).decode()
    again = run_record(run).body
    for key, value in record.body.items():
        _require(
            encode(again[key]) == encode(value), f"its {key} does not agree with the rest of it"
        )
