"""Finding an interpreter like the one that a run recorded."""

import platform
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache

from gaugebook.errors import InputError

_DESCRIBE = (
    "import platform, sysconfig; print(platform.python_implementation(), "
    "platform.python_version(), sysconfig.get_platform())"
)


@dataclass(frozen=True)
class Python:
    command: tuple[str, ...]
    version: str
    """Such as ``3.11``: compiled packages suit every release of one such version."""
    tag: str
    """Tells apart the interpreters that cannot share compiled packages."""

    @property
    def is_this_one(self) -> bool:
        return self.command == (sys.executable,)


@cache
def find_python(recorded: str) -> Python:
    """``recorded`` is such as ``CPython 3.11.7``. Its last number may differ."""
    named = re.match(r"(CPython|PyPy) (\d+\.\d+)\.", recorded)
    if named is None:
        raise InputError(f"It ran on {recorded}, which gaugebook cannot look for.")
    kind, version = named.groups()
    program = f"{'python' if kind == 'CPython' else 'pypy'}{version}"
    commands: list[tuple[str, ...]] = [(sys.executable,), (program,), ("py", f"-{version}")]
    for name, *flags in commands:
        if path := name if name == sys.executable else shutil.which(name):
            asked = subprocess.run(
                [path, *flags, "-I", "-c", _DESCRIBE], capture_output=True, text=True, check=False
            )
            if asked.stdout.startswith(named[0]):
                return Python(
                    (path, *flags), version, f"{kind}-{version}-{asked.stdout.split()[2]}"
                )
    raise InputError(
        f"It ran on {recorded}, and this is {platform.python_version()}. Install Python {version} "
        f"so that the command {program} starts it, and try again."
    )
