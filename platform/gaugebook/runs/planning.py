"""From a request to a job: versions found, defaults filled in, the seed settled."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from gaugebook.errors import InputError
from gaugebook.model.runs.run import Run, RunInput, fingerprint
from gaugebook.model.version import Version
from gaugebook.plugin.hooks import PROJECT
from gaugebook.plugin.method import roles_of
from gaugebook.plugin.role import FINER, check_roles
from gaugebook.runs.choosing import as_of_moment, matching_in_role, settle
from gaugebook.runs.job import Job, JobInput, select_inputs
from gaugebook.runs.request import Request
from gaugebook.series.periods import Periods
from gaugebook.series.rule import RULE, under_rule
from gaugebook.series.schedule import Schedule
from gaugebook.series.select import select
from gaugebook.series.selection import Selection
from gaugebook.series.times import STEPS, time_labels
from gaugebook.store.queries.lineage import disowned_versions
from gaugebook.store.queries.runs import finished_run
from gaugebook.store.queries.staleness import Staleness, Used
from gaugebook.store.queries.versions import find_version, load_version
from gaugebook.workspace import Workspace


class _Chosen(NamedTuple):
    version: Version
    selection: Selection
    role: str | None = None
    aligned: bool = False


def plan(workspace: Workspace, request: Request, *, resume: bool = False) -> Job | int:
    """The job; or, on ``resume``, the ledger entry of a run that has done it already."""
    with workspace.reading() as connection:
        return plan_within(connection, request, workspace.user, resume=resume)


def plan_within(connection: Connection, request: Request, user: str, *, resume: bool) -> Job | int:
    """As `plan`, in a transaction that several requests share."""
    method = request.installed.method
    chosen = [_Chosen(*settle(connection, *asked, request.needs)) for asked in request.series]
    if len(chosen) == 1 and (request.roles or method.finer):
        chosen += _in_roles(connection, request, chosen[0])
        _check_distinct(method.name, chosen)
        if method.forecasts:
            chosen = _before_the_forecast(connection, chosen)
    work = [(one.version.digest, one.selection, one.role) for one in chosen]
    identify = partial(fingerprint, method.name, method.version, request.params, work)
    seed = int(identify(None)[:8], 16) if request.seed is None else request.seed
    if resume:
        done = finished_run(
            connection, identify(seed), partial(_serves, connection, request, chosen)
        )
        if done is not None:
            return done
    named = [*(name for name, _ in request.series), *(name or "" for _, name in request.roles)]
    # The latest measured values are never stale, and nearly every run is on those.
    doubtful = any("@" in name for name in named) or any(
        one.selection.as_of or one.version.made_by for one in chosen
    )
    used = [Used(v.station, v.name, v.number, v.digest, s, aligned) for v, s, _, aligned in chosen]
    return Job.of(
        request.installed,
        params=request.params,
        files=request.files,
        seed=seed,
        inputs=_loaded(connection, chosen),
        user=user,
        note=request.note,
        stale=doubtful and Staleness(connection).of(used),
        withdrawn=doubtful
        and not disowned_versions(connection).isdisjoint(one.version.key for one in chosen),
        known_code=request.found.code.kept,
    )


def _loaded(connection: Connection, chosen: Sequence[_Chosen]) -> tuple[JobInput, ...]:
    return tuple(
        JobInput(version, selection, load_version(connection, version), role, aligned)
        for version, selection, role, aligned in chosen
    )


def _serves(connection: Connection, request: Request, chosen: Sequence[_Chosen], run: Run) -> bool:
    """Whether a run of the same fingerprint was on these series, and by this code.

    Two series may hold the very same values. Built-in methods raise their version whenever their
    numbers change, so a new release of gaugebook does not redo everything.
    """
    then, now = run.code, request.found.code
    # The last of what is kept is gaugebook itself.
    same_code = now.distribution == PROJECT or (then.source, then.kept[:-1]) == (
        now.source,
        now.kept[:-1],
    )
    same_series = [used.series_key for used in run.inputs] == [
        one.version.series_key for one in chosen
    ]
    return (
        same_series
        and same_code
        and (then.plugin, then.distribution) == (now.plugin, now.distribution)
        and all(_alike_today(connection, *pair) for pair in zip(chosen, run.inputs, strict=True))
    )


def _alike_today(connection: Connection, one: _Chosen, used: RunInput) -> bool:
    """Whether today's rule of selection gives the values that an earlier run was given."""
    if used.selection_rule == RULE:
        return True
    stored = load_version(connection, one.version)
    with under_rule(used.selection_rule):
        then = select(stored, one.selection).series.values
    now = select(stored, one.selection).series.values
    return (
        then.shape == now.shape
        and np.allclose(then, now, rtol=1e-12, atol=0, equal_nan=True)
        and np.unique(then).size == np.unique(now).size
    )


def _in_roles(connection: Connection, request: Request, main: _Chosen) -> Iterator[_Chosen]:
    """In the order of the method's roles, so that the order of the options changes nothing."""
    method = request.installed.method
    # The statistic and the transform are the main series' own.
    shared = replace(main.selection, stat=None, transform=None, issue=None)
    apart = replace(shared, step=None, months=None)
    for role in method.roles:
        references = [
            reference
            for name, given in request.roles
            if name == role.name
            for reference in matching_in_role(connection, main.version, name, given)
        ]
        check_roles(method.name, [role], [role.name] * len(references))
        for reference in references:
            own = shared if role.aligned else replace(apart, gaps=role.gap_rule(apart.gaps))
            if not role.aligned and _has_years_of_its_own(connection, reference, main):
                own = replace(own, year_start=None)
            yield _Chosen(*settle(connection, reference, own, role.needs), role.name, role.aligned)
    if method.finer is not None and main.version.step != "event":
        own = replace(apart, gaps=roles_of(method)[-1].gap_rule(apart.gaps))
        version, finer = settle(connection, main.version.reference, own, method.finer)
        if STEPS.index(finer.step or "year") > STEPS.index(main.selection.step or "year"):
            yield _Chosen(version, finer, FINER)


def _has_years_of_its_own(connection: Connection, reference: str, main: _Chosen) -> bool:
    """Annual values cannot be cut again, and in the main series' years they could end too soon.

    Only the columns of one table are known to share their years.
    """
    version = find_version(connection, reference, as_of_moment(main.selection))
    same_table = main.version.step == "year" and version.station == main.version.station
    return version.step == "year" and (version.data.year_start is not None or not same_table)


def _check_distinct(method: str, chosen: Sequence[_Chosen]) -> None:
    main, *others = [one for one in chosen if one.role != FINER]
    for place, (version, _, role, _) in enumerate(others):
        if version.series in [one.version.series for one in (main, *others[:place])]:
            raise InputError(f"{version.series} is given twice. Give {method} another as {role}.")
        if main.version.name == role != version.name:
            raise InputError(
                f"{main.version.series} is given as the main series, and {version.series} as "
                f"{role}. They seem to be the wrong way round: name {version.series} first."
            )


def _before_the_forecast(connection: Connection, chosen: Sequence[_Chosen]) -> list[_Chosen]:
    """Each input that is not aligned ends when the forecast is made, as it would in a hindcast."""
    joined = [one for one in chosen if one.role is None or one.aligned]
    if len(joined) == len(chosen) or chosen[0].selection.step == "event":
        return list(chosen)
    issue = chosen[0].selection.issue
    inputs = _loaded(connection, chosen if issue else joined)
    main = select_inputs(inputs)[0].series
    schedule = Schedule.of(main, issue, (one.series for one in inputs[1:] if not one.aligned))
    day = schedule.known_until(int(main.times[-1]) + 1)

    def cut(one: _Chosen) -> _Chosen:
        step = "day" if one.selection.step == "event" else one.selection.step or "year"
        last = schedule.last_known(one.version.series, Periods.of(step, one.selection), day)
        return one._replace(selection=replace(one.selection, end=time_labels(step, [last])[0]))

    return [one if one in joined else cut(one) for one in chosen]
