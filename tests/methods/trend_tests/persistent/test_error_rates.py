"""A small, seeded part of benchmarks/trend_error_rates.py."""

import numpy as np
import pytest

from gaugebook_methods.numerics.arma.model import Arma, simulate_arma
from gaugebook_methods.numerics.fgn.model import simulate_fgn
from gaugebook_methods.trend_tests.persistent.effect import estimate_effect, sign_evidence
from gaugebook_methods.trend_tests.persistent.shape import change_shapes
from gaugebook_methods.trend_tests.persistent.step_search import step_p_values


def trend(records, years):
    return sign_evidence(records, years, 1.0 * years).p_value


def step(records, years):
    return step_p_values(records, years, change_shapes(records, years))


def noise(process, n, count):
    rng = np.random.default_rng(11)
    if process == "AR":
        return simulate_arma(Arma(ar=(0.5,)), n, count, rng).T
    return simulate_fgn(process, n, count, rng).T


@pytest.mark.parametrize("test", [trend, step])
@pytest.mark.parametrize(
    ("process", "n", "most"),
    [(0.5, 50, 0.08), ("AR", 50, 0.08), (0.7, 50, 0.08), (0.8, 100, 0.08), (0.9, 50, 0.1)],
)
def test_false_alarms_stay_rare_in_log_normal_flows_with_gaps(test, process, n, most):
    years = np.delete(np.arange(n), np.arange(3, n, 10))
    flows = np.exp(noise(process, n, 400))[years]
    assert np.mean(test(flows, years) < 0.05) <= most


def test_dry_years_do_not_raise_false_steps():
    traces = noise(0.8, 50, 400)
    flows = np.maximum(traces - np.quantile(traces, 0.7, axis=0), 0)
    assert np.mean(step(flows, np.arange(50)) < 0.05) <= 0.08


@pytest.mark.parametrize(
    ("test", "change"), [(trend, np.linspace(0, 1.5, 100)), (step, np.repeat([0, 1.5], 50))]
)
def test_a_change_of_one_and_a_half_deviations_is_found(test, change):
    records = noise(0.5, 100, 300) + change[:, None]
    assert np.mean(test(records, np.arange(100)) < 0.05) >= 0.9


def test_the_interval_of_the_slope_covers_the_truth_in_skewed_persistent_noise():
    years = np.arange(30)
    records = np.exp(noise(0.75, 30, 80)) + 0.05 * years[:, None]
    slopes = [estimate_effect(values, years, 1.0 * years, 0.1) for values in records.T]
    assert 0.84 <= np.mean([slope.low <= 0.05 <= slope.high for slope in slopes]) <= 0.97
    assert np.median([slope.size for slope in slopes]) == pytest.approx(0.05, abs=0.01)


def test_the_interval_of_the_year_covers_the_truth():
    shapes = change_shapes(
        noise(0.6, 60, 300) + np.repeat([0, 2], [40, 20])[:, None], np.arange(60)
    )
    likely = [shape.interval(0.05) for shape in shapes]
    assert np.mean([positions[0] <= 40 <= positions[-1] for positions in likely]) >= 0.93
    assert np.median([len(positions) for positions in likely]) < 15


def test_steps_and_trends_are_told_apart():
    years = np.arange(80)
    for change, is_step in ((3.0 * (years >= 30), True), (years / 16, False)):
        shapes = change_shapes(noise(0.5, 80, 100) + change[:, None], years)
        assert np.mean([(shape.step_probability > 0.5) == is_step for shape in shapes]) >= 0.95
