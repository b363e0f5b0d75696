"""The parameters of `flood-frequency`."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gaugebook.plugin import File, FloatArray, Params

_ONLY_17C = ("thresholds", "intervals", "low_outlier_threshold", "regional_skew")


class FloodParams(Params):
    distribution: Literal["log-pearson3", "gev", "gumbel", "generalised-logistic", "pearson3"] = (
        Field("log-pearson3", description="The first by Bulletin 17C, the others by L-moments.")
    )
    return_period: float = Field(
        100, ge=1.01, le=100_000, description="In years, of the flood that the summary states."
    )
    return_periods: tuple[Annotated[float, Field(ge=1.001, le=100_000)], ...] = Field(
        (2, 5, 10, 25, 50, 100, 200, 500), max_length=100, description="Those of the table."
    )
    alpha: float = Field(0.1, ge=0.001, le=0.5, description="The limits cover 1 - alpha.")
    thresholds: File | None = Field(
        None, description="A CSV file of first_year, last_year, perception_low, perception_high."
    )
    intervals: File | None = Field(
        None, description="A CSV file of water_year, flow_low, flow_high: floods known as a range."
    )
    low_outlier_threshold: float | None = Field(
        None, ge=0, description="In place of the Grubbs-Beck test; 0 censors only zeros."
    )
    regional_skew: float | None = Field(
        None, ge=-1.4, le=3, description="Of the logarithms, to weigh with the station's."
    )
    regional_skew_mse: float | None = Field(
        None, ge=0, le=100, description="Its mean square error; at 0 it is used alone."
    )
    codes: bool = Field(True, description="Read the peaks' flags as USGS qualification codes.")
    regulated: bool = Field(False, description="Keep peaks coded as regulated (6) or urban (C).")

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if (self.regional_skew is None) != (self.regional_skew_mse is None):
            raise ValueError("Give regional_skew and regional_skew_mse together")
        for name in _ONLY_17C if self.distribution != "log-pearson3" else ():
            if getattr(self, name) is not None:
                raise ValueError(f"L-moments cannot use {name}. Leave it or distribution out")
        return self

    @property
    def periods(self) -> FloatArray:
        """Every return period that is asked for, in rising order."""
        return np.unique(np.array([*self.return_periods, self.return_period], dtype=np.float64))
