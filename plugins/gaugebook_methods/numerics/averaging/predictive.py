"""Forecast distributions that average over correlation models and over scales of measurement."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.averaging.whitening import whiten
from gaugebook_methods.numerics.probability import (
    normal_quantiles,
    restricted_log_likelihood,
    student_cdf,
)
from gaugebook_methods.numerics.scales import box_cox

_START_NODES = 17
_REFINEMENTS = 2


@dataclass(frozen=True)
class Predictions:
    """Student t distributions with n - 1 degrees of freedom. Axes: model, record, lead."""

    centres: FloatArray
    spreads: FloatArray
    log_likelihoods: FloatArray
    """The restricted log likelihood of each model and record."""


def predict(
    autocorrelations: FloatArray, offsets: IntArray, records: FloatArray, targets: IntArray
) -> Predictions:
    """The values at ``targets``, given each column of ``records``, under each model.

    With R the correlation matrix of the record y, r its correlations with the target, and m the
    generalised least squares mean, the centre is m + r'R⁻¹(y - m), and the squared spread is
    s² (1 - r'R⁻¹r + (1 - r'R⁻¹1)² / 1'R⁻¹1). The last term and the t distribution allow for not
    knowing the mean and the variance.
    """
    length, count = records.shape
    columns = np.ones((len(autocorrelations), length, 1 + count + targets.size))
    columns[:, :, 1 : 1 + count] = records
    columns[:, :, 1 + count :] = autocorrelations[:, targets - offsets[:, np.newaxis]]
    white = whiten(autocorrelations, offsets, columns)
    ones, values, links = np.split(white.columns, [1, 1 + count], axis=2)

    information = (ones * ones).sum(axis=1)
    means = (ones * values).sum(axis=1) / information
    residuals = values - ones * means[:, np.newaxis]
    squares = (residuals * residuals).sum(axis=1)
    unexplained = (
        1 - (links * links).sum(axis=1) + (1 - (links * ones).sum(axis=1)) ** 2 / information
    )
    return Predictions(
        centres=means[:, :, np.newaxis] + residuals.transpose(0, 2, 1) @ links,
        spreads=np.sqrt(squares[:, :, np.newaxis] / (length - 1) * unexplained[:, np.newaxis]),
        log_likelihoods=restricted_log_likelihood(
            white.log_determinants[:, np.newaxis], information, squares, length - 1
        ),
    )


@dataclass(frozen=True)
class StudentMixture:
    """Weighted Student t distributions, each for the Box-Cox transform of its own power."""

    weights: FloatArray
    centres: FloatArray
    spreads: FloatArray
    powers: FloatArray
    freedom: float

    def cdf(self, values: FloatArray) -> FloatArray:
        powers, places = np.unique(self.powers, return_inverse=True)
        transformed = np.array([box_cox(values, power) for power in powers])[places]
        scores = (transformed - self.centres[:, np.newaxis]) / self.spreads[:, np.newaxis]
        return np.asarray(self.weights @ student_cdf(self.freedom, scores) / self.weights.sum())

    def quantiles(self, levels: Sequence[float], least: float = -np.inf) -> FloatArray:
        """The quantiles, none below ``least``, which must be positive if any power is not 1.

        The distribution function is nearly straight on normal probability paper, so interpolating
        there and adding each answer as a node converges in a few rounds.
        """
        low = max(least, float(self._own_quantiles(min(levels)).min()))
        high = max(low, float(self._own_quantiles(max(levels)).max()))
        spacing = np.geomspace if low > 0 and (self.powers != 1).any() else np.linspace
        nodes = spacing(low, high, _START_NODES)
        scores = self._probits(nodes)
        wanted = normal_quantiles(levels)
        for _ in range(_REFINEMENTS):
            found = np.interp(wanted, scores, nodes)
            nodes, order = np.unique(np.concatenate([nodes, found]), return_index=True)
            scores = np.concatenate([scores, self._probits(found)])[order]
        return np.maximum.accumulate(np.interp(wanted, scores, nodes))

    def _probits(self, values: FloatArray) -> FloatArray:
        return normal_quantiles(np.clip(self.cdf(values), 1e-12, 1 - 1e-12))

    def _own_quantiles(self, level: float) -> FloatArray:
        from scipy.special import stdtrit

        transformed = self.centres + self.spreads * stdtrit(self.freedom, level)
        plain, logged = self.powers == 1, self.powers == 0
        powers = np.where(logged, 1, self.powers)
        rooted = np.maximum(1 + powers * transformed, 0) ** (1 / powers)
        # The bound only keeps exp from overflowing.
        curved = np.where(logged, np.exp(np.minimum(transformed, 50)), rooted)
        return np.where(plain, transformed + 1, curved)
