"""Which rule of selection is in force. A run records it, and is verified under it.

=  ==========================================================================================
1  values are numbers, whatever their flags
2  flags are respected, equal values stay equal, and coverage weighs months by their usual flow
=  ==========================================================================================

It is not an argument of `select`, because a method may select again from what it was given.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

RULE = 2
_IN_FORCE = ContextVar("selection rule", default=RULE)


def rule_in_force() -> int:
    return _IN_FORCE.get()


@contextmanager
def under_rule(rule: int) -> Iterator[None]:
    token = _IN_FORCE.set(rule)
    try:
        yield
    finally:
        _IN_FORCE.reset(token)
