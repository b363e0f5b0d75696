"""Dataclasses as the plain values of a record's text, and back."""

from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from functools import cache, lru_cache, partial
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, TypeVar, Union, get_args, get_origin, get_type_hints

NOT_STORED = {"stored": False}
"""The metadata of a field that is no part of the record, or that its kind writes by itself."""

FORMAT_2 = {"since": 2}
"""That of a key which format 2 added. It is left out at its default, so old texts stay valid."""

_Value = TypeVar("_Value")


class _Key(NamedTuple):
    name: str
    build: Callable[[Any], Any] | None
    since: int
    default: Any


def to_plain(value: Any, formats: set[int] | None = None, *, whole: bool = False) -> Any:
    """``formats`` is given the format of each later key used. ``whole`` leaves out no key."""
    plain = {}
    for name, build, since, default in _stored_keys(value.__class__):
        item = getattr(value, name)
        if since > 1 and item == default and not whole:
            continue
        if since > 1 and formats is not None:
            formats.add(since)
        if build is not None and isinstance(item, tuple):
            item = [to_plain(x, formats, whole=whole) if is_dataclass(x) else x for x in item]
        elif build is not None and item is not None:
            item = to_plain(item, formats, whole=whole)
        plain[name] = item
    return plain


def from_plain(kind: type[_Value], plain: dict[str, Any], **unstored: Any) -> _Value:
    """Nothing is checked but what the class itself checks: an archive trusts its own records."""
    for name, build, since, _ in _stored_keys(kind):  # type: ignore[arg-type]
        if since == 1 or name in plain:
            item = plain[name]
            unstored[name] = item if build is None or item is None else build(item)
    defaults, count = _defaults(kind)  # type: ignore[arg-type]
    if len(given := defaults | unstored) != count:
        return kind(**unstored)
    # A frozen class sets its fields one call at a time, which is much of the cost of a long list.
    made = object.__new__(kind)
    vars(made).update(given)
    return made


@cache
def _defaults(kind: type) -> tuple[dict[str, Any], int]:
    """With the number of its fields; or -1 for a class that checks itself, and must be called."""
    defaults = {key.name: key.default for key in fields(kind) if key.default is not MISSING}
    return defaults, -1 if hasattr(kind, "__post_init__") else len(fields(kind))


@cache
def _stored_keys(kind: type) -> list[_Key]:
    hints = get_type_hints(kind)
    return [
        _Key(key.name, _builder(hints[key.name]), key.metadata.get("since", 1), key.default)
        for key in fields(kind)
        if key.metadata.get("stored", True)
    ]


def _builder(hint: Any) -> Callable[[Any], Any] | None:
    """What makes a field of this type from plain values; None if it is plain itself."""
    origin, parts = get_origin(hint), [part for part in get_args(hint) if part is not NoneType]
    if origin in (Annotated, Union, UnionType):
        return _builder(parts[0])
    if origin is tuple:
        build = _builder(parts[0])
        return tuple if build is None else lambda items: tuple(map(build, items))
    if not (isinstance(hint, type) and is_dataclass(hint)):
        return None
    if hasattr(hint, "__post_init__"):
        # Such a class is slow to check itself, and a long list of runs repeats a few values of it.
        make = lru_cache(maxsize=64, typed=True)(hint)
        return lambda plain: make(**plain)
    return partial(from_plain, hint)
