import math

import pytest

from gaugebook_methods.presentation.phrases import amount, from_to, interval, say_p


def test_an_amount_keeps_clear_of_its_unit_and_shows_no_false_precision():
    assert amount(919.35, "10^8 m3") == "919 × 10^8 m3"
    assert amount(14_737_285, "acre-ft", signed=True) == "+14,700,000 acre-ft"
    assert amount(-2.6, "") == "-2.6"


def test_two_levels_of_a_lake_are_told_apart():
    assert from_to(176.214, 176.391, "m") == "from 176.21 to 176.39 m"


def test_an_open_interval_says_so():
    assert interval(-math.inf, 2.5, 0.01) == "99% interval no limit to 2.5"


@pytest.mark.parametrize(
    ("p_value", "text"),
    [(0.0504, "p = 0.0504"), (0.04996, "p = 0.04996"), (0.05, "p = 0.05"), (0.0312, "p = 0.031")],
)
def test_a_p_value_shows_its_side_of_alpha(p_value, text):
    assert say_p(p_value, 0.05) == text
