"""A run as a record of the ledger, and back."""

from collections.abc import Callable
from dataclasses import fields
from functools import lru_cache
from typing import Any

from gaugebook.model.canonical import decode, encode
from gaugebook.model.code import Code
from gaugebook.model.forecast import Event, Forecast
from gaugebook.model.record import Record
from gaugebook.model.run import Annotation, Failure, Run, RunInput, Tables
from gaugebook.series.selection import Selection
from gaugebook.store.ledger.contents import Content

_PLAIN_FIELDS = (
    "id", "method", "method_version", "citation", "environment", "params", "seed", "fingerprint",
    "user", "started", "seconds", "note", "summary", "warnings",
)  # fmt: skip

# Long lists of runs repeat a few of these, which are immutable and slow to check.
_code = lru_cache(maxsize=64)(Code)
_selection = lru_cache(maxsize=64)(Selection)


def _shared_fields(run: Run) -> dict[str, Any]:
    return {
        **{name: getattr(run, name) for name in _PLAIN_FIELDS},
        "status": run.status,
        "code": dict(vars(run.code)),
        "inputs": [{**vars(used), "selection": dict(vars(used.selection))} for used in run.inputs],
        "forecast": forecast_fields(run.forecast),
        "failure": run.failure and dict(vars(run.failure)),
    }


def forecast_fields(forecast: Forecast | None) -> dict[str, Any] | None:
    if forecast is None:
        return None
    return {
        "time": forecast.time,
        "value": forecast.value,
        "quantiles": {repr(level): row for level, row in forecast.quantiles.items()},
        "event": forecast.event and dict(vars(forecast.event)),
    }


def forecast_from_fields(given: dict[str, Any]) -> Forecast:
    event = given["event"] and Event(**given["event"])
    return Forecast(given["time"], given["value"], given["quantiles"], event=event)


def public_fields(run: Run, *, tables: bool) -> dict[str, Any]:
    shared = _shared_fields(run)
    for shown, used in zip(shared["inputs"], run.inputs, strict=True):
        shown["series"] = used.series
    return {
        **shared,
        "values": run.values,
        **({"tables": run.tables} if tables else {}),
        "error": run.failure and run.failure.message,
        "annotations": [dict(vars(annotation)) for annotation in run.annotations],
        "retracted": run.retracted,
        "stale": run.stale,
    }


def run_record(run: Run, source_text: str | None = None) -> Record:
    """``source_text`` is that of a method with no package, whose digest is ``run.code.source``."""
    # Pairs keep the method's own order of values, tables and columns, which sorted keys would lose.
    pairs = [[name, list(table.items())] for name, table in run.tables.items()]
    tables = Content.of(encode(pairs).encode()) if pairs else None
    source = None if source_text is None else Content.of(source_text.encode())
    body = {
        **_shared_fields(run),
        "values": list(run.values.items()),
        "tables": tables.digest if tables else None,
    }
    return Record.of("run", body, [content for content in (tables, source) if content])


def tables_from_content(content: bytes) -> Tables:
    return {name: dict(columns) for name, columns in decode(content.decode())}


def run_from_body(
    body: dict[str, Any],
    read_content: Callable[[str], bytes],
    annotations: tuple[Annotation, ...] = (),
    stale: bool = False,
) -> Run:
    digest = body["tables"]
    return Run(
        **{name: body[name] for name in _PLAIN_FIELDS},
        code=_code(**body["code"]),
        inputs=tuple(
            RunInput(**{**used, "selection": _selection(**used["selection"])})
            for used in body["inputs"]
        ),
        values=dict(body["values"]),
        forecast=body["forecast"] and forecast_from_fields(body["forecast"]),
        failure=body["failure"] and Failure(**body["failure"]),
        annotations=annotations,
        stale=stale,
        _load_tables=(lambda: tables_from_content(read_content(digest))) if digest else dict,
    )


def annotation_record(annotation: Annotation) -> Record:
    return Record.of(annotation.kind, vars(annotation))


def annotation_from_body(body: dict[str, Any]) -> Annotation:
    return Annotation(**{field.name: body[field.name] for field in fields(Annotation)})
