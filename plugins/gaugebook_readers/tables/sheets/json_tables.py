"""The tables in a JSON document of no known format, as sheets that are named by their keys."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from gaugebook.plugin import InputError, ReadOptions, Source, listing
from gaugebook_readers.parsing.units import unit_named
from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.parsing.words import words_of
from gaugebook_readers.tables.headings import IDENTIFIERS, role_of
from gaugebook_readers.tables.kinds import Kind, kind_of
from gaugebook_readers.tables.sheets.sheet import MOST_COLUMNS, Row, Sheet, is_swollen, sheet_of

_DEEPEST = 20
_Record = dict[str, str]
_Found = tuple[str, _Record, list[_Record]]
"""A table's name, what the objects around it say, and its rows."""


def json_sheets(source: Source, options: ReadOptions) -> list[Sheet]:
    found: dict[str, list[_Found]] = {}
    for table in _tables(_document(source, options), "", {}, 0):
        found.setdefault(table[0], []).append(table)
    if not found:
        raise InputError(
            "The JSON holds no list of times and values. Save it as CSV with a column of dates "
            "and one of values, or name its reader with --format."
        )
    if options.sheet is not None and options.sheet not in found:
        raise InputError(
            f"There is no table {options.sheet!r}. Use --sheet with {listing([*found], 'or')}."
        )
    wanted = (name for name in found if options.sheet in (None, name))
    return [_sheet(name, found[name]) for name in wanted]


def _document(source: Source, options: ReadOptions) -> Any:
    """Several documents, one to a line, are a list."""
    with source.open() as stream:
        content = stream.read()
    # JSON has no mark for thousands, so 1.234 gains a digit that settles it.
    decoder = json.JSONDecoder(
        parse_float=lambda n: n + "0" if n[-4:-3] == "." and "e" not in n.lower() else n,
        parse_int=str,
        parse_constant=lambda _: None,
    )
    documents, at, space = [], 0, re.compile(r"\s*")
    try:
        text = content.decode(options.encoding or source.encoding).lstrip("\ufeff").strip()
        while at < len(text):
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
            at = space.match(text, at).end()  # type: ignore[union-attr]
    except (ValueError, RecursionError) as fault:
        raise InputError(f"The JSON cannot be read: {fault}. Download it again.") from None
    return documents[0] if len(documents) == 1 else documents


def _is_cell(item: Any) -> bool:
    return not isinstance(item, dict | list)


def _text(item: Any) -> str:
    return "" if item is None else str(item).replace("\0", "").strip()


def _flat(item: dict[str, Any], prefix: str = "", depth: int = 0) -> _Record:
    """An object's texts and numbers, with those of the objects in it."""
    cells = {}
    for key, value in item.items():
        if _is_cell(value):
            cells[prefix + key] = _text(value)
        elif isinstance(value, dict) and depth < 2 and not _is_dated(value):
            # GeoJSON keeps a record's own keys under properties.
            inner = "" if key in ("properties", "attributes", "fields") else f"{prefix}{key} "
            cells |= _flat(value, inner, depth + 1)
    return cells


def _is_time(text: str) -> bool:
    return kind_of(text) is Kind.DATE or bool(
        re.fullmatch(r"[12]\d{3}(?:\d\d){0,3}|-?\d{9,13}", text)
    )


def _is_dated(item: dict[str, Any]) -> bool:
    """Whether its keys are times. Station numbers may look like years, but hold lists."""
    return len(item) > 1 and all(_is_time(k) and not isinstance(v, list) for k, v in item.items())


def _tables(item: Any, name: str, about: _Record, depth: int) -> Iterator[_Found]:
    if _is_cell(item) or not item or depth > _DEEPEST:
        return
    if isinstance(item, list):
        inner = [table for each in item for table in _tables(each, name, about, depth + 1)]
        yield from inner or _listed(item, name, about)
    elif _is_dated(item):
        cells = (_flat(v) if isinstance(v, dict) else {"value": _text(v)} for v in item.values())
        yield name, about, [{"date": key} | own for key, own in zip(item, cells, strict=True)]
    else:
        about = about | _flat(item)
        lists = {k: v for k, v in item.items() if isinstance(v, list) and all(map(_is_cell, v))}
        times = next((v for k, v in lists.items() if role_of(k) in ("date", "year", "clock")), ())
        columns = {key: cells for key, cells in lists.items() if len(cells) == len(times)}
        if times and len(columns) > 1:
            # Open-Meteo gives the units of daily under daily_units.
            units = [about.pop(f"{name}_units {key}", "") for key in columns]
            heads = [f"{k} ({u})" if u and not role_of(k) else k for k, u in zip(columns, units)]  # noqa: B905
            rows = zip(*columns.values(), strict=True)
            yield name, about, [dict(zip(heads, map(_text, row), strict=True)) for row in rows]
        for key, value in item.items():
            if isinstance(value, list) and isinstance(heads := item.get("columns"), list):
                value = [_headed(row, heads) for row in value]  # noqa: PLW2901
            yield from _tables(value, key, about, depth + 1)


def _headed(row: Any, headings: Sequence[Any]) -> Any:
    is_row = isinstance(row, list) and len(row) == len(headings) and all(map(_is_cell, headings))
    return dict(zip(map(_text, headings), row, strict=True)) if is_row else row


def _listed(items: list[Any], name: str, about: _Record) -> Iterator[_Found]:
    if all(isinstance(each, dict) for each in items):
        rows = [*map(_flat, items)]
    elif all(isinstance(each, list) and len(each) == 2 for each in items):
        rows = [{"date": _text(time), "value": _text(value)} for time, value in items]
    else:
        return
    if any(map(_is_time, rows[0].values())):
        yield name, about, rows


def _sheet(name: str, tables: Sequence[_Found]) -> Sheet:
    """What all the lists of one name share is a title. What tells them apart is a column."""
    shared = {k: v for k, v in tables[0][1].items() if all(t[1].get(k) == v for t in tables)}
    # A key such as flow_trend holds a value of its own, and does not say what the lists hold.
    said = {k: v for k, v in shared.items() if not variable_in(k) or unit_named(v)}
    titles = [f"{key}: {value}" for key, value in said.items() if value][:100]

    def apart(about: _Record) -> _Record:
        return {k: v for k, v in about.items() if k not in shared and _describes(k, v)}

    parts = [(apart(about), rows) for _, about, rows in tables]
    keys = [*dict.fromkeys(key for own, rows in parts for row in (own, *rows) for key in row)]
    count = sum(len(rows) for _, rows in parts)
    written = sum(len(row) for _, rows in parts for row in rows)
    if len(keys) > MOST_COLUMNS or is_swollen(count * len(keys), written):
        raise InputError(f"The records have {len(keys):,} different keys. Save them as CSV.")

    def lines() -> Iterator[Sequence[str]]:
        yield from ([title] for title in titles)
        yield keys
        for own, rows in parts:
            yield from ([row.get(key, own.get(key, "")) for key in keys] for row in rows)

    sheet = sheet_of(lambda: (Row(*each) for each in enumerate(lines(), 1)))
    return replace(sheet, name=name or "JSON")


def _describes(key: str, value: str) -> bool:
    is_key = role_of(key) in ("station", "variable", "latitude", "longitude")
    return is_key or kind_of(value) is Kind.TEXT or not IDENTIFIERS.isdisjoint(words_of(key))
