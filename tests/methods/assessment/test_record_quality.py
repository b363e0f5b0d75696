"""Faults are planted in random records, so the right answer is known."""

from dataclasses import replace

import numpy as np
import pytest

from gaugebook.display.figures import render
from gaugebook.plugin import Series
from gaugebook_methods.assessment.record_quality import RECORD_QUALITY
from rivers import nile, reference_series

KINDS = ("negatives", "outliers", "repeated", "straight")


def days(count=7305):
    """A river with seasons, floods that recede, and no fault. Day 0 is 1970-01-01."""
    rng = np.random.default_rng(5)
    rain = rng.exponential(size=count) * (rng.random(count) < 0.1)
    floods = np.convolve(rain, 0.8 ** np.arange(60))[:count]
    return 10 + 5 * np.sin(np.arange(count) / 58.1) + 20 * floods + rng.random(count)


def daily(values, flags=()):
    return Series.of("day", np.arange(len(values)), values, flags)


def test_the_nile_is_complete_and_its_extremes_are_dated():
    values = RECORD_QUALITY(nile()).values
    assert (values["count"], values["completeness"], values["mean"]) == (100, 1, 919.35)
    assert (values["minimum_time"], values["maximum_time"]) == ("1913", "1879")
    assert [values[kind] for kind in KINDS] == [0, 0, 0, 0]


def test_floods_and_seasons_are_not_doubtful():
    assert RECORD_QUALITY(daily(days())).summary.endswith("found nothing doubtful.")


@pytest.mark.parametrize("scale", [1, 1e8, 1e-6])
def test_each_planted_fault_is_found_and_dated(scale):
    flow = days()
    flow[31:59] = np.nan
    flow[100] = np.nan
    flow[365] *= 100
    flow[396] /= 100
    flow[730:750] = 12.5
    flow[1096:1116] = np.linspace(11, 15, 20)
    flow[1461] = -9999
    flow[2000:2100] = 0
    flags = ["P" if day >= 7300 else "Ice" if day == 100 else "" for day in range(flow.size)]
    result = RECORD_QUALITY(daily(flow * scale, flags))
    counted = ("missing", "gaps", "longest_gap", "zeros", "flagged", *KINDS)
    assert [result.values[name] for name in counted] == [29, 2, 28, 100, 5, 1, 2, 20, 20]
    doubtful = result.tables["doubtful"]
    assert list(zip(doubtful["time"], doubtful["kind"], strict=True)) == [
        ("1971-01-01", "outliers"),
        ("1971-02-01", "outliers"),
        ("1972-01-01", "repeated"),
        ("1973-01-01", "straight"),
        ("1974-01-01", "negatives"),
    ]
    assert "the longest is 1970-02-01 to 1970-02-28" in result.summary


@pytest.mark.parametrize("slip", [10, 0.1])
def test_a_misplaced_decimal_point_in_a_year_is_an_outlier(slip):
    flow = nile().values.copy()
    flow[49] *= slip
    assert RECORD_QUALITY(replace(nile(), values=flow)).tables["doubtful"]["time"] == ["1920"]


def test_a_month_is_held_to_the_same_month_of_other_years():
    flow = np.tile([1, 1, 5, 40, 9, 3, 2, 1, 1, 2, 2, 1], 40)
    flow = flow * np.random.default_rng(2).lognormal(0, 0.2, flow.size)
    flow[12 * 5 + 7] = 30
    result = RECORD_QUALITY(Series.of("month", 1950 * 12 + np.arange(flow.size), flow))
    assert result.tables["doubtful"]["time"] == ["1955-08"]


def test_skewed_centuries_seldom_have_a_false_outlier():
    records = np.random.default_rng(0).lognormal(0, 0.6, (200, 100))
    alarms = sum(RECORD_QUALITY(Series.annual(flow)).values["outliers"] > 0 for flow in records)
    assert alarms <= 20


def test_a_gap_among_events_is_a_year_without_one():
    peaks = Series.of("event", [19500400, 19500912, 19530000], [5, 7, 6])
    assert RECORD_QUALITY(peaks).tables["gaps"] == {
        "time": ["1951"],
        "last": ["1952"],
        "length": [2],
    }


@pytest.mark.parametrize(
    "series",
    [
        Series.annual([0.0]),
        daily([4.0]),
        daily([0.0, np.nan, -1.0]),
        Series.of("event", [19500400], [5]),
    ],
)
def test_the_least_record_has_a_result_and_a_figure(series):
    result = RECORD_QUALITY(series)
    assert result.values["count"] == series.count
    picture = render(lambda figure: RECORD_QUALITY.plot(figure, result, series, None), "svg")
    assert b">mean<" in picture


@pytest.mark.parametrize("name", ["usgs-daily/11264500", "usgs-daily/01434000"])
def test_the_floods_of_real_rivers_are_no_outliers(name):
    assert RECORD_QUALITY(reference_series(name)).values["outliers"] == 0


def test_the_misplaced_decimal_points_in_a_real_record_are_found():
    # The file has 6.38, 60.2, 5.81 about the first date, and 13.6, 1.36, 12.5 about the second.
    found = RECORD_QUALITY(reference_series("protva-daily")).tables["doubtful"]["time"]
    assert {"1965-11-14", "1974-02-24"} <= set(found)
