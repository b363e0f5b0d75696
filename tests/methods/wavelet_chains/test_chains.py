import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve
from scipy.special import eval_hermite

from gaugebook_methods.wavelet_chains.chains import long_chain_starts, trace_chains
from gaugebook_methods.wavelet_chains.skeleton import FALL, MAXIMUM, MINIMUM, RISE
from gaugebook_methods.wavelet_chains.smoothing import ScaleRegion, Smoother, detrended
from rivers import nile


def summed(record, order, time, scale):
    """The n-th derivative of equation 1, summed term by term round the circle."""
    u = (time - np.arange(-record.size, 2 * record.size)) / scale
    kernel = (-1 / scale) ** order * eval_hermite(order, u) * np.exp(-(u**2))
    return kernel @ np.tile(record, 3) / (scale * np.sqrt(np.pi))


def noise(seed, *shape):
    return detrended(np.random.default_rng(seed).standard_normal(shape), 0)


@pytest.mark.parametrize("length", [60, 61])
@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("scale", [2.0, 7.3])
def test_smoothing_equals_the_sum_over_the_kernel(length, order, scale):
    record = noise(1, length)
    curve = Smoother(record).derivative(order, scale)
    times = np.linspace(0, length, curve.size, endpoint=False)
    expected = [scale**order * summed(record, order, time, scale) for time in times]
    assert curve == pytest.approx(expected, abs=1e-12)


def test_a_trend_is_taken_off_as_numpy_fits_it():
    flow, years = nile().values, np.arange(100)
    assert detrended(flow, 3) == pytest.approx(flow - np.polyval(np.polyfit(years, flow, 3), years))


def test_a_sinusoid_has_upright_chains_a_quarter_period_apart():
    traced = trace_chains(-np.cos(2 * np.pi * (np.arange(120) - 0.3) / 20))
    # Long chains stand more than 3 * 0.2 * 119 / 6 = 11.9 steps from either end.
    quarters = np.arange(3, 22)
    assert [chain.kind for chain in traced.long_chains] == list(quarters % 4)
    for chain, quarter in zip(traced.long_chains, quarters, strict=True):
        assert chain.times == pytest.approx(0.3 + 5 * quarter, abs=0.02)
    assert not traced.bifurcations


def test_a_step_between_two_plateaus_lasts_to_the_top_scale():
    high, chain, low = trace_chains(np.repeat([1.0, -1.0], 50)).long_chains
    assert (high.kind, chain.kind, low.kind) == (MAXIMUM, FALL, MINIMUM)
    assert chain.times == pytest.approx(49.5, abs=0.01)
    assert chain.scales[-1] > 0.95 * 99 / 6


def test_the_minimum_of_a_dry_spell_starts_at_its_middle():
    flow = np.zeros(600)
    flow[[250, 350]] = 1
    chains = trace_chains(detrended(flow, 0)).long_chains
    assert [chain.kind for chain in chains] == [RISE, MAXIMUM, FALL, MINIMUM, RISE, MAXIMUM, FALL]
    assert chains[3].times[0] == pytest.approx(300, abs=0.3)


def test_a_lone_flood_has_flanks_that_spread_with_the_scale():
    # exp(-t^2 / a^2) is steepest at t = a / sqrt(2) on either side.
    rise, peak, fall = trace_chains(detrended(np.eye(101)[50], 0)).long_chains
    assert (rise.kind, peak.kind, fall.kind) == (RISE, MAXIMUM, FALL)
    assert rise.times == pytest.approx(50 - rise.scales / np.sqrt(2), abs=0.05)
    assert fall.times == pytest.approx(50 + fall.scales / np.sqrt(2), abs=0.05)


@pytest.mark.parametrize("record", [detrended(nile().values, 0), noise(2, 100), noise(3, 141)])
def test_each_chain_leads_down_to_its_start_along_the_exact_curve(record):
    # By the heat equation a zero of the n-th derivative f moves at dt/da = -(a/2) f''/f'.
    for chain in trace_chains(record).long_chains:
        order = 1 if chain.kind in (MINIMUM, MAXIMUM) else 2

        def drift(scale, time, order=order):
            slope, bend = (summed(record, order + more, time[0], scale) for more in (1, 2))
            return [-scale / 2 * bend / slope]

        time, scale = chain.times[-2], chain.scales[-2]
        top = brentq(lambda t, n=order, a=scale: summed(record, n, t, a), time - 0.3, time + 0.3)
        start = solve_ivp(drift, (scale, 2), [top], rtol=1e-7).y[0, -1]
        assert chain.times[0] == pytest.approx(start, abs=0.05)


def test_rises_climb_falls_drop_and_no_chain_enters_a_dead_zone():
    record = noise(4, 150)
    for chain in trace_chains(record, 0.1).long_chains:
        assert (np.minimum(chain.times, 149 - chain.times) > 3 * chain.scales).all()
        assert chain.scales[-1] >= 0.1 * 149 / 6 - 1e-9
        order, sign = {MINIMUM: (2, 1), RISE: (1, 1), MAXIMUM: (2, -1), FALL: (1, -1)}[chain.kind]
        assert sign * summed(record, order, chain.times[-1], chain.scales[-1]) > 0


def test_a_bifurcation_is_where_slope_and_curvature_vanish_together():
    record = detrended(nile().values, 0)
    traced = trace_chains(record)
    assert traced.bifurcations
    for point in traced.bifurcations:
        exact = fsolve(
            lambda at: [summed(record, order, *at) for order in (1, 2)], [point.time, point.scale]
        )
        assert point.time == pytest.approx(exact[0], abs=0.2)
        assert point.scale == pytest.approx(exact[1], rel=0.02)
        assert {traced.long_chains[number].kind for number in point.chains} == {MINIMUM, MAXIMUM}


def test_every_minimum_and_maximum_ends_at_a_bifurcation_or_a_dead_zone():
    for record in noise(5, 10, 100):
        traced = trace_chains(record)
        met = {number for point in traced.bifurcations for number in point.chains}
        for number, chain in enumerate(traced.long_chains):
            if chain.kind in (MINIMUM, MAXIMUM) and number not in met:
                assert min(chain.times[-1], 99 - chain.times[-1]) < 3.6 * chain.scales[-1]


def test_white_noise_has_as_many_long_chains_as_rices_formula_gives():
    found = long_chain_starts(noise(6, 400, 100)).time.size / 400
    assert found == pytest.approx(ScaleRegion(100, 0.2).white_noise_chains, rel=0.02)


@pytest.mark.parametrize("length", [30, 100])
def test_records_traced_together_start_where_each_does_alone(length):
    records = noise(7, 5, length)
    together = long_chain_starts(records)
    for row, record in enumerate(records):
        alone = [chain.times[0] for chain in trace_chains(record).long_chains]
        assert np.sort(together.time[together.record == row]) == pytest.approx(alone)
