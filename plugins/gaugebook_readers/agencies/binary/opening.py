"""What the readers of binary formats share."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from gaugebook.plugin import InputError, Source

MOST_VALUES = 20_000_000
_FREE_VALUES = 2_000_000
_VALUES_A_BYTE = 50
"""A record that is nearly all gaps packs to about a tenth of a byte for each value."""


def library(module: str, extra: str, requirement: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f'This format needs the extra {extra}. Run `pip install "{requirement}"`, and import '
            "the file again."
        ) from None


@contextmanager
def on_disk(source: Source) -> Iterator[Path]:
    """For a library that opens files by their path."""
    with source.open() as stream:
        if isinstance(name := getattr(stream, "name", None), str) and Path(name).is_file():
            yield Path(name).resolve()
            return
        with tempfile.TemporaryDirectory(prefix="gaugebook-") as folder:
            copy = Path(folder) / "content"
            with copy.open("wb") as file:
                shutil.copyfileobj(stream, file)
            yield copy


def check_size(values: int, path: Path, remedy: str) -> None:
    """Before anything is unpacked: a few bytes can declare any number of values."""
    most = min(MOST_VALUES, max(_FREE_VALUES, _VALUES_A_BYTE * path.stat().st_size))
    if values > most:
        raise InputError(
            f"It holds {values:,} values, and a file of its size may hold {most:,}. {remedy}"
        )
