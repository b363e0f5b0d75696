"""How likely a record is with no change, with a step in any year, and with a trend."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel
from gaugebook_methods.numerics.averaging.whitening import log_determinant
from gaugebook_methods.numerics.probability import log_mean_exp, restricted_log_likelihood

SHORTEST_REGIME = 3

# A rise of √12 × 1/2 along a line adds as much variance as a central step of 1.
_TREND_RISE = np.sqrt(3)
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
"""What a river may do with no change at all."""


@dataclass(frozen=True)
class Evidence:
    """Log marginal likelihoods, with a last axis for the records."""

    no_change: FloatArray
    steps: FloatArray
    """A row for each of `step_positions`."""
    trend: FloatArray

    @property
    def any_step(self) -> FloatArray:
        """With every position equally likely beforehand."""
        return log_mean_exp(self.steps, axis=0)


def step_positions(length: int) -> IntArray:
    """Where among the values present a new regime may begin."""
    return np.arange(SHORTEST_REGIME, length - SHORTEST_REGIME + 1)


def known_columns(length: int, causes: FloatArray | None) -> FloatArray:
    """What is fitted whether or not there is a change: the mean, and any causes."""
    ones = np.ones((length, 1))
    return ones if causes is None else np.hstack([ones, causes])


def change_evidence(
    records: FloatArray,
    offsets: IntArray,
    size_priors: Mapping[float, float],
    causes: FloatArray | None = None,
) -> Evidence:
    """The likelihoods of each column, averaged over the models of the noise and sizes of change.

    A change is normal about zero, with a deviation that is each key of ``size_priors`` times that
    of the noise. For a pattern of change whose whitened squared length, apart from the mean, is d
    and whose squared correlation with the whitened record is r², the likelihood is that of no
    change times (1 + g)^(-1/2) (1 - r² g / (1 + g))^(-(n - 1) / 2), where g = d key².
    Each column of ``causes`` is fitted like the mean, and takes one from n.
    """
    length, count = records.shape
    positions = step_positions(length)
    ramp = _TREND_RISE * (offsets - offsets[0]) / (offsets[-1] - offsets[0])
    known = known_columns(length, causes)
    freedom = length - known.shape[1]
    no_change = np.full(count, -np.inf)
    # Sums of likelihoods, each over exp(peak) so as to stay within range.
    changes, peak = np.zeros((positions.size + 1, count)), np.full(count, -np.inf)
    for matrix, log_prior in zip(NOISE.whitening_matrices(offsets), NOISE.log_priors, strict=True):
        # A step is a sum of unit pulses, so summing the matrix's columns whitens every step.
        steps = np.cumsum(matrix[:, ::-1], axis=1)[:, ::-1]
        basis, triangle = np.linalg.qr(matrix @ known)
        information = triangle.diagonal().prod() ** 2
        patterns = np.column_stack([steps[:, positions], matrix @ ramp])
        patterns -= basis @ (basis.T @ patterns)
        leverages = (patterns * patterns).sum(axis=0)[:, np.newaxis]

        white = matrix @ records
        squares = np.vecdot(white.T, white.T) - ((basis.T @ white) ** 2).sum(axis=0)
        explained = (patterns.T @ white) ** 2 / squares
        unchanged = log_prior + restricted_log_likelihood(
            log_determinant(matrix), information, squares, freedom
        )
        no_change = np.logaddexp(no_change, unchanged)
        for size, prior in size_priors.items():
            changed = -freedom / 2 * np.log(1 - explained / (leverages + size**-2))
            changed += np.log(prior) - 0.5 * np.log1p(leverages * size**2)
            new_peak = np.maximum(peak, unchanged + changed.max(axis=0))
            changes *= np.exp(peak - new_peak)
            changes += np.exp(changed + (unchanged - new_peak))
            peak = new_peak
    log_changes = peak + np.log(np.maximum(changes, 1e-300))
    return Evidence(no_change, log_changes[:-1], log_changes[-1])
