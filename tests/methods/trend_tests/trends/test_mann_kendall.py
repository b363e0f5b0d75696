import itertools
import subprocess
import sys

import numpy as np
import pymannkendall
import pytest
from scipy import stats

import rivers
from gaugebook.plugin import InputError, Series, make_time
from gaugebook_methods.trend_tests.trends.mann_kendall import MANN_KENDALL


def monthly(values):
    return Series.of("month", 12 * 1950 + np.arange(len(values)), values)


@pytest.mark.parametrize("n", [12, 100, 800])
@pytest.mark.parametrize("alpha", [0.05, 0.01])
def test_tied_values_with_gaps_agree_with_pymannkendall_and_scipy(n, alpha):
    rng = np.random.default_rng(n)
    flow = np.round(rng.lognormal(size=n) + np.arange(n) / n, 1)
    flow[rng.choice(n, n // 10)] = np.nan
    series = Series.annual(flow, 1000)
    found = MANN_KENDALL(series, alpha=alpha).values
    peer = pymannkendall.original_test(flow)
    sen = stats.theilslopes(flow[series.present], series.years[series.present], 1 - alpha)
    keys = ("s", "var_s", "z", "tau", "p_value", "slope", "slope_low", "slope_high")
    assert [found[key] for key in keys] == pytest.approx(
        [peer.s, peer.var_s, peer.z, peer.Tau, peer.p, sen.slope, sen.low_slope, sen.high_slope],
        abs=1e-12,
    )


def test_the_slope_uses_time_and_not_position():
    series = Series.of("year", [1980, 1981, 1982, 1990, 1991], [3, 5, 7, 23, 25])
    assert MANN_KENDALL(series).values["slope"] == 2


@pytest.mark.parametrize(("step", "a_year"), [("month", 12), ("day", 365.25)])
def test_the_slope_is_per_year_at_any_step(step, a_year):
    series = Series.of(step, make_time(step, 1990, 1, 1) + np.arange(900), np.arange(900))
    assert MANN_KENDALL(series).values["slope"] == a_year


def test_events_count_at_their_dates_even_if_two_have_no_known_interval():
    times = [18580000, 18580101, 18600101, 18700101, 19000101]
    found = MANN_KENDALL(Series.of("event", times, [0, 0, 6, 36, 126])).values
    assert found["slope"] == 3


def test_four_values_give_a_slope_without_an_interval():
    result = MANN_KENDALL(Series.annual([1, 2, 4, 8]))
    # The six slopes are 1, 1.5, 2, 7/3, 3 and 4.
    assert result.values["slope"] == pytest.approx(13 / 6)
    assert result.values["slope_low"] is None
    assert "too few values for a 95% interval" in result.summary


def test_resampling_approaches_the_share_of_all_orders():
    flow = [1, 3, 2, 2, 5, 4, 7]
    orders = np.array(list(itertools.permutations(flow)))
    sizes = np.abs(np.triu(np.sign(orders[:, None] - orders[:, :, None])).sum(axis=(1, 2)))
    found = MANN_KENDALL(Series.annual(flow), resamples=10_000).values
    assert found["p_value"] == pytest.approx(np.mean(sizes >= sizes[0]), abs=0.006)


@pytest.mark.parametrize("lags", [None, 3])
def test_hamed_rao_agrees_with_pymannkendall(lags):
    flow = np.random.default_rng(4).standard_normal(80).cumsum()
    found = MANN_KENDALL(Series.annual(flow), hamed_rao=True, lags=lags).values
    peer = pymannkendall.hamed_rao_modification_test(flow, lag=lags)
    assert found["variance_factor"] > 2
    assert [found["var_s"], found["p_value"]] == pytest.approx([peer.var_s, peer.p])


def test_a_negative_corrected_variance_is_said_and_not_used():
    flow = [5, 7, 3, 8, 4, 6, 10, 1, 9, 2]
    with np.errstate(invalid="ignore"):
        assert pymannkendall.hamed_rao_modification_test(flow).var_s < 0
    result = MANN_KENDALL(Series.annual(flow), hamed_rao=True)
    assert "variance of S negative" in result.warnings[0]
    assert result.values["var_s"] == 10 * 9 * 25 / 18


def test_the_hamed_rao_correction_is_the_same_in_any_unit():
    flow = np.random.default_rng(5).integers(-3, 4, size=62).cumsum()
    factors = [
        MANN_KENDALL(Series.annual(flow * scale), hamed_rao=True).values["variance_factor"]
        for scale in (1, 1e8, 1e-6, 0.3048**3)
    ]
    assert factors == pytest.approx([factors[0]] * 4, rel=1e-12)


def test_a_line_needs_no_correction():
    result = MANN_KENDALL(Series.annual(0.1 * np.arange(30)), hamed_rao=True)
    assert result.values["variance_factor"] == 1
    assert "lie on a line" in result.warnings[0]


def test_the_seasonal_test_agrees_with_pymannkendall():
    months = np.arange(236)
    noise = np.random.default_rng(2).standard_normal(months.size)
    flow = np.round(9 * np.sin(months * np.pi / 6) + months / 400 + noise, 1)
    flow[[5, 40, 41]] = np.nan
    result = MANN_KENDALL(monthly(flow), seasonal=True)
    peer = pymannkendall.seasonal_test(flow)
    assert [result.values[key] for key in ("s", "var_s", "p_value", "tau", "slope")] == (
        pytest.approx([peer.s, peer.var_s, peer.p, peer.Tau, peer.slope])
    )
    march = pymannkendall.original_test(flow[2::12])
    assert result.tables["months"]["slope"][2] == pytest.approx(march.slope)


def test_seasonal_resampling_does_not_count_twelve_copies_of_a_year_as_twelve_years():
    years = np.array([1.0, 4, 2, 6, 3, 7, 5])
    result = MANN_KENDALL(monthly(years.repeat(12)), seasonal=True, resamples=4000)
    found = result.values
    exact = stats.kendalltau(np.arange(7), years, method="exact").pvalue
    assert found["theoretical_p_value"] < 1e-6
    assert found["p_value"] == pytest.approx(exact, abs=0.02)
    assert "Do not rely on that interval" in result.warnings[-1]


def test_months_that_move_apart_are_pointed_out():
    flow = np.outer(np.arange(12), [1, -1] * 6).ravel()
    assert "Some months rise" in MANN_KENDALL(monthly(flow), seasonal=True).warnings[0]


@pytest.mark.parametrize("flow", [np.arange(9), np.tile(np.arange(12), 5)])
def test_the_seasonal_test_refuses_months_that_never_differ(flow):
    with pytest.raises(InputError, match="nothing to compare"):
        MANN_KENDALL(monthly(flow), seasonal=True)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"seasonal": True}, "needs monthly values"),
        ({"hamed_rao": True, "resamples": 99}, "cannot be combined with resamples"),
        ({"lags": 3}, "Add hamed_rao=true"),
        ({"resamples": 19}, "at least 20"),
    ],
)
def test_requests_that_cannot_be_met_are_refused(params, message):
    with pytest.raises(InputError, match=message):
        MANN_KENDALL(rivers.nile(), **params)


def test_a_run_imports_neither_scipy_nor_matplotlib():
    script = (
        "import sys; from gaugebook.plugin import Series;"
        "from gaugebook_methods.trend_tests import MANN_KENDALL;"
        "MANN_KENDALL(Series.annual([k % 7 + k for k in range(30)]));"
        "sys.exit('scipy' in sys.modules or 'matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
