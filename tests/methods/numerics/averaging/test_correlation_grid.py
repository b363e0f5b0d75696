import numpy as np
import pytest
from scipy import integrate, stats
from statsmodels.tsa.arima_process import arma_acf

from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel
from gaugebook_methods.numerics.probability import posterior_weights, restricted_log_likelihood


def test_short_memory_matches_statsmodels():
    found = CorrelationModel(ar=0.6, ma=0.3).autocorrelation(20)
    assert found == pytest.approx(arma_acf([1, -0.6], [1, 0.3], 20))


def test_noise_through_a_store_has_the_covariance_of_the_filtered_sum():
    # For x(t) = z(t) + z(t-1) / 2, the covariance is 1.25 r(k) + (r(k-1) + r(k+1)) / 2.
    lags = np.abs(np.arange(-1.0, 12))
    r = ((lags + 1) ** 1.6 - 2 * lags**1.6 + np.abs(lags - 1) ** 1.6) / 2
    covariance = 1.25 * r[1:-1] + (r[:-2] + r[2:]) / 2
    found = CorrelationModel(h=0.8, ma=0.5).autocorrelation(11)
    assert found == pytest.approx(covariance / covariance[0])


def test_a_shifting_mean_correlates_by_the_chance_that_it_has_not_shifted():
    found = CorrelationModel(shifting_share=0.4, shifting_span=10).autocorrelation(3)
    assert found == pytest.approx([1, 0.4 * 0.9, 0.4 * 0.81])


def test_mixed_grids_share_out_the_prior():
    two = CorrelationGrid((CorrelationModel(h=0.7), CorrelationModel(h=0.8)), (1, 3))
    grid = CorrelationGrid.mixed((0.8, two), (0.2, CorrelationGrid.even([CorrelationModel()])))
    assert np.exp(grid.log_priors) == pytest.approx([0.2, 0.6, 0.2])


@pytest.mark.parametrize("length", [30, 230], ids=["kept", "streamed"])
def test_the_matrices_whiten_each_model_across_gaps(length):
    grid = CorrelationGrid.even([CorrelationModel(ar=0.5), CorrelationModel(ar=-0.3)])
    offsets = np.delete(np.arange(1900, 1900 + length), [5, 6])
    for ar, matrix in zip((0.5, -0.3), grid.whitening_matrices(offsets), strict=True):
        correlations = ar ** np.abs(offsets[:, None] - offsets)
        assert np.allclose(matrix @ correlations @ matrix.T, np.eye(offsets.size))


def test_the_weights_are_those_of_integrating_out_the_mean_and_the_scale():
    values, offsets = np.array([0.3, 1.1, 0.9, -0.4, -1.2, -0.2]), np.array([0, 1, 2, 4, 5, 6])
    means, log_scales = np.linspace(-25, 25, 501), np.linspace(-3, 5, 161)

    def integrated(ar):
        normal = stats.multivariate_normal(cov=ar ** np.abs(offsets[:, None] - offsets))
        scales = np.exp(log_scales)[:, None]
        density = normal.pdf((values - means[:, None]) / scales[..., None]) / scales**6
        return integrate.trapezoid(integrate.trapezoid(density, means), log_scales)

    grid = CorrelationGrid.even([CorrelationModel(), CorrelationModel(ar=0.7)])
    white = grid.whiten(offsets, np.column_stack([np.ones(6), values]))
    squares = np.array([np.linalg.lstsq(part[:, :1], part[:, 1])[1][0] for part in white.columns])
    information = (white.columns[:, :, 0] ** 2).sum(axis=1)
    found = restricted_log_likelihood(white.log_determinants, information, squares, 5)
    expected = np.array([integrated(0.0), integrated(0.7)])
    assert posterior_weights(found) == pytest.approx(expected / expected.sum(), rel=1e-3)
