"""From what was asked for to the requests that hindcast methods on a series."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gaugebook.display.wording import listing
from gaugebook.errors import InputError
from gaugebook.forecasts.hindcast.method import HINDCAST
from gaugebook.plugin.method import Method
from gaugebook.plugin.params import params_again, plain_params
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.registry.registry import Registry
from gaugebook.runs.request import Request, Roles, role_pairs
from gaugebook.series.selection import Selection, with_defaults

_LONGEST_HORIZON = 1000


def hindcast_request(
    registry: Registry,
    method: str,
    series: str,
    params: Mapping[str, Any] | None = None,
    *,
    start: str | int | None = None,
    horizon: int | None = None,
    selection: Selection | None = None,
    seed: int | None = None,
    note: str | None = None,
    roles: Roles = (),
) -> Request:
    """The request to hindcast ``method`` on one series, for `run_one` or `run_batch`.

    The selection's gap rule and transform become parameters, since applied to the whole record
    they would let later values into earlier forecasts. For that reason too, the seed is 0 by
    default and never comes from the data.
    """
    installed = registry.method(method)
    forecaster = installed.method
    if not forecaster.forecasts or forecaster.command != "run":
        raise InputError(
            f"{method} makes no forecasts from a record, so it cannot be hindcast. Use "
            f"{listing(forecasters(registry), 'or', most=12) or 'a method that does'}."
        )
    settings, horizon = _with_horizon(forecaster, params or {}, horizon)
    with guarded(f"The declaration of {method}"):
        parsed = forecaster.parse(settings)
        needs = forecaster.needs_for(parsed)
    if needs.series != "one":
        raise InputError(
            f"With these parameters {method} takes {'no' if needs.series == 'none' else 'several'} "
            "series, and a hindcast walks through one. Change the parameters or the method."
        )
    selection = selection or Selection()
    # Refuses what no record could satisfy, while the gap rule is still part of the selection.
    with_defaults(selection, series, "event" if selection.step == "event" else "day", None, "year")
    own = {
        "method": forecaster.name,
        "method_version": forecaster.version,
        "params": params_again(parsed),
        "start": Selection(start=start).start,
        "horizon": horizon,
        "gaps": selection.gaps,
        "transform": selection.transform,
        "issue": selection.issue,
    }
    request = Request.of(
        registry,
        HINDCAST.name,
        own,
        seed=seed or 0,
        note=note,
        roles=roles,
        command=HINDCAST.command,
        plugin=installed.plugin,
    )
    return request.on([series], replace(selection, gaps=None, transform=None, issue=None))


def at_each_issue(selection: Selection | None, issues: Sequence[str]) -> list[Selection]:
    """The selection with each day of issue. One of ``issues`` may be a list a,b."""
    selection = selection or Selection()
    days = [day for listed in issues for day in listed.split(",")]
    return list(dict.fromkeys(replace(selection, issue=day) for day in days)) or [selection]


def forecasters(registry: Registry) -> list[str]:
    """The methods that can be hindcast at their default parameters."""
    names = []
    for name, installed in sorted(registry.methods.items()):
        fields = installed.method.params.model_fields.values()
        required = [role for role in installed.method.roles if role.count == "required"]
        if (
            installed.method.forecasts
            and not any(field.is_required() for field in fields)
            and not required
        ):
            try:
                needs = installed.usual_needs()
            except PluginError:
                # It stays in the list, where its fault is reported.
                needs = None
            if needs is None or needs.series == "one":
                names.append(name)
    return names


def _with_horizon(
    forecaster: Method, params: Mapping[str, Any], horizon: int | None
) -> tuple[dict[str, Any], int]:
    settings = dict(params)
    if "horizon" in settings:
        own = plain_params(forecaster.parse(settings))["horizon"]
        if horizon not in (None, own):
            raise InputError("--horizon and -p horizon disagree. Give --horizon alone.")
        horizon = own
    horizon = 1 if horizon is None else horizon
    if not 1 <= horizon <= _LONGEST_HORIZON:
        raise InputError(f"--horizon {horizon} is out of range. Use 1 to {_LONGEST_HORIZON:,}.")
    if "horizon" in forecaster.params.model_fields:
        settings["horizon"] = horizon
    return settings, horizon


def methods_to_hindcast(
    registry: Registry, methods: Sequence[str], params: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """Each method with those of ``params`` that it has. A name may be ``all``, or a list a,b."""
    names = [name.strip() for listed in methods for name in listed.split(",") if name.strip()]
    if "all" in names and "all" not in registry.methods:
        names = [*forecasters(registry), *(name for name in names if name != "all")]
    if not names:
        raise InputError("There is no forecaster to hindcast. See `gaugebook method list`.")
    if len(set(names)) == 1:
        return {names[0]: dict(params)}
    chosen = {}
    for name in names:
        fields = registry.method(name).method.params.model_fields
        chosen[name] = {
            key: value for key, value in params.items() if key.replace("-", "_") in fields
        }
    if unused := [key for key in params if all(key not in own for own in chosen.values())]:
        raise InputError(
            f"None of {listing(list(chosen), 'or')} has a parameter {unused[0]}. "
            "`gaugebook method show METHOD` lists each one's."
        )
    return chosen


def roles_of_each(registry: Registry, methods: Sequence[str], roles: Roles) -> dict[str, Roles]:
    """As with parameters, each of several methods is given the roles that it has."""
    given = role_pairs(roles)
    own = {name: [role.name for role in registry.method(name).method.roles] for name in methods}
    unknown = {role for role, _ in given}.difference(*own.values())
    return {
        name: [
            role if series is None else f"{role}={series}"
            for role, series in given
            if role in (*own[name], *unknown)
        ]
        for name in methods
    }
