"""Whether a run's inputs would now be other values, or come from a run whose inputs would."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, bindparam, select

from gaugebook.errors import DamageError, InputError
from gaugebook.model.runs.record import RunRecord
from gaugebook.model.runs.run import Run
from gaugebook.series.gather import Part, gather
from gaugebook.series.selection import Selection
from gaugebook.series.series import Series
from gaugebook.store.database.schema import ledger, runs
from gaugebook.store.queries.versions import Latest, latest_at, load_version, numbered_version

_RUN = (
    select(ledger.c.body).join(runs, runs.c.seq == ledger.c.seq).where(runs.c.id == bindparam("id"))
)

_ALL_WITHDRAWN = Latest(0, "", None)


class Used(NamedTuple):
    station: str
    name: str
    version: int
    digest: str
    selection: Selection
    aligned: bool


def used_by(run: Run) -> tuple[Used, ...]:
    return tuple(
        Used(one.station, one.name, one.version, one.digest, one.selection, one.aligned)
        for one in run.inputs
    )


def bare_run(connection: Connection, run_id: str) -> Run:
    """As it was recorded: without its tables, its notes, or whether it is stale."""
    if (text := connection.scalar(_RUN, {"id": run_id})) is None:
        raise DamageError(f"Run {run_id[:8]} is missing.")
    return RunRecord(text).value


class Staleness:
    """Judges many runs within one transaction, looking at what they share only once."""

    def __init__(self, connection: Connection, stations: Iterable[str] = ()) -> None:
        self._connection = connection
        self._stations = set(stations)
        self._latest = latest_at(connection, self._stations) if self._stations else {}
        self._makers: dict[str, bool] = {}
        self._values_changed = cache(self._compare)

    def of(self, inputs: Sequence[Used]) -> bool:
        latest = [self.latest(used.station, used.name) for used in inputs]
        revised = any(now.digest != used.digest for now, used in zip(latest, inputs, strict=True))
        if revised and self._values_changed(tuple(inputs)):
            return True
        return any(now.made_by is not None and self.of_run(now.made_by) for now in latest)

    def on_latest_imports(self, run: Run) -> bool:
        """A quick way to tell that nearly every run is not stale."""
        for used in run.inputs:
            now = self._latest.get((used.station, used.name))
            if now is None or now.digest != used.digest or now.made_by is not None:
                return False
        return True

    def of_run(self, run_id: str) -> bool:
        if run_id not in self._makers:
            # Set first, so that a forged circle of derivations ends.
            self._makers[run_id] = False
            self._makers[run_id] = self.of(used_by(bare_run(self._connection, run_id)))
        return self._makers[run_id]

    def latest(self, station: str, name: str) -> Latest:
        if station not in self._stations:
            self._stations.add(station)
            self._latest |= latest_at(self._connection, [station])
        return self._latest.get((station, name), _ALL_WITHDRAWN)

    def _compare(self, inputs: tuple[Used, ...]) -> bool:
        numbers = [self.latest(used.station, used.name).number for used in inputs]
        try:
            then = self._selected(inputs, [used.version for used in inputs])
            return not all(map(_same_values, then, self._selected(inputs, numbers)))
        except (InputError, DamageError):
            return True

    def _selected(self, inputs: Sequence[Used], numbers: Sequence[int]) -> list[Series]:
        parts = []
        for used, number in zip(inputs, numbers, strict=True):
            version = numbered_version(self._connection, used.station, used.name, number)
            parts.append(
                Part(load_version(self._connection, version), used.selection, used.aligned)
            )
        return [selected.series for selected in gather(parts)]


def _same_values(one: Series, other: Series) -> bool:
    return (
        (one.step, one.unit) == (other.step, other.unit)
        and np.array_equal(one.times, other.times)
        and np.array_equal(one.values, other.values, equal_nan=True)
    )
