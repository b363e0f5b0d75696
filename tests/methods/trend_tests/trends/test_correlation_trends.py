import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rivers
from gaugebook.plugin import Series
from gaugebook_methods.trend_tests import LINEAR_REGRESSION, MANN_KENDALL, MOVING_AVERAGE, SPEARMAN

YEARS = np.array([*range(1950, 1970), *range(1985, 2000)])
FLOW = np.round(np.random.default_rng(1).standard_normal(35) + (YEARS - 1950) / 60, 1)
SERIES = Series.of("year", YEARS, FLOW)


def test_regression_on_real_time_agrees_with_scipy():
    found, peer = LINEAR_REGRESSION(SERIES, alpha=0.01).values, stats.linregress(YEARS, FLOW)
    limits = stats.t.interval(0.99, 33, peer.slope, peer.stderr)
    keys = ("slope", "p_value", "r_squared", "slope_low", "slope_high")
    assert [found[key] for key in keys] == pytest.approx(
        [peer.slope, peer.pvalue, peer.rvalue**2, *limits]
    )


def test_spearman_with_ties_agrees_with_scipy():
    found = SPEARMAN(SERIES).values
    assert [found["rho"], found["p_value"]] == pytest.approx(list(stats.spearmanr(YEARS, FLOW)))


def test_four_rising_values_are_two_orders_in_twenty_four():
    assert SPEARMAN(Series.annual([1, 2, 4, 8])).values["p_value"] == pytest.approx(2 / 24)


@pytest.mark.parametrize("window", [4, 5])
def test_the_moving_average_agrees_with_pandas(window):
    nile = rivers.nile()
    means = pd.Series(nile.values, nile.labels).rolling(window, center=True).mean().dropna()
    result = MOVING_AVERAGE(nile, window=window)
    assert result.tables["means"] == {"time": list(means.index), "mean": pytest.approx(list(means))}
    assert result.values["swing"] == pytest.approx(np.ptp(means.to_numpy()) / nile.values.std())


@pytest.mark.parametrize(
    "method", [MANN_KENDALL, SPEARMAN, LINEAR_REGRESSION], ids=lambda m: m.name
)
def test_the_warning_speaks_of_persistence_only_where_there_is_some(method):
    rising = np.arange(60) / 10 + np.tile([0, 1, 1, 0.2, -1, 0.9], 10)
    assert "Use `trend`" in method(rivers.nile()).warnings[0]
    result = method(Series.annual(rising))
    assert result.values["significant"]
    assert result.warnings == ["This test takes the values as independent. `trend` does not."]


def test_skewed_values_are_sent_to_resampling():
    series = Series.annual(np.exp(2 * FLOW))
    assert "skewness" in LINEAR_REGRESSION(series).warnings[-1]
    assert not any("skewness" in line for line in LINEAR_REGRESSION(series, resamples=99).warnings)
