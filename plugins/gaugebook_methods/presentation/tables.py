"""Tables of a result, made from lists of records."""

from collections.abc import Collection
from typing import Any


def columns(rows: Collection[Any], *names: str) -> dict[str, list[Any]]:
    """A column for each named attribute of the rows."""
    return {name: [getattr(row, name) for row in rows] for name in names}
