"""What both methods ask before they trace a record's chains."""

import numpy as np
from pydantic import Field

from gaugebook.plugin import InputError, Params, Series
from gaugebook_methods.wavelet_chains.smoothing import detrended

CITATION = (
    "Lyubushin, A. A., Bolgov, M. V. and Maxutova, M. V. Long WTMM-chains of rivers runoff time "
    "series. Russian Academy of Sciences, Moscow."
)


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
