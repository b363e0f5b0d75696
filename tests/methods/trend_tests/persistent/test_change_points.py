import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.linalg import null_space, toeplitz

from gaugebook.plugin import Series
from gaugebook_methods.long_memory import FGN_FIT
from gaugebook_methods.numerics.fgn.model import simulate_fgn
from gaugebook_methods.trend_tests import CHANGE_POINTS
from gaugebook_methods.trend_tests.persistent import regimes
from gaugebook_methods.trend_tests.persistent.shape import SIZE_PRIORS, on_each_scale
from rivers import nile

NOISE = np.random.default_rng(0).normal(size=60)


def river(*levels, noise=NOISE):
    return Series.annual(np.repeat(levels, 60 // len(levels)) + noise, 1961)


def test_a_river_that_halves_for_twenty_years_has_two_shifts_and_h_apart_from_them():
    series = river(100, 50, 100, noise=8 * NOISE)
    result = CHANGE_POINTS(series)
    table = result.tables["regimes"]
    assert (table["first"], table["last"]) == ([1961, 1981, 2001], [1980, 2000, 2020])
    assert table["mean"] == pytest.approx(series.values.reshape(3, 20).mean(axis=1))
    of_noise = FGN_FIT(NOISE, estimator="reml").values["h"]
    assert result.values["h"] == pytest.approx(of_noise, abs=0.08)
    assert not result.values["spread_significant"]
    assert "There are 2 shifts" in result.summary


def test_the_nile_has_one_shift():
    found = CHANGE_POINTS(nile()).values
    assert (found["count"], found["year"]) == (1, 1899)


def test_noise_is_one_regime():
    result = CHANGE_POINTS(river(10))
    assert (result.values["count"], result.tables["regimes"]["last"]) == (0, [2020])


def test_three_shifts_are_found_and_a_search_cut_short_says_so():
    series = river(20, 28, 20, 28)
    assert CHANGE_POINTS(series).tables["regimes"]["first"] == [1961, 1976, 1991, 2006]
    assert "max_shifts" in CHANGE_POINTS(series, max_shifts=2).warnings[-1]


def test_a_shift_within_a_gap_may_have_come_in_any_missing_year():
    values = river(20, 40).values.copy()
    values[27:32] = np.nan
    table = CHANGE_POINTS(Series.annual(values, 1961)).tables["regimes"]
    assert [table[key][1] for key in ("first_low", "first", "first_high")] == [1988, 1993, 1993]


def test_a_steady_trend_is_not_passed_off_as_shifts():
    result = CHANGE_POINTS(river(20, noise=NOISE + np.arange(60) / 8), alpha=0.2)
    assert result.values["step_probability"] < 0.5
    assert "A steady trend describes the record better" in result.warnings[0]


def test_the_evidence_for_a_division_is_that_of_normal_means_by_dense_algebra():
    values, n = NOISE[:20] + 3 * (np.arange(20) // 7 == 1), 20
    contrasts, members = null_space(np.ones((1, n))), np.eye(3)[np.arange(n) // 7]
    free = on_each_scale(values)[:, 0] @ contrasts

    def likelihood(size):
        total = 0
        for prior, row in zip(
            regimes._NOISE.priors, regimes._NOISE.autocorrelations(n), strict=True
        ):
            covariance = (
                contrasts.T @ (toeplitz(row) + size**2 / 2 * members @ members.T) @ contrasts
            )
            squares = free @ np.linalg.solve(covariance, free)
            total += prior * np.linalg.det(covariance) ** -0.5 * squares ** (-(n - 1) / 2)
        return total

    expected = sum(prior * likelihood(size) for size, prior in SIZE_PRIORS.items()) / likelihood(0)
    found = regimes._Divisions(values, np.arange(n)).log_bayes_factors(np.array([[7, 14]]))
    assert found == pytest.approx([np.log(expected)])


def test_most_dips_are_found_and_few_persistent_rivers_raise_an_alarm():
    rng = np.random.default_rng(1)
    dips = [river(0, -2.5, 0, noise=each) for each in rng.standard_normal((20, 60))]
    assert sum(CHANGE_POINTS(each).values["significant"] for each in dips) >= 17
    wandering = [CHANGE_POINTS(each).values for each in simulate_fgn(0.85, 60, 30, rng)]
    for key in ("significant", "spread_significant"):
        assert sum(each[key] for each in wandering) <= 4


def test_a_fall_in_spread_is_dated_and_sized():
    result = CHANGE_POINTS(river(100, noise=NOISE * np.repeat([30, 5], 30)))
    assert (result.values["count"], result.values["spread_significant"]) == (0, True)
    assert result.values["spread_year"] == pytest.approx(1991, abs=4)
    assert result.values["spread_ratio"] == pytest.approx(1 / 6, rel=0.4)


def test_a_spread_that_only_follows_the_level_is_no_change():
    found = CHANGE_POINTS(Series.annual(np.repeat([100, 20], 30) * np.exp(0.2 * NOISE))).values
    assert (found["count"], found["spread_significant"]) == (1, False)


def test_the_plot_draws_each_regime():
    series, figure = river(20, 10, 20), Figure()
    result = CHANGE_POINTS(series)
    CHANGE_POINTS.plot(figure, result, series, CHANGE_POINTS.parse({}))
    assert list(figure.axes[0].lines[1].get_ydata()[::2]) == result.tables["regimes"]["mean"]
