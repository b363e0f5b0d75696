"""One version of a series: its hydrograph, its source, and the other versions."""

import io
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from jinja2.utils import htmlsafe_json_dumps

from gaugebook.errors import InputError
from gaugebook.model.version import Version
from gaugebook.report.site.run_lists import RunQuery, find_runs, lines_of
from gaugebook.report.site.source import Source
from gaugebook.report.site.view import Download, View, Window
from gaugebook.series.changes import spread
from gaugebook.series.csv_text import write_series
from gaugebook.series.series import Series
from gaugebook.store.queries.actions import linked_to
from gaugebook.store.queries.runs import stream_content
from gaugebook.store.queries.versions import find_version, load_version, version_history

_MOST_VALUES = 150_000
_RUNS_SHOWN = 20


@dataclass(frozen=True)
class Hydrograph:
    version: Version
    data: str
    """JSON for hydrograph.js, safe between single quotes; empty if it cannot be drawn."""
    problem: str | None = None
    flagged: Counter[str] = field(default_factory=Counter)
    earlier: Version | None = None
    revised: int = 0
    """How many values of the earlier version this one has changed or dropped."""


def hydrograph(
    source: Source, version: Version, history: Sequence[Version], earlier: Version | None = None
) -> Hydrograph:
    """With the values that differ in another version: by default the last before it that stands."""
    if version.count + version.missing > _MOST_VALUES:
        return Hydrograph(version, "", f"It has more than {_MOST_VALUES:,} values.")
    before = [one for one in history if one.number < version.number and not one.withdrawn]
    earlier = earlier or next(reversed(before), None)
    if earlier and (earlier.step, earlier.unit) != (version.step, version.unit):
        earlier = None
    series = source.attempt(version.reference, lambda: _load(source, version))
    if series is None:
        return Hydrograph(version, "", "Its values are not as they were recorded.")
    old = source.attempt(earlier.reference, partial(_load, source, earlier)) if earlier else None
    times = series.times if old is None else np.union1d(series.times, old.times)
    if series.step != "event":
        times = np.arange(times[0], times[-1] + 1)
    if times.size > _MOST_VALUES:
        times, old = series.times, None
    values, flags = spread(series, times)
    were = values if old is None else spread(old, times)[0]
    revised = np.flatnonzero(~np.isnan(were) & (were != values))
    data = {
        "step": series.step,
        "times": (times if series.step == "event" else times[:1]).tolist(),
        "values": _short(values),
        "flags": [[flag, len([*same])] for flag, same in groupby(flags)],
        "revised": revised.tolist(),
        "were": _short(were[revised]),
    }
    text = htmlsafe_json_dumps(data, separators=(",", ":"))
    flagged = Counter(filter(None, series.flags))
    return Hydrograph(version, text, None, flagged, None if old is None else earlier, revised.size)


def _short(values: Any) -> list[float | None]:
    """To the seven figures that the command line shows. The download has every digit."""
    return [None if math.isnan(value) else float(f"{value:.7g}") for value in values.tolist()]


def _load(source: Source, version: Version) -> Series:
    with source.reading() as connection:
        return load_version(connection, version)


def _find(source: Source, reference: str) -> Version:
    with source.reading() as connection:
        return find_version(connection, reference)


def series_view(source: Source, reference: str, beside: int | None, window: Window) -> View:
    version = _find(source, reference)
    other = None if beside is None else _find(source, f"{version.series_key}@{beside}")
    with source.reading() as connection:
        history = version_history(connection, version.station, version.name)
    page = window.cut(history[::-1])

    def context() -> dict[str, Any]:
        with source.reading() as connection:
            words = [e.read().value for e in linked_to(connection, "withdrawal", [version.key])]
        found = find_runs(source, RunQuery(series=version.key), Window(_RUNS_SHOWN))
        return {
            "version": version,
            "latest": next((one for one in reversed(history) if not one.withdrawn), None),
            "withdrawals": words,
            "graph": hydrograph(source, version, history, other),
            "page": page,
            "lines": lines_of(source, found),
        }

    return View(
        "series.html",
        context,
        lambda: version.to_dict() | {"versions": [one.to_dict() for one in page.items[::-1]]},
        page,
        lambda: [one.to_row() for one in page],
    )


def values_file(source: Source, reference: str) -> Download:
    """As ``series export`` writes them."""
    version, file = _find(source, reference), io.StringIO()
    write_series(file, _load(source, version))
    return Download(f"{version.reference}.csv", [file.getvalue().encode(errors="replace")])


def values_view(source: Source, reference: str) -> View:
    series = _load(source, _find(source, reference))
    flags = series.flags or [""] * len(series)
    return View(
        "", dict, lambda: {"time": series.labels, "value": series.values.tolist(), "flag": flags}
    )


def original_file(source: Source, reference: str) -> Download:
    version = _find(source, reference)
    if (file := version.source) is None:
        raise InputError(f"{version.reference} came from {version.came_from}, not a file.")
    return Download(file.name, stream_content(source.workspace.database, file.digest))
