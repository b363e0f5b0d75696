import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gaugebook.plugin import InputError, Series
from gaugebook_methods.abrupt_change import PAPER, SLIDING_T
from gaugebook_methods.abrupt_change.sliding_t import search_probability
from rivers import nile


def test_the_nile_changes_at_1899_whether_named_or_searched_for():
    named, searched = SLIDING_T(nile(), year=1899).values, SLIDING_T(nile()).values
    assert named["t"] == pytest.approx(6.6280, abs=5e-5)
    assert (searched["year"], searched["t"]) == (1899, named["t"])
    assert searched["p_value"] > 10 * named["p_value"]


def test_every_year_agrees_with_scipy_and_windows_shorten_at_the_ends():
    flow = nile().values[:30]
    table = SLIDING_T(nile()[:30], before=8, after=5, alpha=0.01).tables["tests"]
    tests = [stats.ttest_ind(flow[max(0, k - 8) : k], flow[k : k + 5]) for k in range(2, 29)]
    assert table["t"] == pytest.approx([test.statistic for test in tests])
    assert table["critical"] == pytest.approx([stats.t.ppf(0.995, test.df) for test in tests])
    assert table["significant"] == [test.pvalue < 0.01 for test in tests]


def test_the_printed_critical_values_match_and_equation_9_is_an_erratum():
    figures = [one for one in PAPER.figures(None) if one.outcome != "no-data"]
    assert {2.101, 2.160, 1.96} <= {one.printed for one in figures if one.outcome == "matches"}
    others = [(one.item[:10], one.outcome) for one in figures if one.outcome != "matches"]
    assert others == [("Equation 9", "erratum")]


def test_the_p_value_of_a_search_keeps_its_level():
    noise = np.random.default_rng(1).standard_normal((40, 1500))
    tests = [stats.ttest_ind(noise[max(0, k - 10) : k], noise[k : k + 10]) for k in range(2, 39)]
    least = np.min([test.pvalue for test in tests], axis=0)
    alarms = [search_probability(p, 40, 10, 10).value < 0.1 for p in least]
    assert np.mean(alarms) == pytest.approx(0.1, abs=0.03)


def test_constant_windows_give_zero_or_infinity():
    result = SLIDING_T(Series.annual([0.1] * 15 + [0.7] * 15, 1901))
    assert (result.values["year"], result.values["t"]) == (1916, -math.inf)
    assert result.tables["tests"]["t"][:3] == [0, 0, 0]


def test_units_and_offsets_change_no_t():
    moved = replace(nile(), values=nile().values * 1e-6 + 1)
    assert SLIDING_T(moved).tables["tests"]["t"] == pytest.approx(
        SLIDING_T(nile()).tables["tests"]["t"], abs=1e-8
    )


@pytest.mark.parametrize("year", [1800, 1872, 1970])
def test_a_year_without_two_windows_is_refused(year):
    with pytest.raises(InputError, match="from 1873 to 1969"):
        SLIDING_T(nile(), year=year)
