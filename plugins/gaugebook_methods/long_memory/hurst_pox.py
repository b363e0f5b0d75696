"""The ``hurst-pox`` method: the pox diagram of equation 24, and the G Hurst slope through it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pydantic import Field

from gaugebook.plugin import FloatArray, IntArray, Method, Needs, Params, Result, Series
from gaugebook_methods.numerics.probability import batch_sizes
from gaugebook_methods.numerics.rescaled_range import (
    expected_rescaled_range,
    log_log_slope,
    rescaled_range,
)
from gaugebook_methods.presentation.cautions import boundary_warnings, season_warnings
from gaugebook_methods.presentation.chance_slopes import ChanceSlopes
from gaugebook_methods.presentation.citations import MCLEOD_HIPEL
from gaugebook_methods.presentation.drawing import Figure
from gaugebook_methods.presentation.phrases import say_p

_LENGTHS = 20
_OVERLAP = 4
_MOST_SUBSERIES = 100
_NULL_TRACES = 999


@dataclass(frozen=True)
class PoxColumn:
    """The subseries of one length."""

    length: int
    starts: IntArray
    rescaled: FloatArray
    """R/S of each, along the last axis; NaN for a subseries of equal values."""


def pox_columns(flow: FloatArray, min_length: int = 10) -> list[PoxColumn]:
    """R/S of subseries along the last axis, at 20 lengths in equal ratios up to the whole record.

    The subseries of a length are spread evenly from the record's start to its end, at most a
    quarter of their length apart unless that would make more than 100 of them.
    """
    n = flow.shape[-1]
    columns = []
    for length in np.unique(np.geomspace(min_length, n, _LENGTHS).round().astype(int)).tolist():
        count = min(
            _MOST_SUBSERIES, n - length + 1, 1 + math.ceil(_OVERLAP * (n - length) / length)
        )
        starts = np.linspace(0, n - length, count).round().astype(np.int64)
        windows = np.lib.stride_tricks.sliding_window_view(flow, length, axis=-1)[..., starts, :]
        columns.append(PoxColumn(length, starts, rescaled_range(windows)))
    return columns


def g_hurst(traces: FloatArray, min_length: int = 10) -> FloatArray:
    """For each row, the slope of the mean of ln R/S on ln length (Wallis and Matalas 1970)."""
    columns = pox_columns(traces, min_length)
    heights = [np.log(column.rescaled).mean(axis=-1) for column in columns]
    return np.asarray(np.polyfit(np.log([column.length for column in columns]), heights, 1)[0])


@lru_cache(maxsize=64)
def _null_slopes(n: int, min_length: int) -> FloatArray:
    rng = np.random.default_rng(n)
    sizes = batch_sizes(_NULL_TRACES, _OVERLAP * n)
    return np.concatenate([g_hurst(rng.standard_normal((size, n)), min_length) for size in sizes])


class PoxParams(Params):
    min_length: int = Field(
        default=10, ge=3, le=1000, description="The length of the shortest subseries."
    )
    alpha: float = Field(
        default=0.05, ge=2 / (1 + _NULL_TRACES), le=0.5, description="The significance level."
    )


def _compute(series: Series, params: PoxParams, rng: np.random.Generator) -> Result:
    columns = pox_columns(series.values, params.min_length)
    lengths = np.concatenate([np.full(column.starts.size, column.length) for column in columns])
    starts = np.concatenate([column.starts for column in columns])
    rescaled = np.concatenate([column.rescaled for column in columns])
    varied = ~np.isnan(rescaled)
    lengths, starts, rescaled = lengths[varied], starts[varied], rescaled[varied]
    used, group, counts = np.unique(lengths, return_inverse=True, return_counts=True)
    means = np.exp(np.bincount(group, np.log(rescaled)) / counts)
    line = log_log_slope(used, means)

    null = _null_slopes(len(series), params.min_length)
    low, high = np.quantile(null, [params.alpha / 2, 1 - params.alpha / 2])
    chance = ChanceSlopes(float(null.mean()), low, high, params.alpha)
    as_extreme = min(np.count_nonzero(null >= line.slope), np.count_nonzero(null <= line.slope))
    p_value = min(1.0, 2 * (1 + int(as_extreme)) / (1 + null.size))
    warnings = [
        *season_warnings(series),
        *boundary_warnings("The slope", line.slope),
        f"The slope is biased: independent values of this length give {null.mean():.2f} on "
        "average, not 0.5. `fgn-fit` estimates H with less error.",
    ]
    if not varied.all():
        warnings.append(f"{np.sum(~varied):,} subseries of equal values have no R/S: left out.")
    return Result(
        f"The G Hurst slope of the pox diagram is {line.slope:.2f}, "
        f"{chance.place(line.slope)} ({say_p(p_value, params.alpha, is_bound=not as_extreme)}).",
        values={
            "h": line.slope,
            "intercept": line.intercept,
            "r_squared": line.r_squared,
            **chance.as_values(),
            "p_value": p_value,
            "significant": p_value <= params.alpha,
        },
        tables={
            "lengths": {
                "length": used,
                "subseries": counts,
                "geometric_mean_rar": means,
                "expected_rar": [expected_rescaled_range(length) for length in used.tolist()],
            },
            "pox": {"length": lengths, "time": np.array(series.labels)[starts], "rar": rescaled},
        },
        warnings=warnings,
    )


def _plot(figure: Figure, result: Result, series: Series, params: PoxParams) -> None:
    axes = figure.subplots()
    pox, means, values = result.tables["pox"], result.tables["lengths"], result.values
    lengths = np.array(means["length"])
    axes.loglog(pox["length"], pox["rar"], "+", color="0.6", markersize=4, label="subseries")
    axes.loglog(lengths, means["geometric_mean_rar"], "o", markersize=4, label="geometric mean")
    line = math.exp(values["intercept"]) * lengths ** values["h"]
    axes.loglog(lengths, line, color="C0", label=f"slope {values['h']:.2f}")
    axes.loglog(lengths, means["expected_rar"], "--", color="C1", label="independent values")
    axes.set(xlabel=f"length of subseries ({series.step}s)", ylabel="rescaled adjusted range")
    axes.legend()


HURST_POX = Method(
    name="hurst-pox",
    version="1",
    description="The pox diagram of R/S against length, and the G Hurst slope through it.",
    citation=MCLEOD_HIPEL,
    compute=_compute,
    params=PoxParams,
    needs=lambda params: Needs(min_length=2 * params.min_length, max_length=5000),
    plot=_plot,
)
