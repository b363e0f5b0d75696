"""Large things (source files, values, tables), stored once, compressed, and named by digest."""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, select

from gaugebook.errors import DamageError, InputError
from gaugebook.model.canonical import digest_of
from gaugebook.model.record.content import Content
from gaugebook.store.database.schema import contents
from gaugebook.store.ledger import codecs
from gaugebook.store.ledger.codecs import PART_BYTES

_LONGEST_CHAIN = 8
"""Of changes upon changes, each of which costs a reader one more query."""
_SMALL_CHANGE = 2000

_PART = select(contents.c.codec, contents.c.data).where(
    contents.c.digest == bindparam("digest"), contents.c.part == bindparam("part")
)
_HELD = select(contents.c.digest).where(
    contents.c.digest.in_(bindparam("digests")), contents.c.part == 0
)


class _Packed(NamedTuple):
    digest: str
    codec: str
    data: bytes


class DamagedContentError(DamageError):
    def __init__(self, digest: str, fault: str) -> None:
        super().__init__(f"Stored content {digest[:12]} is {fault}.")
        self.fault = fault


def part_rows(connection: Connection, content: Content, seq: int) -> Iterator[dict[str, Any]]:
    """The rows that store ``content``. The last part is short, if need be empty."""
    running = hashlib.sha256()
    with content.open() as stream:
        for part in count():
            data = stream.read(PART_BYTES)
            running.update(data)
            codec, packed = codecs.pack(data, content.floats)
            if content.like and not part and len(data) < PART_BYTES and len(packed) > _SMALL_CHANGE:
                change = _as_change(connection, data, content.like)
                if change is not None and 2 * len(change) < len(packed):
                    codec, packed = codecs.CHANGE, change
            yield {
                "digest": content.digest,
                "part": part,
                "seq": seq,
                "codec": codec,
                "data": packed,
            }
            if len(data) < PART_BYTES:
                break
    if running.hexdigest() != content.digest:
        raise InputError("The file changed while it was being stored. Retry when it is complete.")


def held(connection: Connection, digests: Sequence[str]) -> set[str]:
    """Which of ``digests`` the archive has."""
    return set(connection.scalars(_HELD, {"digests": digests})) if digests else set()


def read_part(connection: Connection, digest: str, part: int) -> bytes:
    return _unpacked(digest, _chain(connection, digest, part))


def _chain(connection: Connection, digest: str, part: int = 0) -> list[_Packed]:
    """A part's row, then those of the contents of which it is a change, down to a whole one."""
    chain: list[_Packed] = []
    wanted: str | None = digest
    while wanted is not None:
        row = connection.execute(_PART, {"digest": wanted, "part": part}).first()
        if row is None or len(chain) > _LONGEST_CHAIN:
            raise DamagedContentError(digest, "altered" if chain else "missing")
        chain.append(_Packed(wanted, row.codec, row.data))
        changed = row.codec == codecs.CHANGE and isinstance(row.data, bytes)
        wanted = codecs.base_of(row.data) if changed else None
    return chain


def _unpacked(digest: str, chain: Sequence[_Packed]) -> bytes:
    data = b""
    try:
        for packed in reversed(chain):
            data = codecs.unpack(packed.codec, packed.data, data)
    except (zlib.error, ValueError, TypeError):
        raise DamagedContentError(digest, "altered") from None
    return data


def _as_change(connection: Connection, data: bytes, like: str) -> bytes | None:
    """A change of what ``like`` is a change of, while that stays small; else of ``like`` itself.

    So daily updates share one base for years, and chains stay short.
    """
    try:
        chain = _chain(connection, like)
        for bases in (chain[1:], chain):
            if 0 < len(bases) <= _LONGEST_CHAIN:
                base = _unpacked(like, bases)
                if digest_of(base) != bases[0].digest:
                    return None
                change = codecs.change(data, base, bases[0].digest)
                if len(change) <= _SMALL_CHANGE or len(bases) == len(chain):
                    return change
    except DamagedContentError:
        # New values must not rest on damaged ones.
        return None
    return None


def stream_parts(digest: str, fetch: Callable[[int], bytes]) -> Iterator[bytes]:
    """The parts that ``fetch`` gives, in order. Raises at the end if they miss their digest."""
    running = hashlib.sha256()
    for part in count():
        data = fetch(part)
        running.update(data)
        yield data
        if len(data) < PART_BYTES:
            break
    if running.hexdigest() != digest:
        raise DamagedContentError(digest, "altered")


def read_content(connection: Connection, digest: str) -> bytes:
    return b"".join(stream_parts(digest, lambda part: read_part(connection, digest, part)))
