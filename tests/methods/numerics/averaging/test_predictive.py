import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, special, stats

from gaugebook.plugin import QUANTILES
from gaugebook_methods.numerics.averaging.predictive import StudentMixture, predict

VALUES = np.random.default_rng(3).normal(10, 2, size=25)


def test_independent_values_give_the_textbook_prediction_interval():
    found = predict(np.eye(1, 26), np.arange(25), VALUES[:, None], np.array([25]))
    assert found.centres.item() == pytest.approx(VALUES.mean())
    assert found.spreads.item() == pytest.approx(VALUES.std(ddof=1) * np.sqrt(1 + 1 / 25))


def test_a_prediction_across_gaps_is_that_of_a_dummy_regression():
    # A dummy for the target estimates minus its prediction, with its error.
    offsets, correlation = np.delete(np.arange(28), [4, 20, 21]), 0.7 ** np.arange(31)
    times = np.append(offsets, 30)
    fit = sm.GLS(
        np.append(VALUES, 0),
        np.column_stack([np.ones(26), times == 30]),
        sigma=correlation[np.abs(times[:, None] - times)],
    ).fit()
    found = predict(correlation[None], offsets, VALUES[:, None], np.array([28, 30]))
    assert found.centres[0, 0, 1] == pytest.approx(-fit.params[1])
    assert found.spreads[0, 0, 1] == pytest.approx(fit.bse[1])


def test_quantiles_of_a_mixture_over_scales_match_a_root_finder():
    weights, centres, spreads, powers = np.array(
        [[0.5, 0.3, 0.2], [0.1, -0.2, 0.6], [0.9, 0.3, 0.2], [0, 0.5, 1]]
    )

    def below(value):
        return weights @ stats.t(9, centres, spreads).cdf(special.boxcox(value, powers))

    expected = [optimize.brentq(lambda x, p=p: below(x) - p, 1e-6, 50) for p in QUANTILES]
    found = StudentMixture(weights, centres, spreads, powers, 9).quantiles(QUANTILES, 1e-9)
    assert found == pytest.approx(expected, rel=1e-3)


def test_probability_below_the_least_value_is_put_at_it():
    one = np.ones(1)
    found = StudentMixture(one, -0.5 * one, one, one, 9).quantiles(QUANTILES, 0.0)
    assert found == pytest.approx(np.maximum(stats.t(9, 0.5).ppf(QUANTILES), 0), abs=1e-4)
