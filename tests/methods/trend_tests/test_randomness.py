import itertools

import numpy as np
import pytest
from statsmodels.sandbox.stats.runs import runstest_1samp
from statsmodels.tsa.stattools import acf

import rivers
from gaugebook.plugin import Series
from gaugebook_methods.trend_tests import neighbours, randomness


def every_order(values):
    return np.array(list(itertools.permutations(values)), dtype=float)


def test_median_crossings_agree_with_the_runs_test_of_statsmodels():
    found = randomness.MEDIAN_CROSSING(rivers.nile()).values
    peer = runstest_1samp(rivers.nile().values, "median", correction=False)
    assert [found["z"], found["p_value"]] == pytest.approx(list(peer))


def test_a_mostly_dry_river_crosses_its_median_when_it_flows():
    assert randomness.MEDIAN_CROSSING(Series.annual([0, 0, 4, 0, 0, 2, 0])).values["crossings"] == 4


def test_rank_differences_follow_the_formula_for_untied_values():
    # Ranks 2, 5, 1, 3, 4 differ by 3 + 4 + 2 + 1. The mean is 6 * 4 / 3.
    found = randomness.RANK_DIFFERENCE(Series.annual([20, 90, 10, 35, 50])).values
    assert (found["u"], found["z"]) == (10, pytest.approx((10 - 8) / np.sqrt(3 * 6 * 13 / 90)))


@pytest.mark.parametrize("scores", [[2, 2, 2, 4, 5.5, 5.5, 7], [0, 0, 0, 1], [0, 0, 0, 1, 1, 1]])
def test_the_moments_of_a_path_are_those_over_all_orders(scores):
    lengths = np.abs(np.diff(every_order(scores))).sum(axis=1)
    chance = neighbours.path_length_by_chance(np.array(scores, dtype=float))
    assert [chance.mean, chance.stdev] == pytest.approx([lengths.mean(), lengths.std()])


def test_turning_points_are_peaks_and_troughs():
    found = randomness.TURNING_POINTS(Series.annual([1, 5, 2, 3, 4, 0, 6])).values
    assert found["turning_points"] == 4


def test_the_moments_of_turning_points_are_those_over_all_orders():
    chance = neighbours.turning_points_by_chance(np.zeros(7))
    untied = neighbours.turning_points(every_order(range(7)))
    tied = neighbours.turning_points(every_order([0, 0, 0, 0, 1, 2, 2]))
    assert [untied.mean(), untied.std()] == pytest.approx([chance.mean, chance.stdev])
    assert tied.mean() == pytest.approx(chance.mean)
    assert tied.std() < chance.stdev


def test_the_autocorrelation_agrees_with_statsmodels_and_its_moments_with_simulation():
    result = randomness.AUTOCORRELATION(rivers.nile())
    assert result.values["r"] == pytest.approx(acf(rivers.nile().values)[1])
    assert "Use `trend` and `change-point`" in result.warnings[0]
    null = neighbours.lag_one(np.random.default_rng(0).standard_normal((100_000, 8)))
    chance = neighbours.lag_one_by_chance(np.zeros(8))
    assert [null.mean(), null.std()] == pytest.approx([chance.mean, chance.stdev], abs=0.003)


@pytest.mark.parametrize("name", ["MEDIAN_CROSSING", "TURNING_POINTS", "AUTOCORRELATION"])
def test_alternation_is_not_called_persistence(name):
    result = getattr(randomness, name)(Series.annual([4, 9] * 15))
    assert ("alternate" in result.summary, result.warnings) == (True, [])


def test_a_gap_is_not_closed_silently():
    series = Series.annual([3, 1, np.nan, np.nan, 4, 1, 5])
    assert "2 missing values" in randomness.AUTOCORRELATION(series).warnings[0]
