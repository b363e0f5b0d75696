"""The files that stand for each record in a bundle.

An import writes the readable files again from the records and compares, so their names and every
byte of them are part of the format. The released bundles among the tests hold them fixed.
"""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import partial
from typing import IO, Any

from gaugebook.model.canonical import digest_of, encode
from gaugebook.model.record import Record
from gaugebook.model.run_text import forecast_from_fields, tables_from_content
from gaugebook.model.series_data import SeriesData, unpack_series
from gaugebook.series.csv_text import write_csv, write_series
from gaugebook.series.series import Series
from gaugebook.store.queries.environments import Environment

HEADER = "bundle.json"
RECORDS = "records.jsonl"
SUMS = "SHA256SUMS"
CRATE = "ro-crate-metadata.json"
README = "README.txt"

ReadContent = Callable[[str], bytes]


@dataclass(frozen=True)
class StoredFile:
    """A content, byte for byte."""

    path: str
    title: str
    digest: str
    floats: bool = False


@dataclass(frozen=True)
class ReadableFile:
    path: str
    title: str
    write: Callable[[IO[str]], object]


def stored_files(record: Record) -> Iterator[StoredFile]:
    body = record.body
    if record.kind == "version":
        for part, ending in (("values", "f64"), ("flags", "json"), ("times", "json")):
            if digest := body["data"][part]:
                path = f"contents/{digest}.{ending}"
                yield StoredFile(path, f"Stored {part} of a series", digest, part == "values")
        if source := body["source"]:
            yield StoredFile(source_path(source), source["name"], source["digest"])
    elif record.kind == "run":
        if digest := body["tables"]:
            yield StoredFile(f"contents/{digest}.json", "Stored tables of a run", digest)
        if digest := body["code"]["source"]:
            yield StoredFile(method_path(digest), f"Source text of {body['method']}", digest)


def readable_files(record: Record, read: ReadContent) -> Iterator[ReadableFile]:
    body, title = record.body, record.subject
    match record.kind:
        case "station":
            yield _json(f"stations/{_slug(body['id'])}-{record.digest[:12]}.json", title, body)
        case "version":
            path = series_path(body["station"], body["name"], body["number"])
            yield ReadableFile(path, title, lambda file: write_series(file, series_of(body, read)))
            yield _json(f"{path.removesuffix('.csv')}.json", f"About {title}", body)
        case "environment":
            lines = _requirements(body)
            yield ReadableFile(environment_path(record.digest), title, lambda f: f.write(lines))
        case "note" | "retraction":
            yield _json(f"runs/{body['run']}/{record.kind}-{body['id']}.json", title, body)
        case "run":
            folder = f"runs/{body['id']}"
            yield _json(f"{folder}/run.json", title, {**body, "values": dict(body["values"])})
            tables = tables_from_content(read(body["tables"])) if body["tables"] else {}
            for position, (name, columns) in enumerate(tables.items(), 1):
                path = f"{folder}/table-{position}-{_slug(name)}.csv"
                yield ReadableFile(path, f"Table {name} of {title}", partial(_table, columns))
            if body["forecast"]:
                write = partial(_table, forecast_from_fields(body["forecast"]).columns())
                yield ReadableFile(f"{folder}/forecast.csv", f"Forecast of {title}", write)


def series_of(version: dict[str, Any], read: ReadContent) -> Series:
    return unpack_series(SeriesData(**version["data"]), read, "the series")


def series_path(station: str, name: str, number: int) -> str:
    # The digest keeps apart names that differ only in case or in another script.
    series = f"{station}/{name}"
    return f"series/{_slug(series)}-{digest_of(series)[:12]}-v{number}.csv"


def source_path(source: dict[str, Any]) -> str:
    return f"sources/{source['digest'][:12]}-{_slug(source['name'], keep='.')}"


def method_path(digest: str) -> str:
    return f"methods/{digest[:12]}.py.txt"


def environment_path(digest: str) -> str:
    return f"environments/{digest[:12]}.txt"


def _slug(name: str, keep: str = "") -> str:
    """A name that is safe in every file system, and in a URL as it stands."""
    return (
        re.sub(f"[^a-z0-9{keep}]+", "-", name, flags=re.I | re.A)[-48:].strip("-.").lower() or "x"
    )


def _json(path: str, title: str, body: dict[str, Any]) -> ReadableFile:
    def write(file: IO[str]) -> None:
        # Through the canonical text, for its spelling of NaN. A run's values keep their order.
        plain = json.loads(encode(body))
        if isinstance(values := body.get("values"), dict):
            plain["values"] = {name: json.loads(encode(value)) for name, value in values.items()}
        file.write(json.dumps(plain, indent=2, ensure_ascii=False) + "\n")

    return ReadableFile(path, title, write)


def _table(columns: dict[str, list[Any]], file: IO[str]) -> None:
    write_csv(file, columns, zip(*columns.values(), strict=True))


def _requirements(body: dict[str, Any]) -> str:
    environment = Environment(**{field.name: body[field.name] for field in fields(Environment)})
    lines = [f"# {environment.python} on {environment.platform}", *environment.requirements()]
    return "".join(f"{line}\n" for line in lines)
