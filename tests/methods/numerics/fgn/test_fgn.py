from decimal import Decimal

import numpy as np
import pytest
from scipy.linalg import toeplitz

from gaugebook_methods.numerics.fgn.model import fgn_autocorrelation, simulate_fgn


class UnitImpulses:
    """Noise whose rows are the unit vectors, so that traces spell out the simulator's matrix."""

    def standard_normal(self, shape):
        return np.eye(*shape)


@pytest.mark.parametrize("lag", [1, 2, 7, 100_000])
@pytest.mark.parametrize("h", [0.1, 0.7, 0.95])
def test_autocorrelation_is_equation_36_in_exact_arithmetic(h, lag):
    power = 2 * Decimal(h)
    exact = ((lag + 1) ** power - 2 * lag**power + (lag - 1) ** power) / 2
    assert fgn_autocorrelation(h, lag + 1)[lag] == pytest.approx(float(exact), rel=1e-8, abs=0)


@pytest.mark.parametrize("algorithm", ["cholesky", "circulant"])
@pytest.mark.parametrize("h", [0.01, 0.5, 0.9, 0.999])
@pytest.mark.parametrize("n", [1, 2, 31])
def test_traces_have_exactly_the_right_covariance(algorithm, h, n):
    traces = simulate_fgn(h, n, 100, UnitImpulses(), algorithm)
    np.testing.assert_allclose(traces.T @ traces, toeplitz(fgn_autocorrelation(h, n)), atol=1e-12)


def test_long_traces_are_independent_and_their_means_vary_as_n_to_the_h():
    means = simulate_fgn(0.9, 3000, 600, np.random.default_rng(0)).mean(axis=1)
    assert means.std() == pytest.approx(3000 ** (0.9 - 1), rel=0.1)
    assert abs(np.corrcoef(means[1:], means[:-1])[0, 1]) < 0.15
