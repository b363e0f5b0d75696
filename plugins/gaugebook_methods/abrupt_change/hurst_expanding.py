"""hurst-expanding."""

from typing import Any

import numpy as np

from gaugebook.plugin import Method, Needs, Result, Series
from gaugebook_methods.abrupt_change.cautions import persistence_warnings, threshold_warning
from gaugebook_methods.abrupt_change.params import LONGEST_RECORD, SHORTEST_RECORD, LevelParams
from gaugebook_methods.abrupt_change.persistence import Persistence, expanding_hurst
from gaugebook_methods.abrupt_change.plots import plot_hurst_expanding
from gaugebook_methods.presentation.cautions import season_warnings
from gaugebook_methods.presentation.chance_slopes import ChanceSlopes
from gaugebook_methods.presentation.citations import JIN
from gaugebook_methods.presentation.phrases import no_test


def persistence_values(found: Persistence, alpha: float) -> dict[str, Any]:
    return {
        "h": found.h,
        "intercept": found.line.intercept,
        "r_squared": found.line.r_squared,
        "paper_reading": found.paper_reading,
        **ChanceSlopes.of(found.independent, alpha).as_values(),
    }


def range_table(found: Persistence) -> dict[str, list[Any]]:
    return {"length": found.lengths.tolist(), "rar": found.rescaled.tolist()}


def _compute(series: Series, params: LevelParams, _: np.random.Generator) -> Result:
    found = expanding_hurst(series.values)
    values = persistence_values(found, params.alpha)
    chance = ChanceSlopes.of(found.independent, params.alpha)
    summary = (
        f"H is {found.h:.2f} (R² {found.line.r_squared:.3f}), which the paper reads as "
        f"{found.paper_reading}; it lies {chance.place(found.h)}."
    )
    warnings = [*persistence_warnings(found), *season_warnings(series), threshold_warning(found)]
    return Result(summary, values, {"rescaled_ranges": range_table(found)}, warnings)


HURST_EXPANDING = Method(
    name="hurst-expanding",
    version="1",
    description="The Hurst exponent from the R/S of the first 2, 3, ... N values.",
    citation=JIN,
    params=LevelParams,
    needs=Needs(min_length=SHORTEST_RECORD, max_length=LONGEST_RECORD),
    compute=_compute,
    plot=plot_hurst_expanding,
    conclusion=no_test(verdict="paper_reading"),
)
