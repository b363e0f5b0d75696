"""Feng and Zhou's Table 1 and two forecasts, for ``gaugebook reproduce``."""

from collections.abc import Iterator
from pathlib import Path

from gaugebook.plugin import Paper, PrintedFigure
from gaugebook_methods.presentation.citations import FENG_ZHOU
from gaugebook_methods.wet_periods.method import WET_PERIOD_FORECAST

JINHUA_EVENTS = (2, 3, 4, 5, 8, 13, 16, 18, 19, 20, 26, 28, 32, 34, 39)

# From i = 2 on.
_TABLE_1 = {
    ("R", "range"): (1, 2, 3, 6, 11, 14, 16, 17, 18, 24, 26, 30, 32, 37),
    ("S", "sd"): (
        0.5000, 0.8165, 1.1180, 2.0591, 3.7156, 4.9487, 5.8296,
        6.3906, 6.7941, 7.8140, 8.6651, 9.6752, 10.5386, 11.6516,
    ),
    ("R/S", "ratio"): (
        2.0000, 2.4495, 2.6833, 2.9139, 2.9605, 2.8290, 2.7446,
        2.6602, 2.6494, 3.0714, 3.0006, 3.1007, 3.0365, 3.1755,
    ),
}  # fmt: skip
_FORECASTS = {
    14: {"h": 0.1623, "a": 75.0193, "gamma": -0.3739, "root": 38.10, "first": 1991, "last": 2000},
    15: {"h": 0.1645, "a": 69.2391, "gamma": -0.3719, "root": 42.44, "first": 2031, "last": 2040},
}
_FOUR_PLACES = 0.00005


def _figures(_: Path | None) -> Iterator[PrintedFigure]:
    table = WET_PERIOD_FORECAST(events=JINHUA_EVENTS).tables["events"]
    for (symbol, column), cells in _TABLE_1.items():
        for i, (cell, computed) in enumerate(zip(cells, table[column][1:], strict=True), 2):
            yield PrintedFigure.compare(f"Table 1, i = {i}, {symbol}", cell, computed, _FOUR_PLACES)
    yield PrintedFigure.no_data(
        "Table 1, abundant periods since 1600", 15, "Jinhua's yearly grades are not printed."
    )
    for count, printed in _FORECASTS.items():
        values = WET_PERIOD_FORECAST(events=JINHUA_EVENTS[:count], origin=1600).values
        for name, figure, key, tolerance in (
            ("H", "h", "h", _FOUR_PLACES),
            # a = exp(intercept / H) magnifies the paper's rounding several hundred times.
            ("a", "a", "a", 0.001),
            ("gamma", "gamma", "gamma", _FOUR_PLACES),
            (f"x{count + 1}", "root", "next_index", 0.005),
            ("first year", "first", "next_start", 0),
            ("last year", "last", "next_end", 0),
        ):
            yield PrintedFigure.compare(
                f"Forecast from {count} events, {name}", printed[figure], values[key], tolerance
            )


PAPER = Paper(name="feng-zhou-2012", citation=FENG_ZHOU, figures=_figures)
