"""A series as bytes, and the digest that names those bytes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from gaugebook.model.canonical import decode, digest_of, encode
from gaugebook.model.record.base import require
from gaugebook.model.record.content import Content, NamedContent, ReadContent
from gaugebook.model.record.fields import (
    Digest,
    Month,
    Ordinal,
    Text,
)
from gaugebook.model.record.plain import to_plain
from gaugebook.series.series import Series
from gaugebook.series.times import Step, parse_label


@dataclass(frozen=True)
class SeriesData:
    """All that a version's digest covers. Where it was read from is no part of that."""

    step: Step
    unit: Text
    year_start: Month | None
    start: str
    length: Ordinal
    values: Digest
    """The digest of the values as little-endian float64."""
    flags: Digest | None
    """The digest of the flags as a list of ``[flag, repeats]``."""
    times: Digest | None
    """For events, the digest of the list of their dates."""

    @property
    def digest(self) -> str:
        return digest_of(encode(to_plain(self)))


def pack_series(series: Series, like: SeriesData | None = None) -> tuple[SeriesData, list[Content]]:
    """``like`` is an earlier state of the series, so that only the change need be stored."""
    # NaN has many bit patterns, and zero two; the same record must have one digest.
    numbers = np.where(series.present, series.values + 0.0, np.nan).astype("<f8")
    values = Content.of(numbers.tobytes(), floats=True)
    repeats = [[flag, len(list(same))] for flag, same in groupby(series.flags)]
    flags = Content.of(encode(repeats).encode()) if repeats else None
    times = Content.of(encode(series.labels).encode()) if series.step == "event" else None
    data = SeriesData(
        step=series.step,
        unit=series.unit,
        year_start=series.year_start,
        start=series.label_at(0),
        length=len(series),
        values=values.digest,
        flags=flags.digest if flags else None,
        times=times.digest if times else None,
    )
    parts = {"values": values, "flags": flags, "times": times}
    return data, [
        replace(new, like=getattr(like, part, None)) for part, new in parts.items() if new
    ]


def unpack_series(data: SeriesData, read: ReadContent, label: str) -> Series:
    """The series that ``data`` describes, given a way to ``read`` a content by its digest."""
    if data.times is None:
        times = parse_label(data.start)[1] + np.arange(data.length)
    else:
        dates = decode(read(data.times).decode())
        times = np.array([int(date.replace("-", "")) for date in dates])
    flags: list[str] = []
    for flag, repeats in decode(read(data.flags).decode()) if data.flags else ():
        flags += [flag] * repeats
    values = np.frombuffer(read(data.values), dtype="<f8")
    return Series(data.step, times, values, tuple(flags), data.unit, label, data.year_start)


def named_contents(data: SeriesData) -> Iterator[NamedContent]:
    for part, ending in (("values", "f64"), ("flags", "json"), ("times", "json")):
        if digest := getattr(data, part):
            path, title = f"contents/{digest}.{ending}", f"Stored {part} of a series"
            yield NamedContent(digest, path, title, floats=part == "values")


def checked_series(data: SeriesData, read: ReadContent) -> Series:
    """As `unpack_series`, for contents from outside."""
    # The sizes first, so that a false one cannot claim all the memory.
    require(len(read(data.values)) == 8 * data.length, "its length is not that of its values")
    if data.flags is not None:
        flags = decode(read(data.flags).decode())
        sound = all(isinstance(flag, str) and repeats > 0 for flag, repeats in flags)
        require(sound and sum(n for _, n in flags) == data.length, "its flags miss its values")
    series = unpack_series(data, read, "the series")
    require(pack_series(series)[0] == data, "its data is not in canonical form")
    return series
