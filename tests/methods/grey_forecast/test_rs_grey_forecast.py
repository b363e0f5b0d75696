from dataclasses import replace

import numpy as np
import pytest

from gaugebook.display.figures import render
from gaugebook.plugin import InputError, Series
from gaugebook_methods.grey_forecast import GM11, HURST_BLOCKS, PAPER, RS_GREY_FORECAST
from gaugebook_methods.grey_forecast.paper import ZHENGYIXIA
from rivers import ROOT, nile, read_series

SEESAW = Series.annual([4, 9] * 5, 2001)
ERRATIC = Series.annual([5, 40, 2, 9, 70, 3, 20, 1, 30, 8, 55, 12], 2001)


def test_table_2_comes_out_of_the_rolling_window():
    record = Series.annual([7.0, 5.507, *ZHENGYIXIA[:17]], 1990)
    result = RS_GREY_FORECAST(record, cycle=20)
    assert result.forecast.time == ["2009", "2010", "2011"]
    assert result.forecast.value == pytest.approx([11.39, 11.651, 11.843], abs=0.0005)
    assert result.tables["steps"]["corrected"] == [False] * 3


def test_the_printed_figures_match_but_for_one_misprint_and_three_forecasts():
    figures = list(PAPER.figures(None))
    assert [one.printed for one in figures if one.outcome == "erratum"] == [11.55]
    assert [one.printed for one in figures if one.outcome == "differs"] == [11.67, 11.10, 11.82]
    assert sum(one.outcome == "matches" for one in figures) == 47


def test_the_example_file_is_table_1():
    record = read_series(ROOT / "examples" / "data" / "zhengyixia.csv")
    assert (record.times[0], tuple(record.values)) == (1992, ZHENGYIXIA)


def test_the_cycle_is_found_as_hurst_blocks_finds_it():
    cycle = HURST_BLOCKS(nile()).values["cycle"]
    result = RS_GREY_FORECAST(nile())
    assert result.values["cycle"] == cycle
    assert result.forecast.value[0] == GM11(nile()[1 - cycle :]).forecast.value[0]


def test_no_cycle_is_a_result_that_says_so():
    result = RS_GREY_FORECAST(Series.annual(np.arange(1, 61)))
    assert (result.forecast, result.values["cycle"]) == (None, None)
    assert "-p cycle=" in result.summary


def test_a_failing_model_is_corrected_in_fit_and_forecast():
    result = RS_GREY_FORECAST(SEESAW, cycle=11, horizon=1)
    assert result.values["plain_accuracy"] < 0.7 < 0.9 < result.values["accuracy"]
    assert result.forecast.value[0] < GM11(SEESAW).forecast.value[0] - 1
    assert "corrected" in result.warnings[0]


def test_a_model_that_still_fails_stops_the_forecast_unless_told_to_go_on():
    stopped = RS_GREY_FORECAST(ERRATIC, cycle=13)
    assert (stopped.forecast, stopped.values["stopped"]) == (None, True)
    assert "stops at 2013" in stopped.summary
    regardless = RS_GREY_FORECAST(ERRATIC, cycle=13, keep_going=True)
    assert regardless.forecast.time == ["2013", "2014", "2015"]
    assert any("failed the accuracy check" in line for line in regardless.warnings)


def test_a_later_failure_leaves_a_shorter_forecast():
    record = nile()[:43]
    accuracies = RS_GREY_FORECAST(record, cycle=12, min_accuracy=1, keep_going=True, horizon=6)
    steps = accuracies.tables["steps"]["accuracy"]
    failing = next(place for place, value in enumerate(steps) if value < steps[0])
    result = RS_GREY_FORECAST(record, cycle=12, min_accuracy=steps[0], horizon=6)
    assert result.forecast.value == accuracies.forecast.value[:failing]
    assert f"stops at {1914 + failing}" in result.summary


def test_earlier_forecasts_see_nothing_of_their_own_year():
    table = RS_GREY_FORECAST(nile(), cycle=20).tables["walk_forward"]
    assert (table["time"][0], table["time"][-1]) == ("1951", "1970")
    assert table["rolling"][-1] == RS_GREY_FORECAST(nile()[:99], cycle=20).forecast.value[0]
    assert table["direct"] == GM11(nile()[61:80], horizon=20).forecast.value
    assert table["running_mean"][0] == pytest.approx(nile().values[:80].mean())


def test_a_zero_matters_only_within_the_window():
    record = replace(nile(), values=np.where(nile().times == 1940, 0, nile().values))
    result = RS_GREY_FORECAST(record, cycle=20)
    assert result.forecast == RS_GREY_FORECAST(nile(), cycle=20).forecast
    assert result.tables["walk_forward"]["time"][0] == "1960"
    with pytest.raises(InputError, match="zero or negative in 1940"):
        RS_GREY_FORECAST(record, cycle=32)


@pytest.mark.parametrize(
    ("method", "series", "params", "text"),
    [
        (HURST_BLOCKS, nile(), {}, b"cycle: "),
        (GM11, nile(), {}, b">forecast<"),
        (RS_GREY_FORECAST, nile(), {}, b"earlier forecasts"),
        (RS_GREY_FORECAST, ERRATIC, {"cycle": 13}, b"corrected fit"),
    ],
)
def test_plots_show_the_result(method, series, params, text):
    result = method(series, **params)
    assert text in render(lambda f: method.plot(f, result, series, method.parse(params)), "svg")


def test_an_earlier_window_that_overflows_is_reported_and_the_forecast_stands():
    flow = 10 + np.sin(np.arange(420))
    flow[399] = 1e9  # It ends the first window tested, and lies inside the present one.
    result = RS_GREY_FORECAST(Series.annual(flow, 1500), cycle=401, keep_going=True)
    assert result.values["rolling_error"] is None
    assert "too short" not in result.summary
    assert any("earlier years could not be forecast" in line for line in result.warnings)
