"""What a page builder gives: one subject as a page, as JSON, and as the rows of a table."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic, TypeVar

from gaugebook.series.csv_text import write_csv

_Item = TypeVar("_Item")
_Other = TypeVar("_Other")


@dataclass(frozen=True)
class Window:
    """Which rows of a list are wanted; by default all."""

    limit: int | None = None
    offset: int = 0

    @property
    def end(self) -> int | None:
        """One row past the last, which tells whether there are more."""
        return None if self.limit is None else self.offset + self.limit + 1

    def cut(self, items: Iterable[_Item]) -> "Rows[_Item]":
        total = len(items) if isinstance(items, Sequence) else None
        return self.of([*islice(items, self.offset, self.end)], total)

    def of(self, items: list[_Item], total: int | None = None) -> "Rows[_Item]":
        """From the items between the offset and `end`."""
        shown = items[: self.limit]
        more = len(shown) < len(items)
        if total is None and not more and (shown or not self.offset):
            total = self.offset + len(shown)
        return Rows(shown, self, more, total)


@dataclass(frozen=True)
class Rows(Generic[_Item]):
    items: list[_Item]
    window: Window
    more: bool
    total: int | None
    """None if it would take reading the rest to tell."""
    unreadable: Sequence[int] = ()
    """The entries of runs that belong here and had to be left out."""

    def holding(self, items: Iterable[_Other]) -> "Rows[_Other]":
        return Rows([*items], self.window, self.more, self.total, self.unreadable)

    def __iter__(self) -> Iterator[_Item]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)


@dataclass(frozen=True)
class View:
    """Each form is worked out only if it is asked for."""

    template: str
    context: Callable[[], dict[str, Any]]
    data: Callable[[], Any]
    """Under the keys that the command line's ``--json`` prints."""
    rows: Rows[Any] | None = None
    """The list that the page is cut from."""
    table: Callable[[], Iterable[Mapping[str, Any]]] | None = None
    """By default the table is ``data``, which is then a list."""

    def csv(self) -> str:
        rows = list((self.table or self.data)())
        headings = [*dict.fromkeys(heading for row in rows for heading in row)]
        file = io.StringIO()
        write_csv(file, headings, ([_flat(row.get(name)) for name in headings] for row in rows))
        return file.getvalue()


@dataclass(frozen=True)
class Download:
    name: str
    parts: Iterable[bytes]


def _flat(cell: Any) -> Any:
    return " ".join(map(str, cell)) if isinstance(cell, list | tuple) else cell
