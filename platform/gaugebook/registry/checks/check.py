"""One line of what ``plugin check`` finds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    subject: str
    """The method or reader."""
    check: str
    passed: bool
    detail: str
    """What holds, or what went wrong and what to change."""
    note: bool = False
    """True if it only reports, and so always passes."""
