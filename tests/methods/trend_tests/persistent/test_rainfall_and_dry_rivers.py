from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from gaugebook.plugin import InputError, Selection, Series, select
from gaugebook_methods.trend_tests import CHANGE_POINT, TREND

RNG = np.random.default_rng(0)
RAIN, REST = RNG.lognormal(0, 0.2, 61), RNG.lognormal(0, 0.05, 60)
DROPS = {"trend": 0.8 ** (np.arange(60) / 59), "change-point": np.repeat([1, 0.8], 30)}


@pytest.fixture(params=[TREND, CHANGE_POINT], ids=lambda method: method.name)
def method(request):
    return request.param


def catchment(rain=RAIN, change=1.0):
    """Flow with an elasticity of 2 to the year's rainfall, and 0.5 to the year's before."""
    flow = 300 * rain[1:] ** 2 * rain[:-1] ** 0.5 * REST * change
    return Series.annual(flow, 1951, unit="mm"), Series.annual(900 * rain[1:], 1951, unit="mm")


def test_a_drop_that_the_weather_hides_is_found_and_sized(method):
    flow, rain = catchment(change=DROPS[method.name])
    assert not method(flow).values["significant"]
    found = method(flow, rainfall=rain).values
    assert found["significant"]
    assert found["change_percent_low"] < -20 < found["change_percent_high"] < -10
    assert found["rainfall_elasticity"] == pytest.approx(2.5, abs=0.1)


def test_a_drop_that_the_weather_made_is_put_down_to_it(method):
    flow, rain = catchment(RAIN * np.append(1, DROPS[method.name]) ** 4)
    assert method(flow).values["significant"]
    found = method(flow, rainfall=rain).values
    assert not found["significant"]
    assert found["change_percent_low"] <= 0 <= found["change_percent_high"]
    assert found["rainfall_change_percent"] < -50


def test_logarithms_give_the_same_change_in_per_cent(method):
    flow, rain = catchment(change=DROPS[method.name])
    logs = select(flow, Selection(transform="log")).series
    plain, logged = (method(each, rainfall=rain).values for each in (flow, logs))
    assert logged["change_percent"] == pytest.approx(plain["change_percent"])


def test_a_year_without_rainfall_is_left_out_of_the_series_that_is_yielded_and_drawn(method):
    flow, rain = catchment()
    rain = replace(rain, values=np.where(rain.times == 1970, np.nan, rain.values))
    result, figure = method(flow, rainfall=rain), Figure()
    adjusted = result.series["at-mean-rainfall"]
    assert adjusted.times[~adjusted.present].tolist() == [1970]
    assert np.nanstd(adjusted.values) < flow.values.std() / 4
    method.plot(figure, result, flow, method.parse({}), rainfall=rain)
    np.testing.assert_array_equal(figure.axes[0].lines[0].get_ydata(), adjusted.values)


def test_rainfall_that_cannot_serve_is_refused(method):
    flow, rain = catchment()
    with pytest.raises(InputError, match="too exactly"):
        method(flow, rainfall=replace(rain, values=2 * flow.values))
    with pytest.raises(InputError, match="Only 12 years have both"):
        method(replace(flow, values=flow.values * (flow.times % 5 == 0)), rainfall=rain)


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_a_run_with_rainfall_is_recorded_and_verifies(archive):
    flow, rain = catchment(change=DROPS["change-point"])
    archive.series.add("creek/flow", flow)
    archive.series.add("creek/rainfall", rain)
    run = archive.run("change-point", "creek/flow", roles=["rainfall"])
    assert run.values["year"] == 1981
    assert archive.verify(run.id).outcome == "identical"


def test_the_change_in_per_cent_is_over_the_whole_record():
    halving = Series.annual(100 * 0.5 ** np.linspace(0, 1, 30))
    assert TREND(halving).values["change_percent"] == pytest.approx(-50)
    assert TREND(Series.annual(halving.values - 70)).values["change_percent"] is None


def test_a_river_that_begins_to_flow_is_rising():
    values = np.append(np.zeros(40), [6, 0, 0, 3, 0, 0, 0, 6, 0, 0, 1, 2, 0, 1, 5, 0, 0, 0, 7, 0])
    for flow, direction in ((values, "rising"), (values[::-1], "falling")):
        result = TREND(Series.annual(flow))
        assert result.values["direction"] == direction
        assert f"a {direction} trend, allowing" in result.summary
        assert result.values["dry_p_value"] < 0.05


def test_a_dry_river_gets_no_interval_of_nothing(method):
    result = method(Series.annual(np.tile([0, 0, 1], 20) * REST, 1951))
    found, size = result.values, "slope" if method is TREND else "shift"
    assert (found[f"{size}_low"], found[f"{size}_high"], found["change_percent"]) == (None,) * 3
    assert (found["dry_share"], found["flowing_mean"]) == pytest.approx((2 / 3, REST[2::3].mean()))
    assert "0 to 0" not in result.summary
    assert "the river is dry in" in result.summary


def test_smaller_floods_are_told_from_more_dry_years():
    found = TREND(Series.annual(np.tile([0, 1], 30) * REST * 0.5 ** np.linspace(0, 1, 60))).values
    assert found["flowing_p_value"] < 0.05 < found["dry_p_value"]
    assert found["flowing_change_percent"] == pytest.approx(-50, abs=4)


def test_a_year_without_a_deficit_is_no_dry_river():
    deficits = Series.annual(np.resize([0, 0, 3.0], 30) * np.arange(30), label="a/deficit")
    summary = TREND(deficits).summary
    assert "dry" not in summary
    assert "it is zero in 67% of the years" in summary
