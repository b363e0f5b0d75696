"""A series as bytes, and the digest that names those bytes."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from gaugebook.model.canonical import decode, digest_of, encode
from gaugebook.model.record.content import Content, ReadContent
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


def pack_series(series: Series) -> tuple[SeriesData, list[Content]]:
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
    return data, [content for content in (values, flags, times) if content is not None]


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
