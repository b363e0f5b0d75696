from statistics import NormalDist

import numpy as np
import pytest
import scoringrules

from gaugebook.scores.distribution import chance_above, ensemble_crps, quantile_crps


def test_an_ensembles_crps_is_that_of_scoringrules():
    rng = np.random.default_rng(1)
    for size in (1, 2, 39):
        members, observed = rng.gamma(2, 5, size).round(), rng.gamma(2, 5)
        expected = scoringrules.crps_ensemble(observed, members, estimator="nrg")
        assert ensemble_crps(members, observed) == pytest.approx(expected)


@pytest.mark.parametrize("levels", [(0.9,), (0.1, 0.9), (0.1, 0.3, 0.5, 0.7, 0.9)])
@pytest.mark.parametrize("observed", [-40, 8, 10, 11.5, 90])
def test_normal_quantiles_score_as_the_normal_distribution_does(levels, observed):
    normal = NormalDist(10, 3)
    quantiles = {level: normal.inv_cdf(level) for level in levels}
    expected = scoringrules.crps_normal(observed, 10, 3)
    assert quantile_crps(10, quantiles, observed) == pytest.approx(expected)
    assert chance_above(10, quantiles, observed) == pytest.approx(1 - normal.cdf(observed))


@pytest.mark.parametrize("observed", [0, 4, 30])
def test_skewed_quantiles_score_as_a_censored_normal_does(observed):
    # Half its mass is at 0, and the rest is a half normal of deviation 10.
    quantiles = {0.1: 0.0, 0.9: NormalDist(0, 10).inv_cdf(0.9)}
    expected = scoringrules.crps_cnormal(float(observed), 0.0, 10.0, lower=0.0)
    assert quantile_crps(0, quantiles, observed) == pytest.approx(expected)
    assert chance_above(0, quantiles, 0) == pytest.approx(0.5)
