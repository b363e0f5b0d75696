"""The software of the process that is computing."""

import platform
import sys
from functools import cache
from importlib.metadata import PathDistribution
from pathlib import Path

from gaugebook.model.runs.environment import Environment
from gaugebook.registry.distributions import canonical_name, is_private, repository_origin


@cache
def current_environment() -> Environment:
    packages: dict[str, str] = {}
    origins: dict[str, str] = {}
    private = []
    # Names and versions are read off the folders: parsing each one's metadata would take longer
    # than most runs do.
    for folder in map(Path, filter(None, sys.path)):
        for info in sorted([*folder.glob("*.dist-info"), *folder.glob("*.egg-info")]):
            distribution = PathDistribution(info)
            name, _, version = info.stem.partition("-")
            name = canonical_name(name)
            if name in packages or name.startswith("~"):
                continue
            packages[name] = version.partition("-")[0] or distribution.version or "unknown"
            if is_private(distribution):
                private.append(name)
            if origin := repository_origin(distribution.read_text("direct_url.json")):
                origins[name] = origin
    python = f"{platform.python_implementation()} {platform.python_version()}"
    return Environment(
        python,
        f"{platform.system()} {platform.machine()}",
        packages,
        origins,
        tuple(sorted(private)),
    )
