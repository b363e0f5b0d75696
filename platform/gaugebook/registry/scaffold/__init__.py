"""A new plugin package, ready to install."""

import shutil
from importlib.util import find_spec
from pathlib import Path

from gaugebook.errors import InputError
from gaugebook.plugin.hooks import API_VERSION
from gaugebook.plugin.method import check_contribution_name
from gaugebook.registry.registry import Registry

KINDS = ("method", "forecaster", "reader")


def write_plugin(registry: Registry, name: str, folder: Path, kind: str) -> list[Path]:
    """Write the package into a new or empty folder, and return its files."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    package = f"gaugebook_{name.replace('-', '_')}"
    _check_request(registry, name, package, folder, kind)
    templates = Environment(
        loader=PackageLoader(__name__), undefined=StrictUndefined, keep_trailing_newline=True
    )
    sources = {
        "pyproject.toml": "pyproject",
        "README.md": "readme",
        f"{package}/__init__.py": kind,
        f"tests/test_{package}.py": f"test_{kind}",
    }
    facts = {"name": name, "package": package, "kind": kind, "api": API_VERSION}
    try:
        for relative, template in sources.items():
            (folder / relative).parent.mkdir(parents=True, exist_ok=True)
            text = templates.get_template(f"{template}.jinja").render(facts)
            (folder / relative).write_text(text, encoding="utf-8")
    except OSError as error:
        for made in (folder / relative.partition("/")[0] for relative in sources):
            if made.is_dir():
                shutil.rmtree(made)
            elif made.exists():
                made.unlink()
        raise InputError(
            f"{folder} could not be written ({error.strerror}). Name another folder with --dir."
        ) from None
    return [folder / relative for relative in sources]


def _check_request(registry: Registry, name: str, package: str, folder: Path, kind: str) -> None:
    if kind not in KINDS:
        raise InputError(f"--kind takes method, forecaster or reader, not {kind!r}.")
    try:
        check_contribution_name("plugin", name)
    except ValueError as error:
        raise InputError(f"{error}, such as low-flow.") from None
    taken = {
        held
        for named in (registry.methods, registry.readers)
        for held in named
        if named.holder(held)
    }
    taken.update(plugin.name for plugin in registry.plugins)
    if name in taken or find_spec(package) is not None:
        raise InputError(f"The name {name} is taken by something installed. Choose another.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not an empty folder. Name another with --dir.")
