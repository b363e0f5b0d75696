"""Rainfall elasticity of streamflow: by how many percent flow changes for 1% of rainfall."""

import csv
from importlib.resources import files

import numpy as np
from pydantic import Field

from gaugebook.plugin import (
    FloatArray,
    InputError,
    Method,
    Needs,
    Params,
    Result,
    Role,
    Series,
    conversion_factor,
    hookimpl,
)

GAUGEBOOK_API = 2

_LEAST_YEARS = 10


class Settings(Params):
    alpha: float = Field(0.1, gt=0, lt=1, description="The interval holds 1 - alpha.")
    replicates: int = Field(2000, ge=200, le=20_000, description="Bootstrap samples.")
    excess_flow: bool = Field(False, description="Allow more flow than rainfall, as from glaciers.")


def compute(series: Series, params: Settings, rng: np.random.Generator, rainfall: Series) -> Result:
    # gaugebook has cut both to the same years, but each may have gaps of its own.
    both = series.present & rainfall.present
    flow, rain = series.values[both], rainfall.values[both]
    if flow.size < _LEAST_YEARS or np.ptp(rain) == 0 or flow.min() < 0 or not flow.any():
        raise InputError(
            f"{series.label} and {rainfall.label} must share {_LEAST_YEARS} years, with rainfall "
            "that varies and flow that is never negative nor always zero. Use another period."
        )
    runoff, fallen = _millimetres(flow, series), _millimetres(rain, rainfall)
    if runoff and fallen and runoff > fallen and not params.excess_flow:
        raise InputError(
            f"{series.label} averages {runoff:.0f} mm, more than the {fallen:.0f} mm of "
            f"{rainfall.label}. They seem to be the wrong way round: name the flow first. If they "
            "are right, add -p excess_flow=true."
        )
    (estimate,) = _elasticities(flow[None], rain[None])
    years = rng.integers(flow.size, size=(params.replicates, flow.size))
    resampled = _elasticities(flow[years], rain[years])
    low, high = np.quantile(resampled, [params.alpha / 2, 1 - params.alpha / 2])
    return Result(
        f"Flow changes by {estimate:.2f}% for each 1% of rainfall ({100 * (1 - params.alpha):g}% "
        f"interval {low:.2f} to {high:.2f}, if the {flow.size} years are independent).",
        {
            "elasticity": estimate,
            "elasticity_low": low,
            "elasticity_high": high,
            "sensitivity": _sensitivity(estimate),
            "years": flow.size,
        },
    )


def _elasticities(flow: FloatArray, rain: FloatArray) -> FloatArray:
    """The median of (Q - mean Q) / (P - mean P) * mean P / mean Q, for each row that has one."""
    usable = (np.ptp(rain, axis=1) > 0) & flow.any(axis=1)
    dq, dp = (x[usable] / x[usable].mean(axis=1, keepdims=True) - 1 for x in (flow, rain))
    # A year of just the mean rainfall says nothing of the response to a change.
    return np.asarray(np.nanmedian(dq / np.where(np.abs(dp) > 1e-12, dp, np.nan), axis=1))


def _millimetres(values: FloatArray, series: Series) -> float | None:
    """The mean depth of a year or season, if the unit is a depth or a depth a day."""
    days = 365.25 * (len(series.season) or 12) / 12
    daily = conversion_factor(series.unit, "mm/d")
    factor = daily * days if daily else conversion_factor(series.unit, "mm")
    return float(values.mean()) * factor if factor else None


def _sensitivity(elasticity: float) -> str:
    # A file inside the package is kept with every run, as the code is.
    lines = files(__name__).joinpath("classes.csv").read_text(encoding="utf-8").splitlines()
    return next(r["sensitivity"] for r in csv.DictReader(lines) if elasticity < float(r["below"]))


METHOD = Method(
    name="elasticity",
    version="1",
    description="The change in annual flow, in percent, for each 1% of rainfall.",
    citation="Sankarasubramanian, A., Vogel, R. M. and Limbrunner, J. F. (2001). Climate "
    "elasticity of streamflow in the United States. Water Resources Research 37(6), 1771-1781.",
    params=Settings,
    needs=Needs(
        min_length=_LEAST_YEARS, max_length=500, allow_gaps=True, steps=("year",), sums_amounts=True
    ),
    roles=(
        Role(
            name="rainfall",
            description="Over the catchment.",
            needs=Needs(
                min_length=_LEAST_YEARS,
                allow_gaps=True,
                positive=True,
                steps=("year",),
                sums_amounts=True,
                units=("mm", "cm", "in", "mm/d", "in/d"),
            ),
        ),
    ),
    compute=compute,
)


@hookimpl
def register_methods() -> list[Method]:
    return [METHOD]
