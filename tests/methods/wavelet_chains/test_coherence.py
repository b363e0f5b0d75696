import numpy as np
import pytest

from gaugebook_methods.wavelet_chains import coherence
from gaugebook_methods.wavelet_chains.chains import Starts
from gaugebook_methods.wavelet_chains.group import AnnualFlows, Group
from gaugebook_methods.wavelet_chains.regimes import PhiCurve, Regimes, read_regimes


def test_phi_is_equation_5_with_its_bracket_mended():
    rng = np.random.default_rng(0)
    starts = Starts(np.zeros(300, int), rng.integers(4, size=300), rng.uniform(1900, 1979, 300))
    edges = np.arange(1899.5, 1980)
    counts = np.array([np.histogram(starts.time[starts.kind == k], edges)[0] for k in range(4)])
    first, last = 10, 50
    expected = [
        np.mean(
            [
                abs(sum(counts[kind, k + eta * kind] - counts[kind].mean() for kind in range(4)))
                / 4
                for k in range(first, last - 3 * eta + 1)
            ]
        )
        for eta in range(7)
    ]
    years = range(1900, 1980)
    found = coherence.phi(starts, 1, years, years[first : last + 1], np.arange(7.0))
    assert found[0] == pytest.approx(expected)
    assert (coherence.histograms(starts, 1, years)[0] == counts).all()


def test_recurrence_counts_every_start_of_a_cycle_and_none_of_one_run_backwards():
    counts = np.zeros((1, 4, 60), dtype=int)
    for kind in range(4):
        counts[0, kind, 3 * kind :: 12] = 1
    assert coherence.recurrence(counts, np.array([12.0])) == pytest.approx(20)
    assert coherence.recurrence(counts[:, ::-1], np.array([12.0])) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("period", [8, 10, 12, 16, 20])
def test_phi_of_a_sinusoid_is_highest_at_a_quarter_of_its_period(period):
    group = Group((AnnualFlows(1900, np.sin(2 * np.pi * np.arange(100) / period + 0.1)),))
    assert read_regimes(group, 6).curves[0].highest_eta == period / 4


def test_spans_are_those_of_the_papers_figure_4():
    group = Group((AnnualFlows(1885, np.random.default_rng(1).standard_normal(100)),))
    curves = read_regimes(group, group.usual_max_eta).curves
    spans = [(curve.span, curve.years[0], curve.years[-1]) for curve in curves]
    assert spans[:3] == [("whole", 1891, 1978), ("half", 1891, 1935), ("half", 1935, 1978)]
    assert {("30 years", 1920, 1950), ("20 years", 1950, 1970)} < set(spans)
    assert {curve.etas[-1] for curve in curves} == {6}


def test_the_halves_follow_a_change_of_period():
    years = np.arange(100)
    flow = np.sin(2 * np.pi * np.where(years < 48, years / 8, years / 16) + 0.1)
    _, early, late, *_ = read_regimes(Group((AnnualFlows(1900, flow),)), 6).curves
    assert (early.highest_eta, late.highest_eta) == (2, 4)


def curve(start, phi):
    return PhiCurve("20 years", range(start, start + 21), np.arange(4.0), np.array(phi, float))


def test_peaks_are_local_maxima_and_the_last_eta_may_be_one():
    assert list(curve(1900, [1, 3, 2, 4]).peaks()) == [1, 3]
    assert list(curve(1900, [4, 3, 2, 1]).peaks()) == []


def test_overlapping_windows_of_chaos_are_joined_and_a_flat_phi_is_not_chaos():
    chaos, order, flat = [4, 3, 2, 1], [1, 3, 2, 1], [1, 1, 1, 1]
    shapes = [chaos, chaos, order, flat, order, chaos]
    curves = tuple(curve(1900 + 10 * place, phi) for place, phi in enumerate(shapes))
    regimes = Regimes(range(1900, 1980), None, None, None, curves)
    assert regimes.chaos("20 years") == [range(1900, 1931), range(1950, 1971)]


def test_a_span_without_bifurcations_lies_where_one_could_have_been_seen():
    bifurcations = np.zeros(50, dtype=int)
    bifurcations[[12, 13, 26, 33, 34]] = 1
    stations = np.repeat([0, 1, 0], [5, 35, 10])
    regimes = Regimes(range(1900, 1950), None, bifurcations, stations, ())
    assert regimes.without_bifurcations(10) == [range(1914, 1926)]
    assert regimes.without_bifurcations(10, most=1) == [range(1913, 1933)]
    assert regimes.without_bifurcations(51) == []
