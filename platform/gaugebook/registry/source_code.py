"""Finding the code behind a method."""

import hashlib
import inspect
import json
import sys
from pathlib import Path
from types import ModuleType
from typing import Any
from urllib.parse import urlsplit

from gaugebook.plugin.method import Method

_CODE_SUFFIXES = (".py", ".so", ".pyd")


def package_digest(module: ModuleType) -> str:
    """A digest of the code files of the top-level package that holds ``module``.

    The whole package counts, since a method's numbers also depend on what it imports from there.
    """
    top = sys.modules[module.__name__.partition(".")[0]]
    if getattr(top, "__file__", None) is None:
        # A namespace package is shared between distributions.
        top = sys.modules[".".join(module.__name__.split(".")[:2])]
    files: dict[str, Path] = {}
    for folder in map(Path, getattr(top, "__path__", ())):
        found = (path for path in folder.rglob("*") if path.suffix in _CODE_SUFFIXES)
        files |= {path.relative_to(folder).as_posix(): path for path in found}
    if not files and top.__file__ is not None:
        files = {Path(top.__file__).name: Path(top.__file__)}
    running = hashlib.sha256()
    for name, path in sorted(files.items()):
        content = path.read_bytes() if path.is_file() else b""
        if path.suffix == ".py":
            content = content.replace(b"\r\n", b"\n")
        running.update(f"{hashlib.sha256(content).hexdigest()}  {name}\n".encode())
    return running.hexdigest()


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


def source_text(method: Method) -> str:
    """The source of a method's parts, and of the functions from the same module that they call."""
    waiting: list[Any] = [method.params, method.needs, method.compute, method.plot]
    module = getattr(method.compute, "__module__", None)
    texts: dict[int, str] = {}
    while waiting:
        part = waiting.pop(0)
        if id(part) in texts or not callable(part) or getattr(part, "__module__", None) != module:
            continue
        try:
            texts[id(part)] = inspect.getsource(part)
        except (OSError, TypeError):
            texts[id(part)] = f"# Python has no source for {getattr(part, '__name__', 'this')}.\n"
        if inspect.isfunction(part):
            used = inspect.getclosurevars(part)
            waiting += [*used.globals.values(), *used.nonlocals.values()]
    return "\n\n".join(texts.values())
