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
# Earlier years add little, and the cost grows with the cube of their number.
_MOST_YEARS = 300
# A signal that lacks more of the years than this is fitted on the years that it has.
_FEW_GAPS = 0.15
# A season is taken for the sum or mean of its months if that is never further out than this.
_ADDS_UP = 0.02
# Real rivers drift more than their past shows. Without this, 90% intervals held under 87%.
_ANNUAL_WIDENING = 1.07
_ANY_VALUE = (-np.inf, np.inf)


@dataclass(frozen=True)
class PeriodForecast:
    fit: Fit
    signals: list[Signal]
    years: int
    own: str | None = None
    """The source of the signals of the river's own flow."""


def forecast_period(
    series: Series, time: int, bounded: bool, months: Series | None, predictors: Sequence[Series]
) -> PeriodForecast:
    """``months`` is the river's own monthly record. It and the predictors are from `by_month`."""
    years_ago, rest = np.divmod(time - series.times, 12 if series.step == "month" else 1)
    earlier = np.flatnonzero(series.present & (rest == 0))[-_MOST_YEARS:]
    widening = _ANNUAL_WIDENING if series.step == "year" else 1.0
    sample = Sample(series.values[earlier], years_ago[earlier], bounded, widening)
    so_far, limits = 0.0, _ANY_VALUE
    if months is not None and series.step == "year":
        season = months_of_period(series, time)
        limits = _limits_of_extreme(series, sample, season, months)
        sample, so_far = _rest_of_season(sample, season, months)
    if not _varies(sample.values):
        same = np.full(len(QUANTILES), sample.values[-1] + so_far).clip(*limits)
        return PeriodForecast(Fit(same, {}, {}, {}, 0.0, 1.0), [], sample.values.size)
    flow = [] if months is None else signals_of(months, FLOW_WINDOWS, sample.years_ago)
    others = [
        signal
        for predictor in predictors
        for signal in signals_of(predictor, PREDICTOR_WINDOWS, sample.years_ago)
    ]
    flow, others = _usable(flow), _usable(others)
    found = _despite_gaps(sample, flow, others)
    found = replace(found, quantiles=(found.quantiles + so_far).clip(*limits))
    return PeriodForecast(
        found, [*flow, *others], sample.values.size, flow[0].source if flow else None
    )


def _varies(values: FloatArray) -> bool:
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def _usable(signals: Sequence[Signal]) -> list[Signal]:
    known = (signal.values[:-1][signal.known] for signal in signals)
    return [
        signal
        for signal, values in zip(signals, known, strict=True)
        if values.size >= LEAST_YEARS and _varies(values)
    ]


def _despite_gaps(sample: Sample, flow: list[Signal], others: list[Signal]) -> Fit:
    """Filling the empty years of a good signal would weaken it, so those years are left out.

    If that would waste much of the record, the signal is tried on its own years, and counts as far
    as it proves useful there.
    """
    if all(one.known.all() for one in (*flow, *others)):
        return fit(sample, flow, others)
    short = [one for one in (*flow, *others) if one.known.mean() < 1 - _FEW_GAPS]
    long = ([one for one in group if one not in short] for group in (flow, others))
    whole = _on_years_of(sample, [one for one in (*flow, *others) if one not in short], *long)
    if not short:
        return whole
    recent = _on_years_of(sample, short, flow, others)
    share = sum(recent.signal_weights.get(one.key, 0) for one in short)
    return whole.towards(recent, min(1.0, share))


def _on_years_of(
    sample: Sample, among: Sequence[Signal], flow: list[Signal], others: list[Signal]
) -> Fit:
    """The fit on the years of that one of ``among`` which is most surely linked to the target."""
    ranks = sample.values.argsort(kind="stable").argsort()

    def evidence(one: Signal) -> float:
        x, y = one.values[:-1][one.known], ranks[one.known]
        x, y = (x - x.mean()) / np.ptp(x), y - y.mean()
        return float(x.size * (x @ y) ** 2 / (x @ x * (y @ y)))

    rows = max(among, key=evidence).known if among else None
    if rows is None or rows.all() or not _varies(sample.values[rows]):
        return fit(sample, flow, others)
    kept = np.append(rows, True)
    flow, others = (
        _usable([replace(one, values=one.values[kept]) for one in group])
        for group in (flow, others)
    )
    part = replace(sample, values=sample.values[rows], years_ago=sample.years_ago[rows])
    return fit(part, flow, others)


def _months_of_each_year(
    sample: Sample, season: IntArray, months: Series
) -> tuple[IntArray, FloatArray]:
    """The season's months and their flows: a row for each earlier year, and one for the target."""
    times = season - 12 * np.append(sample.years_ago, 0)[:, np.newaxis]
    places = times - months.times[0]
    inside = (places >= 0) & (places < len(months))
    return times, np.where(inside, months.values[places.clip(0, len(months) - 1)], np.nan)


def _limits_of_extreme(
    series: Series, sample: Sample, season: IntArray, months: Series
) -> tuple[float, float]:
    """A season's maximum is at least any of its months that has passed, and its minimum at most."""
    sign = {"maximum": 1, "minimum": -1}.get(series.meaning.kind or "")
    if sign is None:
        return _ANY_VALUE
    flows = _months_of_each_year(sample, season, months)[1]
    if series.transform == "log":
        flows = np.log(np.where(flows > 0, flows, np.nan))
    reached = np.fmax.reduce(sign * flows, axis=1)
    # A month's total of rain sets no limit to its wettest day.
    beyond = (reached[:-1] > sign * sample.values) & ~np.isclose(reached[:-1], sign * sample.values)
    if np.isnan(reached[-1]) or beyond.any():
        return _ANY_VALUE
    return (reached[-1], np.inf) if sign > 0 else (-np.inf, -reached[-1])


def _rest_of_season(sample: Sample, season: IntArray, months: Series) -> tuple[Sample, float]:
    """Inside a season only the rest is unknown: the sample of that, and what has already flowed."""
    passed = season <= months.times[-1]
    if not passed.any():
        return sample, 0.0
    times, flows = _months_of_each_year(sample, season, months)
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
            bounded = sample.bounded and rest.min() >= 0
            left = Sample(rest, sample.years_ago[whole], bounded, sample.widening)
            return left, float(factor * parts[-1, passed].sum())
    return sample, 0.0
