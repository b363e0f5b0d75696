from dataclasses import replace

import numpy as np
import pytest

from gaugebook.plugin import InputError, Series
from gaugebook_methods.abrupt_change import HURST_EXPANDING
from gaugebook_methods.abrupt_change.hurst_expanding import expanding_hurst
from rivers import nile


def test_the_nile_gives_the_independently_computed_h_and_is_flagged():
    result = HURST_EXPANDING(nile())
    assert result.values["h"] == pytest.approx(1.0428, abs=5e-5)
    assert "may not be stationary" in result.warnings[0]
    assert "lies above" in result.summary


def test_the_range_holds_its_share_of_independent_records_and_is_not_about_a_half():
    values = HURST_EXPANDING(nile()[:30], alpha=0.2).values
    noise = np.random.default_rng(1).standard_normal((400, 30))
    slopes = np.array([expanding_hurst(row).h for row in noise])
    within = (slopes > values["independent_h_low"]) & (slopes < values["independent_h_high"])
    assert within.mean() == pytest.approx(0.8, abs=0.07)
    assert values["independent_h"] > 0.58


def test_units_and_offsets_change_nothing():
    moved = replace(nile(), values=nile().values * 1e8 - 1e11)
    assert HURST_EXPANDING(moved).values == pytest.approx(HURST_EXPANDING(nile()).values)


def test_equal_first_values_are_passed_over():
    result = HURST_EXPANDING(Series.annual([0.1, 0.1, 0.1, *nile().values[:20]]))
    assert result.tables["rescaled_ranges"]["length"][0] == 4
    assert any("first 3 values are equal" in line for line in result.warnings)
    with pytest.raises(InputError, match="first 11 of the 12 values are equal"):
        HURST_EXPANDING(Series.annual([0] * 11 + [1]))
