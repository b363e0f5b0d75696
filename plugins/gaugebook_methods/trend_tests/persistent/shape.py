"""Whether a change is a step or a trend, and when a step came.

Ranks cannot say: they close the gap between two regimes, so that even a huge step blurs. These
questions are put to the values, averaged over three scales and with far outliers drawn in.
"""

from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.probability import posterior_weights
from gaugebook_methods.numerics.scales import box_cox
from gaugebook_methods.trend_tests.persistent.evidence import change_evidence, step_positions

# Most changes are about as large as the noise, but a dam's may be far larger.
SIZE_PRIORS = {1.0: 0.6, 3.0: 0.3, 10.0: 0.1}
_POWERS = (0.0, 0.5, 1.0)
# Tukey's outer fences, in interquartile ranges beyond the quartiles.
_FENCE = 3.0


@dataclass(frozen=True)
class Shape:
    log_bayes_factor: float
    """Of a step against no change."""
    step_probability: float
    """Given that there is either one step or a trend, at even prior odds."""
    positions: IntArray
    position_probabilities: FloatArray
    """That the new regime begins at each position, given that there is a step."""

    @property
    def position(self) -> int:
        return int(self.positions[self.position_probabilities.argmax()])

    def interval(self, alpha: float) -> range:
        """From the first to the last position whose likelihood is near enough the greatest.

        On each side of the true position the likelihood ratio is a martingale of mean 1, so it
        ever passes c with probability at most 1 / c. Both sides stay under c with probability
        (1 - 1 / c)², which is set to 1 - ``alpha``.
        """
        least = self.position_probabilities.max() * (1 - np.sqrt(1 - alpha))
        near = self.positions[self.position_probabilities >= least]
        return range(near[0], near[-1] + 1)


def change_shapes(
    records: FloatArray, offsets: IntArray, causes: FloatArray | None = None
) -> list[Shape]:
    """The shape of each column."""
    scales = [on_each_scale(values) for values in records.T]
    evidence = change_evidence(np.hstack(scales), offsets, SIZE_PRIORS, causes)
    firsts = np.cumsum([0] + [columns.shape[1] for columns in scales[:-1]])
    no_change, any_step, trend, steps = (
        np.logaddexp.reduceat(part, firsts, axis=-1)
        for part in (evidence.no_change, evidence.any_step, evidence.trend, evidence.steps)
    )
    step_probabilities = posterior_weights(np.array([any_step, trend]))[0]
    return [
        Shape(
            float(any_step[record] - no_change[record]),
            float(step_probabilities[record]),
            step_positions(offsets.size),
            posterior_weights(steps[:, record]),
        )
        for record in range(len(scales))
    ]


def on_each_scale(values: FloatArray) -> FloatArray:
    """Box-Cox transforms whose Jacobians are all 1, so that their likelihoods compare."""
    lower, upper = np.quantile(values, [0.25, 0.75])
    if upper > lower:
        values = values.clip(lower - _FENCE * (upper - lower), upper + _FENCE * (upper - lower))
    if values.min() > 0:
        relative = values / np.exp(np.log(values).mean())
        columns = np.column_stack([box_cox(relative, power) for power in _POWERS])
    else:
        columns = values[:, np.newaxis] / np.abs(values).max()
    return np.asarray(columns - columns.mean(axis=0))
