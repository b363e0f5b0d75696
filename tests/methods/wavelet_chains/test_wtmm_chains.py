import numpy as np
import pytest

from gaugebook.display.figures import render
from gaugebook.plugin import InputError, Series
from gaugebook_methods.wavelet_chains import WTMM_CHAINS
from rivers import nile


def test_the_niles_known_drop_and_its_lowest_year_start_lasting_chains():
    chains = WTMM_CHAINS(nile(), gamma=0.4).tables["chains"]
    starts = set(zip(chains["kind"], chains["time"], strict=True))
    assert {("fall", "1898"), ("minimum", "1913")} < starts


def test_a_greater_gamma_keeps_just_the_chains_that_reach_it():
    every = WTMM_CHAINS(nile()).tables["chains"]
    reaching = [t for t, g in zip(every["time"], every["greatest_gamma"], strict=True) if g >= 0.6]
    assert reaching
    assert WTMM_CHAINS(nile(), gamma=0.6).tables["chains"]["time"] == reaching


@pytest.mark.parametrize(("factor", "offset"), [(1e8, 0), (1e-6, 0), (1, -5000)])
def test_units_and_offsets_change_nothing(factor, offset):
    plain = WTMM_CHAINS(nile())
    moved = WTMM_CHAINS(Series.annual(nile().values * factor + offset, 1871))
    assert moved.values == plain.values
    assert moved.tables["paths"]["decimal_year"] == pytest.approx(
        plain.tables["paths"]["decimal_year"]
    )


def test_a_trend_that_is_taken_off_changes_nothing():
    tilted = Series.annual(nile().values + 30 * np.arange(100), 1871)
    times = WTMM_CHAINS(nile(), trend_order=1).tables["chains"]["time"]
    assert WTMM_CHAINS(tilted, trend_order=1).tables["chains"]["time"] == times
    assert WTMM_CHAINS(tilted).tables["chains"]["time"] != times


def test_a_straight_line_is_one_rise_and_is_refused_once_detrended():
    line = Series.annual(3 + 0.1 * np.arange(80))
    assert WTMM_CHAINS(line).tables["chains"]["kind"] == ["rise"]
    with pytest.raises(InputError, match="Lower trend_order"):
        WTMM_CHAINS(line, trend_order=1)


def test_on_a_short_record_every_chain_is_long_and_a_warning_says_so():
    result = WTMM_CHAINS(nile()[:30])
    assert result.values["long_chains"] == result.values["all_chains"] > 0
    assert "gamma above 0.41" in result.warnings[0]  # 2 / (29 / 6)
    assert not WTMM_CHAINS(nile()).warnings


def test_a_monthly_record_names_months():
    months = 12 * 1990 + np.arange(120)
    result = WTMM_CHAINS(Series.of("month", months, np.cos(2 * np.pi * (months - 4) / 12)))
    chains = result.tables["chains"]
    maxima = [t for t, k in zip(chains["time"], chains["kind"], strict=True) if k == "maximum"]
    assert maxima == [f"{year}-05" for year in range(1991, 1999)]
    assert "months" in result.summary


@pytest.mark.parametrize("gamma", [0.2, 0.99])
def test_the_plot_is_drawn_with_or_without_chains(gamma):
    series, params = nile(), WTMM_CHAINS.parse({"gamma": gamma})
    result = WTMM_CHAINS(series, gamma=gamma)
    svg = render(lambda figure: WTMM_CHAINS.plot(figure, result, series, params), "svg")
    assert b"scale (years)" in svg
