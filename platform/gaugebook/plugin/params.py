"""A method's parameters: declared with pydantic, given as Python values or as typed text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails, to_jsonable_python

from gaugebook.display.wording import listing
from gaugebook.errors import InputError, suggest
from gaugebook.plugin.file import File, files_in, reference, with_files

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_TYPE_NAMES = {
    bool: "true or false",
    int: "whole number",
    float: "number",
    str: "text",
    File: "file",
}


class Params(BaseModel):
    """Base of a method's parameters. Give each a default, its limits and a description.

    On the command line a list is written ``3,4,5``, and None as ``none``.

    Examples
    --------
    >>> from pydantic import Field
    >>> class Settings(Params):
    ...     share: float = Field(0.8, gt=0, le=1, description="Of the mean.")
    >>> Settings().share
    0.8
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


@dataclass(frozen=True)
class ParamHelp:
    name: str
    accepts: str
    required: bool
    default: Any
    description: str


def parse_params(method: str, model: type[Params], given: Mapping[str, Any]) -> Params:
    """``given`` checked against ``model``, with defaults filled in."""
    fields = model.model_fields
    values = {}
    for typed_name, value in given.items():
        name = typed_name.replace("-", "_")
        if name not in fields:
            known = listing(list(fields), most=30) if fields else "none"
            raise InputError(
                f"{method} has no parameter {typed_name}.{suggest(name, fields)} It takes {known}."
            )
        values[name] = _from_text(value, _alternatives(fields[name].annotation))
    try:
        return model.model_validate(values)
    except ValidationError as error:
        faults = " ".join(dict.fromkeys(_explain(fault) for fault in error.errors()[:3]))
        raise InputError(f"{method}: {faults} See `gaugebook method show {method}`.") from None


def plain_params(params: Params) -> dict[str, Any]:
    """The parameters as JSON values, from which `parse_params` builds them again."""
    return dict(to_jsonable_python(params.model_dump(), inf_nan_mode="constants", fallback=_plain))


def _plain(value: Any) -> str:
    if not isinstance(value, File):
        raise TypeError(f"a parameter holds a {type(value).__name__}, which cannot be recorded")
    return reference(value)


def params_again(params: Params) -> dict[str, Any]:
    """As `plain_params`, but with the files themselves."""
    return dict(with_files(plain_params(params), files_in(params.model_dump())))


def describe_params(model: type[Params]) -> list[ParamHelp]:
    described = []
    for name, field in model.model_fields.items():
        limits = [
            f"{words} {getattr(rule, bound):,}"
            for rule in field.metadata
            for bound, words in _BOUNDS.items()
            if getattr(rule, bound, None) is not None
        ]
        required = field.is_required()
        default = None if required else field.get_default(call_default_factory=True)
        accepts = ", ".join([_type_name(field.annotation), *limits])
        described.append(
            ParamHelp(
                name,
                accepts,
                required,
                to_jsonable_python(default, fallback=_plain),
                field.description or "",
            )
        )
    return described


def _alternatives(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for part in get_args(annotation) for kind in _alternatives(part)]
    return [annotation]


def _is_list(kind: Any) -> bool:
    return (get_origin(kind) or kind) in (list, tuple, Sequence)


def _from_text(value: Any, kinds: list[Any]) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if not isinstance(value, str):
        return value
    for kind in kinds:
        for choice in get_args(kind) if get_origin(kind) is Literal else ():
            if value == str(choice):
                return choice
    if NoneType in kinds and value.strip().casefold() == "none":
        return None
    if str not in kinds and any(_is_list(kind) for kind in kinds):
        return [item.strip() for item in value.strip("[]() ").split(",") if item.strip()]
    return value


def _type_name(annotation: Any) -> str:
    names: list[str] = []
    for kind in _alternatives(annotation):
        if get_origin(kind) is Literal:
            names += map(str, get_args(kind))
        elif _is_list(kind):
            names.append(
                f"list (each {_type_name(get_args(kind)[0])})" if get_args(kind) else "list"
            )
        elif kind is not NoneType:
            names.append(_TYPE_NAMES.get(kind) or getattr(kind, "__name__", "value"))
    return listing(names, "or", most=30)


def _explain(fault: ErrorDetails) -> str:
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if not fault["loc"]:
        return f"{message}."
    name = fault["loc"][0]
    if fault["type"] == "missing":
        return f"{name} has no default. Give it with -p {name}=VALUE."
    message = message.replace("Input should", "it should").partition(", unable to parse")[0]
    return f"{name}={str(fault['input'])[:40]} is not allowed: {message}."
