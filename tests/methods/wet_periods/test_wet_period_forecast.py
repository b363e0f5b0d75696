from dataclasses import replace

import numpy as np
import pytest

from gaugebook.display.figures import render
from gaugebook.plugin import Event, InputError, Series
from gaugebook_methods.wet_periods.history import grade
from gaugebook_methods.wet_periods.method import WET_PERIOD_FORECAST as FORECAST
from gaugebook_methods.wet_periods.paper import JINHUA_EVENTS
from rivers import nile


def jinhua(last_year=2011, events=JINHUA_EVENTS):
    """Grades with the paper's events: four wet years in each, and three in other decades."""
    decades = [[1, 2, 2, 2 if block in events else 3, 3, 3, 3, 4, 4, 5] for block in range(50)]
    return Series.annual(np.ravel(decades)[: last_year - 1600], 1601)


def with_values(series, by_year):
    values = series.values.copy()
    for year, value in by_year.items():
        values[year - series.times[0]] = value
    return replace(series, values=values)


def test_event_numbers_give_the_papers_forecast_with_no_series():
    result = FORECAST(events="2,3,4,5,8,13,16,18,19,20,26,28,32,34")
    assert result.values["next_index"] == pytest.approx(38.10, abs=0.005)
    assert (result.values["next_start"], result.values["next_end"]) == (1991, 2000)
    assert (result.forecast.time, result.forecast.value) == (["1991"], [1991])
    assert (result.forecast.event.search_from, result.forecast.event.threshold) == (1951, None)
    with pytest.raises(InputError, match="takes no series"):
        FORECAST(nile(), events=[2, 3, 5])


@pytest.mark.parametrize(
    ("kind", "graded", "turn", "side", "threshold"),
    [
        ("wet", True, lambda grades: grades, "below", 2),
        ("dry", True, lambda grades: 6 - grades, "above", 4),
        ("wet", False, lambda grades: 100 - 10 * grades, "above", 80),
        ("dry", False, lambda grades: 10 * grades, "below", 20),
    ],
)
def test_grades_and_flows_wet_and_dry_state_the_event_that_they_counted(
    kind, graded, turn, side, threshold
):
    series = replace(jinhua(), values=turn(jinhua().values))
    result = FORECAST(series, kind=kind, graded=graded, quantiles=[0.1, 0.3, 0.7, 0.9])
    assert tuple(result.tables["events"]["block"]) == JINHUA_EVENTS
    assert result.forecast.time == ["2031"]
    assert result.forecast.event == Event(
        name=f"{kind} period", period=10, search_from=2011, least=4, side=side, threshold=threshold
    )


def test_a_flow_on_a_bound_takes_the_grade_further_from_normal():
    grades = grade(np.array([0, 1, 2, 2.5, 3, 4, np.nan]), np.array([1.0, 2, 3, 4]))
    np.testing.assert_array_equal(grades, [5, 5, 4, 3, 2, 1, np.nan])


@pytest.mark.parametrize(
    ("last_year", "events", "search_from"),
    [(1990, 14, 1991), (1993, 14, 1991), (1994, 15, 2001), (2010, 15, 2011)],
)
def test_a_block_under_way_is_an_event_as_soon_as_it_has_the_years(last_year, events, search_from):
    result = FORECAST(jinhua(last_year), graded=True)
    assert (result.values["events"], result.forecast.event.search_from) == (events, search_from)


def test_a_block_that_has_passed_is_not_forecast():
    result = FORECAST(jinhua(events=JINHUA_EVENTS[:14]), graded=True)
    assert result.forecast is None
    assert "1991 to 2000, which passed" in result.summary
    assert result.values["next_index"] == pytest.approx(38.10, abs=0.005)


def test_a_gap_is_reported_only_where_it_could_hide_an_event():
    result = FORECAST(with_values(jinhua(), {1630: np.nan, 1705: np.nan}), graded=True)
    assert result.values["events"] == 15
    assert "missing from 1701 to 1710 to tell" in result.warnings[0]


@pytest.mark.parametrize(
    ("events", "reason"),
    [
        ([4], "fewer than the 3"),
        ([2, 3, 4, 5], "no real root"),
        ([2, 3, 19, 22, 23, 24], "not after the last"),
        ([9000 + event for event in JINHUA_EVENTS], "four digits"),
    ],
)
def test_no_forecast_is_a_result_that_says_why(events, reason):
    result = FORECAST(events=events)
    assert reason in result.summary
    assert (result.forecast, result.values["next_start"]) == (None, None)


def test_the_mean_gap_is_scored_on_the_same_events_and_wins_at_jinhua():
    result = FORECAST(events=JINHUA_EVENTS)
    # Misses in blocks, from the roots and outcomes in test_recurrence.
    assert result.values["error_years"] == pytest.approx(
        10 * np.mean([12.97, 7.16, 4.77, 1.71, 0.37, 0.68, 1.18, 0.90]), abs=0.05
    )
    assert result.values["baseline_error_years"] < result.values["error_years"] / 2
    assert "regression-forecast" in result.warnings[0]


def test_units_and_offsets_change_no_forecast():
    moved = replace(nile(), values=nile().values * 1e-6 - 5)
    assert FORECAST(moved, kind="dry").summary == FORECAST(nile(), kind="dry").summary


def test_grades_and_flows_are_not_mistaken_for_each_other():
    assert "use graded=true" in FORECAST(jinhua()).warnings[0]
    with pytest.raises(InputError, match="1120 in 1871"):
        FORECAST(nile(), graded=True)


def test_a_river_that_is_mostly_dry_is_flagged():
    flow = np.where(np.arange(60) % 7 == 0, 12.5, 0.0)
    assert "count as either" in FORECAST(Series.annual(flow, 1901)).warnings[0]


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"events": [3, 3, 5]}, "must rise"),
        ({"quantiles": [0.1, 0.7, 0.3, 0.9]}, "must rise"),
        ({"period": 3}, "Lower more_than"),
    ],
)
def test_inconsistent_parameters_are_refused(params, message):
    with pytest.raises(InputError, match=message):
        FORECAST(nile(), **params)


@pytest.mark.parametrize(
    ("series", "params"), [(None, {"events": JINHUA_EVENTS}), (nile(), {}), (nile()[:20], {})]
)
def test_the_plot_shows_the_periods(series, params):
    result = FORECAST(series, **params)
    svg = render(lambda f: FORECAST.plot(f, result, series, FORECAST.parse(params)), "svg")
    assert b"wet period" in svg
