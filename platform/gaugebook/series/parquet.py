"""A series as a Parquet file, which also holds its step, unit and meaning."""

import json

from gaugebook.errors import InputError
from gaugebook.series.series import Series
from gaugebook.series.times import month_starts


def parquet_bytes(series: Series, station: str, name: str) -> bytes:
    """Years are whole numbers, and months and days are dates. An event's date is text."""
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise InputError(
            'Parquet needs the extra parquet. Run `pip install "pyarrow>=17"`, or export as CSV.'
        ) from None
    if series.step in ("month", "day"):
        days = month_starts(series.times) if series.step == "month" else series.times
        times = pa.array(days.astype("datetime64[D]"))
    else:
        times = pa.array(series.times if series.step == "year" else series.labels)
    about = {"station": station, "name": name, "step": series.step, "unit": series.unit}
    facts = {**about, "year_start": series.year_start, "meaning": series.meaning.to_dict()}
    columns = {
        "time": times,
        "value": pa.array(series.values, mask=~series.present),
        "flag": pa.array(series.flags or [""] * len(series), pa.string()),
    }
    sink = pa.BufferOutputStream()
    pq.write_table(pa.table(columns, metadata={"gaugebook": json.dumps(facts)}), sink)
    return bytes(sink.getvalue())
