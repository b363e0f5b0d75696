import itertools

import numpy as np
import pyhomogeneity
import pytest
from scipy import integrate, stats

import rivers
from gaugebook.plugin import InputError, Series
from gaugebook_methods.trend_tests import CLASSICAL
from gaugebook_methods.trend_tests.shifts.curves import departure_range, greatest_departure
from gaugebook_methods.trend_tests.significance import simulated

METHODS = {method.name: method for method in CLASSICAL}
FLOW = np.round(np.random.default_rng(3).standard_normal(40) + 0.7 * (np.arange(40) >= 15), 1)
SERIES = Series.annual(FLOW, 1901)
SEARCHES = [
    "pettitt", "cusum", "cumulative-departure", "buishand", "worsley", "snht",
    "ordered-clustering", "bayesian-change-point",
]  # fmt: skip


def run(name, series=SERIES, **params):
    return METHODS[name](series, **params).values


@pytest.mark.parametrize("name", SEARCHES)
def test_the_nile_is_lower_from_1899_and_the_warning_names_change_point(name):
    result = METHODS[name](rivers.nile())
    assert (result.values["year"], result.values["significant"]) == (1899, True)
    assert "Use `change-point`" in result.warnings[0]


@pytest.mark.parametrize(
    ("name", "key", "peer"),
    [
        ("pettitt", "u", pyhomogeneity.pettitt_test),
        ("snht", "t0", pyhomogeneity.snht_test),
        ("cumulative-departure", "q_scaled", pyhomogeneity.buishand_q_test),
        ("buishand", "r_scaled", pyhomogeneity.buishand_range_test),
    ],
)
def test_statistics_and_years_agree_with_pyhomogeneity(name, key, peer):
    found, expected = run(name), peer(FLOW, sim=None)
    assert found[key] == pytest.approx(expected[3])
    assert found["year"] == 1901 + expected.cp


def test_pettitts_approximation_is_the_usual_one_and_at_most_one():
    assert run("pettitt", rivers.nile())["p_value"] == pytest.approx(
        2 * np.exp(-6 * 1617**2 / (100**3 + 100**2))
    )
    assert run("pettitt", Series.annual([4, 9] * 5))["p_value"] == 1


@pytest.mark.parametrize("flow", [[2, 1, 3, 6, 4, 7, 5], [0, 0, 0, 0, 3, 0, 5]])
def test_pettitts_resampling_approaches_the_share_of_all_orders(flow):
    orders = np.array(list(itertools.permutations(flow)))
    signs = np.sign(orders[:, :, None] - orders[:, None])
    sizes = np.max([np.abs(signs[:, :k, k:].sum(axis=(1, 2))) for k in range(1, 7)], axis=0)
    found = run("pettitt", Series.annual(flow), resamples=20_000)
    assert found["p_value"] == pytest.approx(np.mean(sizes >= sizes[0]), abs=0.01)


def test_simulated_p_values_agree_with_a_separate_simulation_of_the_peers_statistics():
    noise = np.random.default_rng(8).standard_normal((600, FLOW.size))
    for statistic, peer in [
        (greatest_departure, pyhomogeneity.buishand_q_test),
        (departure_range, pyhomogeneity.buishand_range_test),
    ]:
        null = np.array([peer(row, sim=None)[3] for row in noise])
        record = noise[null.argsort()[-60]]
        assert simulated(statistic, record).value == pytest.approx(0.1, abs=0.035)


def test_worsleys_w_is_scipys_largest_t():
    sizes = [abs(stats.ttest_ind(FLOW[:k], FLOW[k:]).statistic) for k in range(2, 39)]
    found = run("worsley")
    assert (found["w"], found["year"]) == (pytest.approx(max(sizes)), 1903 + np.argmax(sizes))


def test_ordered_clustering_finds_the_least_sum_of_squares():
    sums = [k * FLOW[:k].var() + (40 - k) * FLOW[k:].var() for k in range(1, 40)]
    found = run("ordered-clustering")
    assert found["within_squares"] == pytest.approx(min(sums))
    assert found["year"] == 1902 + np.argmin(sums)


def test_the_cusum_is_smirnovs_test_between_the_times_of_high_and_low_values():
    flow = FLOW + np.arange(40) * 1e-6
    high = flow > np.median(flow)
    distance = stats.ks_2samp(np.flatnonzero(high), np.flatnonzero(~high)).statistic
    found = run("cusum", Series.annual(flow))
    assert found["v"] == pytest.approx(20 * distance)
    assert found["p_value"] == pytest.approx(stats.kstwobign.sf(distance * np.sqrt(10)))


def test_the_cusum_finds_no_shift_in_a_river_that_is_steadily_dry_two_years_in_three():
    assert run("cusum", Series.annual([0, 0, 5] * 30))["p_value"] > 0.9


def test_the_posterior_agrees_with_numerical_integration():
    flow = np.array([0.3, -0.5, 0.1, 1.9, 1.1, 2.4, 1.0, 1.6, 2.1, 0.8])
    level, shift = np.meshgrid(np.linspace(-9, 9, 241), np.linspace(-12, 12, 961))
    # With the prior 1 / sigma, the deviation integrates out to leave this power of the squares.
    density = np.array(
        [
            sum((x - level - shift * (i >= k)) ** 2 for i, x in enumerate(flow)) ** -5.0
            for k in range(1, 10)
        ]
    ).sum(axis=2)
    below = integrate.cumulative_trapezoid(density.sum(axis=0), initial=0)
    limits = np.interp([0.05, 0.95], below / below[-1], shift[:, 0])
    result = METHODS["bayesian-change-point"](Series.annual(flow), alpha=0.1)
    assert result.tables["posterior"]["probability"] == pytest.approx(
        density.sum(axis=1) / density.sum(), abs=1e-4
    )
    assert [result.values["shift_low"], result.values["shift_high"]] == pytest.approx(
        limits, abs=0.005
    )


def test_the_bayes_factor_is_the_ratio_of_marginal_densities():
    n, departures = FLOW.size, FLOW - FLOW.mean()
    factors = []
    for k in range(1, n):
        step = (np.arange(n) >= k) - (n - k) / n
        covariance = np.eye(n) + n * np.outer(step, step) / (step @ step)
        share = departures @ np.linalg.solve(covariance, departures) / (departures @ departures)
        factors.append(np.linalg.det(covariance) ** -0.5 * share ** (-(n - 1) / 2))
    odds = np.mean(factors)
    assert run("bayesian-change-point")["shift_probability"] == pytest.approx(odds / (1 + odds))


def test_two_period_tests_agree_with_scipy():
    before, after = FLOW[:12], FLOW[12:]
    t, ranks = (
        stats.ttest_ind(after, before),
        stats.mannwhitneyu(before, after, method="asymptotic"),
    )
    found = run("student-t", year=1913, alpha=0.01)
    assert [found[key] for key in ("t", "p_value", "shift_low", "shift_high")] == pytest.approx(
        [t.statistic, t.pvalue, *t.confidence_interval(0.99)]
    )
    found = run("rank-sum", year=1913)
    assert [found["w"], found["p_value"]] == pytest.approx([ranks.statistic + 78, ranks.pvalue])


@pytest.mark.parametrize("year", [1800, 1902, 1940, 2000])
def test_a_year_that_leaves_too_little_on_one_side_is_refused(year):
    with pytest.raises(InputError, match="inside 1901 to 1940"):
        run("student-t", year=year)


def test_a_shift_across_a_gap_is_dated_by_time_and_said_to_be_uncertain():
    years = [*range(1901, 1911), *range(1931, 1941)]
    result = METHODS["pettitt"](Series.of("year", years, [1, 2] * 5 + [8, 9] * 5))
    assert result.values["year"] == 1931
    assert "gap between 1910 and 1931" in result.warnings[-1]


def test_a_monthly_shift_is_also_given_as_text():
    found = run("pettitt", Series.of("month", 12 * 1950 + np.arange(30), [1] * 14 + [2] * 16))
    assert (found["year"], found["time"]) == (1951, "1951-03")


def test_sliding_f_is_the_greatest_ratio_of_adjacent_variances():
    ratios = np.array([FLOW[k : k + 8].var() / FLOW[k - 8 : k].var() for k in range(8, 33)])
    sizes = np.maximum(ratios, 1 / ratios)
    found = run("sliding-f", window=8)
    assert (found["f"], found["year"]) == (pytest.approx(sizes.max()), 1909 + sizes.argmax())
    assert found["critical"] == pytest.approx(stats.f.isf(0.025, 7, 7))


def test_sliding_f_at_a_single_split_has_the_f_distribution():
    found = run("sliding-f", window=20)
    assert found["p_value"] == pytest.approx(2 * stats.f.sf(found["f"], 19, 19), abs=0.01)


def test_sliding_f_leaves_out_dry_windows_and_refuses_if_none_is_left():
    result = METHODS["sliding-f"](Series.annual([0] * 12 + FLOW.tolist()))
    assert any("3 of the splits" in warning for warning in result.warnings)
    with pytest.raises(InputError, match="constant on one side of every split"):
        run("sliding-f", Series.annual([0] * 15 + [1] * 15))
