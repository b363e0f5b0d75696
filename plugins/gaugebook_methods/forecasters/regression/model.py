"""One target's forecast, averaged over regressions, scales and models of the errors' memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import QUANTILES, FloatArray, IntArray
from gaugebook_methods.forecasters.regression.candidates import candidates
from gaugebook_methods.forecasters.regression.signals import Signal
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel
from gaugebook_methods.numerics.averaging.predictive import StudentMixture
from gaugebook_methods.numerics.averaging.regressions import regress
from gaugebook_methods.numerics.probability import posterior_weights
from gaugebook_methods.numerics.scales import box_cox

_POWER_PRIORS = {0.0: 0.25, 1 / 3: 0.35, 2 / 3: 0.25, 1.0: 0.15}
_RISE_OVER_ZEROS = 0.1
# How far beyond the earlier values a signal is followed, in their standard deviations.
_REACH = 1.0
# The prior weight of errors that are correlated from year to year. Beside the latest months of flow
# that only adds noise on most rivers, so it starts low; a river that has memory soon overturns it.
_MEMORY_BESIDE_FLOW, _MEMORY_ALONE = 0.08, 0.8
_MEMORIES = (
    (0.25, CorrelationModel(ar=0.3)),
    (0.08, CorrelationModel(ar=0.7)),
    (0.22, CorrelationModel(h=0.7)),
    (0.15, CorrelationModel(h=0.9)),
    (0.05, CorrelationModel(h=0.8, ar=0.45)),
    (0.25, CorrelationModel(shifting_share=0.5, shifting_span=30)),
)


@cache
def _errors(memory: float) -> CorrelationGrid:
    """Independent errors come first."""
    models = (CorrelationModel(), *(model for _, model in _MEMORIES))
    return CorrelationGrid(models, (1 - memory, *(memory * prior for prior, _ in _MEMORIES)))


@dataclass(frozen=True)
class Sample:
    """The earlier values of the target: the same month, season or year."""

    values: FloatArray
    years_ago: IntArray
    bounded: bool
    """Whether the target cannot be negative."""
    widening: float = 1.0
    """What the spread of the forecast is multiplied by."""


@dataclass(frozen=True)
class Fit:
    quantiles: FloatArray
    weights: dict[str, float]
    """For each series, the share of the weight on regressions that use it."""
    signal_weights: dict[tuple[str, int], float]
    slopes: dict[tuple[str, int], float]
    """Of each signal, in standard deviations, averaged over all regressions."""
    memory: float
    """The weight on errors that are correlated from year to year."""
    power: float

    def towards(self, other: "Fit", share: float) -> "Fit":
        """The weighted mean of the two, with ``share`` of the other."""

        def mean(own: Any, theirs: Any) -> Any:
            if isinstance(own, dict):
                return {key: mean(own.get(key, 0), theirs.get(key, 0)) for key in own | theirs}
            return own + share * (theirs - own)

        return Fit(*map(mean, vars(self).values(), vars(other).values()))


def fit(sample: Sample, flow: Sequence[Signal], others: Sequence[Signal]) -> Fit:
    """The sample must vary, and so must each signal."""
    priors = _POWER_PRIORS if sample.bounded else {1.0: 1.0}
    powers = np.array(list(priors))
    unit = np.abs(sample.values).mean()
    rise = _RISE_OVER_ZEROS if sample.bounded and sample.values.min() == 0 else 0.0
    scaled = sample.values / unit + rise
    outcomes = np.array([box_cox(scaled, power) for power in powers])
    means, deviations = outcomes.mean(axis=1), outcomes.std(axis=1)
    outcomes = (outcomes - means[:, np.newaxis]) / deviations[:, np.newaxis]
    log_scales = np.log(list(priors.values())) - (scaled.size - 1) * np.log(deviations)
    if sample.bounded:
        log_scales += (scaled.size - 1) * (powers - 1) * np.log(scaled).mean()

    design, loadings = _design(flow, others, powers, scaled.size)
    links = outcomes.mean(axis=0) @ design[0, :-1, len(flow) : len(flow) + len(others)]
    tried = candidates(flow, others, len(loadings.T) - len(loadings) if others else 0, links)
    errors = _errors(_MEMORY_BESIDE_FLOW if flow else _MEMORY_ALONE)
    target = int(sample.years_ago[0])
    found = regress(errors, target - sample.years_ago, target, outcomes, design, tried.choices)
    weights = posterior_weights(
        found.log_likelihoods
        + errors.log_priors[:, np.newaxis, np.newaxis]
        + log_scales[:, np.newaxis]
        + tried.log_priors,
        axis=None,
    )

    # On each scale the regressions are merged into one t distribution of their mean and variance.
    freedom, of_scale = scaled.size - 1, weights.sum(axis=(0, 2))
    shares = (weights + 1e-300) / (weights + 1e-300).sum(axis=(0, 2), keepdims=True)
    centres = (shares * found.centres).sum(axis=(0, 2))
    between = (found.centres - centres[:, np.newaxis]) ** 2 * (freedom - 2) / freedom
    spreads = np.sqrt((shares * (found.spreads**2 + between)).sum(axis=(0, 2)))
    kept = of_scale > 1e-3
    mixture = StudentMixture(
        of_scale[kept],
        (means + deviations * centres)[kept],
        (sample.widening * deviations * spreads)[kept],
        powers[kept],
        freedom,
    )
    least = max(rise, 1e-9) if sample.bounded else -np.inf
    quantiles = mixture.quantiles(QUANTILES, least)

    of_choice = weights.sum(axis=(0, 1))
    slopes = (weights[..., np.newaxis] * found.slopes).sum(axis=(0, 1))
    slopes = np.bincount(tried.choices.columns.ravel(), slopes.ravel(), len(loadings.T))
    uses = tried.uses @ (loadings.T[: len(tried.uses.T)] != 0) > 0
    # A series has no credit for a principal component in which it has only a small part.
    parts = np.abs(loadings.T[: len(tried.uses.T)])
    relies = tried.uses @ (parts >= 0.5 * parts.max(axis=1, keepdims=True, initial=0)) > 0
    sources = np.array([signal.source for signal in (*flow, *others)])
    keys = [signal.key for signal in (*flow, *others)]
    return Fit(
        quantiles=np.where(quantiles > least, (quantiles - rise) * unit, 0.0),
        weights={
            str(name): float(of_choice @ relies[:, sources == name].any(axis=1))
            for name in dict.fromkeys(sources)
        },
        signal_weights=dict(zip(keys, (of_choice @ uses).tolist(), strict=True)),
        slopes=dict(zip(keys, (loadings @ slopes).tolist(), strict=True)),
        memory=float(weights[1:].sum()),
        power=float(of_scale @ powers),
    )


def _design(
    flow: Sequence[Signal], others: Sequence[Signal], powers: FloatArray, years: int
) -> tuple[FloatArray, FloatArray]:
    """The columns on each scale, and how much of each signal is in each column.

    The river's own flow takes the target's scale. Another series takes the one on which it is
    least skewed. Where several series have a signal of one length, their first principal component
    is a further column: snow courses are many, and all measure one snowpack.
    """
    signals = [*flow, *others]
    if not signals:
        # A column that no choice uses.
        return np.zeros((powers.size, years + 1, 1)), np.zeros((0, 1))
    raw = np.array([signal.values for signal in signals])
    design = _standard(_on_scales(raw[: len(flow)], powers))
    loadings = np.eye(len(signals))
    if others:
        tried = _standard(_on_scales(raw[len(flow) :], np.array([1.0, 0.5, 0.0])))
        skews = np.abs((tried[..., :-1] ** 3).mean(axis=-1))
        own = tried[skews.argmin(axis=0), np.arange(len(others))]
        windows = np.array([signal.window for signal in others])
        groups = [windows <= 1, *(windows == length for length in np.unique(windows[windows > 1]))]
        parts = np.array([_component(own, group) for group in groups if group.sum() > 2])
        if parts.size:
            own = np.vstack([own, parts @ own])
            loadings = np.hstack([loadings, np.pad(parts, ((0, 0), (len(flow), 0))).T])
        design = np.hstack([design, np.broadcast_to(own, (powers.size, *own.shape))])
    return design.mT, loadings


def _component(rows: FloatArray, group: NDArray[np.bool_]) -> FloatArray:
    """The weights of the rows in the first principal component of a group, at unit variance."""
    earlier = rows[group, :-1]
    axes, sizes, _ = np.linalg.svd(earlier, full_matrices=False)
    weights = np.zeros(len(rows))
    weights[group] = axes[:, 0] * np.sqrt(earlier.shape[1]) / sizes[0]
    return weights


def _on_scales(rows: FloatArray, powers: FloatArray) -> FloatArray:
    """Each row at each power. One that has been negative stays as it is."""
    least = np.fmin.reduce(rows, axis=1, keepdims=True)
    scaled = rows / np.fmax.reduce(np.abs(rows), axis=1, keepdims=True)
    usual = _mean(scaled[:, :-1])
    # Logarithms would make much of the differences between flows that are all next to nothing.
    raised = np.where(least < 0, 1, scaled + np.where(least == 0, _RISE_OVER_ZEROS * usual, 0))
    return np.array([np.where(least < 0, scaled, box_cox(raised, power)) for power in powers])


def _standard(rows: FloatArray) -> FloatArray:
    """In standard deviations of the earlier years. A year without a value counts as usual."""
    departures = rows - _mean(rows[..., :-1])
    scores = departures / np.sqrt(_mean(departures[..., :-1] ** 2))
    scores[np.isnan(scores)] = 0
    earlier = scores[..., :-1]
    scores[..., -1] = scores[..., -1].clip(earlier.min(-1) - _REACH, earlier.max(-1) + _REACH)
    return np.asarray(scores)


def _mean(rows: FloatArray) -> FloatArray:
    present = ~np.isnan(rows)
    total = rows.sum(axis=-1, where=present, keepdims=True)
    return np.asarray(total / present.sum(axis=-1, keepdims=True))
