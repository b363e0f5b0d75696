"""How likely a record is with no change, with a step in any year, and with a trend."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.averaging.correlation_grid import restricted_log_likelihood
from gaugebook_methods.numerics.averaging.whitening import log_determinant
from gaugebook_methods.trend_tests.persistent.noise import NOISE

SHORTEST_REGIME = 3

# A rise of √12 × 1/2 along a line adds as much variance as a central step of 1.
_TREND_RISE = np.sqrt(3)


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
        peak = self.steps.max(axis=0)
        return np.asarray(peak + np.log(np.exp(self.steps - peak).mean(axis=0)))


def step_positions(length: int) -> IntArray:
    """Where among the values present a new regime may begin."""
    return np.arange(SHORTEST_REGIME, length - SHORTEST_REGIME + 1)


def change_evidence(
    records: FloatArray, offsets: IntArray, size_priors: Mapping[float, float]
) -> Evidence:
    """The likelihoods of each column, averaged over the models of the noise and sizes of change.

    A change is normal about zero, with a deviation that is each key of ``size_priors`` times that
    of the noise. For a pattern of change whose whitened squared length, apart from the mean, is d
    and whose squared correlation with the whitened record is r², the likelihood is that of no
    change times (1 + g)^(-1/2) (1 - r² g / (1 + g))^(-(n - 1) / 2), where g = d key².
    """
    length, count = records.shape
    positions = step_positions(length)
    ramp = _TREND_RISE * (offsets - offsets[0]) / (offsets[-1] - offsets[0])
    no_change = np.full(count, -np.inf)
    # Sums of likelihoods, each over exp(peak) so as to stay within range.
    changes, peak = np.zeros((positions.size + 1, count)), np.full(count, -np.inf)
    for matrix, log_prior in zip(NOISE.whitening_matrices(offsets), NOISE.log_priors, strict=True):
        # A step is a sum of unit pulses, so summing the matrix's columns whitens every step.
        steps = np.cumsum(matrix[:, ::-1], axis=1)[:, ::-1]
        ones = steps[:, 0]
        information = ones @ ones
        patterns = np.column_stack([steps[:, positions], matrix @ ramp])
        patterns -= np.outer(ones, ones @ patterns / information)
        leverages = (patterns * patterns).sum(axis=0)[:, np.newaxis]

        white = matrix @ records
        squares = np.vecdot(white.T, white.T) - (ones @ white) ** 2 / information
        explained = (patterns.T @ white) ** 2 / squares
        unchanged = log_prior + restricted_log_likelihood(
            log_determinant(matrix), information, squares, length - 1
        )
        no_change = np.logaddexp(no_change, unchanged)
        for size, prior in size_priors.items():
            changed = -(length - 1) / 2 * np.log(1 - explained / (leverages + size**-2))
            changed += np.log(prior) - 0.5 * np.log1p(leverages * size**2)
            new_peak = np.maximum(peak, unchanged + changed.max(axis=0))
            changes *= np.exp(peak - new_peak)
            changes += np.exp(changed + (unchanged - new_peak))
            peak = new_peak
    log_changes = peak + np.log(np.maximum(changes, 1e-300))
    return Evidence(no_change, log_changes[:-1], log_changes[-1])
