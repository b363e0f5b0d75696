"""The ends of the range that each parameter declares."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from gaugebook.plugin.params import Params


class Limit(NamedTuple):
    name: str
    value: Any
    upper: bool


def limits_of(model: type[Params]) -> Iterator[Limit]:
    for name, field in model.model_fields.items():
        for value, upper in _within(field.annotation, field.metadata):
            if value != field.default:
                yield Limit(name, value, upper)


def _within(kind: Any, rules: Iterable[Any]) -> Iterator[tuple[Any, bool]]:
    """Limits may stand inside an optional type, or on the items of a list."""
    origin, parts = get_origin(kind), get_args(kind)
    whole = int in (kind, *parts) and float not in parts
    for rule in (inner for one in rules for inner in getattr(one, "metadata", [one])):
        if (least := getattr(rule, "ge", None)) is not None:
            yield least, False
        if (most := getattr(rule, "le", None)) is not None:
            yield most, True
        if whole and (above := getattr(rule, "gt", None)) is not None:
            yield above + 1, False
        if isinstance(below := getattr(rule, "lt", None), int | float):
            yield below - (1 if whole else (abs(below) or 1) / 1000), True
    if origin is Annotated:
        yield from _within(parts[0], parts[1:])
        return
    for part in parts:
        for value, upper in _within(part, ()):
            yield [value] if origin in (list, tuple, Sequence) else value, upper
