"""A record: its canonical text, its typed value, and all that follows from them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from pydantic import ConfigDict, TypeAdapter, ValidationError

from gaugebook.model.canonical import decode, digest_of, encode
from gaugebook.model.record.content import Content, NamedContent, ReadContent, no_contents
from gaugebook.model.record.plain import from_plain, to_plain
from gaugebook.model.record.readable import ReadableFile

UNREADABLE = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)
"""What reading a text that is no record can raise."""

_Value = TypeVar("_Value")


class RecordError(ValueError):
    """What is wrong with a record, as a clause."""


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise RecordError(otherwise)


def check_fields(value: object) -> None:
    """Hold each field of a dataclass to its declared type and limits."""
    try:
        _adapter(type(value)).validate_python((value,))  # type: ignore[arg-type]
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"][1:]))[:80]
        raise RecordError(f"its key {key} is wrong ({first['msg'].rstrip('.')})") from None


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    # In a tuple, since pydantic takes no settings for a dataclass itself.
    settings = ConfigDict(strict=True, revalidate_instances="always")
    return TypeAdapter(tuple[kind], config=settings)  # type: ignore[valid-type]


class Row(NamedTuple):
    """Cells of an index table: a row of it, or those by which rows are found."""

    table: str
    cells: tuple[tuple[str, Any], ...]


def row(table: str, /, **cells: Any) -> Row:
    return Row(f"gaugebook_{table}", tuple(cells.items()))


def item(kind: str, key: str) -> Row:
    """What finds a record of a kind that has no table of its own."""
    return row("items", kind=kind, id=key)


def link(relation: str, source: str, target: str, position: int = 0) -> Row:
    return row("links", position=position, relation=relation, source=source, target=target)


class Prerequisite(NamedTuple):
    """A record that must come before another, wherever that goes."""

    key: Row
    name: str
    """Such as ``its station``."""
    substance: str | None = None
    """What that record's `Record.substance` must be, if it is stated."""
    part: str | None = None
    """What must be among its `Record.parts`."""


class Record(Generic[_Value]):
    """Each kind is a subclass, which alone knows its keys. `model.kinds` lists them."""

    kind: ClassVar[str]
    holds: ClassVar[type[Any]]
    """The dataclass of its `value`."""
    since: ClassVar[int] = 1
    """The format that brought this kind."""
    noun: ClassVar[str | None] = None
    """What a bundle calls it; None if it tells this archive's own history, and never travels."""

    def __init__(
        self, text: str, read: ReadContent = no_contents, new: Sequence[Content] = ()
    ) -> None:
        self.text = text
        self.read = read
        self.new = new
        """The contents to store with it, unless the archive has them."""

    @classmethod
    def of(cls, value: _Value, new: Sequence[Content] = ()) -> Self:
        formats = {cls.since}
        keys = cls._keys(value, formats)
        return cls._with(value, keys, max(formats), new)

    @classmethod
    def _with(
        cls, value: _Value, keys: dict[str, Any], format: int, new: Sequence[Content]
    ) -> Self:
        body = {**keys, "kind": cls.kind, "format": format}
        record = cls(encode(body), new=new)
        record.value, record.body = value, body
        return record

    @classmethod
    def _keys(cls, value: _Value, formats: set[int]) -> dict[str, Any]:
        return dict(to_plain(value, formats))

    @cached_property
    def body(self) -> dict[str, Any]:
        return dict(decode(self.text))

    @cached_property
    def value(self) -> _Value:
        return from_plain(self.holds, self.body)  # type: ignore[no-any-return]

    @cached_property
    def digest(self) -> str:
        return digest_of(self.text)

    @property
    def subject(self) -> str:
        """What it is about, such as ``run 3f9c01aa (mann-kendall)``."""
        raise NotImplementedError

    def describe(self) -> str:
        """What was done, for the log."""
        return self.subject

    @property
    def maker(self) -> str | None:
        return getattr(self.value, "user", None)

    def index_rows(self) -> Iterable[Row]:
        """The rows that index it, less their ``seq``. The ledger check holds the tables to this."""
        return ()

    def contents(self) -> Iterable[NamedContent]:
        return ()

    def wrong_digest(self) -> str | None:
        """The key of a digest in it that does not follow from the rest of it."""
        return None

    # What follows is for the kinds that travel in bundles.

    @property
    def key(self) -> Row:
        """What finds it in any archive."""
        raise NotImplementedError

    @property
    def substance(self) -> str:
        """Two archives' records under one key are the same if they agree in this."""
        return self.digest

    def parts(self) -> Iterable[str]:
        """What it holds that a later record may claim to be."""
        return ()

    def needs(self) -> Iterable[Prerequisite]:
        return ()

    def followers(self) -> Iterable[Row]:
        """What finds the later records that travel with it, such as a run's notes."""
        return ()

    def files(self) -> Iterable[ReadableFile]:
        return ()

    def files_in_format_1(self) -> Iterable[ReadableFile]:
        return self.files()

    def check_text(self) -> None:
        """Refuse a text from outside that is not what an archive would have written."""
        check_fields(self.value)
        formats = {self.since}
        again = self._again(formats)
        for key in sorted({*again, *self.body} - {"kind", "format"}):
            require(key in again, f"its key {key[:40]} is unknown")
            same = key in self.body and encode(again[key]) == encode(self.body[key])
            require(same, f"its {key} does not agree with the rest of it")
        text = self._with(self.value, again, max(formats), ()).text
        require(text == self.text, "it is not in canonical form")

    def _again(self, formats: set[int]) -> dict[str, Any]:
        return self._keys(self.value, formats)

    def check_contents(self) -> None:
        """Refuse contents from outside that do not agree with the record."""
