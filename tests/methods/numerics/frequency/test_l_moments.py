"""Fits by L-moments against lmoments3, and limits against a case that has exact ones."""

import numpy as np
import pytest
from lmoments3 import distr
from scipy import stats

from gaugebook_methods.numerics.frequency import pearson3
from gaugebook_methods.numerics.frequency.l_moments import DISTRIBUTIONS
from gaugebook_methods.numerics.frequency.pivots import central_range, plausible_quantiles

PEERS = {"gev": "gev", "gumbel": "gum", "generalised-logistic": "glo", "pearson3": "pe3"}


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.6])
@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_quantiles_agree_with_lmoments3(name, shape):
    sample = np.sort(stats.genextreme(shape, 100, 30).rvs(50, random_state=2))
    peer, p = getattr(distr, PEERS[name]), np.array([0.1, 0.5, 0.99])
    location, scale, fitted = DISTRIBUTIONS[name].fit(sample)
    ours = location + scale * DISTRIBUTIONS[name].quantile(p, fitted)
    np.testing.assert_allclose(ours, peer.ppf(p, **peer.lmom_fit(sample)), rtol=2e-5)


def test_with_a_known_shape_the_limits_are_those_of_the_non_central_t():
    rng = np.random.default_rng(1)
    sample = np.sort(rng.standard_normal(20))
    trials = plausible_quantiles(
        sample, np.array([0.9]), pearson3.quantile, (0, 0), pearson3.sample_moments, rng
    )
    factors = stats.nct.ppf([0.05, 0.95], 19, stats.norm.ppf(0.9) * 20**0.5) / 20**0.5
    exact = sample.mean() + sample.std(ddof=1) * factors
    np.testing.assert_allclose(np.ravel(central_range(trials, 0.1)), exact, atol=0.04)


def test_a_wrong_distribution_fits_poorly():
    bounded = np.sort(stats.genextreme(0.5).ppf((np.arange(80) + 0.5) / 80))
    rng = np.random.default_rng(1)
    assert DISTRIBUTIONS["gumbel"].goodness(bounded, rng)[1] < 0.01
    assert DISTRIBUTIONS["gev"].goodness(bounded, rng)[1] > 0.5
