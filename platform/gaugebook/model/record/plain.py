"""Dataclasses as the plain values of a record's text, and back."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache, lru_cache, partial
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin, get_type_hints

NOT_STORED = {"stored": False}
"""The metadata of a field that is no part of the record, or that its kind writes by itself."""

_Value = TypeVar("_Value")


def to_plain(value: Any) -> Any:
    plain = {}
    for name, build in _stored_fields(value.__class__):
        item = getattr(value, name)
        if build is not None and item is not None:
            item = [*map(_plain_item, item)] if isinstance(item, tuple) else to_plain(item)
        plain[name] = item
    return plain


def from_plain(kind: type[_Value], plain: dict[str, Any], **unstored: Any) -> _Value:
    """Nothing is checked but what the class itself checks: an archive trusts its own records."""
    for name, build in _stored_fields(kind):  # type: ignore[arg-type]
        item = plain[name]
        unstored[name] = item if build is None or item is None else build(item)
    return kind(**unstored)


def _plain_item(item: Any) -> Any:
    return to_plain(item) if is_dataclass(item) else item


@cache
def _stored_fields(kind: type) -> list[tuple[str, Callable[[Any], Any] | None]]:
    hints = get_type_hints(kind)
    stored = [field for field in fields(kind) if field.metadata.get("stored", True)]
    return [(field.name, _builder(hints[field.name])) for field in stored]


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
