"""``archive.methods``"""

from dataclasses import asdict, dataclass
from typing import Any

from gaugebook.archive.lists import Records
from gaugebook.plugin.method import Method
from gaugebook.plugin.needs import Needs
from gaugebook.plugin.params import ParamHelp, describe_params
from gaugebook.plugin.role import Role
from gaugebook.registry.guard import PluginError
from gaugebook.registry.registry import InstalledMethod
from gaugebook.workspace import Workspace


@dataclass(frozen=True)
class MethodHelp:
    name: str
    version: str
    plugin: str
    description: str
    citation: str
    forecasts: bool
    plots: bool
    needs: Needs | None
    """At the default parameters; None if that depends on one with no default."""
    params: list[ParamHelp]
    called: str
    """Its bare name; or ``PLUGIN:METHOD``, if another plugin has that."""
    roles: tuple[Role, ...]
    finer: Needs | None
    corrections: dict[str, str]
    command: str
    """The command that makes its runs."""
    problem: str | None
    """What is wrong with its declaration, if anything is."""

    def to_dict(self) -> dict[str, Any]:
        """Under the keys that ``--json`` prints."""
        return asdict(self)


class Methods:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def list(self) -> Records[MethodHelp]:
        """What `describe` gives, for every installed method.

        Examples
        --------
        >>> "mann-kendall" in [method.name for method in archive.methods.list()]
        True
        """
        every = map(self.describe, self._workspace.registry.methods)
        return Records(sorted(every, key=lambda told: (told.plugin, told.name)))

    def describe(self, name: str) -> MethodHelp:
        """What a method takes and gives, its parameters and its source in the literature.

        Parameters
        ----------
        name
            The method's name.

        Examples
        --------
        >>> archive.methods.describe("climatology").forecasts
        True
        """
        registry = self._workspace.registry
        installed = registry.method(name)
        return _help(installed, registry.methods.key_of(installed.plugin, installed.method.name))

    def get(self, name: str) -> Method:
        """The method itself, which can be called on a `Series` with nothing recorded.

        Parameters
        ----------
        name
            The method's name.

        Examples
        --------
        >>> archive.methods.get("mann-kendall")(archive.series.get("nile")).values["s"]
        -1387
        """
        return self._workspace.registry.method(name).method

    def register(self, method: Method) -> None:
        """Add a method to this `Archive` object alone. Its source is recorded with each run.

        Parameters
        ----------
        method
            It needs a name that no installed method has.

        Examples
        --------
        >>> from gaugebook.plugin import Method, Result
        >>> def length(series, params, rng):
        ...     return Result("Counted.", {"years": len(series)})
        >>> method = Method(name="length", version="1", description="Counts.", compute=length)
        >>> archive.methods.register(method)
        >>> archive.run("length", "nile").values
        {'years': 100}
        """
        self._workspace.registry.register(method)


def _help(installed: InstalledMethod, called: str) -> MethodHelp:
    method, needs, problem = installed.method, None, None
    try:
        needs = installed.usual_needs()
    except PluginError as fault:
        problem = str(fault)
    return MethodHelp(
        name=method.name,
        version=method.version,
        plugin=installed.plugin,
        description=method.description,
        citation=method.citation,
        forecasts=method.forecasts,
        plots=method.plot is not None,
        needs=needs,
        params=describe_params(method.params),
        called=called,
        roles=method.roles,
        finer=method.finer,
        corrections=dict(method.corrections),
        command=method.command,
        problem=problem,
    )
