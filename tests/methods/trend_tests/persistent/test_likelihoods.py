import numpy as np
import pytest
import statsmodels.api as sm
from scipy import special, stats

from gaugebook_methods.numerics.scales import weibull_scores
from gaugebook_methods.trend_tests.persistent.effect import estimate_effect, sign_evidence
from gaugebook_methods.trend_tests.persistent.evidence import NOISE, change_evidence

YEARS = np.delete(np.arange(1950, 1975), [4, 11, 12])
VALUES = np.random.default_rng(8).normal(0.08 * (YEARS - 1950))
MATRICES = NOISE.autocorrelations(25)[:, np.abs(YEARS[:, None] - YEARS)]


def restricted(covariance, design, values):
    fit = sm.GLS(values, design, sigma=covariance).fit()
    determinants = (
        np.linalg.slogdet(covariance)[1] - np.linalg.slogdet(fit.normalized_cov_params)[1]
    )
    return -(determinants + fit.df_resid * np.log(fit.ssr)) / 2, fit


def test_tied_values_share_a_normal_score():
    values = np.array([[3.0], [0], [0], [9], [0], [3]])
    assert weibull_scores(values) == pytest.approx(
        stats.norm.ppf(stats.rankdata(values, axis=0) / 7)
    )


def test_the_trend_p_value_averages_the_t_tests_of_statsmodels():
    scores = stats.norm.ppf(stats.rankdata(VALUES) / 23)
    design = sm.add_constant(YEARS - 1950.0)
    logs, fits = zip(*(restricted(matrix, design, scores) for matrix in MATRICES), strict=True)
    tails = [stats.t(20).sf(fit.tvalues[1]) for fit in fits]
    expected = 2 * special.softmax(logs + NOISE.log_priors) @ tails
    assert sign_evidence(VALUES[:, None], YEARS, 1.0 * YEARS).p_value == pytest.approx([expected])


def test_the_evidence_for_a_step_is_the_likelihood_with_the_step_as_a_random_effect():
    def marginal(extra):
        logs = [restricted(matrix + extra, np.ones(22), VALUES)[0] for matrix in MATRICES]
        return special.logsumexp(logs + NOISE.log_priors)

    after = np.arange(22) >= 8
    small, large = (marginal(size**2 * np.outer(after, after)) for size in (1, 3))
    found = change_evidence(VALUES[:, None], YEARS, {1.0: 0.7, 3.0: 0.3})
    assert found.no_change == pytest.approx([marginal(0)])
    assert found.steps[8 - 3] == pytest.approx([special.logsumexp([small, large], b=[0.7, 0.3])])


def test_the_limits_of_the_slope_are_where_the_test_changes_its_verdict():
    pattern = YEARS - 1950.0
    slope = estimate_effect(VALUES, YEARS, pattern, 0.1)
    tried = np.add.outer([slope.low, slope.high], [-1e-7, 1e-7]).ravel()
    p_values = sign_evidence(VALUES[:, None] - np.outer(pattern, tried), YEARS, pattern).p_value
    assert (p_values < 0.1).tolist() == [True, False, False, True]
