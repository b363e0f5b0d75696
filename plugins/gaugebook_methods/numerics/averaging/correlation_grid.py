"""A grid of correlation models, among which a record chooses by its restricted likelihood.

A record of a century cannot say how persistent its river is. Averaging over the grid carries that
doubt into a test or a forecast, where fitting one model would hide it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gaugebook.plugin import FloatArray, IntArray
from gaugebook_methods.numerics.averaging.whitening import Whitened, whiten, whitening_matrix
from gaugebook_methods.numerics.fgn.model import fgn_autocorrelation

# Beyond this many values, a matrix for every model would take too much memory to keep.
_LONGEST_CACHED = 200
# An autoregression of 0.95 has died away to 1e-13 by this lag.
_FILTER_REACH = 600


@dataclass(frozen=True)
class CorrelationModel:
    """Fractional Gaussian noise passed through an ARMA(1,1) store, about a shifting mean.

    The defaults give white noise, and each field alone gives the model that it is named for.
    """

    h: float = 0.5
    ar: float = 0.0
    ma: float = 0.0
    """With a plus sign: x(t) = ar x(t-1) + e(t) + ma e(t-1)."""
    shifting_share: float = 0.0
    """The share of the variance that lies in the shifting mean."""
    shifting_span: float = 1.0
    """How many steps the mean lasts on average before it is drawn anew."""

    def autocorrelation(self, lags: int) -> FloatArray:
        """The correlation at lags 0 to ``lags`` - 1."""
        if self.h == 0.5:
            about_mean = self._store(lags)
        else:
            noise = fgn_autocorrelation(self.h, lags + _FILTER_REACH)
            store = self._store(_FILTER_REACH + 1)
            covariance = np.convolve(
                np.concatenate([noise[_FILTER_REACH:0:-1], noise]),
                np.concatenate([store[:0:-1], store]),
                mode="valid",
            )
            about_mean = covariance / covariance[0]
        of_mean = (1 - 1 / self.shifting_span) ** np.arange(lags)
        return np.asarray(about_mean + self.shifting_share * (of_mean - about_mean))

    def _store(self, lags: int) -> FloatArray:
        ar, ma = self.ar, self.ma
        lag_one = (1 + ar * ma) * (ar + ma) / (1 + 2 * ar * ma + ma * ma)
        return np.concatenate([[1.0], lag_one * ar ** np.arange(lags - 1)])


@dataclass(frozen=True)
class CorrelationGrid:
    """Models with their prior weights. Offsets are the rising positions of the values present."""

    models: tuple[CorrelationModel, ...]
    priors: tuple[float, ...]

    @classmethod
    def even(cls, models: Sequence[CorrelationModel]) -> CorrelationGrid:
        return cls(tuple(models), (1 / len(models),) * len(models))

    @classmethod
    def mixed(cls, *parts: tuple[float, CorrelationGrid]) -> CorrelationGrid:
        """Several grids as one, each with its share of the prior weight."""
        return cls(
            tuple(model for _, grid in parts for model in grid.models),
            tuple(
                share * prior / sum(grid.priors) for share, grid in parts for prior in grid.priors
            ),
        )

    @property
    def log_priors(self) -> FloatArray:
        return np.asarray(np.log(np.array(self.priors) / sum(self.priors)))

    def autocorrelations(self, lags: int) -> FloatArray:
        """A row for each model, for lags 0 to ``lags`` - 1."""
        # Rounding up lets the ever longer records of a hindcast share one table.
        return _autocorrelations(self, 1 << max(8, int(lags).bit_length()))[:, :lags]

    def whiten(self, offsets: IntArray, columns: FloatArray) -> Whitened:
        return whiten(self.autocorrelations(offsets[-1] - offsets[0] + 1), offsets, columns)

    def whitening_matrices(self, offsets: IntArray) -> Iterable[FloatArray]:
        """L⁻¹ of each model in turn, to be gone through once."""
        if offsets.size <= _LONGEST_CACHED:
            return _cached_matrices(self, tuple((offsets - offsets[0]).tolist()))
        return _matrices(self, offsets)


@lru_cache(maxsize=16)
def _autocorrelations(grid: CorrelationGrid, lags: int) -> FloatArray:
    table = np.array([model.autocorrelation(lags) for model in grid.models])
    table.flags.writeable = False
    return table


def _matrices(grid: CorrelationGrid, offsets: IntArray) -> Iterable[FloatArray]:
    for autocorrelation in grid.autocorrelations(offsets[-1] - offsets[0] + 1):
        matrix = whitening_matrix(autocorrelation, offsets)
        matrix.flags.writeable = False
        yield matrix


@lru_cache(maxsize=4)
def _cached_matrices(grid: CorrelationGrid, offsets: tuple[int, ...]) -> tuple[FloatArray, ...]:
    return tuple(_matrices(grid, np.array(offsets)))
