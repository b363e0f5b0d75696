from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gaugebook.plugin import InputError, Series
from gaugebook_methods.grey_forecast.hurst_blocks import (
    HURST_BLOCKS,
    BlockCurve,
    block_curve,
    mean_cycle,
    v_turning_points,
)
from rivers import nile


def by_the_equations(flow, n):
    blocks = [flow[start : start + n] for start in range(0, len(flow) - n + 1, n)]
    return np.mean([np.ptp(np.cumsum(block - block.mean())) / block.std() for block in blocks])


@pytest.mark.parametrize("lengths", [None, [30, 3, 5, 6, 10, 12, 20]])
def test_h_is_scipys_slope_through_the_mean_ranges(lengths):
    used = sorted(lengths or range(3, 34))
    ranges = [by_the_equations(nile().values, n) for n in used]
    line = stats.linregress(np.log(used), np.log(ranges))
    result = HURST_BLOCKS(nile(), lengths=lengths)
    assert result.values["h"] == pytest.approx(line.slope)
    assert result.values["r_squared"] == pytest.approx(line.rvalue**2)
    assert result.tables["blocks"]["v"] == pytest.approx(ranges / np.sqrt(used))


def test_the_cycle_is_the_turning_point_with_the_highest_h_among_good_fits():
    lengths = np.arange(3, 11)
    v = np.array([1.0, 1.02, 1.04, 1.03, 1.02, 2.5, 1.0, 0.9])
    points = v_turning_points(BlockCurve(lengths, np.ones(8), v * np.sqrt(lengths)))
    assert [(point.length, point.is_peak) for point in points] == [(5, True), (7, False), (8, True)]
    assert mean_cycle(points, 0.95).length == 5
    assert mean_cycle(points, 0.0).length == 8
    assert mean_cycle(points, 1.0) is None


def test_a_planted_cycle_turns_v_near_its_period():
    wave = Series.annual(np.sin(2 * np.pi * np.arange(300) / 20))
    assert 15 <= HURST_BLOCKS(wave).values["cycle"] <= 25


def test_a_straight_line_has_no_cycle():
    result = HURST_BLOCKS(Series.annual(np.arange(60)))
    assert result.values["cycle"] is None
    assert "no mean cycle" in result.summary


def test_the_range_holds_its_share_of_independent_records():
    values = HURST_BLOCKS(nile()[:45], alpha=0.2).values
    noise = np.random.default_rng(1).standard_normal((400, 45))
    slopes = np.array([block_curve(row, range(3, 16)).line().slope for row in noise])
    within = (slopes > values["independent_h_low"]) & (slopes < values["independent_h_high"])
    assert within.mean() == pytest.approx(0.8, abs=0.07)


def test_units_and_offsets_change_nothing():
    moved = replace(nile(), values=nile().values * 1e-6 - 3)
    assert HURST_BLOCKS(moved).values == pytest.approx(HURST_BLOCKS(nile()).values)


def test_blocks_of_equal_values_are_left_out_and_counted():
    flow = np.append(np.zeros(4), nile().values[:26])
    result = HURST_BLOCKS(Series.annual(flow))
    assert result.tables["blocks"]["blocks"][:3] == [9, 6, 6]
    assert "2 left out" in result.warnings[-1]


@pytest.mark.parametrize(
    ("lengths", "message"), [([3, 5, 101], "too few for a block of 101"), ([3, 3, 5], "different")]
)
def test_unusable_lengths_are_refused(lengths, message):
    with pytest.raises(InputError, match=message):
        HURST_BLOCKS(nile(), lengths=lengths)
