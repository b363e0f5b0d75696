"""The two forecasts that any other must beat."""

import numpy as np

from gaugebook.plugin import QUANTILES, FloatArray, InputError
from gaugebook_methods.forecasters.seasons import seasonal_cycle
from gaugebook_methods.forecasters.task import Outlook, Task

# Ten changes, taken with both signs, are the fewest that reach the 5% and 95% quantiles.
_ENOUGH_CHANGES = 10


def climatology(task: Task) -> Outlook:
    """The mean and the quantiles of the earlier values of each target's season."""
    seasons, places = np.unique(task.target_seasons, return_inverse=True)
    samples = [task.values[task.seasons == season] for season in seasons]
    return Outlook(
        central=np.array([sample.mean() for sample in samples])[places],
        quantiles=np.array([_quantiles_of_next(sample) for sample in samples])[places],
    )


def persistence(task: Task) -> Outlook:
    """The last value, plus or minus the changes that the record shows over the same lead.

    In a monthly record it is the standardised anomaly that persists.
    """
    cycle = seasonal_cycle(task.values, task.seasons, task.cycle)
    anomalies = np.full(task.offsets[-1] + 1, np.nan)
    anomalies[task.offsets] = cycle.anomalies(task.values, task.seasons)
    deviations = cycle.deviations[task.target_seasons]
    central = cycle.means[task.target_seasons] + deviations * anomalies[-1]
    if task.cycle == 1:
        # Standardising and back would disturb the last digits.
        central[:] = task.values[-1]
    errors = np.array(
        [_change_quantiles(anomalies, int(lead)) for lead in task.targets - task.offsets[-1]]
    )
    quantiles = central[:, np.newaxis] + deviations[:, np.newaxis] * errors
    return Outlook(np.maximum(central, task.floor), np.maximum(quantiles, task.floor))


def _quantiles_of_next(sample: FloatArray) -> FloatArray:
    """A new value falls below the k-th smallest of n with probability k / (n + 1).

    That holds for any continuous distribution, so these quantiles (Weibull's plotting positions)
    already allow for the sample's being finite.
    """
    return np.maximum.accumulate(np.quantile(sample, QUANTILES, method="weibull"))


def _change_quantiles(anomalies: FloatArray, lead: int) -> FloatArray:
    """Changes over the lead; if those are few, over the shorter leads nearest to it as well."""
    changes = np.empty(0)
    for lag in range(min(lead, anomalies.size - 1), 0, -1):
        differences = anomalies[lag:] - anomalies[:-lag]
        changes = np.concatenate([changes, differences[~np.isnan(differences)]])
        if changes.size >= _ENOUGH_CHANGES:
            break
    if not changes.size:
        raise InputError(
            "No two values of the record are next to each other, so persistence has no past "
            "errors to go by. Use climatology, or --gaps interpolate."
        )
    return _quantiles_of_next(np.concatenate([changes, -changes]))
