"""What can be kept of a method that has no package: its source, and the values that it reads."""

import dis
import inspect
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache, lru_cache, partial
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from gaugebook.display.wording import listing
from gaugebook.plugin.hooks import PROJECT
from gaugebook.plugin.method import Method

_LONGEST_VALUE = 2**20
_PLAIN = (bool, int, float, complex, str, bytes, type(None), range)


def source_text(method: Method) -> tuple[str, tuple[str, ...]]:
    """The text, with the globals as they are now; and a warning of all that it lacks."""
    own = inspect.unwrap(getattr(method.compute, "func", method.compute)).__module__
    waiting = [
        ("", part)
        for part in (method.params, method.needs, method.compute, method.plot)
        if callable(part)
    ]
    values: dict[str, None] = {}
    sources: dict[int, str] = {}
    lacking: dict[str, None] = {}
    while waiting:
        name, thing = waiting.pop(0)
        shown = name or getattr(thing, "__name__", type(thing).__name__)
        if isinstance(thing, partial):
            given = {f"{shown}_{place}": value for place, value in enumerate(thing.args)}
            waiting += [("", thing.func), *given.items(), *thing.keywords.items()]
        elif _is_code(thing) and thing.__module__ == own:
            if id(thing) not in sources:
                sources[id(thing)] = _source(thing) or f"# Python has no source for {shown}.\n"
                lacking |= {} if _source(thing) else {f"the source of {shown}": None}
                waiting += _read_by(thing)
        elif (line := _import_line(name, thing) or _value_line(name, thing)) is not None:
            values[line] = None
        else:
            lacking[shown] = None
    text = "\n\n".join(filter(None, ["".join(values), *sources.values()]))
    warning = (
        f"The run does not keep {listing(list(lacking), 'or')}, which {method.name} uses, so the "
        "archive cannot show all that it rested on. Use parameters, or make it a plugin."
    )
    return text, (warning,) if lacking else ()


def _is_code(thing: Any) -> bool:
    return inspect.isfunction(
        inspect.unwrap(thing) if callable(thing) else thing
    ) or inspect.isclass(thing)


@lru_cache(maxsize=256)
def _source(thing: Any) -> str | None:
    try:
        return inspect.getsource(thing)
    except (OSError, TypeError):
        fields = getattr(thing, "model_fields", None)
        if fields is None:
            return None
    # A notebook has no source for a class. Its fields say all that most parameter classes do.
    lines = [f"    {name} = {field!r}\n" for name, field in fields.items()]
    return f"class {thing.__name__}(Params):\n{''.join(lines)}"


def _read_by(thing: Any) -> Iterator[tuple[str, Any]]:
    """The globals, enclosed variables and defaults of a function, or of a class's functions."""
    if inspect.isclass(thing):
        for member in vars(thing).values():
            function = member.fget if isinstance(member, property) else member
            function = (
                member.__func__ if isinstance(member, classmethod | staticmethod) else function
            )
            if inspect.isfunction(function) and function.__module__ == thing.__module__:
                yield from _read_by(function)
        return
    function = inspect.unwrap(thing)
    names = _global_names(function.__code__)
    yield from (
        (name, function.__globals__[name]) for name in names if name in function.__globals__
    )
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            yield name, cell.cell_contents
        except ValueError:
            continue
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.default is not parameter.empty:
            yield f"default_of_{name}", parameter.default


@lru_cache(maxsize=256)
def _global_names(code: CodeType) -> tuple[str, ...]:
    steps = dis.get_instructions(code)
    names = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
    inner = [
        name
        for part in code.co_consts
        if isinstance(part, CodeType)
        for name in _global_names(part)
    ]
    return tuple(dict.fromkeys([*names, *inner]))


def _import_line(name: str, thing: Any) -> str | None:
    """For what comes from an installed library, whose version the run records."""
    own = getattr(thing, "__name__", None)
    alias = "" if name in ("", own) else f" as {name}"
    if isinstance(thing, ModuleType):
        return f"import {own}{alias}\n" if _is_installed(thing.__name__) else None
    module = getattr(thing, "__module__", None) or type(thing).__module__
    # A bound method brings the state of its object with it.
    bound = not isinstance(getattr(thing, "__self__", None), ModuleType | None)
    if callable(thing) and own and not bound and _is_installed(module):
        return f"from {module} import {own}{alias}\n"
    return None


@cache
def _is_installed(module: str) -> bool:
    top = module.partition(".")[0]
    if top in sys.stdlib_module_names or top.startswith(PROJECT):
        return True
    file = getattr(sys.modules.get(top), "__file__", None) or ""
    return "-packages" in file or file.startswith(sysconfig.get_path("purelib"))


def _value_line(name: str, value: Any) -> str | None:
    text = _literal(value, depth=0)
    return f"{name} = {text}\n" if name and text and len(text) <= _LONGEST_VALUE else None


def _literal(value: Any, depth: int) -> str | None:
    if isinstance(value, np.ndarray | np.generic):
        plain = value.dtype.kind in "biufU" and value.nbytes <= _LONGEST_VALUE
        return (
            None
            if not plain
            else f"np.array({value.tolist()!r})"
            if value.ndim
            else repr(value.item())
        )
    if type(value) in _PLAIN:
        return repr(value)
    if (
        type(value) not in (list, tuple, set, frozenset, dict)
        or depth > 20
        or len(value) > _LONGEST_VALUE
    ):
        return None
    if isinstance(value, dict):
        pairs = [(_literal(k, depth + 1), _literal(v, depth + 1)) for k, v in value.items()]
        items = [key and item and f"{key}: {item}" for key, item in pairs]
    else:
        items = [_literal(item, depth + 1) for item in value]
    if None in items:
        return None
    texts = [str(item) for item in items]
    if isinstance(value, set | frozenset):
        # A set's order changes from one process to the next.
        return f"set([{', '.join(sorted(texts))}])"
    brackets = "[]" if isinstance(value, list) else "()" if isinstance(value, tuple) else "{}"
    comma = "," if type(value) is tuple and len(texts) == 1 else ""
    return f"{brackets[0]}{', '.join(texts)}{comma}{brackets[1]}"
