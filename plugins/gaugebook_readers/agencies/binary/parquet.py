"""Parquet: gaugebook's own exports, and any other table, which is read as its CSV would be."""

import io
import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from gaugebook.plugin import (
    InputError,
    Meaning,
    Reader,
    Reading,
    ReadOptions,
    Series,
    Source,
    Station,
)
from gaugebook_readers.agencies.binary.opening import check_size, library, on_disk
from gaugebook_readers.agencies.choice import SURE

_MOST_BYTES = 2**30
_PERIODS = {"Y": "Y", "A": "Y", "M": "M", "D": "D", "h": "h", "H": "h"}
_EPOCH_MONTH = 1970 * 12


def _read(source: Source, options: ReadOptions) -> Iterable[Reading]:
    arrow, parquet = (
        library(name, "parquet", "pyarrow>=17") for name in ("pyarrow", "pyarrow.parquet")
    )
    try:
        with on_disk(source) as path:
            facts = parquet.read_metadata(path)
            groups = [facts.row_group(at) for at in range(facts.num_row_groups)]
            stated = sum(g.column(at).num_values for g in groups for at in range(g.num_columns))
            check_size(stated, path, "Split it, or leave out some columns.")
            _check_bytes(sum(group.total_byte_size for group in groups))
            # As a dictionary, a text that is repeated in each row takes its room once.
            with parquet.ParquetFile(path, read_dictionary=facts.schema.names) as file:
                table = file.read()
        _check_bytes(sum(_text_bytes(arrow, column) for column in table.columns))
        about = (table.schema.metadata or {}).get(b"gaugebook")
        if about and table.column_names == ["time", "value", "flag"]:
            return [_exported(table, json.loads(about))]
        text = _as_csv(arrow, table)
    except (arrow.ArrowException, OSError) as error:
        raise InputError(f"The Parquet file cannot be read ({error}). Download it again.") from None
    from gaugebook_readers.tables.read import read_text

    plain = replace(options, delimiter=",", decimal=options.decimal or ".", encoding="utf-8")
    return read_text(Source.from_bytes(source.name, text), plain)


def _check_bytes(size: int) -> None:
    if size > _MOST_BYTES:
        raise InputError("It unpacks to over 1 GiB. Split it, or leave out some columns.")


def _text_bytes(arrow: Any, column: Any) -> int:
    if not arrow.types.is_dictionary(column.type):
        return 0
    from pyarrow.compute import binary_length

    lengths = (binary_length(part.dictionary).take(part.indices) for part in column.chunks)
    return sum(part.sum().as_py() or 0 for part in lengths)


def _exported(table: Any, about: dict[str, Any]) -> Reading:
    step, times = about["step"], table["time"].to_numpy()
    if step == "event":
        times = [int(label.replace("-", "")) for label in times]
    elif step == "month":
        times = times.astype("datetime64[M]").astype(np.int64) + _EPOCH_MONTH
    elif step == "day":
        times = times.astype("datetime64[D]").astype(np.int64)
    stated = about["meaning"]
    series = Series.of(
        step,
        times,
        table["value"].to_numpy(),
        [flag or "" for flag in table["flag"].to_pylist()],
        unit=str(about["unit"]),
        year_start=about["year_start"],
        meaning=Meaning(
            kind=stated["kind"], day=stated["day"], codes=tuple(stated["codes"].items())
        ),
    )
    return Reading(series=series, station=Station(about["station"]), name=about["name"])


def _as_csv(arrow: Any, table: Any) -> bytes:
    from pyarrow.csv import write_csv

    columns = {}
    for field, column in zip(table.schema, table.columns, strict=True):
        cells = _cells(arrow, field, column)
        if cells is None:
            continue
        # pandas puts its index last, and gives this name to one that had none.
        if not field.name.startswith("__index_level_"):
            columns[field.name] = cells
        elif not arrow.types.is_integer(cells.type) or table.num_columns == 2:
            columns = {"time" if "time" not in table.column_names else "index": cells, **columns}
    text = io.BytesIO()
    write_csv(arrow.table(columns), text)
    return text.getvalue()


def _cells(arrow: Any, field: Any, column: Any) -> Any:
    """The column in a form that CSV can hold, or None for lists, shapes and the like."""
    kind, extension = field.type, field.metadata or {}
    if extension.get(b"ARROW:extension:name") == b"pandas.period":
        return _periods(arrow, column, json.loads(extension[b"ARROW:extension:metadata"])["freq"])
    if getattr(kind, "extension_name", "") == "pandas.period":
        return _periods(arrow, column.combine_chunks().storage, kind.freq)
    if arrow.types.is_timestamp(kind):
        from pyarrow.compute import strftime

        seconds = column.cast(arrow.timestamp("s", kind.tz), safe=False)
        return strftime(seconds, "%Y-%m-%dT%H:%M:%S" + ("%z" if kind.tz else ""))
    if arrow.types.is_dictionary(kind):
        column, kind = column.cast(kind.value_type), kind.value_type
    unusable = arrow.types.is_nested(kind) or "binary" in str(kind) or "extension" in str(kind)
    return None if unusable else column


def _periods(arrow: Any, counts: Any, frequency: str) -> Any:
    """pandas counts its periods from 1970."""
    unit, _, last_month = frequency.partition("-")
    if unit not in _PERIODS or last_month not in ("", "DEC") or counts.null_count:
        raise InputError(f"Its times are periods of {frequency}. Save them as dates instead.")
    return arrow.array(np.asarray(counts).astype(f"datetime64[{_PERIODS[unit]}]").astype(str))


READER = Reader(
    name="parquet",
    version="1",
    description="Any table in Parquet",
    detect=lambda source: SURE if source.head.startswith(b"PAR1") and b"\0" in source.head else 0.0,
    read=_read,
)
