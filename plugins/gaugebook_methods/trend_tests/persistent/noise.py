"""What a river may do with no change at all: the correlation models, and normal scores."""

import numpy as np
from scipy.special import ndtri

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel
from gaugebook_methods.numerics.ranks import mid_ranks

_HURSTS = np.array([0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.94, 0.97, 0.99])
_AUTOREGRESSIONS = (0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9)


def _long_memory() -> CorrelationGrid:
    """A prior density of (1 - H)^(-1/4), gathered to the nearest H.

    A short record cannot tell H = 0.8 from 0.99, and under a flat prior its false alarms at
    H = 0.9 would pass 8%.
    """
    edges = np.concatenate([[0.35], (_HURSTS[1:] + _HURSTS[:-1]) / 2, [1.0]])
    return CorrelationGrid(
        tuple(CorrelationModel(h=h) for h in _HURSTS.tolist()),
        tuple((-np.diff((1 - edges) ** 0.75)).tolist()),
    )


NOISE = CorrelationGrid.mixed(
    (0.9, _long_memory()),
    (0.1, CorrelationGrid.even([CorrelationModel(ar=ar) for ar in _AUTOREGRESSIONS])),
)


def normal_scores(columns: FloatArray) -> FloatArray:
    """Each column's ranks as normal quantiles at rank / (n + 1). Tied values share their rank."""
    ranks = np.column_stack([mid_ranks(column) for column in columns.T])
    return np.asarray(ndtri(ranks / (len(columns) + 1)))
