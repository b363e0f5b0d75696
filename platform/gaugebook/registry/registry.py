"""The installed plugins. A faulty one is reported and leaves the others working."""

import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.metadata import Distribution, EntryPoint, entry_points
from typing import Any

import pluggy

from gaugebook.errors import InputError
from gaugebook.model.runs.run import Run
from gaugebook.plugin import hooks
from gaugebook.plugin.conclusion import Conclusion, Verdict
from gaugebook.plugin.forecast_reader import ForecastReader
from gaugebook.plugin.method import Method
from gaugebook.plugin.needs import Needs
from gaugebook.plugin.paper import Paper
from gaugebook.plugin.question import Question
from gaugebook.plugin.reader import Reader
from gaugebook.plugin.service import Service
from gaugebook.registry.distributions import canonical_name
from gaugebook.registry.found_code import (
    UNPACKAGED,
    FoundCode,
    built_in_code,
    third_party_code,
    unpackaged_code,
    watch,
)
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.registry.names import Named
from gaugebook.registry.notebook import source_text

_HOOKS: dict[str, tuple[str, type]] = {
    "register_methods": ("method", Method),
    "register_readers": ("reader", Reader),
    "register_forecast_readers": ("forecast_reader", ForecastReader),
    "register_services": ("service", Service),
    "register_papers": ("paper", Paper),
    "register_questions": ("question", Question),
}


@dataclass
class Plugin:
    name: str
    distribution: str | None
    version: str | None
    methods: list[str] = field(default_factory=list)
    readers: list[str] = field(default_factory=list)
    papers: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    status: str = "ok"
    """``ok``, ``partial`` (a name was taken already), ``blocked`` or ``failed``."""
    problems: list[str] = field(default_factory=list)
    forecast_readers: list[str] = field(default_factory=list)
    services: list[str] = field(default_factory=list)

    def is_called(self, name: str) -> bool:
        """Whether ``name`` is the plugin's or its distribution's, in any of pip's spellings."""
        return canonical_name(name) in (
            canonical_name(self.name),
            canonical_name(self.distribution or self.name),
        )


@dataclass(frozen=True)
class InstalledMethod:
    method: Method
    plugin: str
    find_code: Callable[[], FoundCode]
    """Looks at the code as it is at that moment, in the process that calls it."""

    def usual_needs(self) -> Needs | None:
        """Raises `PluginError` if the method's function for its needs is at fault."""
        with guarded(f"The declaration of {self.method.name}", may_refuse=False):
            return self.method.usual_needs()


class Registry:
    """What the plugins contribute, by name. Each archive has its own."""

    def __init__(self) -> None:
        self.plugins: list[Plugin] = []
        self.methods = Named[InstalledMethod]("method")
        self.readers = Named[Reader]("reader")
        self.forecast_readers = Named[ForecastReader]("forecast reader")
        self.services = Named[Service]("service")
        self.papers = Named[Paper]("paper")
        self.questions = Named[Question]("question")
        # Built-in plugins go first, so that no other can take the names that they keep.
        points = entry_points(group=hooks.PROJECT)
        named = {dist: _name_and_version(dist) for dist in {point.dist for point in points}}
        for point in sorted(points, key=lambda p: (named[p.dist][0] != hooks.PROJECT, p.name)):
            self._load(point, Plugin(point.name, *named[point.dist]))

    def method(self, name: str) -> InstalledMethod:
        """By its bare name, or as ``PLUGIN:METHOD``."""
        remedy = self._with_absent("`gaugebook method list` shows them all.")
        installed = self.methods.find(name, remedy)
        return _unpackaged(installed.method) if installed.plugin == UNPACKAGED else installed

    def method_for(
        self, name: str, params: Mapping[str, Any], plugin: str | None = None
    ) -> InstalledMethod:
        """The method as it runs with these parameters, which may name another for it to wrap.

        ``plugin`` is that of the method whose code runs: for a wrapper, the other.
        """
        prefix = f"{plugin}:" if plugin else ""
        outer = self.methods.get(name)
        if outer is None or outer.method.wraps is None:
            return self.method(prefix + name)
        inner = self.method(prefix + params["method"])
        return replace(inner, method=outer.method.wraps(inner.method))

    def method_of(self, run: Run) -> InstalledMethod:
        """Today's version of the method that made a run: never another plugin's of that name."""
        return self.method_for(run.method, run.params, run.code.plugin)

    def declaration(self, run: Run) -> Method | None:
        """The run's method, if it is installed; for a wrapper, the wrapper alone."""
        installed = self.methods.get(run.method)
        if installed is None or installed.method.wraps is None:
            installed = self.methods.get(f"{run.code.plugin}:{run.method}")
        return installed.method if installed else None

    def verdict(self, run: Run) -> Verdict:
        """What a run concluded. Without its plugin, the usual names are taken."""
        method = self.declaration(run)
        return (method.conclusion if method else Conclusion()).read(run.values, run.params)

    def reader(self, name: str) -> Reader:
        remedy = self._with_absent("`gaugebook plugin list` shows them all.")
        return self.readers.find(name, remedy, "format")

    def service(self, name: str) -> Service:
        remedy = self._with_absent(f"There are {', '.join(self.services) or 'none'}.")
        return self.services.find(name, remedy)

    def paper(self, name: str) -> Paper:
        return self.papers.find(name, self._with_absent(f"There are {', '.join(self.papers)}."))

    def register(self, method: Method) -> None:
        """Add a method that has no package. It replaces only an earlier one added this way."""
        if not isinstance(method, Method):
            raise InputError("Only a gaugebook.plugin.Method can be registered. Wrap it in one.")
        holder = self._keeper("method", method.name) or self.methods.holder(method.name)
        if holder not in (None, UNPACKAGED):
            raise InputError(
                f"The name {method.name} is taken by the plugin {holder}. Choose another."
            )
        self.methods.add(UNPACKAGED, method.name, _unpackaged(method))

    def _with_absent(self, remedy: str) -> str:
        if absent := [p.name for p in self.plugins if p.status in ("failed", "blocked")]:
            return f"{remedy} Not loaded: {', '.join(absent)}; `gaugebook plugin list` says why."
        return remedy

    def _keeper(self, kind: str, name: str) -> str | None:
        """The platform reads its own runs by their names, which are therefore shared with none."""
        return (
            hooks.PROJECT
            if kind == "method" and f"{hooks.PROJECT}:{name}" in self.methods
            else None
        )

    def _load(self, point: EntryPoint, plugin: Plugin) -> None:
        self.plugins.append(plugin)
        if refusal := _policy_refusal(plugin):
            plugin.status, plugin.problems = "blocked", [refusal]
            return
        built_in = plugin.distribution == hooks.PROJECT
        try:
            with guarded(f"The plugin {plugin.name}", may_refuse=False):
                contributions = _contributions(point)
                if not built_in:
                    watch(point)
        except PluginError as fault:
            plugin.status, plugin.problems = "failed", [fault.reason]
            return
        code = partial(third_party_code, point, sys.modules[point.module])
        if built_in:
            code = partial(built_in_code, point.name, point.module)
        for kind, thing in contributions:
            self._add(
                plugin,
                kind,
                thing.name,
                InstalledMethod(thing, plugin.name, code) if kind == "method" else thing,
            )

    def _add(self, plugin: Plugin, kind: str, name: str, thing: Any) -> None:
        named: Named[Any] = getattr(self, f"{kind}s")
        problem = None
        if keeper := self._keeper(kind, name) or (f"{plugin.name}:{name}" in named and plugin.name):
            problem = f"The {named.kind} {name} is left out: the plugin {keeper} has that name."
        else:
            getattr(plugin, f"{kind}s").append(name)
            if holder := named.add(
                plugin.name, name, thing, built_in=plugin.distribution == hooks.PROJECT
            ):
                problem = (
                    f"The plugin {holder} has the name {name}: call this one {plugin.name}:{name}."
                )
        if problem is not None:
            plugin.status = "partial"
            plugin.problems.append(problem)


def _unpackaged(method: Method) -> InstalledMethod:
    return InstalledMethod(method, UNPACKAGED, partial(unpackaged_code, *source_text(method)))


def _name_and_version(dist: Distribution | None) -> tuple[str | None, str | None]:
    return (dist.name, dist.version) if dist else (None, None)


def _policy_refusal(plugin: Plugin) -> str | None:
    blocked, allowed = (
        os.environ.get(f"GAUGEBOOK_{rule}_PLUGINS", "") for rule in ("BLOCK", "ALLOW")
    )
    built_in = plugin.distribution == hooks.PROJECT
    # The platform's own plugin is no more to be blocked than the platform is.
    if built_in and plugin.name == hooks.PROJECT:
        return None
    if any(map(plugin.is_called, blocked.split(","))):
        return "It is named in GAUGEBOOK_BLOCK_PLUGINS."
    if allowed.strip() and not built_in and not any(map(plugin.is_called, allowed.split(","))):
        return "It is not named in GAUGEBOOK_ALLOW_PLUGINS."
    return None


def _contributions(point: EntryPoint) -> list[tuple[str, Any]]:
    loaded = point.load()
    if (needed := getattr(loaded, "GAUGEBOOK_API", 1)) > hooks.API_VERSION:
        raise RuntimeError(
            f"it needs plugin API {needed}, and this gaugebook has {hooks.API_VERSION}. "
            "Upgrade gaugebook."
        )
    # A manager for each plugin, so that a fault is known to be that plugin's.
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(loaded, point.name)
    manager.check_pending()
    found = []
    for hook, (kind, expected) in _HOOKS.items():
        for things in getattr(manager.hook, hook)():
            for thing in things:
                if not isinstance(thing, expected):
                    raise TypeError(f"{hook} must return a list of {expected.__name__} objects")
                found.append((kind, thing))
                if isinstance(thing, Service):
                    found.append(("reader", thing.reader))
    return found
