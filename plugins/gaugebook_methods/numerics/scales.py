"""Values put on another scale: standard scores, normal scores and Box-Cox powers."""

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.probability import normal_quantiles
from gaugebook_methods.numerics.ranks import mid_ranks


def standard_scores(values: FloatArray) -> FloatArray:
    """Departures from the mean, in standard deviations with divisor n."""
    departures = values - values.mean(axis=-1, keepdims=True)
    # Scaled first, so that no square overflows or vanishes.
    departures /= np.abs(departures).max(axis=-1, keepdims=True)
    return np.asarray(departures / np.sqrt(np.mean(departures**2, axis=-1, keepdims=True)))


def weibull_scores(columns: FloatArray) -> FloatArray:
    """Each column as normal quantiles at rank / (n + 1). Tied values share their rank."""
    ranks = np.column_stack([mid_ranks(column) for column in columns.T])
    return normal_quantiles(ranks / (len(columns) + 1))


def hazen_scores(values: FloatArray) -> FloatArray:
    """Normal quantiles at (rank - 1/2) / n. Tied values share their rank."""
    return normal_quantiles((mid_ranks(values) - 0.5) / values.size)


def blom_scores(values: FloatArray) -> FloatArray:
    """`blom_quantiles` in the order of the values. Tied values share the mean of theirs."""
    _, group, counts = np.unique(values, return_inverse=True, return_counts=True)
    totals = np.add.reduceat(blom_quantiles(values.size), np.cumsum(counts) - counts)
    return np.asarray((totals / counts)[group])


def blom_quantiles(n: int) -> FloatArray:
    """Normal quantiles at (rank - 3/8) / (n + 1/4), for the ranks 1 to n."""
    return normal_quantiles((np.arange(n) + 0.625) / (n + 0.25))


def box_cox(values: FloatArray, power: float) -> FloatArray:
    """(xᵖ - 1) / p, which is ln x at p = 0. At p = 1 the values may be negative."""
    return np.log(values) if power == 0 else (values**power - 1) / power
