"""The ``hurst-expanding`` method: H from the R/S of ever longer beginnings of a record."""

from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist
from typing import Any

import numpy as np

from gaugebook.plugin import FloatArray, InputError, IntArray, Method, Needs, Result, Series
from gaugebook_methods.abrupt_change.params import LONGEST_RECORD, SHORTEST_RECORD, LevelParams
from gaugebook_methods.abrupt_change.plots import plot_hurst_expanding
from gaugebook_methods.numerics.rescaled_range import (
    LogLogLine,
    log_log_slope,
    rescaled_range,
    slope_distribution,
)
from gaugebook_methods.presentation.cautions import boundary_warnings, season_warnings
from gaugebook_methods.presentation.chance_slopes import ChanceSlopes
from gaugebook_methods.presentation.citations import JIN
from gaugebook_methods.presentation.phrases import no_test

_LEAST_POINTS = 3
_NULL_SEED = 2016
_NULL_RECORDS = 400


@dataclass(frozen=True)
class Persistence:
    lengths: IntArray
    rescaled: FloatArray
    line: LogLogLine
    independent: NormalDist
    """The distribution of H for independent normal values, over the same lengths."""

    @property
    def h(self) -> float:
        return self.line.slope

    @property
    def paper_reading(self) -> str:
        return "persistent" if self.h > 0.5 else "anti-persistent" if self.h < 0.5 else "random"


def expanding_hurst(flow: FloatArray) -> Persistence:
    """The least-squares slope of ln(R/S) on ln n, for the first n = 2, 3, ... N values.

    Jin et al. (2016), equations 1 to 6. While the values are all equal they have no R/S, and those
    lengths are left out.
    """
    lengths = np.arange(2, flow.size + 1)
    rescaled = _expanding_ranges(flow, 2)
    start = int(np.flatnonzero(np.isnan(rescaled)).max(initial=-1)) + 1
    lengths, rescaled = lengths[start:], rescaled[start:]
    if lengths.size < _LEAST_POINTS:
        raise InputError(
            f"The first {start + 1:,} of the {flow.size:,} values are equal, which leaves too few "
            "lengths for the slope of R/S. Use a record with more variation."
        )
    independent = _independent_slopes(int(lengths[0]), flow.size)
    return Persistence(lengths, rescaled, log_log_slope(lengths, rescaled), independent)


def _expanding_ranges(flow: FloatArray, shortest: int) -> FloatArray:
    """A row for each length."""
    return np.array([rescaled_range(flow[..., :n]) for n in range(shortest, flow.shape[-1] + 1)])


@lru_cache(maxsize=64)
def _independent_slopes(shortest: int, count: int) -> NormalDist:
    noise = np.random.default_rng(_NULL_SEED).standard_normal((_NULL_RECORDS, count))
    lengths = np.arange(shortest, count + 1)
    return slope_distribution(lengths, _expanding_ranges(noise, shortest))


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


def persistence_warnings(found: Persistence, of: str = "") -> list[str]:
    """``of`` names the part of the year, as in `` of the flood season``."""
    warnings = boundary_warnings(f"H{of}", found.h)
    if found.lengths[0] > 2:
        warnings.append(
            f"The first {found.lengths[0] - 1} values{of} are equal and have no R/S, so the slope "
            f"starts at length {found.lengths[0]}."
        )
    return warnings


def threshold_warning(found: Persistence) -> str:
    return (
        f"The paper reads H against 0.5, but independent records of this length average "
        f"{found.independent.mean:.2f}; nor does H tell whether a trend will go on. Use `fgn-fit` "
        "to estimate H."
    )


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
