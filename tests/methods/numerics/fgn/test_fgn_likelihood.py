import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.special import zeta
from scipy.stats import multivariate_normal

from gaugebook_methods.numerics.fgn.fit import H_LIMITS, HurstEstimate, estimate_h, fit_fgn
from gaugebook_methods.numerics.fgn.model import fgn_autocorrelation, simulate_fgn
from gaugebook_methods.numerics.fgn.whittle import aliased_power, whittle_h
from rivers import nile


def dense_profile(values, h, restricted):
    """The profile log likelihood, from the whole correlation matrix."""
    matrix = toeplitz(fgn_autocorrelation(h, values.size))
    weights = np.linalg.solve(matrix, np.ones(values.size))
    departures = values - weights @ values / weights.sum()
    squares = departures @ np.linalg.solve(matrix, departures)
    penalty = np.linalg.slogdet(matrix)[1] + restricted * np.log(weights.sum())
    return -((values.size - restricted) * np.log(squares) + penalty) / 2


@pytest.mark.parametrize("restricted", [False, True])
@pytest.mark.parametrize(("n", "h"), [(60, 0.8), (300, 0.3), (300, 0.9)])
def test_estimate_is_the_peak_of_the_dense_likelihood(n, h, restricted):
    values = 50 + 7 * simulate_fgn(h, n, 1, np.random.default_rng(1))[0]
    found = estimate_h(values, restricted=restricted)
    below, at, above = (dense_profile(values, found.h + d, restricted) for d in (-5e-4, 0, 5e-4))
    assert at > max(below, above)
    assert found.h_se == pytest.approx(5e-4 / np.sqrt(2 * at - below - above), rel=1e-3)


def test_likelihood_is_the_normal_density_at_the_fitted_parameters():
    flow = nile().values
    fit = fit_fgn(flow)
    covariance = fit.sd**2 * toeplitz(fgn_autocorrelation(fit.h, 100))
    density = multivariate_normal(np.full(100, fit.mean), covariance).logpdf(flow)
    assert fit.log_likelihood == pytest.approx(density)
    assert fit.mean_se == pytest.approx(np.linalg.inv(covariance).sum() ** -0.5)
    weights = np.linalg.solve(covariance[:99, :99], covariance[99, :99])
    assert fit.predicted[99] == pytest.approx(fit.mean + weights @ (flow[:99] - fit.mean))


@pytest.mark.parametrize("estimator", [estimate_h, whittle_h])
@pytest.mark.parametrize("n", [40, 400])
def test_an_estimate_at_a_limit_has_no_standard_error(estimator, n):
    assert estimator(np.resize([4.0, 9.0], n)) == HurstEstimate(H_LIMITS[0], None)


@pytest.mark.parametrize("h", [0.05, 0.5, 0.95])
def test_spectrum_agrees_with_hurwitz_zeta(h):
    frequencies = np.linspace(0.001, 0.5, 9)
    aliases = zeta(2 * h + 1, frequencies) + zeta(2 * h + 1, 1 - frequencies)
    expected = np.sin(np.pi * frequencies) ** 2 * aliases
    spectrum = np.sin(np.pi * frequencies) ** 2 * aliased_power(h, frequencies)
    np.testing.assert_allclose(spectrum, expected, rtol=1e-9)


def test_whittle_comes_close_to_the_exact_estimate_on_a_long_record():
    values = simulate_fgn(0.8, 3000, 1, np.random.default_rng(2))[0]
    approximate, exact = whittle_h(values), estimate_h(values)
    assert approximate.h == pytest.approx(exact.h, abs=0.004)
    assert approximate.h_se == pytest.approx(exact.h_se, rel=0.05)
