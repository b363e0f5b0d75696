"""The rule that splits a network in two: one half to develop on, and one to report."""

import hashlib
from typing import Literal, TypeAlias

Half: TypeAlias = Literal["development", "unseen"]


def half_of(station: str) -> Half:
    """By the parity of the first byte of the SHA-256 digest of the gauge's id."""
    return "unseen" if hashlib.sha256(station.encode()).digest()[0] % 2 else "development"
