import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from gaugebook.display.figures import render
from gaugebook.plugin import QUANTILES, InputError, Series
from gaugebook_methods.forecasters import register_methods
from rivers import nile

METHODS = {method.name: method for method in register_methods()}
MODELS = ["arma-forecast", "fgn-forecast", "blend-forecast", "regression-forecast"]
NOISE = np.random.default_rng(0).normal(size=700)
AWKWARD = {
    "ten values": 5 + NOISE[:10],
    "663 values": 50 + NOISE[:663],
    "a rising line": np.arange(40.0),
    "a line falling to zero": np.arange(40.0)[::-1],
    "alternating": np.tile([4.0, 9.0], 15),
    "mostly dry": np.maximum(NOISE[:50] - 1, 0),
    "one flood": np.append(np.zeros(30), 7),
    "an outlier": np.append(5 + NOISE[:40], [1e6, 5]),
    "ten orders of magnitude": np.exp(6 * NOISE[:40]),
    "a lake's level": 1e4 + 0.01 * NOISE[:40],
    "doubling": 2.0 ** np.arange(30),
}


@pytest.fixture(params=list(METHODS))
def method(request):
    return METHODS[request.param]


def quantiles(result):
    return np.array(list(result.forecast.quantiles.values()))


def monthly(values):
    return Series.of("month", 12 * 1950 + np.arange(len(values)), values)


def test_the_forecasters_load_without_scipy():
    assert set(METHODS) == {"climatology", "persistence", *MODELS}
    code = "import sys, gaugebook_methods.forecasters; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_forecast_names_the_years_that_follow_and_ignores_the_seed(method):
    result = method(nile(), horizon=3)
    assert result.forecast.time == ["1971", "1972", "1973"]
    assert tuple(result.forecast.quantiles) == QUANTILES
    assert "10^8 m3 (90% interval" in result.summary
    assert method(nile(), seed=7, horizon=3) == result


@pytest.mark.parametrize("factor", [1e8, 1e-6])
def test_forecasts_scale_with_the_flows(method, factor):
    scaled = replace(nile(), values=nile().values * factor)
    assert quantiles(method(scaled)) == pytest.approx(quantiles(method(nile())) * factor, rel=1e-5)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_flows_get_a_forecast_that_is_never_negative(method, name):
    result = method(Series.annual(AWKWARD[name]), horizon=4)
    assert quantiles(result).min() >= 0
    assert min(result.forecast.value) >= 0


def test_anomalies_may_be_forecast_below_zero(method):
    assert quantiles(method(Series.annual(NOISE[:60])))[0] < -0.5


@pytest.mark.parametrize("name", ["persistence", *MODELS])
def test_logarithms_may_be_forecast_below_zero_though_none_has_been(name):
    logs = replace(Series.annual(np.append(np.abs(NOISE[:40]) ** 2, 0.1)), transform="log")
    assert quantiles(METHODS[name](logs))[0] < 0


def test_a_monthly_forecast_follows_the_cycle_of_mean_and_spread(method):
    means = np.tile([10.0] * 6 + [100.0] * 6, 50)
    result = method(monthly(means * (1 + 0.1 * NOISE[:600]))[:-3], horizon=6)
    assert result.forecast.time[2:4] == ["1999-12", "2000-01"]
    assert result.forecast.value == pytest.approx([100] * 3 + [10] * 3, rel=0.2)
    widths = np.ptp(quantiles(result), axis=0)
    assert widths == pytest.approx(np.repeat([33, 3.3], 3), rel=0.6)


def test_a_month_that_is_always_dry_is_forecast_dry(method):
    flows = np.tile([0.0] * 3 + [1.0] * 9, 20) * np.exp(NOISE[:240])
    found = quantiles(method(monthly(flows), horizon=4))
    assert (found[:, :3] == 0).all()
    assert found[-1, 3] > 1


def test_a_month_seen_too_seldom_is_refused(method):
    with pytest.raises(InputError, match="1954-01 needs that month in at least 5 earlier years"):
        method(monthly(5 + NOISE[:48]))


def test_days_are_refused_with_a_remedy(method):
    with pytest.raises(InputError, match="annual or monthly"):
        method(Series.of("day", np.arange(400), NOISE[:400]))


@pytest.mark.parametrize("name", MODELS)
def test_a_cycle_with_no_noise_is_refused(name):
    with pytest.raises(InputError, match="repeats the same year"):
        METHODS[name](monthly(np.tile(np.arange(12.0), 10)))


@pytest.mark.parametrize("name", ["climatology", "persistence"])
def test_a_constant_record_is_its_own_baseline(name):
    assert (quantiles(METHODS[name](Series.annual([3.0] * 20))) == 3).all()


def test_the_fan_chart_draws():
    method = METHODS["blend-forecast"]
    result = method(nile(), horizon=5)
    drawn = render(lambda figure: method.plot(figure, result, nile(), method.parse({})), "svg")
    assert b"90% interval" in drawn
