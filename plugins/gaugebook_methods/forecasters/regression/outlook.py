"""From the series that were given to the forecast of one period, whatever they lack."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gaugebook.plugin import QUANTILES, FloatArray, IntArray, Series
from gaugebook_methods.forecasters.regression.model import Fit, Sample, fit
from gaugebook_methods.forecasters.regression.signals import (
    FLOW_WINDOWS,
    PREDICTOR_WINDOWS,
    Signal,
    months_of_period,
    signals_of,
)

LEAST_YEARS = 8
"""A signal that fewer earlier years have is left out."""
# A signal that lacks more of the years than this is fitted on the years that it has.
_FEW_GAPS = 0.15
# A season is taken for the sum or mean of its months if that is never further out than this.
_ADDS_UP = 0.02


@dataclass(frozen=True)
class PeriodForecast:
    fit: Fit
    signals: list[Signal]
    years: int


def forecast_period(
    series: Series, time: int, bounded: bool, months: Series | None, predictors: Sequence[Series]
) -> PeriodForecast:
    """``months`` is the river's own monthly record. It and the predictors are from `by_month`."""
    years_ago, rest = np.divmod(time - series.times, 12 if series.step == "month" else 1)
    earlier = series.present & (rest == 0)
    sample = Sample(series.values[earlier], years_ago[earlier], bounded)
    so_far = 0.0
    if months is not None and series.step == "year":
        sample, so_far = _rest_of_season(sample, months_of_period(series, time), months)
    if not _varies(sample.values):
        same = np.full(len(QUANTILES), sample.values[-1] + so_far)
        return PeriodForecast(Fit(same, {}, {}, {}, 0.0, 1.0), [], sample.values.size)
    flow = [] if months is None else signals_of(months, FLOW_WINDOWS, sample.years_ago)
    others = [
        signal
        for predictor in predictors
        for signal in signals_of(predictor, PREDICTOR_WINDOWS, sample.years_ago)
    ]
    flow, others = _usable(flow), _usable(others)
    found = _despite_gaps(sample, flow, others)
    found = replace(found, quantiles=found.quantiles + so_far)
    return PeriodForecast(found, [*flow, *others], sample.values.size)


def _varies(values: FloatArray) -> bool:
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def _usable(signals: Sequence[Signal]) -> list[Signal]:
    known = (signal.values[:-1][~np.isnan(signal.values[:-1])] for signal in signals)
    return [
        signal
        for signal, values in zip(signals, known, strict=True)
        if values.size >= LEAST_YEARS and _varies(values)
    ]


def _despite_gaps(sample: Sample, flow: list[Signal], others: list[Signal]) -> Fit:
    """Short predictors are tried on their own years, and count as far as they prove useful there.

    Filling their empty years would weaken a good one. Dropping those years would waste the record.
    """
    short = [one for one in others if np.isnan(one.values[:-1]).mean() > _FEW_GAPS]
    whole = fit(sample, flow, [one for one in others if one not in short])
    if not short:
        return whole
    present = ~np.isnan([one.values[:-1] for one in short])
    # The years of the one that is most closely linked to the target.
    ranks = sample.values.argsort().argsort()
    evidence = [
        has.sum() * np.corrcoef(one.values[:-1][has], ranks[has])[0, 1] ** 2
        for one, has in zip(short, present, strict=True)
    ]
    rows = present[np.argmax(evidence)]
    part = Sample(sample.values[rows], sample.years_ago[rows], sample.bounded)
    if not _varies(part.values):
        return whole
    flow, others = (
        _usable([replace(one, values=one.values[np.append(rows, True)]) for one in group])
        for group in (flow, others)
    )
    recent = fit(part, flow, others)
    share = min(1.0, sum(recent.weights.get(name, 0) for name in {one.source for one in short}))
    return whole.towards(recent, share)


def _rest_of_season(sample: Sample, season: IntArray, months: Series) -> tuple[Sample, float]:
    """Inside a season only the rest is unknown: the sample of that, and what has already flowed."""
    passed = season <= months.times[-1]
    if not passed.any():
        return sample, 0.0
    times = season - 12 * np.append(sample.years_ago, 0)[:, np.newaxis]
    places = times - months.times[0]
    inside = (places >= 0) & (places < len(months))
    flows = np.where(inside, months.values[places.clip(0, len(months) - 1)], np.nan)
    whole = ~np.isnan(flows[:-1]).any(axis=1)
    if whole.sum() < LEAST_YEARS or np.isnan(flows[-1, passed]).any():
        return sample, 0.0
    starts = (times - 12 * 1970).astype("datetime64[M]")
    days = ((starts + 1).astype("datetime64[D]") - starts).astype(np.float64)
    values = sample.values[whole]
    for weights in (np.ones_like(days), days / days.sum(axis=1, keepdims=True), days):
        parts = flows * weights
        totals = parts[:-1][whole].sum(axis=1)
        factor = totals @ values / (totals @ totals) if totals.any() else 0.0
        if np.abs(factor * totals - values).max() <= _ADDS_UP * np.abs(values).mean():
            rest = factor * parts[:-1][whole][:, ~passed].sum(axis=1)
            left = Sample(rest, sample.years_ago[whole], sample.bounded and rest.min() >= 0)
            return left, float(factor * parts[-1, passed].sum())
    return sample, 0.0
