"""``archive.plugins``"""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from gaugebook.archive.lists import Records
from gaugebook.archive.series import StoredSeries
from gaugebook.errors import InputError, suggest
from gaugebook.files import PathLike
from gaugebook.importing.read import read_file, surest_reader
from gaugebook.importing.unpack import BadFile, find_files
from gaugebook.plugin.method import Method
from gaugebook.plugin.reader import ReadOptions
from gaugebook.registry.checks import Check, Given, NewProcesses, check_method, check_reader
from gaugebook.registry.registry import Plugin
from gaugebook.registry.scaffold import write_plugin
from gaugebook.runs.choosing import series_in_role
from gaugebook.runs.request import role_pairs
from gaugebook.series.frames import method_input
from gaugebook.series.series import Series
from gaugebook.workspace import Workspace

_Real: TypeAlias = Series | PathLike | Sequence[Series | PathLike]
_RealRoles: TypeAlias = Mapping[str, _Real] | Sequence[str]


class Plugins:
    """Only a check on stored series opens the database."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def list(self) -> Records[Plugin]:
        """Every installed plugin, with what it gives or why it did not load.

        Examples
        --------
        >>> {plugin.name: plugin.status for plugin in archive.plugins.list()}["trend_tests"]
        'ok'
        """
        return Records(self._workspace.registry.plugins)

    def new(
        self, name: str, folder: PathLike | None = None, *, kind: str = "method"
    ) -> Sequence[Path]:
        """Write a working plugin package, and list its files.

        Parameters
        ----------
        name
            Such as ``low-flow``.
        folder
            By default ``gaugebook-NAME``.
        kind
            ``method``, ``forecaster`` or ``reader``.

        Examples
        --------
        >>> Path("gaugebook-low-flow/pyproject.toml") in archive.plugins.new("low-flow")
        True
        """
        return write_plugin(
            self._workspace.registry, name, Path(folder or f"gaugebook-{name}"), kind
        )

    def check(
        self,
        name: str,
        params: Mapping[str, Any] | None = None,
        *,
        series: _Real = (),
        roles: _RealRoles = (),
    ) -> Records[Check]:
        """Try methods and readers on ordinary and hard records. A ``note`` only reports.

        Parameters
        ----------
        name
            A plugin, a distribution, a method or a reader.
        params
            Parameters for the methods.
        series
            In place of synthetic ones: each a file, a name in the archive or a `Series`.
        roles
            The same for the methods' roles: by name, or as texts such as ``rainfall=rain.csv``.

        Examples
        --------
        >>> all(check.passed for check in archive.plugins.check("cusum"))
        True
        """
        registry = self._workspace.registry
        plugins = [p for p in registry.plugins if p.is_called(name)]
        methods = [f"{plugin.name}:{method}" for plugin in plugins for method in plugin.methods]
        readers = [f"{plugin.name}:{reader}" for plugin in plugins for reader in plugin.readers]
        if not plugins:
            methods = [name] if name in registry.methods else []
            readers = [name] if name in registry.readers else []
            if not (methods or readers):
                known = [*(p.name for p in registry.plugins), *registry.methods, *registry.readers]
                raise InputError(
                    f"There is no plugin, method or reader {name}.{suggest(name, known)} "
                    "Install it with pip first; `gaugebook plugin list` shows what is installed."
                )
        checks = Records(
            Check(p.name, "loads", not p.problems, " ".join(p.problems) or "loads whole")
            for p in plugins
        )
        runnable = [registry.methods[name].method for name in methods]
        if not plugins and runnable and runnable[0].command != "run":
            raise InputError(
                f"{name} is tried through `gaugebook {runnable[0].command}`, not here."
            )
        # One with a command of its own cannot be run on a record alone.
        runnable = [method for method in runnable if method.command == "run"]
        given = real_series(self._workspace, series, roles)
        if not runnable and (given.series or given.roles):
            raise InputError(
                f"{name} has no method to try on a series. Leave out --series and --with."
            )
        settings = {key.replace("-", "_"): value for key, value in (params or {}).items()}
        with NewProcesses() as processes:
            for method in runnable:
                own = _meant_for(method, runnable, settings, lambda one: one.params.model_fields)
                in_roles = _meant_for(
                    method, runnable, given.roles, lambda one: [r.name for r in one.roles]
                )
                checks += check_method(
                    method, own, Given(given.series, in_roles), processes=processes
                )
        for reader in readers:
            checks += check_reader(registry.readers[reader])
        return checks


def _meant_for(
    method: Method,
    methods: Sequence[Method],
    given: Mapping[str, Any],
    names: Callable[[Method], Collection[str]],
) -> dict[str, Any]:
    """All but what only the plugin's other methods take. What none takes stays, to be refused."""
    known = {name for one in methods for name in names(one)}
    return {name: one for name, one in given.items() if name in names(method) or name not in known}


def real_series(workspace: Workspace, series: _Real, roles: _RealRoles) -> Given:
    """What an author gives for a check. Nothing is stored."""
    main = [found for one in _listed(series) for found in _find(workspace, one)]
    pairs: Sequence[tuple[str, Any]] = (
        [(role, one) for role, several in roles.items() for one in _listed(several)]
        if isinstance(roles, Mapping)
        else role_pairs(roles)
    )
    in_roles: dict[str, list[Series]] = {}
    for role, one in pairs:
        if one is None and not main:
            raise InputError(
                f"--with {role} needs a station. Add --series, or write {role}=SERIES."
            )
        if one is None or (isinstance(one, str) and not Path(one).exists()):
            station = main[0].label.rpartition("/")[0] if main else ""
            with workspace.reading() as connection:
                found = _find(workspace, series_in_role(connection, station, role, one))
        else:
            found = _find(workspace, one)
        in_roles.setdefault(role, []).extend(found)
    return Given(main, in_roles)


def _listed(given: _Real) -> Sequence[Series | PathLike]:
    return given if isinstance(given, Sequence) and not isinstance(given, str) else [given]


def _find(workspace: Workspace, given: Series | PathLike) -> list[Series]:
    if isinstance(given, Series):
        return [given]
    if not isinstance(given, str | os.PathLike):
        return [method_input(given)]
    if Path(given).is_file() or not isinstance(given, str):
        return _read(workspace, given)
    if not workspace.database.exists():
        raise InputError(
            f"There is no file {given}, and no archive to look for it in. Correct the path, or "
            "name the archive with --db."
        )
    return [StoredSeries(workspace).get(given)]


def _read(workspace: Workspace, path: PathLike) -> list[Series]:
    series = []
    for found in find_files(path):
        if isinstance(found, BadFile):
            if found.skipped:
                continue
            raise InputError(f"{found.label}: {found.reason}")
        try:
            reader, _ = surest_reader(workspace.registry.readers.values(), found.source)
            readings = read_file(reader, found.source, ReadOptions())
        except InputError as refusal:
            raise InputError(
                f"{found.label}: {refusal} If it needs options, import it and give its name."
            ) from None
        series += [replace(one.series, label=found.label) for one in readings]
    if not series:
        raise InputError(f"{path} holds no series. Give a file of values.")
    return series
