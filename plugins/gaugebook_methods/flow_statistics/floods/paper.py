"""The seven examples of Bulletin 17C's appendix 10, for ``gaugebook reproduce``."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from gaugebook.plugin import File, Paper, PrintedFigure, Result, Series
from gaugebook_methods.flow_statistics.floods.method import FLOOD_FREQUENCY
from gaugebook_methods.presentation.citations import BULLETIN_17C

_MOMENT_TOLERANCE = 0.001
_FLOOD_TOLERANCE = 0.005
_NO_DATA = "Name a folder that holds the examples' peaks.csv and thresholds.csv with --data."


@dataclass(frozen=True)
class _Example:
    river: str
    moments: tuple[float, float, float]
    low_outliers: int = 0
    floods: dict[int, float] = field(default_factory=dict)
    """By return period."""
    threshold: float | None = None
    """For low outliers, where the Bulletin sets it by hand."""


_EXAMPLES = (
    _Example(
        "Moose River",
        (3.3286, 0.1403, 0.3966),
        floods={10: 3261, 25: 3911, 50: 4422, 100: 4957, 200: 5519, 500: 6313},
    ),
    _Example(
        "Orestimba Creek",
        (3.0227, 0.6821, -0.9291),
        30,
        {2: 1339, 5: 4026, 10: 6328, 25: 9426, 50: 11690, 100: 13820, 200: 15800, 500: 18150},
    ),
    _Example("Back Creek", (3.7598, 0.2434, 0.1444), 2, threshold=2000),
    _Example("Arkansas River", (3.8858, 0.2459, 0.8178), floods={100: 39800}),
    _Example("Bear Creek", (3.2787, 0.2331, -0.9254), 9, threshold=1200),
    _Example("Santa Cruz River", (3.0691, 0.4898, -0.4623), 10),
    _Example("American River", (4.6535, 0.3767, -0.1012)),
)


def _rows(path: Path, number: int) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [row for row in csv.DictReader(file) if row["example"] == str(number)]


def _as_file(rows: list[dict[str, str]], *columns: str) -> File:
    lines = [columns, *([row[column] for column in columns] for row in rows)]
    return File("rows.csv", "\n".join(map(",".join, lines)).encode())


def _fit(folder: Path, number: int, example: _Example) -> Result:
    peaks, periods = (_rows(folder / name, number) for name in ("peaks.csv", "thresholds.csv"))
    exact = [row for row in peaks if row["flow_low"] == row["flow_high"]]
    years, flows = ([float(row[column]) for row in exact] for column in ("water_year", "flow_low"))
    return FLOOD_FREQUENCY(
        Series.of("year", years, flows),
        thresholds=_as_file(periods, "first_year", "last_year", "perception_low"),
        intervals=_as_file(peaks, "water_year", "flow_low", "flow_high"),
        low_outlier_threshold=example.threshold,
    )


def _figures(data: Path | None) -> Iterator[PrintedFigure]:
    places = [data / inner for inner in ("", "bulletin-17c", "standards/bulletin-17c") if data]
    folder = next((place for place in places if (place / "peaks.csv").is_file()), None)
    for number, example in enumerate(_EXAMPLES, 1):
        moments = zip(("mean_log", "sd_log", "skew"), example.moments, strict=True)
        printed = {name: (value, _MOMENT_TOLERANCE) for name, value in moments}
        printed["low_outliers"] = (example.low_outliers, 0)
        for period, flood in example.floods.items():
            printed[f"{period}-year flood"] = (flood, _FLOOD_TOLERANCE * flood)
        computed = {}
        if folder:
            result = _fit(folder, number, example)
            table = result.tables["quantiles"]
            floods = zip(table["return_period"], table["flow"], strict=True)
            computed = result.values | {f"{period:g}-year flood": flow for period, flow in floods}
        for name, (value, tolerance) in printed.items():
            item = f"Example {number}, {example.river}, {name}"
            if folder:
                yield PrintedFigure.compare(item, value, computed[name], tolerance)
            else:
                yield PrintedFigure.no_data(item, value, _NO_DATA)


PAPER = Paper(name="bulletin-17c", citation=BULLETIN_17C, figures=_figures)
