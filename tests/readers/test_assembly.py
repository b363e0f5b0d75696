"""Expected means are worked out by hand, or minute by minute."""

import numpy as np
import pytest

from gaugebook.plugin import InputError, ReadOptions
from gaugebook_readers.assembly import Clock, Observations, assemble

HOUR = 3600


def observed(times, values):
    return Observations(np.array(times), np.array(values, dtype=float), np.arange(len(times)) + 2)


def daily_means(seconds, values):
    """Of readings so many seconds after the start of 1990."""
    days, seconds = np.divmod(seconds, 24 * HOUR)
    clock = Clock(seconds, np.zeros_like(seconds))
    return assemble("day", observed(19900101 + days, values), ReadOptions(), clock=clock).series


def test_equal_repeats_and_blanks_are_merged():
    made = assemble(
        "year",
        observed(10000 * np.array([1991, 1990, 1991, 1990]), [5, np.nan, 5, 4]),
        ReadOptions(),
    )
    assert made.series.values.tolist() == [4, 5]


def test_different_values_for_one_time_need_a_rule():
    given = observed(10000 * np.array([1990, 1991, 1990, 1990]), [1, 9, 2, 6])
    with pytest.raises(InputError, match=r"1990: 1 in line 2 and 2 in line 4.*--duplicates"):
        assemble("year", given, ReadOptions())
    for rule, kept in (("first", 1), ("last", 6), ("mean", 3)):
        assert assemble("year", given, ReadOptions(duplicates=rule)).series.values.tolist() == [
            kept,
            9,
        ]


@pytest.mark.parametrize("seed", range(5))
def test_daily_means_of_irregular_readings_match_a_sum_over_minutes(seed):
    rng = np.random.default_rng(seed)
    spans = rng.integers(1, 180, 200)
    flows = rng.uniform(0, 100, spans.size)
    by_minute = np.repeat(flows, spans)[: 5 * 1440]
    series = daily_means(60 * (np.cumsum(spans) - spans), flows)
    assert series.values[:5] == pytest.approx(by_minute.reshape(5, 1440).mean(axis=1))


def test_a_poorly_covered_day_is_missing_and_flagged():
    hours = np.r_[0:30, 44:72]
    series = daily_means(hours * HOUR, np.full(hours.size, 0.1))
    np.testing.assert_array_equal(series.values, [0.1, np.nan, 0.1])
    assert series.flags == ("", "incomplete", "")


def test_one_reading_a_day_before_a_logger_is_kept_as_it_is():
    hours = np.r_[7:120:24, 120:144]
    series = daily_means(hours * HOUR, [1, 2, 3, 4, 5] + [6] * 24)
    assert series.values.tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("hours", [(8, 16), (7, 17), (8, 20), (6, 12, 18), (0, 17)])
def test_a_staff_gauge_read_at_fixed_hours_keeps_each_day(hours):
    days = [0, 1, 2, 3, 5, 6, 7]
    series = daily_means(
        np.array([(24 * day + hour) * HOUR for day in days for hour in hours]),
        [100 * day + hour for day in days for hour in hours],
    )
    means = [100 * day + np.mean(hours) if day in days else np.nan for day in range(8)]
    np.testing.assert_allclose(series.values, means)


def test_a_staff_gauge_read_more_often_in_a_flood_keeps_that_day():
    hours = np.r_[8, 16, 32, 40, 56, 64, 80:89:2, 104, 112]
    series = daily_means(hours * HOUR, [1] * 6 + [4] * 5 + [2, 2])
    assert series.values.tolist() == pytest.approx([1, 1, 1, (8 * 1 + 16 * 4) / 24, 2])


@pytest.mark.parametrize("hours", [(8, 9), (8, 10), range(8, 17)])
def test_the_same_short_part_of_each_day_is_no_daily_mean(hours):
    seconds = np.array([(24 * day + hour) * HOUR for day in range(6) for hour in hours])
    assert np.isnan(daily_means(seconds, np.ones(seconds.size)).values).all()


def test_a_blank_at_a_usual_hour_leaves_its_day_incomplete():
    hours = np.sort(np.r_[8:120:24, 16:120:24])
    series = daily_means(hours * HOUR, [1, 1, 2, 2, np.nan, 3, 4, 4, 5, 5])
    np.testing.assert_array_equal(series.values, [1, 2, np.nan, 4, 5])
    assert series.flags[2] == "incomplete"
