"""A record as the ledger holds it, and all that follows from its text: indexes and contents."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sqlalchemy import Table

from gaugebook.model.canonical import FORMAT, decode, digest_of, encode
from gaugebook.store.database import schema
from gaugebook.store.ledger.contents import Content

_LONGEST_INDEXED_TEXT = 200


@dataclass(frozen=True)
class Record:
    text: str
    """The canonical text, which is what the digest covers."""
    contents: Sequence[Content] = ()
    """What the text names by digest, for a record about to be written."""

    @classmethod
    def of(cls, kind: str, fields: Mapping[str, Any], contents: Sequence[Content] = ()) -> Record:
        return cls(encode({**fields, "kind": kind, "format": FORMAT}), contents)

    @cached_property
    def body(self) -> dict[str, Any]:
        return dict(decode(self.text))

    @cached_property
    def digest(self) -> str:
        return digest_of(self.text)

    @property
    def kind(self) -> str:
        return str(self.body["kind"])

    @property
    def subject(self) -> str:
        """What the record is about, such as ``run 3f9c01aa (mann-kendall)``."""
        body = self.body
        match self.kind:
            case "station":
                return f"station {body['id']}"
            case "version":
                return f"series {body['station']}/{body['name']}@{body['number']}"
            case "run":
                return f"run {body['id'][:8]} ({body['method']})"
            case "note" | "retraction":
                return f"{self.kind} on run {body['run'][:8]}"
        return f"{self.kind} {body.get('id', self.digest)[:8]}"

    def content_digests(self) -> list[str]:
        """The contents that belong to this record."""
        body = self.body
        named = []
        if self.kind == "version":
            named = [body["data"][part] for part in ("values", "flags", "times")]
            named.append(body["source"] and body["source"]["digest"])
        elif self.kind == "run":
            named = [body["tables"], body["code"]["source"]]
        return list(dict.fromkeys(filter(None, named)))


def index_rows(record: Record) -> Iterator[tuple[Table, dict[str, Any]]]:
    """The rows that index ``record``, less their ``seq``. The ledger check holds tables to this."""
    body = record.body

    def fields(*names: str) -> dict[str, Any]:
        return {name: body[name] for name in names}

    match record.kind:
        case "station":
            yield schema.stations, fields("id")
        case "version":
            yield schema.versions, fields("station", "name", "number", "digest")
        case "environment":
            yield schema.environments, {"digest": record.digest}
        case "note" | "retraction":
            yield schema.annotations, fields("id", "run", "kind")
        case "run":
            row = fields("id", "method", "status", "started", "fingerprint")
            forecast = int(body["forecast"] is not None)
            yield schema.runs, {**row, "author": body["user"], "has_forecast": forecast}
            for position, used in enumerate(body["inputs"]):
                row = {name: used[name] for name in ("station", "name", "version")}
                yield schema.run_inputs, {**row, "position": position}
            for name, value in body["values"]:
                yield schema.run_values, {"name": name, **_searchable(value)}


def _searchable(value: object) -> dict[str, Any]:
    # SQLite cannot hold NaN, nor PostgreSQL a NUL; the record itself keeps both.
    number = text = None
    if isinstance(value, int) and abs(value) < 10**308:
        number = float(value)
    elif isinstance(value, float) and not math.isnan(value):
        number = value
    elif isinstance(value, str) and len(value) <= _LONGEST_INDEXED_TEXT:
        storable = all(code and not 0xD800 <= code < 0xE000 for code in map(ord, value))
        text = value if storable else None
    return {"number": number, "text": text}
