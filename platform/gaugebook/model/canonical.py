"""The one way in which records are written as text, and their digests. See docs/format.md."""

import hashlib
import json
import math
from typing import Any

from pydantic_core import from_json

FORMAT = 2
"""The version of the record format. A record states the earliest version that can hold it."""

_ENCODER = json.JSONEncoder(sort_keys=True, separators=(",", ":"), allow_nan=False)
_FLOAT_TAG = "$float"


def encode(value: Any) -> str:
    """ASCII JSON with sorted keys and no spaces, NaN and infinities tagged."""
    try:
        text = _ENCODER.encode(value)
    except ValueError:
        return _ENCODER.encode(_tagged(value))
    return _ENCODER.encode(_tagged(value)) if '"$' in text else text


def decode(text: str) -> Any:
    if '"$' in text:
        return json.loads(text, object_hook=_untagged)
    try:
        return from_json(text)
    except (ValueError, TypeError):
        # The quicker parser refuses a lone surrogate and very deep nesting.
        return json.loads(text)


def digest_of(content: str | bytes) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


def _tagged(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return {_FLOAT_TAG: repr(float(value))}
    if isinstance(value, dict):
        # A second $ keeps a user's own key from being taken for the tag.
        return {f"${key}" if key[:1] == "$" else key: _tagged(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_tagged(item) for item in value]
    return value


def _untagged(found: dict[str, Any]) -> Any:
    if _FLOAT_TAG in found:
        return float(found[_FLOAT_TAG])
    return {key.removeprefix("$"): item for key, item in found.items()}
