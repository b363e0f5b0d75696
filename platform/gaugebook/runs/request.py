"""From what was asked for to a job: versions found, defaults filled in, the seed settled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from sqlalchemy import Connection

from gaugebook.errors import InputError, suggest
from gaugebook.model import clock
from gaugebook.model.run import fingerprint
from gaugebook.model.version import Version
from gaugebook.plugin.needs import Needs, check_count
from gaugebook.plugin.params import plain_params
from gaugebook.registry.guard import guarded
from gaugebook.registry.registry import InstalledMethod, Registry
from gaugebook.runs.job import Job, JobInput
from gaugebook.series.selection import Selection, with_defaults
from gaugebook.store.queries.runs import finished_run
from gaugebook.store.queries.stations import all_stations, station_history
from gaugebook.store.queries.versions import (
    find_version,
    latest_digests,
    load_version,
    series_names,
)
from gaugebook.workspace import Workspace

_LARGEST_SEED = 2**53 - 1
"""Larger whole numbers do not survive JSON in every language."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """A method with checked parameters, and the series for one run of it."""

    installed: InstalledMethod
    params: dict[str, Any]
    needs: Needs
    series: tuple[tuple[str, Selection], ...] = ()
    """Each input's reference, and the selection for it."""
    seed: int | None = None
    note: str | None = None

    @classmethod
    def of(
        cls,
        registry: Registry,
        method: str,
        params: Mapping[str, Any] | None = None,
        *,
        seed: int | None = None,
        note: str | None = None,
        command: str = "run",
    ) -> Request:
        if (own := registry.method(method).method.command) != command:
            raise InputError(f"{method} is not run by itself. Use `gaugebook {own}`.")
        if seed is not None and not 0 <= seed <= _LARGEST_SEED:
            raise InputError(f"The seed {seed} is out of range. Use 0 to {_LARGEST_SEED}.")
        installed = registry.method_for(method, params or {})
        with guarded(f"The declaration of {method}"):
            parsed = installed.method.parse(params or {})
            needs = installed.method.needs_for(parsed)
        return cls(
            installed=installed,
            params=plain_params(parsed),
            needs=needs,
            seed=None if seed is None else int(seed),
            note=note,
        )

    def on(self, references: Sequence[str], selection: Selection | None = None) -> Request:
        check_count(self.installed.method.name, self.needs, len(references))
        return replace(self, series=tuple((name, selection or Selection()) for name in references))

    def over(self, references: Sequence[str], selection: Selection | None = None) -> list[Request]:
        """A run for each series; or one run, if the method takes a group or none."""
        if self.needs.series == "one" and references:
            return [self.on([reference], selection) for reference in references]
        return [self.on(references, selection)]

    @property
    def label(self) -> str:
        return " ".join(reference for reference, _ in self.series)


def as_of_moment(selection: Selection | None) -> str | None:
    as_of = selection and selection.as_of
    return clock.parse_moment(str(as_of), end=True) if as_of else None


def choose_series(
    workspace: Workspace,
    references: Sequence[str] = (),
    *,
    everything: bool = False,
    tags: Sequence[str] = (),
    selection: Selection | None = None,
) -> list[str]:
    """The series that were named, or those at stations with any of ``tags``, or all of them."""
    if sum(map(bool, (references, everything, tags))) > 1:
        raise InputError("Name series, or use --tag, or --all: only one of the three.")
    as_of = as_of_moment(selection)
    with workspace.reading() as connection:
        if not (everything or tags):
            found = {find_version(connection, name, as_of).reference: name for name in references}
            return list(found.values())
        names = series_names(connection, as_of)
        if tags:
            wanted = tagged_stations(connection, tags)
            names = [(station, name) for station, name in names if station in wanted]
    if not names:
        raise InputError("There are no series to work on. Add some with `gaugebook import FILE`.")
    return [f"{station}/{name}" for station, name in names]


def tagged_stations(connection: Connection, tags: Sequence[str]) -> set[str]:
    stations = all_stations(connection)
    known = {tag for station in stations for tag in station.tags}
    for tag in tags:
        if tag not in known:
            raise InputError(
                f"No station has the tag {tag}.{suggest(tag, known)} Tag one with "
                f"`gaugebook station edit ID --tag {tag}`."
            )
    return {station.id for station in stations if not set(tags).isdisjoint(station.tags)}


def plan(workspace: Workspace, request: Request, *, resume: bool = False) -> Job | int:
    """The job; or, on ``resume``, the ledger entry of a run that has done it already."""
    with workspace.reading() as connection:
        return plan_within(connection, request, workspace.user, resume=resume)


def plan_within(connection: Connection, request: Request, user: str, *, resume: bool) -> Job | int:
    """As `plan`, in a transaction that several requests share."""
    method, needs = request.installed.method, request.needs
    chosen = [settle(connection, name, asked, needs) for name, asked in request.series]
    work = [(version.digest, selection) for version, selection in chosen]
    identify = partial(fingerprint, method.name, method.version, request.params, work)
    seed = int(identify(None)[:8], 16) if request.seed is None else request.seed
    stations = [version.station for version, _ in chosen]
    if resume:
        names = [version.series for version, _ in chosen]
        if (done := finished_run(connection, identify(seed), names)) is not None:
            return done
    pinned = any("@" in name or selection.as_of for name, selection in request.series)
    latest = latest_digests(connection, stations) if pinned else {}
    inputs = tuple(
        JobInput(
            version,
            selection,
            load_version(connection, version),
            stale=pinned and latest[version.station, version.name] != version.digest,
        )
        for version, selection in chosen
    )
    return Job.of(
        request.installed,
        params=request.params,
        seed=seed,
        inputs=inputs,
        user=user,
        note=request.note,
    )


def settle(
    connection: Connection, reference: str, selection: Selection, needs: Needs
) -> tuple[Version, Selection]:
    """The version that a reference names, and the selection with its defaults filled in."""
    as_of = as_of_moment(selection)
    version = find_version(connection, reference, as_of)
    own_start, year_start = version.data.year_start, selection.year_start
    if year_start is None and own_start is None:
        year_start = station_history(connection, version.station, as_of)[-1].station.year_start
    stat = selection.stat or needs.statistic_for(version.step, version.unit)
    if (year_start, as_of, stat) != (selection.year_start, selection.as_of, selection.stat):
        selection = replace(selection, year_start=year_start, as_of=as_of, stat=stat)
    return version, with_defaults(
        selection, version.series, version.step, own_start, needs.default_step
    )
