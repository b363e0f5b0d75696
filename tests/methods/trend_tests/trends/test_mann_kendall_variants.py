import itertools

import numpy as np
import pymannkendall
import pytest
from matplotlib.figure import Figure
from scipy import stats

from gaugebook.plugin import InputError, Series
from gaugebook_methods.trend_tests import MANN_KENDALL, REGIONAL_MANN_KENDALL
from rivers import nile

RNG = np.random.default_rng(0)
REGION = np.round(
    RNG.normal(size=(30, 1)) + RNG.normal(size=(30, 4)) + np.arange(30)[:, None] / 9, 1
)


@pytest.mark.parametrize(
    ("params", "peer"),
    [
        ({"yue_wang": True}, pymannkendall.yue_wang_modification_test),
        (
            {"yue_wang": True, "lags": 1},
            lambda x: pymannkendall.yue_wang_modification_test(x, lag=1),
        ),
        ({"prewhiten": "plain"}, pymannkendall.pre_whitening_modification_test),
        ({"prewhiten": "trend-free"}, pymannkendall.trend_free_pre_whitening_modification_test),
    ],
)
def test_each_variant_agrees_with_pymannkendall(params, peer):
    result, expected = MANN_KENDALL(nile(), **params), peer(nile().values)
    assert [result.values[key] for key in ("s", "var_s", "p_value", "slope")] == pytest.approx(
        [expected.s, expected.var_s, expected.p, expected.slope]
    )
    assert result.values["slope_low"] < result.values["slope"] < result.values["slope_high"]
    assert "Use `trend`" in result.warnings[-1]


def test_tau_b_agrees_with_scipy():
    flow = np.round(REGION[:, 0])
    expected = stats.kendalltau(np.arange(30), flow).statistic
    assert MANN_KENDALL(flow).values["tau_b"] == pytest.approx(expected)


def test_pre_whitening_does_not_reach_over_a_gap():
    flow = nile().values[:20].copy()
    flow[10] = np.nan
    # 17 values follow another, and none of them tie.
    assert MANN_KENDALL(flow, prewhiten="plain").values["var_s"] == 17 * 16 * 39 / 18
    flow[::2] = np.nan
    with pytest.raises(InputError, match="too few to pre-whiten"):
        MANN_KENDALL(flow, prewhiten="plain")


@pytest.mark.parametrize("params", [{"yue_wang": True}, {"prewhiten": "trend-free"}])
def test_a_straight_line_has_nothing_to_correct(params):
    found = MANN_KENDALL(0.1 * np.arange(20), **params).values
    assert (found["tau"], found["slope"]) == pytest.approx((1, 0.1))


def test_two_remedies_at_once_are_refused():
    with pytest.raises(InputError, match="yue_wang cannot be combined with prewhiten"):
        MANN_KENDALL(nile(), yue_wang=True, prewhiten="plain")


def test_the_regional_variance_agrees_with_pymannkendall():
    found = REGIONAL_MANN_KENDALL(list(REGION.T)).values
    correlated = pymannkendall.correlated_multivariate_test(REGION)
    assert (found["s"], found["var_s"]) == pytest.approx((correlated.s, correlated.var_s))
    independent = pymannkendall.regional_test(REGION)
    assert found["var_s"] / found["variance_factor"] == pytest.approx(independent.var_s)


def test_copies_of_one_station_add_no_evidence():
    one, three = (REGIONAL_MANN_KENDALL([nile()] * count).values for count in (1, 3))
    assert (one["var_s"], three["variance_factor"]) == pytest.approx((112728.33, 3))
    assert three["z"] == pytest.approx(one["z"], abs=0.01)


def test_stations_of_different_periods_are_matched_by_year_and_drawn():
    group = (nile()[:40], nile()[25:70])
    result, figure = REGIONAL_MANN_KENDALL(group), Figure()
    # Hirsch and Slack's covariance, term by term, with a sign of 0 where a value is missing.
    own = [dict(zip(one.times, one.values, strict=True)) for one in group]

    def sign(values, i, j):
        return np.sign(values[i] - values[j]) if i in values and j in values else 0

    years = range(1871, 1941)
    pairs = sum(sign(own[0], *ij) * sign(own[1], *ij) for ij in itertools.combinations(years, 2))
    ranks = sum(np.prod([sum(sign(one, i, j) for j in years) for one in own]) for i in years)
    alone = sum(pymannkendall.original_test(one.values).var_s for one in group)
    assert result.values["var_s"] == pytest.approx(alone + 2 * (pairs + ranks) / 3)
    REGIONAL_MANN_KENDALL.plot(figure, result, group, REGIONAL_MANN_KENDALL.parse({}))
    assert len(figure.axes[0].lines) == 3


def test_stations_that_mirror_each_other_are_refused():
    with pytest.raises(InputError, match="cancel one another"):
        REGIONAL_MANN_KENDALL([nile(), Series.annual(-nile().values, 1871)])
