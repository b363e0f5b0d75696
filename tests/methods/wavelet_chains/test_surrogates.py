import numpy as np
import pytest
from scipy.signal import lfilter

from gaugebook_methods.numerics.fgn.model import simulate_fgn
from gaugebook_methods.wavelet_chains.group import AnnualFlows, Group
from gaugebook_methods.wavelet_chains.surrogates import MEMORY_MODELS, Surrogates


def draw(*records):
    return Surrogates(Group(records)).draw(100, np.random.default_rng(0))


def correlation(one, other):
    return np.mean(
        [np.corrcoef(a, b)[0, 1] for a, b in zip(*np.atleast_2d(one, other), strict=True)]
    )


def test_surrogates_hold_the_stations_own_values_with_their_zeros():
    flow = np.random.default_rng(1).lognormal(size=60).round()
    (drawn,) = draw(AnnualFlows(1900, flow))
    assert np.allclose(np.sort(drawn), np.sort(flow - flow.mean()))


def test_each_station_keeps_its_own_short_and_long_memory():
    rng = np.random.default_rng(2)
    flows = [
        rng.standard_normal(600),
        lfilter([1], [1, -0.6], rng.standard_normal(600)),
        simulate_fgn(0.85, 600, 1, rng)[0],
    ]
    drawn = draw(*(AnnualFlows(1000, flow) for flow in flows))
    # At lags 1 and 8. FGN has 0.62 and 0.32, of which a sample's mean takes up 600^-0.3 = 0.15.
    expected = [(0, 0), (0.6, 0.6**8), (0.47 / 0.85, 0.17 / 0.85)]
    for of_process, traces in zip(expected, drawn, strict=True):
        for lag, own in zip((1, 8), of_process, strict=True):
            assert correlation(traces[:, lag:], traces[:, :-lag]) == pytest.approx(own, abs=0.09)


def test_stations_stay_correlated_in_the_years_that_they_share():
    rng = np.random.default_rng(3)
    flows = 2 * rng.standard_normal(300) + rng.standard_normal((3, 300))
    early, whole, late = draw(
        AnnualFlows(1700, flows[0, :150]),
        AnnualFlows(1700, flows[1]),
        AnnualFlows(1850, -flows[2, 150:]),
    )
    assert correlation(early, whole[:, :150]) == pytest.approx(0.8, abs=0.08)
    assert correlation(late, whole[:, 150:]) == pytest.approx(-0.8, abs=0.08)


def test_stations_that_share_only_slow_swings_go_on_doing_so():
    rng = np.random.default_rng(4)
    flows = lfilter([0.6], [1, -0.8], rng.standard_normal(600)) + rng.standard_normal((2, 600))
    one, other = draw(AnnualFlows(1000, flows[0]), AnnualFlows(1000, flows[1]))
    decades = [traces.reshape(100, 60, 10).mean(axis=2) for traces in (one, other)]
    assert correlation(*decades) > 0.55
    assert correlation(np.diff(one), np.diff(other)) < 0.3


def test_no_memory_model_has_a_spectral_peak():
    lags = np.arange(2000)
    # The taper keeps the truncation of a long memory from rippling the spectrum.
    spectra = np.fft.hfft(MEMORY_MODELS.autocorrelations(2000) * np.exp(-((lags / 400) ** 2)))
    for steps in np.diff(spectra[:, :2000]):
        assert (steps < 1e-7).all() or (steps > -1e-7).all()
