from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from gaugebook.plugin import InputError, Series
from gaugebook_methods.grey_forecast.gm11 import (
    GM11,
    PosteriorCheck,
    accuracy,
    posterior_check,
    relational_degree,
)
from gaugebook_methods.grey_forecast.paper import ZHENGYIXIA
from gaugebook_methods.numerics.grey_model import fit_gm11, residual_correction
from rivers import nile

flows = st.lists(st.integers(50, 500), min_size=4, max_size=25).map(lambda x: np.array(x, float))


def test_zhengyixia_gives_the_independently_computed_model():
    result = GM11(Series.annual(ZHENGYIXIA[:19], 1992, unit="10^8 m3"), horizon=3)
    assert result.values["a"] == pytest.approx(-0.0250544, abs=5e-8)
    assert result.values["u"] == pytest.approx(7.030262, abs=5e-7)
    assert result.values["accuracy"] == pytest.approx(0.81215, abs=5e-6)
    assert result.forecast.time == ["2011", "2012", "2013"]
    assert result.forecast.value == pytest.approx([11.3937, 11.6828, 11.9792], abs=5e-5)
    assert "11.39 × 10^8 m3" in result.summary


@given(flows)
def test_the_model_is_the_least_squares_solution_of_the_differential_equation(flow):
    totals = np.cumsum(flow)
    design = np.column_stack([-(totals[:-1] + totals[1:]) / 2, np.ones(flow.size - 1)])
    a, u = np.linalg.lstsq(design, flow[1:])[0]
    steps = np.arange(flow.size + 2)
    path = solve_ivp(lambda _, x: u - a * x, (0, steps[-1]), flow[:1], t_eval=steps, rtol=1e-9)
    expected = np.diff(path.y[0], prepend=0)
    assert fit_gm11(flow).values(steps.size) == pytest.approx(expected, rel=1e-5, abs=1e-3)


@given(flows, st.floats(1, 1000))
def test_the_first_value_moves_no_forecast(flow, first):
    other = np.append(first, flow[1:])
    assert fit_gm11(other).values(30)[1:] == pytest.approx(fit_gm11(flow).values(30)[1:])


def test_a_level_record_has_a_of_zero_and_passes_every_check():
    result = GM11(Series.annual([3, 7, 7, 7, 7]))
    assert result.forecast.value == [7, 7, 7]
    expected = {"a": 0, "accuracy": 1, "relational_degree": 1, "grade": "good"}
    assert {key: result.values[key] for key in expected} == expected


def test_the_checks_agree_with_hand_arithmetic():
    flow, fitted = np.array([10.0, 20, 10, 20]), np.array([10.0, 16, 12, 22])
    assert accuracy(flow, fitted) == pytest.approx(1 - (0.2 + 0.2 + 0.1) / 4)
    assert relational_degree(flow, fitted) == pytest.approx((1 + 2 / 6 + 2 / 4 + 2 / 4) / 4)
    assert posterior_check(flow, fitted) == PosteriorCheck(pytest.approx(6**0.5 / 5), 0.75)
    assert posterior_check(flow, fitted).grade == "marginal"


def test_the_correction_restores_past_residuals_and_hedges_on_the_next_sign():
    # Twice a positive residual was followed by a negative one: -2 / (2 + 2) of the size.
    residuals = np.array([0.0, 3, -3, 3, -3, 3])
    assert residual_correction(residuals) == pytest.approx([*residuals, -1.5])


@pytest.mark.parametrize("factor", [1e8, 1e-6])
def test_forecasts_scale_with_the_unit(factor):
    plain, scaled = GM11(nile()), GM11(replace(nile(), values=nile().values * factor))
    assert np.divide(scaled.forecast.value, factor) == pytest.approx(plain.forecast.value)
    flows = {name: plain.values[name] * factor for name in ("u", "forecast")}
    assert scaled.values == pytest.approx(plain.values | flows)


def test_a_poor_fit_is_flagged():
    assert "fails the residual check" in GM11(Series.annual([4, 9] * 5)).warnings[0]


def test_a_negative_solution_is_no_forecast():
    result = GM11(Series.annual([1, 1, 1, 1, 500]))
    assert result.forecast is None
    assert "no positive flow" in result.summary


def test_growth_beyond_floating_point_is_refused():
    with pytest.raises(InputError, match="overflows"):
        GM11(Series.annual([*np.ones(600), 1e9]))
