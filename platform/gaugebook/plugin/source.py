"""A file as readers see it."""

import codecs
import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Self

from gaugebook.plugin.decoding import StrictText, detect_encoding

_HEAD_BYTES = 65536


@dataclass(frozen=True)
class Source:
    """Bytes to be read, from disk, standard input or the inside of a zip file.

    Parameters
    ----------
    name
        The file's name, without its folder.
    open
        Opens the bytes afresh, as a stream that can seek.

    Examples
    --------
    >>> Source.from_bytes("a.csv", "Jahr;Höhe".encode("cp1252")).open_text().read()
    'Jahr;Höhe'
    """

    name: str
    open: Callable[[], IO[bytes]]

    @classmethod
    def from_path(cls, path: Path) -> Self:
        return cls(path.name, lambda: path.open("rb"))

    @classmethod
    def from_bytes(cls, name: str, content: bytes) -> Self:
        return cls(name, lambda: io.BytesIO(content))

    @cached_property
    def head(self) -> bytes:
        """The first 64 KiB: enough to recognise a format."""
        with self.open() as stream:
            return stream.read(_HEAD_BYTES)

    @cached_property
    def encoding(self) -> str:
        """The text encoding, judged from the whole file: Unicode, cp1252, cp1251 or gb18030."""
        with self.open() as stream:
            return detect_encoding(stream)

    @cached_property
    def head_text(self) -> str:
        """The head, decoded leniently, for recognising a format."""
        plain = self.head.isascii() and b"\0" not in self.head
        return self.head.decode("ascii" if plain else self.encoding, errors="replace")

    def open_text(self, encoding: str | None = None) -> IO[str]:
        """The file as text, with each kind of line end as a line feed.

        Reading raises `InputError` at bytes that the encoding does not have.
        """
        chosen = encoding or self.encoding
        if codecs.lookup(chosen).name == "utf-8":
            chosen = "utf-8-sig"
        return StrictText(self.open(), encoding=chosen)
