import numpy as np
import pytest
from scipy.signal import lfilter

from gaugebook.display.figures import render
from gaugebook.plugin import InputError, Series
from gaugebook_methods.wavelet_chains import PAPER, WTMM_CYCLES
from rivers import nile


def planted(period, stations=16, amplitude=1.0, seed=0):
    rng = np.random.default_rng(seed)
    noise = 0.6 * rng.standard_normal(100) + 0.8 * rng.standard_normal((stations, 100))
    cycle = amplitude * np.sin(2 * np.pi * (np.arange(100) / period + rng.random()))
    return [Series.annual(flow, 1900) for flow in 10 + cycle + noise]


@pytest.mark.parametrize("period", [8, 12, 16, 20])
def test_a_cycle_planted_in_16_noisy_stations_is_found(period):
    result = WTMM_CYCLES(planted(period, seed=period), replicates=99)
    values = result.values
    assert (values["eta"], values["period"]) == (period / 4, period)
    assert values["paper_period"] == 0.75 * period
    assert values["p_value"] <= 0.02
    assert f"cycle of about {period} years" in result.summary


def test_a_cycle_is_found_in_stations_whose_periods_differ():
    stations = [one[3 * k : 55 + 3 * k] for k, one in enumerate(planted(12, amplitude=1.5))]
    result = WTMM_CYCLES(stations, replicates=99, max_eta=6)
    assert (result.values["period"], result.values["significant"]) == (12, True)
    assert result.tables["histograms"]["time"] == [str(year) for year in range(1906, 1994)]


def test_one_river_shows_a_strong_cycle_and_its_period_between_the_slopes():
    values = WTMM_CYCLES(planted(11.3, stations=1, amplitude=3)).values
    assert values["p_value"] < 0.01
    assert values["fine_period"] == pytest.approx(11.3, abs=0.2)


def test_stations_that_share_a_persistent_climate_rarely_pass_for_a_cycle():
    rng = np.random.default_rng(1)
    p_values = []
    for trial in range(60):
        flows = lfilter([0.7], [1, -0.7], rng.standard_normal(70)) + rng.standard_normal((4, 70))
        stations = [Series.annual(flow, 1900)[5 * k :] for k, flow in enumerate(flows)]
        p_values.append(WTMM_CYCLES(stations, seed=trial, replicates=19).values["p_value"])
    # Uniform p-values would give 3 of 60 at 0.05, more than 7 once in 100, and a mean near 0.5.
    assert np.count_nonzero(np.array(p_values) <= 0.05) <= 7
    assert 0.4 < np.mean(p_values) < 0.7


def test_one_river_without_a_cycle_is_warned_of_the_low_power():
    result = WTMM_CYCLES(nile(), replicates=99)
    assert result.summary.startswith("No cycle of 4 to 24 years")
    assert any("little power" in warning for warning in result.warnings)


@pytest.mark.parametrize("years", [30, 60, 100])
def test_a_straight_line_and_a_step_are_not_cycles(years):
    for flow in (np.arange(years), np.arange(years) > years / 2):
        assert not WTMM_CYCLES(Series.annual(flow), replicates=99).values["significant"]


def test_a_long_record_is_told_which_gamma_keeps_short_cycles():
    rng = np.random.default_rng(2)
    series = Series.annual(2 * np.sin(2 * np.pi * np.arange(400) / 12) + rng.standard_normal(400))
    assert "gamma=0.05" in WTMM_CYCLES(series, replicates=19).warnings[-1]
    values = WTMM_CYCLES(series, replicates=39, gamma=0.05).values
    assert (values["period"], values["significant"]) == (12, True)


def test_a_rerun_is_identical_and_units_change_nothing():
    plain = WTMM_CYCLES(nile(), replicates=99)
    assert WTMM_CYCLES(nile(), replicates=99) == plain
    for factor in (1e8, 1e-6):
        scaled = Series.annual(factor * nile().values, 1871)
        assert WTMM_CYCLES(scaled, replicates=99).values == plain.values


def test_the_verdict_and_the_band_follow_alpha():
    loose, strict = (WTMM_CYCLES(nile(), replicates=99, alpha=alpha) for alpha in (0.5, 0.01))
    assert "1% level" in strict.summary
    highs = [np.array(one.tables["evidence"]["noise_phi_high"]) for one in (loose, strict)]
    assert (highs[1][1:] > highs[0][1:]).all()


def test_copies_of_a_record_and_records_that_never_overlap_give_a_p_value():
    apart = [nile()[:40], nile()[60:]]
    for stations in ([nile(), nile()], apart):
        assert 0.05 < WTMM_CYCLES(stations, replicates=39).values["p_value"] <= 1


@pytest.mark.parametrize(
    ("stations", "params", "message"),
    [
        ([nile()], {"gamma": 0.99}, "No chain"),
        ([Series.annual(np.tile([4.0, 9.0], 25))], {}, "swing of under 3 years"),
        ([nile()], {"max_eta": 15}, "the limit is 14"),
        ([nile()], {"alpha": 0.001}, "replicates=999 or more"),
        ([nile()] * 501, {}, "limit for wtmm-cycles is 500"),
        ([nile()] * 100, {"replicates": 9999}, "at most replicates=5000"),
        ([nile(), Series.annual(nile().values, 1)], {}, "1,500 years"),
    ],
)
def test_what_cannot_be_tested_is_refused_with_the_reason(stations, params, message):
    with pytest.raises(InputError, match=message):
        WTMM_CYCLES(stations, **params)


@pytest.mark.parametrize(("years", "has_windows"), [(100, True), (30, False)])
def test_the_plot_shows_moving_windows_where_the_record_holds_one(years, has_windows):
    stations = (nile()[:years],)
    result, params = WTMM_CYCLES(stations, replicates=19), WTMM_CYCLES.parse({})
    svg = render(lambda figure: WTMM_CYCLES.plot(figure, result, stations, params), "svg")
    assert b"whole span" in svg
    assert (b"Windows of 20 years" in svg) == has_windows


def test_the_papers_period_is_an_erratum_and_its_records_are_not_to_be_had():
    outcomes = {figure.item: figure.outcome for figure in PAPER.figures(None)}
    assert [outcome for item, outcome in outcomes.items() if "sinusoid" in item] == ["erratum"] * 4
    assert {outcome for item, outcome in outcomes.items() if "Figure" in item} == {"no-data"}
    assert "differs" not in outcomes.values()
