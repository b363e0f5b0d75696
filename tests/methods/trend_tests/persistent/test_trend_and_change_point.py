import math
from dataclasses import replace

import numpy as np
import pytest

from gaugebook.display.figures import render
from gaugebook.plugin import InputError, Series
from gaugebook_methods.numerics.fgn.model import simulate_fgn
from gaugebook_methods.trend_tests.persistent.methods import CHANGE_POINT, TREND
from rivers import nile

NOISE = np.random.default_rng(0).normal(size=663)
SIZES = {"trend": "slope", "change-point": "shift"}
AWKWARD = {
    "ten values": NOISE[:10],
    "alternating": [4, 9] * 5,
    "a line": 0.1 * np.arange(30),
    "a step with no noise": [1] * 20 + [3] * 10,
    "mostly dry": np.maximum(NOISE[:30] - 0.5, 0),
    "one flood": [0] * 29 + [4],
    "an outlier": np.append(5 + NOISE[:29], 1e9),
    "a lake's level": 1e4 + 0.01 * NOISE[:30],
}


@pytest.fixture(params=[TREND, CHANGE_POINT], ids=lambda method: method.name)
def method(request):
    return request.param


def limits(method, result):
    return [result.values[SIZES[method.name] + end] for end in ("_low", "", "_high")]


def test_the_nile_dropped_in_1899():
    # The means are 1097.75 and 849.97. Pettitt's p is 2 exp(-6 U² / (n³ + n²)), with U = 1617.
    found = CHANGE_POINT(nile()).values
    assert (found["year"], found["better_model"], found["significant"]) == (1899, "step", True)
    assert 1895 <= found["year_low"] < 1899 < found["year_high"] <= 1903
    assert found["shift"] == pytest.approx(-250, abs=15)
    assert found["mean_after"] - found["mean_before"] == pytest.approx(-247.78, abs=0.01)
    assert found["p_value"] < 0.01
    assert found["classical_p_value"] == pytest.approx(3.59e-7, rel=0.01)


def test_the_nile_falls_but_as_a_step():
    # pymannkendall gives p = 3.658e-5 and a Sen's slope of -2.6.
    result = TREND(nile())
    found = result.values
    assert found["slope_low"] < -2.6 < found["slope_high"] < 0
    assert found["p_value"] < 0.05
    assert found["classical_p_value"] == pytest.approx(3.658e-5, rel=1e-3)
    assert "a step in 1899 describes the record better" in result.summary


def test_verdict_interval_and_explanation_follow_alpha():
    result = TREND(nile(), alpha=0.01)
    assert not result.values["significant"]
    assert result.values["slope_high"] > 0
    assert "1% level" in result.summary
    assert "99% interval" in result.summary
    assert "Mann-Kendall finds a trend" in result.warnings[0]


def test_a_classical_false_alarm_is_explained_by_persistence(method):
    traces = simulate_fgn(0.9, 100, 6, np.random.default_rng(1))
    results = [method(Series.annual(trace)) for trace in traces]
    fooled = [r for r in results if r.values["classical_p_value"] < 0.05 <= r.values["p_value"]]
    assert len(fooled) >= 2
    for result in fooled:
        low, _, high = limits(method, result)
        assert low <= 0 <= high
        assert "takes the years as independent, but these persist" in result.warnings[0]


@pytest.mark.parametrize("factor", [1e8, 1e-6, -1])
def test_the_unit_changes_only_the_size(method, factor):
    plain, scaled = method(nile()), method(replace(nile(), values=nile().values * factor))
    assert scaled.values["p_value"] == pytest.approx(plain.values["p_value"])
    assert limits(method, scaled) == pytest.approx(
        sorted(np.multiply(limits(method, plain), factor))
    )


def test_the_slope_of_a_line_with_gaps_is_per_year():
    years = np.array([*range(1980, 1986), *range(1995, 2001)])
    result = TREND(Series.of("year", years, 2.0 * years - 3957))
    assert limits(TREND, result) == [2, 2, 2]
    assert result.values["better_model"] == "trend"


def test_a_huge_step_near_the_end_of_a_short_record_is_found_to_the_year():
    found = CHANGE_POINT(Series.annual(50 + NOISE[:20] - 30 * (np.arange(20) >= 16), 2001)).values
    assert (found["year_low"], found["year"], found["year_high"]) == (2017, 2017, 2017)
    assert found["p_value"] < 0.01
    assert found["shift"] == pytest.approx(-30, abs=1.5)


def test_a_step_within_a_gap_may_have_come_in_any_missing_year():
    values = np.concatenate([NOISE[:15], [np.nan] * 5, 20 + NOISE[15:30]])
    found = CHANGE_POINT(Series.annual(values, 1951)).values
    assert (found["year_low"], found["year"], found["year_high"]) == (1966, 1971, 1971)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_records_get_finite_findings(method, name):
    result = method(Series.annual(AWKWARD[name]))
    assert 0 <= result.values["p_value"] <= 1
    assert all(math.isfinite(v) for v in result.values.values() if isinstance(v, float))
    known = [limit for limit in limits(method, result) if limit is not None]
    assert known == sorted(known)


def test_a_small_step_in_seven_centuries_is_found():
    found = CHANGE_POINT(Series.annual(NOISE + 0.6 * (np.arange(663) >= 400), 622)).values
    assert found["significant"]
    assert found["year_low"] <= 1022 <= found["year_high"]


def test_many_dry_years_are_pointed_out(method):
    assert "values are 0" in method(Series.annual(AWKWARD["mostly dry"])).warnings[-1]


def test_the_seed_changes_nothing(method):
    assert method(nile(), seed=1) == method(nile(), seed=2)


def test_months_and_very_short_records_are_refused(method):
    with pytest.raises(InputError, match="--step year"):
        method(Series.of("month", 24000 + np.arange(120), NOISE[:120]))
    with pytest.raises(InputError, match="at least 10"):
        method(nile()[:9])


def test_the_plot_draws_its_interval(method):
    result = method(nile())
    drawn = render(lambda figure: method.plot(figure, result, nile(), method.parse({})), "svg")
    assert b"95% interval" in drawn
