"""Synthetic records for trying methods."""

import numpy as np

from gaugebook.series.series import Series
from gaugebook.series.times import Step, decimal_years, make_time

_FIRST_YEAR = 1931


def sample_series(length: int = 60, step: Step = "year", *, seed: int = 0) -> Series:
    """A skewed, mildly persistent river from 1931 on, with seasons if it is finer than annual."""
    noise = np.random.default_rng(seed).standard_normal(length + 3)
    anomalies = np.convolve(noise, [1, 0.4, 0.2, 0.1], mode="valid")
    strides = np.arange(length) * (10000 if step == "event" else 1)
    times = make_time(step, _FIRST_YEAR, 1, 1) + strides
    seasons = np.sin(2 * np.pi * decimal_years(step, times))
    flow = 100 * np.exp(0.25 * anomalies + 0.6 * seasons)
    return Series(step, times, flow.round(2), unit="m3/s", label=f"sample{seed}/flow")
