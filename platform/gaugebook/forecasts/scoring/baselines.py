"""What anyone could have said at a forecast's origin: "as usual", and "as last time"."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaugebook.model.runs.forecast import QUANTILES
from gaugebook.series.series import Series
from gaugebook.series.times import IntArray, Step, calendar_parts

LEAST_YEARS = 5
"""With fewer earlier years there is no climatology."""
_ENOUGH_SAME_DAYS = 15
_WINDOW_DAYS = 15
"""A daily record of fewer years also lends the days this near to the date, in earlier years."""
_LEAST_NEAR_DAYS = 45
"""More than one year can give."""


@dataclass(frozen=True)
class Baseline:
    mean: float
    quantiles: dict[float, float]
    persistence: float
    sample: Sequence[float] = ()
    """The values that climatology is made from."""


class Baselines:
    """They are made from observations alone, whatever gap rule or transform a forecaster used."""

    def __init__(self, record: Series) -> None:
        self._step = record.step
        self._times = record.times[record.present]
        self._values = record.values[record.present]
        self._seasons = _seasons(record.step, self._times)

    def at(self, origin: int, target: int) -> Baseline | None:
        """From the values up to and including ``origin`` that share the target's season."""
        known = int(np.searchsorted(self._times, origin, side="right"))
        values, seasons = self._values[:known], self._seasons[:known]
        sample = values[seasons == _seasons(self._step, np.array([target]))[0]]
        if self._step == "day" and sample.size < _ENOUGH_SAME_DAYS:
            ago = target - self._times[:known]
            years = np.round(ago / 365.25)
            near = values[(years > 0) & (np.abs(ago - np.round(365.25 * years)) <= _WINDOW_DAYS)]
            sample = near if near.size >= _LEAST_NEAR_DAYS else sample
        if sample.size < LEAST_YEARS:
            return None
        last = float(values[-1])
        if self._step == "month":
            # Last month's flow itself is too easily beaten, so its standardised anomaly persists.
            peers = values[seasons == seasons[-1]]
            spread = peers.std(ddof=1) if peers.size > 1 else 0.0
            anomaly = (last - peers.mean()) / spread if spread > 1e-14 * abs(peers.mean()) else 0.0
            last = float(sample.mean() + sample.std(ddof=1) * anomaly)
            last = max(last, 0.0) if values.min() >= 0 else last
        # A new value falls below the k-th of n with probability k / (n + 1): Weibull's positions.
        quantiles = np.quantile(sample, QUANTILES, method="weibull").tolist()
        levels = dict(zip(QUANTILES, quantiles, strict=True))
        return Baseline(float(sample.mean()), levels, last, sample.tolist())


def _seasons(step: Step, times: IntArray) -> IntArray:
    _, months, days = calendar_parts(step, times)
    leap_days = (months == 2) & (days == 29)
    return np.asarray(100 * months + days - leap_days)
