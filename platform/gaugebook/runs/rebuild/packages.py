"""The recorded versions of packages, each in a folder of the cache that never changes."""

import logging
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import Distribution, distributions
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import NamedTuple

from packaging.requirements import InvalidRequirement, Requirement

from gaugebook.errors import InputError
from gaugebook.model.runs.code import is_inner_path
from gaugebook.model.runs.environment import Environment
from gaugebook.registry.distributions import canonical_name, is_editable, is_private
from gaugebook.runs.rebuild.python import Python

# They become a folder's name and an argument of pip.
_PLAIN = re.compile(r"[A-Za-z0-9][\w.!+-]*")


def cache_folder() -> Path:
    if given := os.environ.get("GAUGEBOOK_CACHE"):
        return Path(given).absolute()
    usual = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    return Path(usual or Path.home() / ".cache", "gaugebook")


class Brought(NamedTuple):
    folders: list[Path]
    lacking: list[str]
    """A sentence for each that could not be had."""


class Packages:
    """Those of one recorded environment."""

    def __init__(self, recorded: Environment, python: Python) -> None:
        self._recorded, self._python = recorded, python
        self._cache = cache_folder() / python.tag
        self._lock, self._pip_command = Lock(), list[str]()
        self._folders: dict[str, Path] = {}
        self._lacking: dict[str, str] = {}

    def needed_by(self, code: Path) -> Brought:
        """What the distributions in this folder require, and what those require in turn."""
        kept = _names_in(code)
        level, seen = {(name, "") for name in kept}, set[tuple[str, str]]()
        while level := level - seen:
            seen |= level
            self._get({name for name, _ in level} - kept)
            folders = self._folders | dict.fromkeys(kept, code)
            level = {
                need
                for name, extra in level
                if name in folders
                for need in self._needs(folders[name], name, extra)
            }
        return self._get({name for name, _ in seen} - kept)

    def all_beside(self, code: Path) -> Brought:
        """Every recorded package that can be had."""
        return self._get(self._recorded.packages.keys() - _names_in(code))

    def _needs(self, folder: Path, name: str, extra: str) -> Iterator[tuple[str, str]]:
        markers = {"extra": extra, "python_version": self._python.version}
        markers["python_full_version"] = self._recorded.python.split()[-1]
        for installed in distributions(name=name, path=[str(folder)]):
            for line in installed.requires or ():
                with suppress(InvalidRequirement):
                    need = Requirement(line)
                    needed = canonical_name(need.name)
                    applies = need.marker is None or need.marker.evaluate(markers)
                    if applies and needed in self._recorded.packages:
                        yield from ((needed, part) for part in ("", *need.extras))

    def _get(self, names: set[str]) -> Brought:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(self._bring, names - self._folders.keys() - self._lacking.keys()))
        return Brought(
            [self._folders[name] for name in sorted(names & self._folders.keys())],
            [self._lacking[name] for name in sorted(names & self._lacking.keys())],
        )

    def _bring(self, name: str) -> None:
        version = self._recorded.packages[name]
        private = self._recorded.is_private(name)
        # A private package must never stand in for a public one of its name.
        folder = self._cache / f"{name}-{version}{'-private' if private else ''}"
        try:
            if not (_PLAIN.fullmatch(name) and _PLAIN.fullmatch(version)):
                raise InputError("that is no name and version of a package")
            if not folder.is_dir():
                self._cache.mkdir(parents=True, exist_ok=True)
                with TemporaryDirectory(dir=self._cache, suffix=".part") as scratch:
                    made = Path(scratch, name)
                    here = _installed(name, version) if self._python.is_this_one else None
                    if here and is_private(here) == private:
                        _copy(here, made)
                    elif private:
                        raise InputError(
                            "it did not come from an index, and the run does not keep it. Get "
                            "that version from its author, and install it beside gaugebook"
                        )
                    else:
                        self._install(f"{name}=={version}", made)
                    _move_in(made, folder)
            self._folders[name] = folder
        except InputError as reason:
            self._lacking[name] = f"{name} {version} cannot be had: {reason}."

    def _install(self, requirement: str, target: Path) -> None:
        logging.getLogger("gaugebook").warning("Fetching %s.", requirement)
        # Without its dependencies, which are of their recorded versions too, and may be private.
        options = ["--no-deps", "--no-input", "--disable-pip-version-check", "--quiet"]
        _call([*self._pip(), "install", *options, "--target", str(target), requirement])

    def _pip(self) -> list[str]:
        with self._lock:
            if not self._pip_command:
                command = [*self._python.command, "-I", "-m", "pip"]
                try:
                    _call([*command, "--version"])
                except InputError:
                    home = self._cache / "installer"
                    _call([*self._python.command, "-I", "-m", "venv", str(home)])
                    own = home / ("Scripts" if os.name == "nt" else "bin") / "python"
                    command = [str(own), "-I", "-m", "pip"]
                self._pip_command = command
            return self._pip_command


def _names_in(folder: Path) -> set[str]:
    return {canonical_name(one.name) for one in distributions(path=[str(folder)])}


def _call(command: list[str]) -> None:
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace", check=False
    )
    if done.returncode:
        lines = (done.stderr.strip() or done.stdout.strip() or "nothing").splitlines()
        errors = [line for line in lines if line.lower().startswith("error")] or lines
        raise InputError(f'the installer says "{errors[-1].strip()[:200]}"')


def _installed(name: str, version: str) -> Distribution | None:
    """The one that is installed here, if it is that version and its list of files is whole."""
    found = next(iter(distributions(name=name, path=sys.path)), None)
    if found is None or found.version != version:
        return None
    # conda and the system's packagers put compiled libraries where the list does not reach.
    whole = (found.read_text("INSTALLER") or "").strip() in ("pip", "uv")
    return found if whole and found.files and not is_editable(found) else None


def _copy(installed: Distribution, target: Path) -> None:
    for path in installed.files or ():
        file = Path(str(path.locate()))
        if is_inner_path(path.as_posix()) and file.is_file():
            (copy := target / path).parent.mkdir(parents=True, exist_ok=True)
            try:
                os.link(file, copy)
            except OSError:
                shutil.copy2(file, copy)


def _move_in(made: Path, folder: Path) -> None:
    try:
        made.rename(folder)
    except OSError:
        # Another process has made it meanwhile.
        if not folder.is_dir():
            raise
