"""What a layout file says beyond the options of ``import``, checked and typed."""

import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from difflib import get_close_matches
from typing import Any, Literal, TypeAlias

from gaugebook.plugin import InputError, Meaning, ReadOptions, listing

Place: TypeAlias = int | str
"""A column, by its number from 1 or by its heading."""

TIME_KEYS = ("date", "year", "month", "day", "day_of_year", "time", "hour", "minute")
ROW_KEYS = ("station", "variable", "unit", "name", "river", "latitude", "longitude", "area")
TITLE = "title"
"""In place of a column: the nearest line above that gives the year or the station."""


@dataclass(frozen=True)
class StatedColumns:
    """One table. Tables that stand side by side have one each."""

    values: Sequence[Place]
    places: Mapping[str, Place]
    """By the keys of `TIME_KEYS` and `ROW_KEYS`, and ``power_of_ten``."""
    flags: Sequence[Place] = ()
    across: Literal["year", "month", "day", "date", "hour"] | None = None
    stations: Sequence[str] = ()
    names: Sequence[str] = ()
    units: Sequence[str] = ()


@dataclass(frozen=True)
class LayoutFile:
    """The defaults state nothing."""

    first_row: int | None = None
    last_row: int | None = None
    skip_rows: Sequence[str] = ()
    only_rows: Mapping[str, str] = field(default_factory=dict)
    widths: Sequence[int] = ()
    date_format: str | None = None
    start: str | None = None
    step_minutes: int | None = None
    year_start: int | None = None
    months_from_year_start: bool = False
    stamp: str | None = None
    day_start: str | None = None
    kind: Any = None
    scale: float = 1
    dry: Sequence[str] = ()
    flags: Mapping[str, Any] = field(default_factory=dict)
    columns: Sequence[StatedColumns] = ()


_Rule: TypeAlias = tuple[Callable[[Any], object], str]


def _is_count(value: Any) -> bool:
    return type(value) is int and 0 < value < 10**9


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and bool(value.strip())


def _is_place(value: Any) -> bool:
    return _is_count(value) or _is_text(value)


def _is_time(value: Any) -> bool:
    if not _is_text(value) or not re.fullmatch(r"\d{4}(-\d\d(-\d\d( \d\d:\d\d)?)?)?", value):
        return False
    try:
        datetime.fromisoformat(value + "0000-01-01"[len(value) :])
    except ValueError:
        return False
    return True


def _one_of(*words: str) -> _Rule:
    return (lambda value: value in words), listing([f'"{word}"' for word in words], "or", most=9)


def _many(test: Callable[[Any], object]) -> Callable[[Any], bool]:
    return lambda value: all(map(test, _listed(value)))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _is_flag(word: Any) -> bool:
    return isinstance(word, str) and Meaning().read(word) == {word}


_ROW: _Rule = (_is_count, "the number of a line or row, from 1")
_TEXTS: _Rule = (_many(_is_text), 'a list of texts, such as ["A", "B"]')
_PLACES: _Rule = (_many(_is_place), 'columns, such as 3, [2, "flow"] or "2-13"')
_RULES: dict[str, _Rule] = {
    "first_row": _ROW,
    "last_row": _ROW,
    "skip_rows": _TEXTS,
    "only_rows": (
        lambda value: (
            isinstance(value, dict)
            and all(re.fullmatch("[1-9][0-9]{0,4}", k) and type(v) is str for k, v in value.items())
        ),
        'a column number with the text that it holds, such as {1 = "Q"}',
    ),
    "widths": (_many(_is_count), "the characters in each column, such as [8, 4, 6]"),
    "date_format": (lambda value: _is_text(value) and "%" in value, 'a form such as "%d%m%Y"'),
    "start": (_is_time, 'a time in quotes: "1928", "1928-01", "1928-01-31" or "1928-01-31 09:00"'),
    "step_minutes": (lambda value: _is_count(value) and value <= 1440, "a number from 1 to 1440"),
    "year_start": (lambda value: _is_count(value) and value <= 12, "a month from 1 to 12"),
    "months_from_year_start": (lambda value: type(value) is bool, "true or false"),
    "stamp": _one_of("start", "end"),
    "day_start": (
        lambda value: _is_text(value) and re.fullmatch("([01][0-9]|2[0-3]):[0-5][0-9]", value),
        'a time such as "09:00"',
    ),
    "kind": _one_of("mean", "total", "maximum", "minimum", "instantaneous", "cumulative"),
    "scale": (
        lambda value: type(value) in (int, float) and 1e-30 < abs(value) < 1e30,
        "a factor such as 0.01",
    ),
    "dry": _TEXTS,
    "flags": (
        lambda value: isinstance(value, dict) and all(map(_is_flag, value.values())),
        "codes that each mean dry, below-limit, above-limit, estimated, filled or historic, "
        'such as {E = "estimated"}',
    ),
    "columns": (_many(lambda value: isinstance(value, dict)), "a [columns] section"),
}
_COLUMN_RULES: dict[str, _Rule] = {
    **dict.fromkeys(
        (*TIME_KEYS, *ROW_KEYS, "power_of_ten"), (_is_place, "a column's number or heading")
    ),
    "values": _PLACES,
    "flags": _PLACES,
    "across": _one_of("year", "month", "day", "date", "hour"),
    **dict.fromkeys(("stations", "names", "units"), _TEXTS),
}
_LISTS = ("skip_rows", "widths", "dry", "values", "stations", "names", "units")


def layout_file_of(options: ReadOptions) -> LayoutFile:
    given = tomllib.loads(options.layout_text or "")
    own = _checked(given, _RULES, [field.name for field in fields(options)], "The layout file")
    own["columns"] = [*map(_columns, _listed(own.get("columns", [])))]
    stated = LayoutFile(**own)
    if stated.months_from_year_start and stated.year_start is None:
        raise InputError("The layout file has months_from_year_start. Add year_start to it.")
    if stated.date_format and not any("date" in each.places for each in stated.columns):
        raise InputError("The layout file has date_format. Name the date under [columns].")
    if (":" in (stated.start or "")) != bool(stated.step_minutes):
        raise InputError("Give step_minutes and a start with a time of day together, or neither.")
    if stated.start is None:
        return stated
    if stated.columns:
        raise InputError("With start, every cell is a value. Remove start or [columns].")
    if options.header_row:
        raise InputError("With start, there is no header. Give first_row in place of header_row.")
    time = "year" if stated.start.isdigit() else "date"
    return replace(stated, columns=[StatedColumns([2], {time: 1})])


def _columns(given: dict[str, Any]) -> StatedColumns:
    own = _checked(given, _COLUMN_RULES, [], "[columns] in the layout file")
    if not own.get("values"):
        raise InputError("[columns] in the layout file names no values. Add values = 2, say.")
    places = {key: own.pop(key) for key in (*TIME_KEYS, *ROW_KEYS, "power_of_ten") if key in own}
    flags = _listed(own.pop("flags", []))
    return StatedColumns(places=places, flags=flags, **own)


def _checked(
    given: dict[str, Any], rules: dict[str, _Rule], others: Sequence[str], where: str
) -> dict[str, Any]:
    """A mistyped key must not pass, or the file would be read without it."""
    for key, value in given.items():
        if key in rules and not rules[key][0](value):
            raise InputError(f"{where} cannot have {key} = {value!r}. Give {rules[key][1]}.")
        if key not in rules and key not in others:
            near = get_close_matches(key, [*rules, *others], n=1)
            advice = f"Did you mean {near[0]}?" if near else "Remove it."
            if key in _RULES or key in vars(ReadOptions()):
                advice = "Move it above [columns]."
            raise InputError(f"{where} has the unknown key {key!r}. {advice}")
    return {k: _listed(v) if k in _LISTS else v for k, v in given.items() if k in rules}
