"""Installed distributions: where each came from, and which files are its own."""

import json
import os
import re
import sys
from collections.abc import Iterator
from importlib.metadata import Distribution, PackageNotFoundError, distribution
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from gaugebook.model.runs.code import is_inner_path
from gaugebook.plugin.hooks import PROJECT

_REQUIRED_NAME = re.compile(r"[\w.-]+")
_NAMED_IN_CODE = re.compile(r"""(?:\b(?:import|from)\s+(?:[\w.]+\s*,\s*)*|["'/])(\w[\w.-]*)""")
# A plugin's code may well hold these words without meaning its project's folders.
_NEVER_INSTALLED = ("build", "dist", "docs", "test", "tests", "gaugebook", "gaugebook.db")


def canonical_name(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name.strip()).lower()


def _direct_url(installed: Distribution) -> dict[str, Any]:
    try:
        return dict(json.loads(installed.read_text("direct_url.json") or "{}"))
    except (ValueError, TypeError):
        return {}


def is_editable(installed: Distribution) -> bool:
    return bool(_direct_url(installed).get("dir_info", {}).get("editable"))


def is_private(installed: Distribution) -> bool:
    """Whether it came from a folder, a file or a repository, or is a plugin.

    An installer does not record which index it used, so no plugin is taken to be a public one.
    """
    if f"[{PROJECT}]" in (installed.read_text("entry_points.txt") or ""):
        return True
    if not _direct_url(installed):
        # An installer that records nothing, such as `setup.py develop`, is given no trust.
        return installed.read_text("METADATA") is None
    # conda's packages name the folder that they were built in.
    return (installed.read_text("INSTALLER") or "").strip() != "conda"


def repository_origin(direct_url: str | None) -> str | None:
    """``git+URL@COMMIT`` from an installer's ``direct_url.json``, less any credentials."""
    try:
        found = json.loads(direct_url or "{}")
        vcs, url = found["vcs_info"], urlsplit(found["url"])
        host = url.netloc if url.netloc.startswith("git@") else url.netloc.rpartition("@")[2]
        # Older pips refuse a named requirement whose URL has no host.
        host = host or "localhost"
        folder = f"#subdirectory={found['subdirectory']}" if "subdirectory" in found else ""
        return f"{vcs['vcs']}+{url.scheme}://{host}{url.path}@{vcs['commit_id']}{folder}"
    except (ValueError, KeyError, TypeError):
        return None


def with_private_needs(installed: Distribution) -> list[Distribution]:
    """The distribution, and the private ones that it requires, which no index could give again."""
    found = {canonical_name(installed.name): installed}
    waiting = [installed] if installed.name != PROJECT else []
    while waiting:
        for requirement in waiting.pop().requires or ():
            name = canonical_name("".join(_REQUIRED_NAME.findall(requirement)[:1]))
            try:
                if name not in (*found, PROJECT) and is_private(needed := distribution(name)):
                    found[name] = needed
                    waiting.append(needed)
            except (PackageNotFoundError, ValueError):
                continue
    return list(found.values())


class InstalledFiles:
    """Finds a distribution's files, by their paths among installed packages."""

    def __init__(self, installed: Distribution) -> None:
        self._site = Path(str(installed.locate_file("")))
        self._listed = {
            path.as_posix(): self._site / path
            for path in (installed.files or () if installed.read_text("RECORD") else ())
            if _counts(path.as_posix())
        }
        names = {point.module.partition(".")[0] for point in installed.entry_points}
        names.update((installed.read_text("top_level.txt") or "").split())
        names.add(canonical_name(installed.name).replace("-", "_"))
        self._roots = dict(root for name in sorted(names) for root in self._roots_of(name))
        # An editable install leaves its files in the project's folder, and lists none of them.
        editable = is_editable(installed)
        self._projects = {
            root.parent for root in self._roots.values() if editable or root.parent != self._site
        }
        if self._listed and not editable:
            tops = {path.partition("/")[0] for path in self._listed}
            self._roots = {name: root for name, root in self._roots.items() if name in tops}
            self._projects.clear()

    def find(self) -> dict[str, Path]:
        """As they are now, with any that have been added to its packages since the install."""
        files = {path: file for path, file in self._listed.items() if file.is_file()}
        beside = {
            entry.name: entry
            for project in self._projects
            for entry in project.iterdir()
            if entry.name not in (*self._roots, *_NEVER_INSTALLED) and _counts(entry.name)
        }
        waiting = list(self._roots.items())
        while waiting:
            new = dict(_walk(*waiting.pop()))
            files |= new
            # What stands beside a package is taken to be part of it if its code names that.
            for name in _names_in(new) if beside else ():
                waiting += [(n, beside.pop(n)) for n in (name, f"{name}.py") if n in beside]
        return files

    def _roots_of(self, name: str) -> Iterator[tuple[str, Path]]:
        module = sys.modules.get(name)
        spec = (
            getattr(module, "__spec__", None) if module else name.isidentifier() and find_spec(name)
        )
        if not spec:
            return
        if spec.has_location and spec.origin:
            file = Path(spec.origin)
            yield (name, file.parent) if spec.submodule_search_locations else (file.name, file)
            return
        # A namespace package is shared, and the list of installed files tells this one's part.
        for folder in map(Path, spec.submodule_search_locations or ()):
            if not self._listed or folder.parent != self._site:
                yield name, folder


def _counts(path: str) -> bool:
    """Not what Python, an editor or the installer itself has put there."""
    top, _, rest = path.partition("/")
    if top.endswith(".dist-info"):
        return rest.startswith("licenses/")
    own = top.endswith((".pth", ".egg-info")) or top.startswith(("__editable__", "_editable_impl_"))
    return is_inner_path(path) and not (own or "__pycache__" in path or path.endswith("~"))


def _walk(name: str, root: Path) -> Iterator[tuple[str, Path]]:
    if root.is_file():
        yield name, root
    seen = set()
    for folder, inner, files in os.walk(root, followlinks=True):
        if "pyvenv.cfg" in files or (real := os.path.realpath(folder)) in seen:
            inner.clear()
            continue
        seen.add(real)
        inner[:] = [one for one in inner if not one.startswith((".", "__pycache__"))]
        prefix = f"{name}/{Path(folder).relative_to(root).as_posix()}/".replace("/./", "/")
        for file in files:
            path = Path(folder, file)
            if not file.startswith(".") and _counts(prefix + file) and path.is_file():
                yield prefix + file, path


def _names_in(files: dict[str, Path]) -> set[str]:
    texts = [
        file.read_text("utf-8", "replace") for path, file in files.items() if path.endswith(".py")
    ]
    named = {name for text in texts for name in _NAMED_IN_CODE.findall(text)}
    return named | {name.partition(".")[0] for name in named}
