import numpy as np
import pytest
from scipy.linalg import cholesky, solve_triangular, toeplitz

from gaugebook_methods.numerics.fgn.model import fgn_autocorrelation
from gaugebook_methods.numerics.fgn.toeplitz import SMALL_MATRIX, ToeplitzInverse, prediction_errors


@pytest.mark.parametrize("n", [1, 40, SMALL_MATRIX + 1])
@pytest.mark.parametrize("h", [0.05, 0.99])
def test_prediction_errors_are_those_of_the_whole_cholesky_factor(n, h):
    correlation = fgn_autocorrelation(h, n)
    rows = np.random.default_rng(0).normal(size=(2, n))
    factor = cholesky(toeplitz(correlation), lower=True)
    errors = prediction_errors(correlation, rows)
    expected = solve_triangular(factor, rows.T, lower=True).T
    np.testing.assert_allclose(errors.whitened, expected, atol=1e-9)
    np.testing.assert_allclose(errors.scales, factor.diagonal())


def test_inverse_agrees_with_the_whole_inverse():
    correlation = fgn_autocorrelation(0.85, 37)
    rows = np.random.default_rng(0).normal(size=(2, 37))
    whole, inverse = np.linalg.inv(toeplitz(correlation)), ToeplitzInverse(correlation)
    np.testing.assert_allclose(inverse.times(rows), rows @ whole)
    np.testing.assert_allclose(inverse.diagonal_sums(), [whole.trace(lag) for lag in range(37)])
