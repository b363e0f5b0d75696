"""Futures that continue a record, each under its own draw of the model and its parameters."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid
from gaugebook_methods.numerics.probability import (
    batch_sizes,
    posterior_weights,
    restricted_log_likelihood,
)

# Earlier years still inform the parameters, but add next to nothing to where the future starts.
_YEARS_REMEMBERED = 200


@dataclass(frozen=True)
class Scale:
    """The record on a scale where it may be normal. All scales must have the same Jacobian."""

    values: FloatArray
    restore: Callable[[FloatArray], FloatArray]


def draw_futures(
    scales: Sequence[Scale],
    grid: CorrelationGrid,
    length: int,
    count: int,
    rng: np.random.Generator,
) -> Iterator[FloatArray]:
    """Batches of traces, a row each, from the posterior predictive distribution.

    Each trace draws a scale and a correlation model by prior times restricted likelihood, then a
    variance and a mean under flat priors on the mean and the log variance, and then its values
    given the record's.
    """
    from scipy.linalg import cholesky, solve_triangular, toeplitz

    n = scales[0].values.size
    white = grid.whiten(np.arange(n), np.column_stack([np.ones(n), *(s.values for s in scales)]))
    ones, records = np.split(white.columns, [1], axis=2)
    information = (ones * ones).sum(axis=1)
    means = (ones * records).sum(axis=1) / information
    squares = ((records - ones * means[:, np.newaxis]) ** 2).sum(axis=1)
    fits = restricted_log_likelihood(white.log_determinants[:, None], information, squares, n - 1)
    weights = posterior_weights(fits + grid.log_priors[:, np.newaxis], axis=None)
    # Shared out in proportion, which is steadier than drawing the models at random.
    counts = np.diff(np.round(count * weights.cumsum()), prepend=0).astype(int)
    past = min(n, _YEARS_REMEMBERED)
    for model, shares in enumerate(counts.reshape(weights.shape)):
        if not shares.any():
            continue
        factor = cholesky(toeplitz(grid.autocorrelations(past + length)[model]), lower=True)
        carried = solve_triangular(factor[:past, :past].T, factor[past:, :past].T).T
        for place, scale in enumerate(scales):
            for size in batch_sizes(int(shares[place]), length):
                sd = np.sqrt(squares[model, place] / rng.chisquare(n - 1, (size, 1)))
                error = sd / np.sqrt(information[model]) * rng.standard_normal((size, 1))
                mean = means[model, place] + error
                expected = carried @ scale.values[-past:] + mean * (1 - carried.sum(axis=1))
                noise = rng.standard_normal((size, length)) @ factor[past:, past:].T
                yield scale.restore(expected + sd * noise)
