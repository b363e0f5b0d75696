"""Large things that records name by digest: source files, values, tables."""

from __future__ import annotations

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, TypeAlias

from gaugebook.model.canonical import digest_of
from gaugebook.model.record.fields import Count, Digest, Text
from gaugebook.model.record.readable import slug

ReadContent: TypeAlias = Callable[[str], bytes]
"""Gives a content by its digest."""


@dataclass(frozen=True)
class Content:
    """One that is about to be stored."""

    digest: str
    open: Callable[[], IO[bytes]]
    floats: bool = False
    """Whether it is an array of float64, which may compress better with its bytes transposed."""
    like: str | None = None
    """The digest of a stored content from which it may differ little."""

    @classmethod
    def of(cls, data: bytes, *, floats: bool = False) -> Content:
        return cls(digest_of(data), lambda: io.BytesIO(data), floats)


@dataclass(frozen=True)
class NamedContent:
    """One as its record names it, with its place in a bundle."""

    digest: str
    path: str
    title: str
    floats: bool = False
    size: int | None = None
    """If the record states it."""


@dataclass(frozen=True)
class KeptFile:
    """A file that the archive holds by its digest."""

    name: Text
    digest: Digest
    size: Count

    @property
    def content(self) -> NamedContent:
        path = f"files/{self.digest[:12]}-{slug(self.name, keep='.')}"
        return NamedContent(self.digest, path, self.name, size=self.size)


def no_contents(digest: str) -> bytes:
    raise LookupError(digest)
