"""The ways in which one part of a content is packed. See docs/format.md."""

import zlib

import numpy as np

PART_BYTES = 4 * 2**20
PLAIN, FLOATS, CHANGE = "zlib", "zlib-transposed", "zlib-change"

_SAMPLE_BYTES = 8192
_DIGEST_BYTES, _HEAD_BYTES = 32, 36


def pack(data: bytes, floats: bool) -> tuple[str, bytes]:
    # Gauged flows are rounded values that recur, and compress best as they are. Computed flows
    # never do, and only their sign and exponent bytes compress. A sample tells which these are.
    sample = data[:_SAMPLE_BYTES]
    if floats and len(zlib.compress(_transposed(sample), 1)) < len(zlib.compress(sample, 1)):
        return FLOATS, zlib.compress(_transposed(data), 1)
    return PLAIN, zlib.compress(data, 1)


def change(data: bytes, base: bytes, base_digest: str) -> bytes:
    """The base's digest, how many of its first bytes stay, and the rest exclusive-or the base's."""
    mixed = _mixed(data, base)
    differing = np.flatnonzero(np.frombuffer(mixed, np.uint8, min(len(data), len(base))))
    same = int(differing[0]) if differing.size else min(len(data), len(base))
    return bytes.fromhex(base_digest) + same.to_bytes(4, "little") + zlib.compress(mixed[same:], 4)


def base_of(packed: bytes) -> str:
    return packed[:_DIGEST_BYTES].hex()


def unpack(codec: str, packed: bytes, base: bytes) -> bytes:
    if codec == CHANGE:
        same = int.from_bytes(packed[_DIGEST_BYTES:_HEAD_BYTES], "little")
        if same > len(base):
            raise ValueError(codec)
        return base[:same] + _mixed(_inflated(packed[_HEAD_BYTES:]), base[same:])
    if codec == FLOATS:
        return np.frombuffer(_inflated(packed), dtype=np.uint8).reshape(8, -1).T.tobytes()
    if codec != PLAIN:
        raise ValueError(codec)
    return _inflated(packed)


def _mixed(data: bytes, base: bytes) -> bytes:
    shared = min(len(data), len(base))
    mixed = np.frombuffer(data, np.uint8, shared) ^ np.frombuffer(base, np.uint8, shared)
    return mixed.tobytes() + data[shared:]


def _transposed(floats: bytes) -> bytes:
    return np.frombuffer(floats, dtype=np.uint8).reshape(-1, 8).T.tobytes()


def _inflated(packed: bytes) -> bytes:
    inflater = zlib.decompressobj()
    data = inflater.decompress(packed, PART_BYTES + 1)
    if not inflater.eof or inflater.unused_data:
        raise ValueError("it is not one whole part")
    return data
