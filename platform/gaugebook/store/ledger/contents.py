"""Large things (source files, values, tables), stored once, compressed, and named by digest."""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np
from sqlalchemy import Connection, bindparam, select

from gaugebook.errors import DamageError, InputError
from gaugebook.model.record.content import Content
from gaugebook.store.database.schema import contents

PART_BYTES = 4 * 2**20
_SAMPLE_BYTES = 8192
_PLAIN, _FLOATS = "zlib", "zlib-transposed"

_PART = select(contents.c.codec, contents.c.data).where(
    contents.c.digest == bindparam("digest"), contents.c.part == bindparam("part")
)
_HELD = select(contents.c.digest).where(
    contents.c.digest.in_(bindparam("digests")), contents.c.part == 0
)


class DamagedContentError(DamageError):
    def __init__(self, digest: str, fault: str) -> None:
        super().__init__(f"Stored content {digest[:12]} is {fault}.")
        self.fault = fault


def part_rows(content: Content, seq: int) -> Iterator[dict[str, Any]]:
    """The rows that store ``content``. The last part is short, if need be empty."""
    running = hashlib.sha256()
    with content.open() as stream:
        for part in count():
            data = stream.read(PART_BYTES)
            running.update(data)
            codec, packed = _pack(data, content.floats)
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
    row = connection.execute(_PART, {"digest": digest, "part": part}).first()
    if row is None:
        raise DamagedContentError(digest, "missing")
    try:
        return _unpack(row.codec, row.data)
    except (zlib.error, ValueError, TypeError):
        raise DamagedContentError(digest, "altered") from None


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


def _pack(data: bytes, floats: bool) -> tuple[str, bytes]:
    # Gauged flows are rounded values that recur, and compress best as they are. Computed flows
    # never do, and only their sign and exponent bytes compress. A sample tells which these are.
    sample = data[:_SAMPLE_BYTES]
    if floats and len(zlib.compress(_transposed(sample), 1)) < len(zlib.compress(sample, 1)):
        return _FLOATS, zlib.compress(_transposed(data), 1)
    return _PLAIN, zlib.compress(data, 1)


def _transposed(floats: bytes) -> bytes:
    return np.frombuffer(floats, dtype=np.uint8).reshape(-1, 8).T.tobytes()


def _unpack(codec: str, packed: bytes) -> bytes:
    inflater = zlib.decompressobj()
    data = inflater.decompress(packed, PART_BYTES + 1)
    if not inflater.eof or inflater.unused_data or codec not in (_PLAIN, _FLOATS):
        raise ValueError(codec)
    if codec == _FLOATS:
        return np.frombuffer(data, dtype=np.uint8).reshape(8, -1).T.tobytes()
    return data
