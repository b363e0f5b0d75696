"""The rule that splits a network in two: one half to develop on, and one to report."""

import csv
import hashlib
from pathlib import Path
from typing import Literal, TypeAlias

from gaugebook import Archive
from gaugebook.plugin import Selection, Series, make_time, select

Half: TypeAlias = Literal["development", "unseen"]
_LEAST_YEARS = 45


def half_of(station: str) -> Half:
    """By the parity of the first byte of the SHA-256 digest of the gauge's id."""
    return "unseen" if hashlib.sha256(station.encode()).digest()[0] % 2 else "development"


def import_half(archive: Archive, path: Path, half: Half) -> list[str]:
    """The gauges of that half which have 45 unbroken years, cut to those years.

    The file has a row for each ``station`` and ``month``, with ``flow`` and ``rainfall`` in mm.
    """
    gauges: dict[str, list[dict[str, str]]] = {}
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            if half_of(row["station"]) == half:
                gauges.setdefault(row["station"], []).append(row)
    kept = []
    for station, rows in gauges.items():
        times = [make_time("month", *map(int, row["month"].split("-"))) for row in rows]
        flow, rainfall = (
            Series.of("month", times, [float(row[name] or "nan") for row in rows], unit="mm")
            for name in ("flow", "rainfall")
        )
        years = select(flow, Selection(coverage=1, gaps="longest")).series
        if len(years) >= _LEAST_YEARS:
            period = Selection(step="month", start=years.label_at(0), end=years.label_at(-1))
            archive.series.add(station, select(flow, period).series)
            archive.series.add(f"{station}/rainfall", select(rainfall, period).series)
            kept.append(f"{station}/flow")
    return kept
