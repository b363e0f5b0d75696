from dataclasses import replace

import numpy as np
import pytest

from gaugebook.display.figures import render
from gaugebook.plugin import InputError, Selection, Series, select
from gaugebook_methods.abrupt_change import ABRUPT_CHANGE, HURST_EXPANDING, SEQUENTIAL_MK, SLIDING_T
from gaugebook_methods.abrupt_change.diagnosis import Candidate
from gaugebook_methods.abrupt_change.sequential_mk import Crossing
from gaugebook_methods.abrupt_change.sliding_t import window_test
from rivers import nile


def months_by_year():
    """1961 to 2000. The floods of June to September are halved from 1981."""
    flow = 10 + np.random.default_rng(3).random((40, 12))
    flow[:20, 5:9] += 30
    flow[20:, 5:9] += 10
    return flow


def monthly(flow, **details):
    return Series.of("month", 12 * 1961 + np.arange(flow.size), flow.ravel(), **details)


def column(result, table, part, name):
    cells = zip(result.tables[table]["part"], result.tables[table][name], strict=True)
    return [cell for owner, cell in cells if owner == part]


def test_an_annual_series_gets_the_three_methods_on_the_year_alone():
    result = ABRUPT_CHANGE(nile())
    assert result.tables["parts"]["part"] == ["year"]
    assert result.values["annual_h"] == HURST_EXPANDING(nile()).values["h"]
    candidates = result.tables["candidates"]
    assert candidates["time"] == SEQUENTIAL_MK(nile()).tables["crossings"]["time"]
    tests = [SLIDING_T(nile(), year=year).values for year in candidates["time"]]
    assert candidates["t"] == [test["t"] for test in tests]
    assert result.values["confirmed"] == sum(test["p_value"] < 0.05 for test in tests) == 1


@pytest.mark.parametrize(
    ("inside", "leaves", "position", "confirmed"),
    [
        (True, True, 28, True),
        (False, True, 28, False),
        (True, False, 28, False),
        (True, True, 50, False),
    ],
)
def test_confirmation_needs_all_three_conditions(inside, leaves, position, confirmed):
    crossing = Crossing(position, 0.0, inside, leaves)
    assert Candidate(crossing, window_test(nile().values, position)).confirmed is confirmed


def test_a_planted_change_is_confirmed_in_its_season_only():
    flow = months_by_year()
    result = ABRUPT_CHANGE(monthly(flow))
    assert column(result, "curves", "flood season", "mean") == pytest.approx(flow[:, 5:9].mean(1))
    rest = np.delete(flow, range(5, 9), axis=1).mean(1)
    assert column(result, "curves", "rest of the year", "mean") == pytest.approx(rest)
    assert (result.values["flood_confirmed"], result.values["rest_confirmed"]) == (1, 0)
    assert abs(int(column(result, "candidates", "flood season", "time")[0]) - 1981) <= 2
    assert result.values["confirmed"] == 2
    assert column(result, "parts", "flood season", "paper_outlook") == ["fall"]


def test_the_rest_of_a_water_year_runs_across_new_year_and_partial_years_are_left_out():
    flow = months_by_year()
    result = ABRUPT_CHANGE(monthly(flow, year_start=10))
    parts = result.tables["parts"]
    assert parts["months"] == [None, "6-9", "10-5"]
    assert (parts["time"], parts["until"]) == (["1962", "1961", "1962"], ["2000"] * 3)
    winter = flow.ravel()[9:17].mean()
    assert column(result, "curves", "rest of the year", "mean")[0] == pytest.approx(winter)


def test_a_flood_season_may_cross_new_year_and_a_wrong_one_is_flagged():
    result = ABRUPT_CHANGE(monthly(months_by_year()), flood_season="Nov-Mar")
    assert result.tables["parts"]["months"] == [None, "11-3", "4-10"]
    assert any("flood season is drier" in line for line in result.warnings)


def test_a_gap_shortens_only_the_parts_that_it_breaks_and_says_so():
    flow = months_by_year()
    flow[5, 6:8] = np.nan
    result = ABRUPT_CHANGE(monthly(flow))
    assert result.tables["parts"]["time"] == ["1967", "1967", "1961"]
    assert sum("Only 1967 to 2000" in line for line in result.warnings) == 2


def test_logarithms_are_those_of_the_annual_means():
    record = monthly(months_by_year(), unit="m3/s")
    logs = select(record, Selection(transform="log"), default_step="month").series
    expected = np.log(select(record).series.values)
    assert column(ABRUPT_CHANGE(logs), "curves", "year", "mean") == pytest.approx(expected, 1e-12)


def test_a_season_that_is_always_dry_is_left_out():
    flow = np.zeros((40, 12))
    flow[:, 5:9] = months_by_year()[:, 5:9]
    result = ABRUPT_CHANGE(monthly(flow))
    assert result.tables["parts"]["part"] == ["year", "flood season"]
    assert result.warnings[0].startswith("The rest of the year is left out.")


def test_too_few_years_or_no_rest_of_the_year_are_refused():
    with pytest.raises(InputError, match="has 5 unbroken years"):
        ABRUPT_CHANGE(monthly(months_by_year()[:5]))
    with pytest.raises(InputError, match="leave some months"):
        ABRUPT_CHANGE(nile(), flood_season="1-12")


@pytest.mark.parametrize(
    ("method", "series", "params", "text"),
    [
        (HURST_EXPANDING, nile(), {}, b"H = 1.043"),
        (SEQUENTIAL_MK, replace(nile(), year_start=10), {"alpha": 0.01}, "±2.58".encode()),
        (SLIDING_T, nile(), {}, b"from 1899"),
        (SLIDING_T, nile(), {"year": 1950}, b"from 1950"),
        (ABRUPT_CHANGE, monthly(months_by_year()), {}, b"confirmed change"),
    ],
)
def test_plots_show_the_result(method, series, params, text):
    result = method(series, **params)
    assert text in render(lambda f: method.plot(f, result, series, method.parse(params)), "svg")
