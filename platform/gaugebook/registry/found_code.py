"""The code behind a method, as a run records it."""

import sys
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import Distribution, EntryPoint, distribution
from types import ModuleType
from weakref import WeakKeyDictionary

from gaugebook.model.canonical import digest_of
from gaugebook.model.runs.code import Code
from gaugebook.plugin.hooks import PROJECT
from gaugebook.registry.distributions import repository_origin, with_private_needs
from gaugebook.registry.snapshots import LARGEST_KEPT, SNAPSHOTS, Watched, own_snapshot

UNPACKAGED = "unpackaged"
"""Stands for the plugin of a method that was registered from Python."""

_WATCHED: WeakKeyDictionary[ModuleType, list[Watched]] = WeakKeyDictionary()
"""By module, since every registry of a process gets the one that was loaded first."""


@dataclass(frozen=True)
class FoundCode:
    code: Code
    warnings: tuple[str, ...] = ()
    """How what is kept falls short of what ran."""
    source_text: str | None = None
    """For a method with no package: what is kept in place of one."""


def watch(point: EntryPoint) -> None:
    """Note the state of a third party's files, at the time when its plugin is loaded."""
    module = sys.modules[point.module]
    if point.dist is not None and module not in _WATCHED:
        _WATCHED[module] = [Watched(one) for one in with_private_needs(point.dist)]


def third_party_code(point: EntryPoint, module: ModuleType) -> FoundCode:
    watched = _WATCHED[module]
    snapshots = [one.snapshot() for one in watched]
    warnings = []
    for one, snapshot in zip(watched, snapshots, strict=True):
        if one.changed:
            warnings.append(
                f"Files of {snapshot.distribution} have changed since Python loaded it. The run "
                "keeps the new ones, but may have used the old. Restart Python, and run it again."
            )
        if snapshot.files is None:
            warnings.append(
                f"The files of {snapshot.distribution} are over the limit of {LARGEST_KEPT >> 20} "
                "MiB, so the archive keeps only their digests. Keep that version yourself."
            )
    kept = (*(snapshot.digest for snapshot in snapshots), own_snapshot().digest)
    return FoundCode(_code(point.name, point.module, kept, _origin(point.dist)), tuple(warnings))


@cache
def built_in_code(plugin: str, module: str) -> FoundCode:
    return FoundCode(
        _code(plugin, module, (own_snapshot().digest,), _origin(distribution(PROJECT)))
    )


def unpackaged_code(text: str, warnings: tuple[str, ...]) -> FoundCode:
    digest, kept = digest_of(text), (own_snapshot().digest,)
    return FoundCode(Code(UNPACKAGED, None, None, digest, source=digest, kept=kept), warnings, text)


@lru_cache(maxsize=64)
def _code(plugin: str, module: str, kept: tuple[str, ...], origin: str | None) -> Code:
    own = SNAPSHOTS[kept[0]]
    digest = own.source_digest(module)
    return Code(plugin, own.distribution, own.version, digest, origin, module=module, kept=kept)


@lru_cache(maxsize=64)
def _origin(installed: Distribution | None) -> str | None:
    return repository_origin(installed.read_text("direct_url.json") if installed else None)
