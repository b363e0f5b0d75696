"""A file as a parameter of a method."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from pydantic_core import core_schema

from gaugebook.model.canonical import digest_of
from gaugebook.plugin.source import Source

LARGEST_FILE = 64 * 2**20
_REFERENCE = re.compile("sha256:[0-9a-f]{64}")


class File:
    """The type of a parameter that is a file. The user gives its path, and the run keeps it.

    Parameters
    ----------
    name
        The file's name, without its folder. Let no result depend on it.
    content
        Its bytes, up to 64 MiB.

    Examples
    --------
    >>> from gaugebook.plugin import Params
    >>> class Settings(Params):
    ...     thresholds: File | None = None
    >>> Settings(thresholds=File("limits.csv", b"year,low")).thresholds.text
    'year,low'
    """

    def __init__(self, name: str, content: bytes) -> None:
        self.name, self.content, self.digest = name, content, digest_of(content)

    def __repr__(self) -> str:
        return f"<File {self.name}, {len(self.content):,} bytes>"

    @property
    def text(self) -> str:
        """Its text, in whichever encoding it has, with each line end as a line feed."""
        with Source.from_bytes(self.name, self.content).open_text() as stream:
            return stream.read()

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(_as_file)


def reference(file: File) -> str:
    """What stands for it among a run's parameters, and so in the fingerprint."""
    return f"sha256:{file.digest}"


def files_in(params: Any) -> list[File]:
    """The distinct files at any depth of plain values."""
    found: dict[str, File] = {}
    _mapped(params, lambda x: found.setdefault(x.digest, x) if isinstance(x, File) else x)
    return list(found.values())


def with_files(params: Any, files: Iterable[File]) -> Any:
    """Plain values, with each of these files in the place of its reference."""
    known = {reference(file): file for file in files}
    return (
        _mapped(params, lambda x: known.get(x, x) if isinstance(x, str) else x) if known else params
    )


def _mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, dict):
        return {key: _mapped(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_mapped(item, change) for item in value]
    return change(value)


def _as_file(given: Any) -> File:
    if isinstance(given, str) and _REFERENCE.fullmatch(given):
        raise ValueError("that is a file's digest; `gaugebook runs show RUN --file` gives the file")
    if isinstance(given, str | Path):
        try:
            with Path(given).expanduser().open("rb") as stream:
                given = File(Path(given).name, stream.read(LARGEST_FILE + 1))
        except OSError as error:
            raise ValueError(f"it cannot be read ({error.strerror})") from None
    if not isinstance(given, File):
        raise ValueError("it should be the path of a file")
    if len(given.content) > LARGEST_FILE:
        raise ValueError(f"it is over the limit of {LARGEST_FILE >> 20} MiB")
    return given
