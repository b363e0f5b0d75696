import numpy as np
import pytest

from gaugebook import Series
from gaugebook.importing.plausibility import doubts
from rivers import nile, read_series, reference_path


def scaled(series, start, factor):
    values = series.values.copy()
    values[start:] *= factor
    return Series.of(series.step, series.times, values)


def seasonal_days(years):
    days = np.arange(365 * years)
    noise = np.random.default_rng(3).normal(0, 0.7, days.size)
    return Series.of("day", days, np.exp(3 * np.sin(2 * np.pi * days / 365.25) + noise))


def test_a_change_of_unit_is_noticed_with_its_year():
    (doubt,) = doubts(scaled(nile(), 60, 35.3), "flow")
    assert "From about 1931" in doubt
    assert "larger" in doubt


@pytest.mark.parametrize("start", [365 * 10, 365 * 10 + 180, 365 * 19])
def test_a_change_of_scale_is_told_from_the_seasons(start):
    record = seasonal_days(20)
    assert doubts(record, "flow") == []
    assert "smaller" in doubts(scaled(record, start, 1 / 1000), "flow")[0]


def test_negative_flows_are_doubted_but_negative_stages_are_not():
    series = Series.annual([5, -8, 6], 1900)
    assert "1 value is negative (1901)" in doubts(series, "flow")[0]
    assert doubts(series, "stage") == []


def test_real_rivers_raise_no_doubt():
    paths = [path for path in reference_path("series").rglob("*.csv") if path.stem != "index"]
    found = [doubt for path in paths for doubt in doubts(read_series(path), "stage")]
    assert paths
    assert found == []


def test_a_value_far_beyond_all_others_is_doubted_but_a_great_flood_is_not():
    record = nile()
    values = record.values.copy()
    values[10] = 20 * values.max()
    assert doubts(Series.of("year", record.times, values), "flow") == []
    values[10] = 995_000
    (doubt,) = doubts(Series.of("year", record.times, values), "flow")
    assert doubt.startswith("995,000 (1881) is over 100 times")
