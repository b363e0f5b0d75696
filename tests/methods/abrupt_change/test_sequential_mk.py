from itertools import permutations

import numpy as np
import pymannkendall
import pytest

from gaugebook.plugin import Series
from gaugebook_methods.abrupt_change import SEQUENTIAL_MK
from gaugebook_methods.abrupt_change.sequential_mk import (
    Crossing,
    RankCurves,
    forward_curve,
    rank_curves,
)
from rivers import nile


def test_the_nile_gives_the_independently_computed_last_uf():
    values = SEQUENTIAL_MK(nile()).values
    assert values["uf_last"] == pytest.approx(-4.1872, abs=5e-5)
    assert (values["trend"], values["uf_leaves_band"]) == ("falling", True)


def test_uf_and_ub_are_pymannkendalls_s_of_each_beginning_and_each_end():
    def standardised(flow):
        test = pymannkendall.original_test(flow)
        return test.s / test.var_s**0.5

    flow = np.random.default_rng(0).standard_normal(25)
    curves = rank_curves(flow)
    assert curves.uf == pytest.approx([0, *(standardised(flow[:k]) for k in range(2, 26))])
    assert curves.ub == pytest.approx([*(standardised(flow[k:]) for k in range(24)), 0])


def test_uf_has_mean_zero_and_variance_one_over_all_orders():
    curves = np.array([forward_curve(np.array(order, float)) for order in permutations(range(5))])
    assert curves.mean(axis=0) == pytest.approx(np.zeros(5), abs=1e-12)
    assert curves.var(axis=0) == pytest.approx([0, 1, 1, 1, 1])


def test_curves_cross_where_they_change_places_and_not_where_they_touch():
    uf = np.array([1.0, 0, 1, 0, -1, 4, 3, 0.5, -0.5])
    ub = np.array([0.0, 0, 0, 0, 0, 5, 1, 0.0, 0.5])
    assert RankCurves(uf, ub, 1.96, 0).crossings() == [
        Crossing(3, 0.0, inside_band=True, leaves_band=True),
        Crossing(6, pytest.approx(11 / 3), inside_band=False, leaves_band=True),
        Crossing(8, pytest.approx(1 / 6), inside_band=True, leaves_band=False),
    ]


def test_a_straight_line_crosses_in_the_middle_outside_the_band():
    result = SEQUENTIAL_MK(Series.annual(np.arange(21), 1900))
    assert "only outside the band, in 1910" in result.summary
    # UF of a line is sqrt(4.5 k (k - 1) / (2k + 5)): 1.57 at k = 3 and 2.04 at k = 4.
    assert result.tables["spans"] == {
        "time": ["1901", "1903"],
        "until": ["1902", "1920"],
        "direction": ["rising", "rising"],
        "outside_band": [False, True],
    }


def test_the_band_and_the_verdict_follow_alpha():
    assert SEQUENTIAL_MK(nile(), alpha=0.01).values["critical"] == pytest.approx(2.5758, abs=1e-4)
    zigzag = Series.annual([3, 1, 2, 7, 5, 4, 10, 6, 9, 8])
    assert SEQUENTIAL_MK(zigzag).values["trend"] == "rising"
    assert SEQUENTIAL_MK(zigzag, alpha=0.01).values["trend"] == "none"


def test_ties_that_look_like_a_fall_are_flagged():
    result = SEQUENTIAL_MK(Series.annual([0, 0, 5, 0, 0] * 8))
    assert result.values["trend"] == "falling"
    assert f"lowers the last UF by {-result.values['uf_last']:.2f}" in result.warnings[0]
