"""The parameters of both methods, and what they ask of a record."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from gaugebook.plugin import InputError, Params, Series
from gaugebook_methods.wavelet_chains.smoothing import detrended


class TracingParams(Params):
    gamma: float = Field(
        0.2,
        ge=0.01,
        lt=1,
        description="A chain is long if it reaches this share of the top scale, a sixth of the "
        "record.",
    )
    trend_order: int = Field(
        0,
        ge=0,
        le=5,
        description="Order of the polynomial taken off first: 0 the mean, 1 a straight line.",
    )


def check_departures(series: Series, trend_order: int) -> None:
    """Refuse a record of which the trend leaves only rounding error."""
    left = np.abs(detrended(series.values, trend_order)).max()
    if trend_order and left <= 1e-12 * np.abs(series.values).max():
        raise InputError(
            f"Nothing is left of {series.label} once a trend of order {trend_order} is taken off, "
            "so it has no chains. Lower trend_order, or check the record."
        )


class CycleParams(TracingParams):
    max_eta: int | None = Field(
        None,
        ge=2,
        le=100,
        description="The greatest eta tried: a quarter of the longest period, in years. By "
        "default the paper's, an 18th of the typical record.",
    )
    windows: tuple[Annotated[int, Field(ge=10, le=500)], ...] = Field(
        (30, 20), max_length=4, description="Lengths of the moving windows, 10 to 500 years."
    )
    quiet_years: int = Field(
        10, ge=2, le=500, description="The least length of a span without bifurcations."
    )
    quiet_bifurcations: int = Field(
        0, ge=0, le=100, description="How many bifurcations in quiet_years still count as none."
    )
    replicates: int = Field(499, ge=19, le=9999, description="How many surrogate groups to draw.")
    alpha: float = Field(0.05, ge=0.0001, le=0.5, description="Significance level.")

    @model_validator(mode="after")
    def _can_reach_alpha(self) -> Self:
        least = math.ceil(round(1 / self.alpha, 6)) - 1
        if self.replicates < least:
            raise ValueError(
                f"with {self.replicates} replicates no p-value is as low as alpha = "
                f"{self.alpha:g}. Use replicates={least} or more"
            )
        return self
