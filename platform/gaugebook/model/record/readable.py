"""The files that show a record in a bundle.

An import writes them again from the records and compares, so their names and every byte of them
are part of the format. The released bundles among the tests hold them fixed.
"""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

from gaugebook.model.canonical import encode
from gaugebook.series.csv_text import write_csv


@dataclass(frozen=True)
class ReadableFile:
    path: str
    title: str
    write: Callable[[IO[str]], object]


def json_file(path: str, title: str, body: dict[str, Any]) -> ReadableFile:
    def write(file: IO[str]) -> None:
        # Through the canonical text, for its spelling of NaN. A run's values keep their order.
        plain = json.loads(encode(body))
        if isinstance(values := body.get("values"), dict):
            plain["values"] = {name: json.loads(encode(value)) for name, value in values.items()}
        file.write(json.dumps(plain, indent=2, ensure_ascii=False) + "\n")

    return ReadableFile(path, title, write)


def table_file(path: str, title: str, columns: dict[str, list[Any]]) -> ReadableFile:
    rows = columns.values()
    return ReadableFile(path, title, lambda file: write_csv(file, columns, zip(*rows, strict=True)))


def slug(name: str, keep: str = "") -> str:
    """A name that is safe in every file system, and in a URL as it stands."""
    return (
        re.sub(f"[^a-z0-9{keep}]+", "-", name, flags=re.I | re.A)[-48:].strip("-.").lower() or "x"
    )
