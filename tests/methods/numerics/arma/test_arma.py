import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf

from gaugebook.plugin import InputError
from gaugebook_methods.numerics.arma.fit import (
    Order,
    best_arma,
    coefficient_covariance,
    fit_order,
    search_arma,
)
from gaugebook_methods.numerics.arma.model import (
    Arma,
    arma_autocovariance,
    innovations,
    siddiqui_coefficient,
    simulate_arma,
    stationary,
)
from rivers import nile

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:statsmodels")

MODELS = [
    Arma(),
    Arma((0.95,)),
    Arma((), (0.5, -0.3)),
    Arma((0.6, 0.0, 0.2), (0.4,)),
    Arma((-0.5,), (0.2, 0.1, 0.7)),
]


class UnitImpulses:
    """Noise whose rows are the unit vectors, so that traces spell out the simulator's matrix."""

    def standard_normal(self, shape):
        return np.eye(*shape)


def covariance_by_statsmodels(model, n):
    return arma_acovf(np.append(1, np.negative(model.ar)), np.append(1, model.ma), n)


def trace(model, n, seed):
    return simulate_arma(model, n, 1, np.random.default_rng(seed))[0]


@pytest.mark.parametrize("model", MODELS)
def test_autocovariance_agrees_with_statsmodels(model):
    expected = covariance_by_statsmodels(model, 15)
    np.testing.assert_allclose(arma_autocovariance(model, 15), expected, atol=1e-12)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("n", [2, 12])
def test_traces_are_stationary_from_their_first_value(model, n):
    traces = simulate_arma(model, n, 12, UnitImpulses())
    expected = covariance_by_statsmodels(model, n)
    np.testing.assert_allclose(traces.T @ traces, toeplitz(expected / expected[0]), atol=1e-12)


def test_each_model_in_a_batch_has_its_dense_likelihood():
    flow = nile().values[:30]
    ar, ma = np.concatenate([model.padded(3) for model in [Arma((1.2,)), *MODELS]], axis=1)
    found = innovations(flow, ar, ma)
    assert found.log_likelihood[0] == -np.inf
    for row, model in enumerate(MODELS, 1):
        variance = np.mean(found.residuals[row] ** 2)
        covariance = variance * toeplitz(covariance_by_statsmodels(model, 30))
        density = multivariate_normal(np.full(30, found.mean[row]), covariance).logpdf(flow)
        assert found.log_likelihood[row] == pytest.approx(density)


def test_stationarity_agrees_with_the_roots():
    ar = np.random.default_rng(0).uniform(-1.2, 1.2, (200, 3))
    expected = [np.abs(np.roots([1, *-row])).max() < 1 for row in ar]
    assert stationary(ar).tolist() == expected


def test_siddiqui_coefficient_is_that_of_table_9():
    assert 10 * siddiqui_coefficient(Arma((0.5,))) == pytest.approx(21.7080, abs=1e-4)


@pytest.mark.parametrize(
    ("order", "theirs"),
    [
        (Order.of(1, 1), (1, 0, 1)),
        (Order.of(3, 0, zero_ar=[2]), ([1, 0, 1], 0, 0)),
        (Order.of(0, 3, zero_ma=[2]), (0, 0, [1, 0, 1])),
    ],
)
def test_fit_agrees_with_statsmodels(order, theirs):
    flow = nile().values / 100
    fit, expected = fit_order(flow, order), ARIMA(flow, order=theirs).fit(cov_type="approx")
    coefficients = [each for each in (*fit.model.ar, *fit.model.ma) if each]
    assert [fit.mean, *coefficients] == pytest.approx(expected.params[:-1], abs=2e-3)
    assert fit.aic == pytest.approx(expected.aic, abs=1e-3)
    errors = np.sqrt(coefficient_covariance(flow, fit).diagonal())
    assert errors == pytest.approx(expected.bse[1:-1], rel=0.02)


def test_no_fit_in_the_grid_is_below_statsmodels_or_below_a_model_within_it():
    flow = nile().values / 100
    fits = search_arma(flow, 2, 2)
    heights = np.reshape([fit.log_likelihood for fit in fits], (3, 3))
    assert min(np.diff(heights, axis=0).min(), np.diff(heights, axis=1).min()) > -1e-6
    for fit in fits:
        theirs = ARIMA(flow, order=(fit.order.p, 0, fit.order.q)).fit()
        assert fit.aic <= theirs.aic + 1e-3
        assert np.abs(fit.model.ma_roots).max(initial=0) <= 1


def test_cancelling_roots_are_passed_over():
    fits = search_arma(trace(Arma(), 100, seed=6))
    assert min(fits, key=lambda fit: fit.aic).flaw == "AR and MA roots nearly cancel"
    assert best_arma(fits).model == Arma()


def test_a_unit_ma_root_is_kept_when_the_evidence_is_overwhelming():
    fit = best_arma(search_arma(np.diff(trace(Arma(), 301, seed=0)), 1, 1))
    assert fit.model.ma == pytest.approx([-1], abs=0.01)


@pytest.mark.parametrize("values", [np.arange(50.0), np.sin(np.arange(60) * np.pi / 6)])
def test_a_record_without_noise_ends_at_a_unit_root(values):
    fit = best_arma(search_arma(values))
    assert np.isfinite(fit.aic)
    assert np.abs(fit.model.ar_roots).max() == pytest.approx(1, abs=0.01)


def test_orders_that_the_record_cannot_bear_are_refused_or_left_out():
    flow = nile().values[:20]
    with pytest.raises(InputError, match=r"ARMA\(3,3\) has 8 parameters.* at least 40 values"):
        fit_order(flow, Order.of(3, 3))
    assert max(fit.order.coefficients for fit in search_arma(flow)) == 2
