import numpy as np

from gaugebook import Selection, Series
from gaugebook.assessment.seasons import choose_seasons


def monthly(regime, years=20, noise=0.5):
    values = np.tile(regime, years) + np.random.default_rng(3).normal(0, noise, 12 * years)
    return Series.of("month", 1950 * 12 + np.arange(values.size), values)


def test_a_short_snowmelt_flood_gets_the_least_season():
    seasons = choose_seasons(monthly([1, 1, 6, 30, 8, 2, 1, 1, 1, 2, 2, 1]), Selection())
    assert [season.months for season in seasons.chosen] == ["3-5", "6-2"]


def test_a_river_without_a_regime_gets_the_halves_of_its_water_year():
    seasons = choose_seasons(monthly([5] * 12), Selection(year_start=10))
    assert [season.months for season in seasons.chosen] == ["10-3", "4-9"]
    assert "regime is slight" in seasons.basis


def test_a_gauge_that_is_shut_in_january_has_no_seasons_and_says_why():
    seasons = choose_seasons(monthly([np.nan, *range(11)]), Selection())
    assert seasons.chosen == ()
    assert "January" in seasons.basis
