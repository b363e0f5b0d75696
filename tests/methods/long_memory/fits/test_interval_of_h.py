import numpy as np
import pytest
from scipy.linalg import null_space, toeplitz

from gaugebook.plugin import Series
from gaugebook_methods.long_memory import FGN_FIT
from gaugebook_methods.numerics.fgn.model import fgn_autocorrelation, simulate_fgn
from gaugebook_methods.numerics.hurst_interval import hurst_interval
from rivers import nile


def contrast_likelihood(values, h):
    """REML from its definition: the likelihood of contrasts that are free of the mean."""
    contrasts = null_space(np.ones((1, values.size)))
    covariance = contrasts.T @ toeplitz(fgn_autocorrelation(h, values.size)) @ contrasts
    free = values @ contrasts
    squares = free @ np.linalg.solve(covariance, free)
    return -(np.linalg.slogdet(covariance)[1] + free.size * np.log(squares)) / 2


# The upper points of F with 1 and 98 degrees of freedom.
@pytest.mark.parametrize(("alpha", "critical"), [(0.05, 3.938), (0.2, 1.665)])
def test_the_ends_are_where_the_likelihood_ratio_test_rejects(alpha, critical):
    found, flow = FGN_FIT(nile(), alpha=alpha).values, nile().values
    for end in ("h_low", "h_high"):
        drop = contrast_likelihood(flow, 0.8305) - contrast_likelihood(flow, found[end])
        assert 2 * drop == pytest.approx(critical, abs=0.05)


def test_twenty_persistent_years_are_covered():
    traces = simulate_fgn(0.8, 20, 200, np.random.default_rng(0))
    found = [hurst_interval(trace, np.arange(20), 0.05) for trace in traces]
    assert np.mean([each.low <= 0.8 <= each.high for each in found]) >= 0.92


def test_an_estimate_that_only_bias_takes_to_its_limit_keeps_an_interval():
    records = np.random.default_rng(0).normal(size=(60, 20))
    at_limit = [found for each in records if (found := FGN_FIT(each).values)["h_se"] is None]
    assert any(found["h_high"] and found["h_high"] > 0.5 for found in at_limit)
    assert FGN_FIT(nile(), h=0.7).values["h_low"] is None


def test_under_twenty_years_are_too_short_to_tell():
    short, enough = FGN_FIT(nile()[30:49]), FGN_FIT(nile()[30:50])
    assert (short.values["h_low"], short.values["h_high"]) == (None, None)
    assert "too short to tell" in short.summary
    assert enough.values["h_low"] < enough.values["h"] < enough.values["h_high"]


def test_one_wrong_value_that_hides_the_persistence_is_named():
    flow = nile().values.copy()
    flow[60] *= 10
    result = FGN_FIT(Series.annual(flow, 1871))
    assert result.values["h"] < 0.6 < 0.72 < result.values["rank_h"]
    assert "first that of 1931" in result.warnings[0]
    assert "ranks" not in " ".join(FGN_FIT(nile()).warnings)
