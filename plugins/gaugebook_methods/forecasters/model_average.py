"""A forecast averaged over correlation models and Box-Cox powers by their posterior weights."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from gaugebook.plugin import QUANTILES, FloatArray
from gaugebook_methods.forecasters.seasons import SeasonalCycle, seasonal_cycle, seasonal_link
from gaugebook_methods.forecasters.task import Outlook, Task
from gaugebook_methods.numerics.averaging.predictive import Predictions, StudentMixture, predict
from gaugebook_methods.numerics.probability import posterior_weights
from gaugebook_methods.numerics.scales import box_cox

UNTRANSFORMED = {1.0: 1.0}

# The least likely models, which together hold this share of the weight, are left out for speed.
_NEGLIGIBLE_WEIGHT = 1e-3
# A record with zeros is raised by this share of its mean, so that it has logarithms.
_RISE_OVER_ZEROS = 0.1


@dataclass(frozen=True)
class ModelAverage:
    outlook: Outlook
    """Its central value is the median, which no change of scale moves."""
    model_weights: FloatArray
    mean_power: float


def average_forecast(
    task: Task,
    autocorrelations: FloatArray,
    log_priors: FloatArray | None,
    power_priors: Mapping[float, float] = UNTRANSFORMED,
) -> ModelAverage:
    """The posterior predictive distribution of each target.

    Each pair of a model and a power is weighted by its prior, its restricted likelihood and the
    Jacobian of the transform. With no priors the models are taken as draws from
    a posterior already, and count equally. A record with no floor is not transformed.
    """
    if task.floor < 0:
        power_priors = UNTRANSFORMED
    powers = np.array(list(power_priors))
    unit = np.abs(task.values).mean()
    curved = bool((powers != 1).any())
    rise = _RISE_OVER_ZEROS if curved and task.values.min() == 0 else 0.0
    scaled = task.values / unit + rise

    plain = seasonal_cycle(task.values, task.seasons, task.cycle)
    transformed = [box_cox(scaled, power) for power in powers]
    cycles = [seasonal_cycle(values, task.seasons, task.cycle) for values in transformed]
    season_varies = np.all([cycle.deviations > 0 for cycle in (plain, *cycles)], axis=0)
    varying = season_varies[task.seasons]
    anomalies = np.column_stack(
        [
            cycle.anomalies(values, task.seasons) * varying
            for cycle, values in zip(cycles, transformed, strict=True)
        ]
    )
    predictions = predict(autocorrelations, task.offsets, anomalies, task.targets)
    evidence = predictions.log_likelihoods + np.log(list(power_priors.values()))
    if curved:
        deviations = np.array([cycle.deviations[task.seasons[varying]] for cycle in cycles])
        log_slopes = np.outer(powers - 1, np.log(scaled[varying])) - np.log(deviations)
        evidence += (varying.sum() - 1) * log_slopes.mean(axis=1)
    if log_priors is None:
        weights = posterior_weights(evidence, axis=1) / len(evidence)
    else:
        weights = posterior_weights(evidence + log_priors[:, np.newaxis], axis=None)

    if task.cycle > 1:
        predictions = _with_seasonal_links(task, predictions, anomalies @ weights.sum(axis=0))

    least = max(rise, 1e-9) if curved else task.floor
    quantiles = np.outer(plain.means[task.target_seasons], np.ones(len(QUANTILES)))
    mixtures = _mixtures(task, predictions, cycles, powers, weights, float(varying.mean()))
    for lead, mixture in enumerate(mixtures):
        if season_varies[task.target_seasons[lead]]:
            found = mixture.quantiles(QUANTILES, least)
            quantiles[lead] = np.where(found > least, (found - rise) * unit, 0.0)
    return ModelAverage(
        Outlook(quantiles[:, QUANTILES.index(0.5)], quantiles),
        model_weights=weights.sum(axis=1),
        mean_power=round(float(weights.sum(axis=0) @ powers), 6),
    )


def _with_seasonal_links(
    task: Task, predictions: Predictions, anomalies: FloatArray
) -> Predictions:
    """One step ahead, this turns an AR(1) model into one with a coefficient for each month."""
    links = [seasonal_link(anomalies, task.offsets, task.cycle, target) for target in task.targets]
    return replace(
        predictions,
        centres=predictions.centres + [link.extra_correlation * anomalies[-1] for link in links],
        spreads=predictions.spreads * [link.spread_ratio for link in links],
    )


def _mixtures(
    task: Task,
    predictions: Predictions,
    cycles: list[SeasonalCycle],
    powers: FloatArray,
    weights: FloatArray,
    varying_share: float,
) -> list[StudentMixture]:
    """The distribution of each target, with the seasonal cycle put back."""
    rising = np.sort(weights, axis=None)
    models, scales = np.nonzero(weights >= rising[np.cumsum(rising) > _NEGLIGIBLE_WEIGHT][0])
    means = np.array([cycle.means for cycle in cycles])[scales]
    deviations = np.array([cycle.deviations for cycle in cycles])[scales]
    mixtures = []
    for lead, season in enumerate(task.target_seasons):
        # A season's mean and spread rest on its own values alone, not on the whole record,
        # and seasons that never vary have thinned the variance of the anomalies.
        count = int(cycles[0].counts[season])
        widening = np.sqrt((1 + 1 / count - 1 / task.values.size) / varying_share)
        mixtures.append(
            StudentMixture(
                weights[models, scales],
                means[:, season]
                + deviations[:, season] * predictions.centres[models, scales, lead],
                deviations[:, season] * predictions.spreads[models, scales, lead] * widening,
                powers[scales],
                freedom=count - 1,
            )
        )
    return mixtures
