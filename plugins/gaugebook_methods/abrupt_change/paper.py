"""Jin et al.'s critical values and equations, for ``gaugebook reproduce``."""

from collections.abc import Iterator
from itertools import combinations, permutations
from pathlib import Path

import numpy as np

from gaugebook.plugin import Paper, PrintedFigure, Series
from gaugebook_methods.abrupt_change.sequential_mk import (
    SEQUENTIAL_MK,
    count_deviation,
    expected_count,
)
from gaugebook_methods.abrupt_change.sliding_t import SLIDING_T
from gaugebook_methods.presentation.citations import JIN

_UNPRINTED: dict[str, float | str] = {
    "Table 1, H of the year": 0.4880,
    "Table 1, H of the flood season": 0.4915,
    "Table 1, H of the rest of the year": 0.5373,
    "Figure 4, crossings of the year": "1992, 1997",
    "Figure 5, crossings of the flood season": "1999",
    "Figure 6, crossings of the rest of the year": "1989, 2002",
    "Table 2, t at 1989": 2.01,
    "Table 2, t at 2002": -2.00,
}


def _figures(_: Path | None) -> Iterator[PrintedFigure]:
    # Critical values depend on the years alone, so any values over the paper's period will do.
    period = Series.annual(np.arange(50), 1957)
    band = SEQUENTIAL_MK(period).values["critical"]
    yield PrintedFigure.compare("Section 3.1, band of UF", 1.96, band, 0.005)
    for year, freedom, critical in ((1989, 18, 2.101), (2002, 13, 2.160)):
        values = SLIDING_T(period, year=year).values
        yield PrintedFigure.compare(
            f"Section 3.3, degrees of freedom at {year}", freedom, values["degrees_of_freedom"]
        )
        yield PrintedFigure.compare(
            f"Table 2, critical value at {year}", critical, values["critical"], 0.0005
        )
    yield from _moments(5)
    for item, printed in _UNPRINTED.items():
        yield PrintedFigure.no_data(item, printed, "The Taolinkou record is not printed.")


def _moments(n: int) -> Iterator[PrintedFigure]:
    rises = [sum(a < b for a, b in combinations(order, 2)) for order in permutations(range(n))]
    length = np.array(float(n))
    yield PrintedFigure.compare(
        f"Equation 9, mean count at n = {n}",
        n * (n + 1) / 4,
        float(expected_count(length)),
        1e-9,
        corrected=float(np.mean(rises)),
        reason=f"n(n + 1)/4 should be k(k - 1)/4, as counting all {len(rises)} orders confirms.",
    )
    yield PrintedFigure.compare(
        f"Equation 10, variance of the count at n = {n}",
        n * (n - 1) * (2 * n + 5) / 72,
        float(count_deviation(length) ** 2),
        1e-9,
    )


PAPER = Paper(name="jin-2016", citation=JIN, figures=_figures)
