"""scipy's Pearson III, and numerical integrals of it, are the oracle."""

import numpy as np
import pytest
from scipy import integrate, stats

from gaugebook_methods.numerics.frequency import expected_moments, pearson3

SKEWS = [-2.5, -0.9, -0.0041, -0.0039, 0.0, 0.0039, 0.05, 1.3]


@pytest.mark.parametrize("skew", SKEWS)
def test_quantiles(skew):
    p = np.array([0.001, 0.3, 0.9, 0.9999])
    np.testing.assert_allclose(pearson3.quantile(p, skew), stats.pearson3.ppf(p, skew), atol=2e-6)


@pytest.mark.parametrize("skew", SKEWS)
def test_moments_over_an_interval(skew):
    ends = np.array([(-0.7, 0.2), (0.3, 0.7), (-1.2, -1.1)])
    density = stats.pearson3(skew).pdf
    expected = [
        [integrate.quad(lambda z, k=k: z**k * density(z), *e)[0] for e in ends] for k in range(7)
    ]
    np.testing.assert_allclose(pearson3.partial_moments(*ends.T, skew, 6), expected, atol=2e-6)
    whole = pearson3.partial_moments(np.array([-np.inf]), np.array([np.inf]), skew, 4)
    np.testing.assert_allclose(whole[:, 0], [1, 0, 1, skew, 3 + 1.5 * skew**2], atol=1e-12)


def test_an_interval_beyond_the_bound_counts_as_its_nearer_end():
    found = pearson3.interval_moments(np.array([-np.inf]), np.array([-3.0]), 1.0)
    assert found[:, 0].tolist() == [-3, 9, -27]


def test_the_fit_is_a_fixed_point_of_scipys_expectations():
    values = np.sort(stats.pearson3(0.5, 3, 0.3).rvs(30, random_state=1))
    limit, exact = values[8], values[8:]
    mean, sd, skew = expected_moments.fit(np.r_[[-np.inf] * 8, exact], np.r_[[limit] * 8, exact])
    law = stats.pearson3(skew, mean, sd)
    under = [
        8
        * law.expect(lambda x, k=k: (x - mean) ** k, lb=law.ppf(1e-14), ub=limit, conditional=True)
        for k in (1, 2, 3)
    ]
    sums = [((exact - mean) ** k).sum() for k in (1, 2, 3)] * np.array([1, 22 / 21, 22**2 / 420])
    np.testing.assert_allclose((sums + under) / 30, [0, sd**2, skew * sd**3], atol=1e-8)
