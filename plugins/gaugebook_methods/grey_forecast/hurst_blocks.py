"""The ``hurst-blocks`` method: R/S over blocks, and the cycle from the turning points of V(n)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist
from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from gaugebook.plugin import (
    FloatArray,
    InputError,
    IntArray,
    Method,
    Needs,
    Params,
    Result,
    Series,
    count_of,
)
from gaugebook_methods.grey_forecast.plots import plot_hurst_blocks
from gaugebook_methods.numerics.rescaled_range import (
    LogLogLine,
    expected_rescaled_range,
    log_log_slope,
    rescaled_range,
    slope_distribution,
)
from gaugebook_methods.presentation.cautions import boundary_warnings, season_warnings
from gaugebook_methods.presentation.chance_slopes import ChanceSlopes
from gaugebook_methods.presentation.citations import LI
from gaugebook_methods.presentation.phrases import no_test

LEAST_LENGTHS = 3
"""Two points always lie on a line, so a fit can be judged only from three."""

_NULL_SEED = 2015
_NULL_RECORDS = 400
LONGEST_RECORD = 2000
CYCLE_IS_NO_EVIDENCE = (
    "V(n) has turning points in independent values too, so this cycle is no evidence of one in "
    "the river. `wtmm-cycles` tests for one."
)


@dataclass(frozen=True)
class BlockCurve:
    lengths: IntArray
    blocks: IntArray
    """How many blocks of each length vary, and so count in the mean."""
    rescaled: FloatArray

    @property
    def v(self) -> FloatArray:
        """V(n) = (R/S) / sqrt(n): equation 6."""
        return np.asarray(self.rescaled / np.sqrt(self.lengths))

    def line(self, count: int | None = None) -> LogLogLine:
        """The power law over the first ``count`` lengths, or over all."""
        return log_log_slope(self.lengths[:count], self.rescaled[:count])


@dataclass(frozen=True)
class TurningPoint:
    length: int
    is_peak: bool
    line: LogLogLine
    """The power law over the lengths up to this one."""


def block_curve(flow: FloatArray, lengths: Sequence[int]) -> BlockCurve:
    """The mean R/S of the consecutive blocks of each length, from the first value on.

    Li et al. (2015), equations 2 to 4. Values after the last whole block are left out. So is a
    block of equal values, which has no R/S, and a length that has no other blocks.
    """
    ratios = {length: _block_ratios(flow, length) for length in lengths}
    usable = {n: row[~np.isnan(row)] for n, row in ratios.items() if not np.isnan(row).all()}
    if len(usable) < 2:
        raise InputError(
            "The values vary within blocks of fewer than two lengths, so R/S has no slope. "
            "Use a record with more variation, or other lengths."
        )
    return BlockCurve(
        lengths=np.array(list(usable), dtype=np.int64),
        blocks=np.array([row.size for row in usable.values()], dtype=np.int64),
        rescaled=np.array([row.mean() for row in usable.values()]),
    )


def v_turning_points(curve: BlockCurve) -> list[TurningPoint]:
    """The lengths, from the third on, at which V(n) stops rising or stops falling."""
    # Rounding keeps the last place, which depends on the unit, from turning a level stretch.
    rises = np.round(np.diff(curve.v), 10)
    return [
        TurningPoint(int(curve.lengths[place]), bool(rises[place] < 0), curve.line(place + 1))
        for place in range(LEAST_LENGTHS - 1, rises.size)
        if rises[place - 1] * rises[place] < 0
    ]


def mean_cycle(points: Sequence[TurningPoint], min_r_squared: float) -> TurningPoint | None:
    """Of the turning points with a good fit, that with the highest H (section 3.2.2)."""
    good = [point for point in points if point.line.r_squared >= min_r_squared]
    return max(good, key=lambda point: point.line.slope, default=None)


@lru_cache(maxsize=64)
def independent_slopes(count: int, lengths: tuple[int, ...]) -> NormalDist:
    """The distribution of H for ``count`` independent normal values, by simulation."""
    noise = np.random.default_rng(_NULL_SEED).standard_normal((_NULL_RECORDS, count))
    means = np.array([_block_ratios(noise, length).mean(axis=-1) for length in lengths])
    return slope_distribution(lengths, means)


def _block_ratios(flow: FloatArray, length: int) -> FloatArray:
    whole = flow.shape[-1] // length
    return rescaled_range(flow[..., : whole * length].reshape(*flow.shape[:-1], whole, length))


class BlockParams(Params):
    lengths: list[Annotated[int, Field(ge=3, le=LONGEST_RECORD)]] | None = Field(
        default=None,
        max_length=LONGEST_RECORD // 3,
        description="Block lengths for R/S. By default every one from 3 to a third of the record.",
    )
    min_r_squared: float = Field(
        default=0.95,
        ge=0,
        le=1,
        description="The least R² of the power law up to a turning point that may be the cycle.",
    )

    @field_validator("lengths")
    @classmethod
    def _in_order(cls, lengths: list[int] | None) -> list[int] | None:
        if lengths is not None and len(set(lengths)) < LEAST_LENGTHS:
            raise ValueError(f"it needs {LEAST_LENGTHS} different lengths or more, like 3,5,10")
        return lengths and sorted(set(lengths))

    def curve(self, series: Series) -> BlockCurve:
        if self.lengths and self.lengths[-1] > len(series):
            raise InputError(
                f"{series.label} has {len(series):,} values, too few for a block of "
                f"{self.lengths[-1]:,}. Give shorter lengths."
            )
        return block_curve(series.values, self.lengths or range(3, len(series) // 3 + 1))

    def needs(self) -> Needs:
        shortest = 3 * (LEAST_LENGTHS + 2) if self.lengths is None else LEAST_LENGTHS + 2
        return Needs(min_length=shortest, max_length=LONGEST_RECORD)


class HurstBlocksParams(BlockParams):
    alpha: float = Field(
        default=0.05,
        ge=0.0001,
        le=0.5,
        description="The share of independent records whose H falls outside the range given.",
    )


def _compute(series: Series, params: HurstBlocksParams, _: np.random.Generator) -> Result:
    curve = params.curve(series)
    line = curve.line()
    points = v_turning_points(curve)
    cycle = mean_cycle(points, params.min_r_squared)
    lengths: list[int] = curve.lengths.tolist()
    chance = ChanceSlopes.of(independent_slopes(len(series), tuple(lengths)), params.alpha)
    turn = (
        f"V(n) gives a mean cycle of {count_of(cycle.length, series.step)}"
        if cycle
        else "V(n) has no turning point with a good fit, so there is no mean cycle"
    )
    summary = (
        f"H is {line.slope:.2f} (R² {line.r_squared:.3f}), {chance.place(line.slope)}; {turn}."
    )
    values = {
        "h": line.slope,
        "r_squared": line.r_squared,
        "cycle": cycle.length if cycle else None,
        "cycle_h": cycle.line.slope if cycle else None,
        "intercept": line.intercept,
        **chance.as_values(),
    }
    tables = {
        "blocks": {
            "length": lengths,
            "blocks": curve.blocks.tolist(),
            "rar": curve.rescaled.tolist(),
            "v": curve.v.tolist(),
            "independent_v": [expected_rescaled_range(n) / n**0.5 for n in lengths],
        },
        "candidates": {
            "length": [point.length for point in points],
            "turn": ["peak" if point.is_peak else "trough" for point in points],
            "h": [point.line.slope for point in points],
            "r_squared": [point.line.r_squared for point in points],
            "chosen": [point is cycle for point in points],
        },
    }
    warnings = [
        f"The paper reads any H above 0.5 as persistence, but independent values average "
        f"{chance.mean:.2f} with these blocks. Use `fgn-fit` to estimate H."
    ]
    if cycle:
        warnings.append(CYCLE_IS_NO_EVIDENCE)
    warnings += boundary_warnings("H", line.slope)
    if level := int((len(series) // curve.lengths - curve.blocks).sum()):
        warnings.append(f"Blocks of equal values have no R/S: {level:,} left out.")
    warnings += season_warnings(series)
    return Result(summary, values, tables, warnings)


HURST_BLOCKS = Method(
    name="hurst-blocks",
    version="1",
    description="The Hurst exponent from R/S over blocks, and the mean cycle from V(n).",
    citation=LI,
    params=HurstBlocksParams,
    needs=HurstBlocksParams.needs,
    compute=_compute,
    plot=plot_hurst_blocks,
    conclusion=no_test(),
)
