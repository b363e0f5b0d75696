"""The public functions agree with the papers, with other libraries, and with the methods."""

import math

import numpy as np
import pandas as pd
import pymannkendall
import pytest
from scipy import linalg, optimize, stats
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acf

from gaugebook_methods.functions.arma import fit_arma, select_arma, simulate_arma
from gaugebook_methods.functions.fgn import fgn_autocorrelation, fit_fgn, simulate_fgn
from gaugebook_methods.functions.grey import fit_gm11
from gaugebook_methods.functions.hurst import (
    adjusted_range,
    expected_rescaled_range,
    hurst_k,
    rescaled_range,
)
from gaugebook_methods.functions.trend import mann_kendall
from gaugebook_methods.grey_forecast import GM11
from gaugebook_methods.long_memory import ARMA_FIT, FGN_FIT, RESCALED_RANGE
from gaugebook_methods.long_memory.paper.studies import printed_tables
from gaugebook_methods.trend_tests import MANN_KENDALL
from rivers import nile, reference_series

NILE = nile().values


def fgn_correlations(h, n):
    k = np.arange(n)
    return ((k + 1) ** (2 * h) - 2 * k ** (2 * h) + np.abs(k - 1) ** (2 * h)) / 2


def test_the_gota_has_the_k_and_h_of_mcleod_and_hipels_table_3():
    flow = reference_series("mcleod-hipel/gota").values.tolist()
    fit = fit_fgn(flow)
    assert hurst_k(flow) == pytest.approx(0.689, abs=0.001)
    assert (fit.h, fit.h_se) == pytest.approx((0.839, 0.073), abs=0.0015)


def test_the_expected_range_is_that_of_their_table_5():
    for n, row in printed_tables().items():
        assert expected_rescaled_range(n) == pytest.approx(row["anis_lloyd"], abs=1.01e-4)


@pytest.mark.parametrize("draft", [1, 0.9])
def test_the_range_is_that_of_the_running_sum(draft):
    storage = np.append(0, np.cumsum(NILE - draft * NILE.mean()))
    found = adjusted_range(NILE, draft)
    expected = (storage.max(), storage.min(), np.ptp(storage))
    assert (found.surplus, found.deficit, found.range) == pytest.approx(expected, abs=1e-8)


def test_h_maximises_scipys_normal_density():
    fit = fit_fgn(NILE)

    def loss(point):
        h, mean, sd = point
        covariance = sd**2 * linalg.toeplitz(fgn_correlations(h, 100))
        return -stats.multivariate_normal(np.full(100, mean), covariance).logpdf(NILE)

    bounds = [(0.5, 0.99), (500, 1500), (50, 500)]
    best = optimize.minimize(loss, [0.7, 900, 170], method="Nelder-Mead", bounds=bounds)
    assert (fit.h, fit.mean, fit.sd, -fit.log_likelihood) == pytest.approx(
        [*best.x, best.fun], 1e-3
    )


def test_traces_have_their_models_correlations():
    assert fgn_autocorrelation(0.8, 4) == pytest.approx(fgn_correlations(0.8, 5))
    for traces, expected in [
        (simulate_fgn(0.8, 5, replicates=40_000, seed=2), fgn_correlations(0.8, 5)),
        (
            simulate_arma([0.6], [0.3], 5, replicates=40_000, seed=2),
            arma_acf([1, -0.6], [1, 0.3], 5),
        ),
    ]:
        np.testing.assert_allclose(np.cov(traces.T), linalg.toeplitz(expected), atol=0.03)


def test_an_arma_fit_agrees_with_statsmodels():
    fit, theirs = fit_arma(NILE, 1, 1), ARIMA(NILE, order=(1, 0, 1)).fit()
    assert (*fit.ar, *fit.ma) == pytest.approx(theirs.params[1:3], abs=0.005)
    assert (fit.log_likelihood, fit.aic) == pytest.approx((theirs.llf, theirs.aic), abs=0.01)
    assert fit.innovation_sd == pytest.approx(math.sqrt(theirs.params[3]), rel=0.005)


def test_mann_kendall_agrees_with_pymannkendall_and_across_gaps_with_scipy():
    found, theirs = mann_kendall(NILE), pymannkendall.original_test(NILE)
    expected = (theirs.s, theirs.var_s, theirs.z, theirs.p, theirs.Tau, theirs.slope)
    assert (found.s, found.var_s, found.z, found.p_value, found.tau, found.slope) == pytest.approx(
        expected
    )
    kept = np.r_[:20, 45:100]
    found = mann_kendall(NILE[kept], times=1871 + kept, alpha=0.1)
    sen = stats.theilslopes(NILE[kept], kept, alpha=0.9)
    expected = (sen.slope, sen.low_slope, sen.high_slope)
    assert (found.slope, found.slope_low, found.slope_high) == pytest.approx(expected)


def test_the_grey_model_is_the_textbook_least_squares():
    totals = NILE.cumsum()
    design = np.column_stack([-(totals[1:] + totals[:-1]) / 2, np.ones(99)])
    a, u = np.linalg.lstsq(design, NILE[1:])[0]
    curve = np.diff((NILE[0] - u / a) * np.exp(-a * np.arange(102)) + u / a, prepend=0)
    fit = fit_gm11(NILE, horizon=2)
    assert [fit.a, fit.u, *fit.fitted, *fit.forecast] == pytest.approx([a, u, *curve])
    assert fit_gm11([1, 1, 1, 1, 500]).forecast is None


def test_the_numbers_are_exactly_those_that_a_run_records():
    ranges = RESCALED_RANGE(nile()).values
    assert (rescaled_range(NILE), hurst_k(NILE)) == (ranges["rar"], ranges["k"])
    for found, result, names in [
        (fit_fgn(NILE), FGN_FIT(nile()), "h h_se mean sd aic"),
        (fit_fgn(NILE, restricted=True), FGN_FIT(nile(), estimator="reml"), "h h_se sd"),
        (fit_arma(NILE, 2, 0), ARMA_FIT(nile(), p=2), "mean mean_se innovation_sd aic"),
        (select_arma(NILE), ARMA_FIT(nile()), "mean mean_se innovation_sd aic"),
        (mann_kendall(NILE), MANN_KENDALL(nile()), "s z p_value slope slope_low slope_high"),
        (fit_gm11(NILE), GM11(nile()), "a u"),
    ]:
        for name in names.split():
            assert getattr(found, name) == result.values[name], name


@pytest.mark.parametrize(
    "form", [list, tuple, np.ma.array, np.float32, np.uint16, lambda x: pd.Series(x, nile().times)]
)
def test_any_row_of_numbers_will_do(form):
    assert rescaled_range(form(NILE)) == rescaled_range(NILE)
    assert mann_kendall(form(NILE)) == mann_kendall(NILE)
