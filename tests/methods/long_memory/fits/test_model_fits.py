from functools import partial

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_breuschpagan

from gaugebook.plugin import InputError, Series
from gaugebook_methods.long_memory import ARMA_FIT, FGN_FIT, MEMORY_MODEL
from gaugebook_methods.long_memory.fits.memory_model import MemoryParams, preservation
from gaugebook_methods.long_memory.fits.residual_checks import (
    check_residuals,
    cumulative_periodogram,
)
from gaugebook_methods.numerics.arma.model import Arma, simulate_arma
from rivers import nile, reference_series


def arma_record(model, n):
    return simulate_arma(model, n, 1, np.random.default_rng(3))[0]


def test_each_estimator_of_h_reaches_the_result():
    # From a Cholesky factor of the whole matrix in scipy.
    assert FGN_FIT(nile()).values["h"] == pytest.approx(0.8054, abs=1e-4)
    assert FGN_FIT(nile(), estimator="reml").values["h"] == pytest.approx(0.8305, abs=1e-4)
    assert "Whittle" in FGN_FIT(nile(), estimator="whittle").summary


def test_fgn_held_at_a_half_is_white_noise():
    flow = nile().values
    density = stats.norm(flow.mean(), flow.std()).logpdf(flow).sum()
    assert FGN_FIT(nile(), h=0.5).values["aic"] == pytest.approx(4 - 2 * density)
    assert ARMA_FIT(nile(), p=0).values["aic"] == pytest.approx(4 - 2 * density)


def test_intervals_follow_alpha():
    fgn = FGN_FIT(np.random.default_rng(0).normal(size=600), alpha=0.01).values
    assert fgn["h_high"] - fgn["h"] == pytest.approx(2.5758 * fgn["h_se"], rel=1e-4)
    table = ARMA_FIT(nile(), p=1, alpha=0.01).tables["coefficients"]
    assert table["high"][0] - table["low"][0] == pytest.approx(5.1517 * table["se"][0], rel=1e-4)


def test_a_random_walk_is_called_not_stationary():
    walk = Series.annual(np.cumsum(0.3 + np.random.default_rng(0).normal(size=300)))
    for result in (FGN_FIT(walk), ARMA_FIT(walk, p=1)):
        assert "may not be stationary" in result.warnings[0]


def test_a_long_record_is_sent_to_whittle():
    daily = Series.of("day", np.arange(10_001), np.random.default_rng(0).normal(size=10_001))
    with pytest.raises(InputError, match=r"10,000\. Use -p estimator=whittle"):
        FGN_FIT(daily)
    result = FGN_FIT(daily, estimator="whittle")
    assert result.values["h"] == pytest.approx(0.5, abs=0.02)
    assert "the seasons" in result.warnings[0]


def test_the_nile_is_arma_1_1_with_its_mean_called_a_mean():
    values = ARMA_FIT(nile()).values
    # From statsmodels.
    found = [values[name] for name in ("p", "q", "ar1", "ma1", "log_likelihood")]
    assert found == pytest.approx([1, 1, 0.8610, -0.5177, -637.0388], abs=1e-4)
    assert values["mean"] == pytest.approx(920.7, abs=0.1)


def test_siddiqui_h_of_white_noise_is_gomides():
    values = ARMA_FIT(nile(), p=0).values
    assert 1.2533 * 100 ** values["siddiqui_h"] == pytest.approx(29.66637, rel=1e-4)


@pytest.mark.parametrize("power", [-1, 0, 0.5])
def test_box_cox_likelihood_holds_its_jacobian(power):
    flow = nile().values
    plain = ARMA_FIT(Series.annual(stats.boxcox(flow, power)), p=1).values
    found = ARMA_FIT(nile(), p=1, box_cox=power).values
    jacobian = (power - 1) * np.log(flow).sum()
    assert found["log_likelihood"] == pytest.approx(plain["log_likelihood"] + jacobian)
    for name in ("mean", "mean_se", "innovation_sd", "ar1"):
        assert found[name] == pytest.approx(plain[name], rel=1e-5)


def test_the_likeliest_power_agrees_with_scipy_and_counts_as_a_parameter():
    values = ARMA_FIT(nile(), p=0, box_cox="auto").values
    assert values["box_cox"] == pytest.approx(stats.boxcox(nile().values)[1], abs=0.01)
    assert values["aic"] == pytest.approx(6 - 2 * values["log_likelihood"])


def test_residual_checks_agree_with_statsmodels():
    residuals, predicted = np.random.default_rng(0).normal(size=(2, 80))
    checks = check_residuals(residuals, predicted, fitted=2)
    expected = acorr_ljungbox(residuals, [20], model_df=2)["lb_pvalue"].item()
    assert checks.portmanteau_p_value == pytest.approx(expected)
    for found, cause in (
        (checks.variance_trend_p_value, np.arange(80)),
        (checks.variance_level_p_value, predicted),
    ):
        assert found == pytest.approx(het_breuschpagan(residuals, np.vander(cause, 2))[1])


def test_the_periodogram_test_is_uniform_on_white_noise_and_catches_correlation():
    noise = np.random.default_rng(0).normal(size=(300, 40))
    p_values = [cumulative_periodogram(row).p_value for row in noise]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01
    assert cumulative_periodogram(arma_record(Arma((0.5,)), 200)).p_value < 0.001


def test_skewed_residuals_are_reported_with_a_remedy_that_the_record_allows():
    skewed = np.exp(arma_record(Arma(), 80))
    assert "box_cox=auto" in ARMA_FIT(Series.annual(skewed), p=0).warnings[0]
    assert "rough" in ARMA_FIT(Series.annual(skewed - 1), p=0).warnings[0]


def test_short_memory_is_told_from_long():
    result = MEMORY_MODEL(Series.annual(arma_record(Arma((), (0.8,)), 300)), max_p=1, max_q=1)
    assert result.values["best"] == "arma"
    assert result.values["fgn_acf_p_value"] < 0.01 < result.values["arma_acf_p_value"]
    assert "the second fails to preserve" in result.summary


def test_the_nile_is_a_close_call_for_long_memory():
    result = MEMORY_MODEL(nile())
    assert result.values["best"] == "fgn"
    assert "does not tell the two models apart" in result.warnings[0]


def test_traces_of_a_markov_model_have_the_range_of_table_9():
    found = preservation(
        nile().values, partial(simulate_arma, Arma((0.5,))), MemoryParams(replicates=5000)
    )
    assert found.mean[0] == pytest.approx(17.5991, abs=0.25)
    assert found.exceedance[0] < 0.01


@pytest.mark.parametrize(
    ("river", "order"),
    [("mstouis", (0, 1)), ("danube", (0, 0)), ("rhine", (0, 0)), ("gota", (2, 0))],
)
def test_the_search_finds_the_papers_models(river, order):
    values = MEMORY_MODEL(reference_series(f"mcleod-hipel/{river}"), replicates=199).values
    assert (values["best"], values["p"], values["q"]) == ("arma", *order)
