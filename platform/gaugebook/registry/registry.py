"""The installed plugins. A faulty one is reported and leaves the others working."""

import hashlib
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from types import ModuleType
from typing import Any, TypeVar

import pluggy

from gaugebook.errors import InputError, suggest
from gaugebook.model.code import Code
from gaugebook.model.run import Run
from gaugebook.plugin import hooks
from gaugebook.plugin.conclusion import Conclusion, Verdict
from gaugebook.plugin.forecast_reader import ForecastReader
from gaugebook.plugin.method import Method
from gaugebook.plugin.needs import Needs
from gaugebook.plugin.paper import Paper
from gaugebook.plugin.question import Question
from gaugebook.plugin.reader import Reader
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.registry.source_code import package_digest, repository_origin, source_text

_HOOKS: dict[str, tuple[str, type]] = {
    "register_methods": ("method", Method),
    "register_readers": ("reader", Reader),
    "register_forecast_readers": ("forecast_reader", ForecastReader),
    "register_papers": ("paper", Paper),
    "register_questions": ("question", Question),
}
_Thing = TypeVar("_Thing")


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

    def is_called(self, name: str) -> bool:
        """Whether ``name`` is the plugin's or its distribution's, in any of pip's spellings."""
        return _fold(name) in (_fold(self.name), _fold(self.distribution or self.name))


@dataclass(frozen=True)
class InstalledMethod:
    method: Method
    plugin: str
    find_code: Callable[[], Code]
    source_text: str | None = None
    """For a method with no package: what is stored with its runs in place of one."""

    @property
    def code(self) -> Code:
        return self.find_code()

    def usual_needs(self) -> Needs | None:
        """Raises `PluginError` if the method's function for its needs is at fault."""
        with guarded(f"The declaration of {self.method.name}", may_refuse=False):
            return self.method.usual_needs()


class Registry:
    """What the plugins contribute, by name. Each archive has its own."""

    def __init__(self) -> None:
        self.plugins: list[Plugin] = []
        self.methods: dict[str, InstalledMethod] = {}
        self.readers: dict[str, Reader] = {}
        self.forecast_readers: dict[str, ForecastReader] = {}
        self.papers: dict[str, Paper] = {}
        self.questions: dict[str, Question] = {}
        self._owners: dict[tuple[str, str], str] = {}
        # Built-in plugins go first, so that no other can take their names.
        points = entry_points(group=hooks.PROJECT)
        named = {point: _distribution(point) for point in points}
        for point in sorted(points, key=lambda p: (named[p][0] != hooks.PROJECT, p.name)):
            self._load(point, Plugin(point.name, *named[point]))

    def method(self, name: str) -> InstalledMethod:
        return self._find("method", self.methods, name, "`gaugebook method list` shows them all.")

    def method_for(self, name: str, params: Mapping[str, Any]) -> InstalledMethod:
        """The method as it runs with these parameters, which may name another for it to wrap."""
        installed = self.method(name)
        if installed.method.wraps is None:
            return installed
        inner = self.method(params["method"])
        return replace(inner, method=installed.method.wraps(inner.method))

    def verdict(self, run: Run) -> Verdict:
        """What a run concluded. Without its plugin, the usual names are taken."""
        installed = self.methods.get(run.method)
        conclusion = installed.method.conclusion if installed else Conclusion()
        return conclusion.read(run.values, run.params)

    def reader(self, name: str) -> Reader:
        return self._find("format", self.readers, name, "`gaugebook plugin list` shows them all.")

    def paper(self, name: str) -> Paper:
        return self._find("paper", self.papers, name, f"There are {', '.join(self.papers)}.")

    def register(self, method: Method) -> None:
        """Add a method that has no package. It replaces only an earlier one added this way."""
        if not isinstance(method, Method):
            raise InputError("Only a gaugebook.plugin.Method can be registered. Wrap it in one.")
        if owner := self._owners.get(("method", method.name)):
            raise InputError(f"The name {method.name} is taken by {owner}. Choose another.")
        text = source_text(method)
        digest = hashlib.sha256(text.encode()).hexdigest()
        code = Code("unpackaged", None, None, digest, source=digest)
        self.methods[method.name] = InstalledMethod(method, code.plugin, lambda: code, text)

    def _find(self, kind: str, known: Mapping[str, _Thing], name: str, remedy: str) -> _Thing:
        if name in known:
            return known[name]
        if absent := [p.name for p in self.plugins if p.status in ("failed", "blocked")]:
            remedy += f" Not loaded: {', '.join(absent)}; `gaugebook plugin list` says why."
        raise InputError(f"There is no {kind} {name}.{suggest(name, known)} {remedy}")

    def _load(self, point: EntryPoint, plugin: Plugin) -> None:
        self.plugins.append(plugin)
        if refusal := _policy_refusal(plugin):
            plugin.status, plugin.problems = "blocked", [refusal]
            return
        try:
            with guarded(f"The plugin {plugin.name}", may_refuse=False):
                contributions = _contributions(point)
        except PluginError as fault:
            plugin.status, plugin.problems = "failed", [fault.reason]
            return
        code = cache(partial(_installed_code, point, plugin, sys.modules[point.module]))
        for kind, thing in contributions:
            if owner := self._owners.get((kind, thing.name)):
                plugin.status = "partial"
                plugin.problems.append(
                    f"The {kind} {thing.name} is left out: {owner} has that name."
                )
                continue
            self._owners[kind, thing.name] = f"the plugin {plugin.name}"
            getattr(plugin, f"{kind}s").append(thing.name)
            entry = InstalledMethod(thing, plugin.name, code) if kind == "method" else thing
            getattr(self, f"{kind}s")[thing.name] = entry


def _distribution(point: EntryPoint) -> tuple[str | None, str | None]:
    return (point.dist.name, point.dist.version) if point.dist else (None, None)


def _installed_code(point: EntryPoint, plugin: Plugin, module: ModuleType) -> Code:
    origin = repository_origin(point.dist.read_text("direct_url.json") if point.dist else None)
    return Code(plugin.name, plugin.distribution, plugin.version, package_digest(module), origin)


def _fold(name: str) -> str:
    return name.strip().lower().replace("_", "-")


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
    return found
