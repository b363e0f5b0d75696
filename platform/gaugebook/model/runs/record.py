"""A run as a record of the ledger."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any, Self

from gaugebook.display.wording import listing
from gaugebook.model.canonical import decode, digest_of, encode
from gaugebook.model.record.base import Prerequisite, Record, Row, item, require, row
from gaugebook.model.record.content import Content, NamedContent, ReadContent
from gaugebook.model.record.plain import from_plain, to_plain
from gaugebook.model.record.readable import ReadableFile, json_file, slug, table_file
from gaugebook.model.runs.forecast import forecast_from_keys, forecast_keys
from gaugebook.model.runs.run import Run, Tables, fingerprint
from gaugebook.model.series_data import checked_series, named_contents, pack_series
from gaugebook.model.version import YIELDS, version_key
from gaugebook.series.csv_text import write_series

_LONGEST_INDEXED_TEXT = 200


def method_path(digest: str) -> str:
    return f"methods/{digest[:12]}.py.txt"


class RunRecord(Record[Run]):
    kind, holds, noun = "run", Run, "run"

    @classmethod
    def of(cls, value: Run, new: Sequence[Content] = ()) -> Self:
        tables = [Content.of(_pack_tables(value.tables))] if value.tables else []
        formats = {cls.since}
        keys = {**cls._keys(value, formats), "tables": tables[0].digest if tables else None}
        series = [content for one in value.series.values() for content in pack_series(one)[1]]
        return cls._with(value, keys, max(formats), [*tables, *series, *new])

    @classmethod
    def _keys(cls, value: Run, formats: set[int]) -> dict[str, Any]:
        forecast = value.forecast and forecast_keys(value.forecast)
        # Pairs keep the method's own order, which sorted keys would lose.
        values = list(value.values.items())
        return {
            **to_plain(value, formats),
            "status": value.status,
            "values": values,
            "forecast": forecast,
        }

    def _again(self, formats: set[int]) -> dict[str, Any]:
        return {**super()._again(formats), "tables": self._tables}

    @property
    def _tables(self) -> str | None:
        return None if self.body["tables"] is None else str(self.body["tables"])

    @cached_property
    def value(self) -> Run:
        body, tables = self.body, self._tables
        return from_plain(
            Run,
            body,
            values=dict(body["values"]),
            forecast=body["forecast"] and forecast_from_keys(body["forecast"]),
            _load_tables=partial(_unpack_tables, self.read, tables) if tables else dict,
            _read=self.read,
        )

    @property
    def subject(self) -> str:
        return f"run {self.value.short_id} ({self.value.method})"

    def describe(self) -> str:
        series = [used.reference for used in self.value.inputs]
        on = f" on {listing(series, most=3)}" if series else ""
        return f"{self.subject}{on}{', failed' if self.value.failure else ''}"

    @property
    def key(self) -> Row:
        return row("runs", id=self.value.id)

    @property
    def substance(self) -> str:
        """All but the names of its inputs, which another archive may know by others."""
        names = ("station", "version", "called", "was")
        inputs = [{k: v for k, v in used.items() if k not in names} for used in self.body["inputs"]]
        return digest_of(encode({**self.body, "inputs": inputs, "format": None}))

    def index_rows(self) -> Iterator[Row]:
        run = self.value
        yield row(
            "runs",
            id=run.id,
            method=run.method,
            status=run.status,
            author=run.user,
            started=run.started,
            fingerprint=run.fingerprint,
            has_forecast=int(run.forecast is not None),
        )
        for position, used in enumerate(run.inputs):
            series = {"station": used.station, "name": used.name, "version": used.version}
            yield row("run_inputs", position=position, **series)
        for name, value in run.values.items():
            yield row("run_values", name=name, **_searchable(value))

    def contents(self) -> Iterator[NamedContent]:
        if digest := self._tables:
            yield NamedContent(digest, f"contents/{digest}.json", "Stored tables of a run")
        if digest := self.value.code.source:
            yield NamedContent(digest, method_path(digest), f"Source text of {self.value.method}")
        for output in self.value.outputs:
            yield from named_contents(output.data)
        yield from (file.content for file in self.value.files)

    def parts(self) -> Iterator[str]:
        return (output.data.digest for output in self.value.outputs)

    def wrong_digest(self) -> str | None:
        run = self.value
        inputs = [(used.digest, used.selection, used.role) for used in run.inputs]
        due = fingerprint(run.method, run.method_version, run.params, inputs, run.seed)
        return None if run.fingerprint == due else "fingerprint"

    def needs(self) -> Iterator[Prerequisite]:
        yield Prerequisite(row("environments", digest=self.value.environment), "its environment")
        yield from (
            Prerequisite(item("code", digest), "its kept code") for digest in self.value.code.kept
        )
        for used in self.value.inputs:
            key = version_key(used.station, used.name, used.version)
            yield Prerequisite(key, f"its input {used.reference}", used.digest)

    def followers(self) -> Iterator[Row]:
        yield row("annotations", run=self.value.id)
        yield row("links", relation=YIELDS, source=self.value.id)
        for relation in ("attachment", "approval", "corrects"):
            yield row("links", relation=relation, target=self.value.id)
        for relation in ("repeats", "corrects"):
            yield row("links", relation=relation, source=self.value.id)

    def files(self) -> Iterator[ReadableFile]:
        run, folder, title = self.value, f"runs/{self.value.id}", self.subject
        yield json_file(f"{folder}/run.json", title, {**self.body, "values": run.values})
        for position, (name, columns) in enumerate(run.tables.items(), 1):
            path = f"{folder}/table-{position}-{slug(name)}.csv"
            yield table_file(path, f"Table {name} of {title}", columns)
        if run.forecast is not None:
            columns = run.forecast.columns()
            yield table_file(f"{folder}/forecast.csv", f"Forecast of {title}", columns)
        for position, (name, series) in enumerate(run.series.items(), 1):
            path = f"{folder}/series-{position}-{slug(name)}.csv"
            yield ReadableFile(
                path, f"Series {name} of {title}", partial(write_series, series=series)
            )

    def check_text(self) -> None:
        super().check_text()
        for used in self.value.inputs:
            chosen = used.selection
            definite = chosen.step and chosen.stat and chosen.year_start
            require(bool(definite), f"its selection of {used.reference} lacks its defaults")

    def check_contents(self) -> None:
        run = self.value
        for output in run.outputs:
            checked_series(output.data, self.read)
        require(len(run.series) == len(run.outputs), "two of its series have one name")
        # Building the result checks every value and cell, as it did when the method returned them.
        tables = run.result.tables
        due = digest_of(_pack_tables(tables)) if tables else None
        require(self._tables == due, "its tables are not in canonical form")
        if run.code.source is not None:
            self.read(run.code.source).decode()


def _pack_tables(tables: Tables) -> bytes:
    return encode([[name, list(table.items())] for name, table in tables.items()]).encode()


def _unpack_tables(read: ReadContent, digest: str) -> Tables:
    return {name: dict(columns) for name, columns in decode(read(digest).decode())}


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
