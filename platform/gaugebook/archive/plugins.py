"""``archive.plugins``"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gaugebook.archive.lists import Records
from gaugebook.errors import InputError, suggest
from gaugebook.files import PathLike
from gaugebook.registry.checks import Check, check_method, check_reader
from gaugebook.registry.registry import Plugin
from gaugebook.registry.scaffold import write_plugin
from gaugebook.workspace import Workspace


class Plugins:
    """None of these opens the database."""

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

    def check(self, name: str, params: Mapping[str, Any] | None = None) -> Records[Check]:
        """Try methods and readers on synthetic records: ordinary, constant, short and gappy.

        Parameters
        ----------
        name
            A plugin, a distribution, a method or a reader.
        params
            Parameters for the methods.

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
        for method in (registry.methods[name].method for name in methods):
            # One with a command of its own cannot be run on a synthetic record.
            if method.command == "run":
                checks += check_method(method, params)
            elif not plugins:
                raise InputError(f"{name} is tried through `gaugebook {method.command}`, not here.")
        for reader in readers:
            checks += check_reader(registry.readers[reader])
        return checks
