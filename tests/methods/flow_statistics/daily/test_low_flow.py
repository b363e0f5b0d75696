"""Low flows, against the Raccoon's published figures, pandas and scipy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gaugebook.plugin import InputError, Series
from gaugebook.testing import sample_series
from gaugebook_methods.flow_statistics import LOW_FLOW
from rivers import read_series, reference_path

RIVER = sample_series(5479, "day")


def raccoon(name):
    return read_series(reference_path(f"standards/low-flow/raccoon-05484500-{name}.csv"))


@pytest.mark.parametrize(("period", "printed"), [(10, 41.71), (2, 131.14)])
def test_the_raccoon_has_its_published_low_flows(period, printed):
    found = LOW_FLOW(raccoon("7day-minima"), return_period=period).values
    assert found["low_flow"] == pytest.approx(printed, abs=0.005)
    assert found["low_flow_low"] < printed < found["low_flow_high"]


def test_its_daily_flows_give_the_published_minima_of_each_climatic_year():
    found, printed = (
        LOW_FLOW(raccoon("daily-from-mopex")).series["minimum-7day"],
        raccoon("7day-minima"),
    )
    assert (found.times[0], found.times[-1], found.year_start) == (1949, 2002, 4)
    # The daily file was converted from depths, and runs 0.4 to 0.9% low.
    ratios = found.values / printed.values[np.isin(printed.times, found.times)]
    np.testing.assert_allclose(ratios, 0.9935, atol=0.003)


def test_any_duration_and_start_of_the_year():
    years = RIVER.to_pandas().resample("YS-FEB")
    expected = years.apply(lambda year: year.rolling(30).mean().min()).to_numpy()[1:]
    found = LOW_FLOW(RIVER, days=30, first_month=2).series["minimum-30day"]
    np.testing.assert_allclose(found.values, expected)


def test_dry_years_take_their_share_of_the_probability():
    logs = np.random.default_rng(1).normal(1, 0.4, 36)
    record = Series.annual(np.r_[10**logs, np.zeros(4)])
    law = stats.pearson3(stats.skew(logs, bias=False), logs.mean(), logs.std(ddof=1))
    expected = 10 ** law.ppf((0.2 - 0.1) / 0.9)
    assert LOW_FLOW(record, return_period=5).values["low_flow"] == pytest.approx(expected)
    rarer = LOW_FLOW(record).values
    assert rarer["low_flow"] == rarer["low_flow_low"] == 0 < rarer["low_flow_high"]


def test_a_river_that_dries_every_year_has_a_low_flow_of_zero():
    values = LOW_FLOW(replace(RIVER, values=np.where(RIVER.months == 9, 0, RIVER))).values
    assert (values["low_flow"], values["low_flow_high"], values["skew"]) == (0, 0, None)


def test_a_gauge_that_closes_in_winter_gives_the_low_flow_of_its_season():
    summers = replace(RIVER, values=np.where((RIVER.months - 5) % 12 < 6, RIVER, np.nan))
    result = LOW_FLOW(summers)
    assert result.values["n"] == 15
    assert "only in months 5, 6, 7, 8, 9 and 10" in result.warnings[0]


def test_a_year_that_turns_in_the_dry_season_is_warned_of():
    smooth = replace(RIVER, values=RIVER.values / 100 + 100 + 50 * np.sin(2 * np.pi * RIVER.years))
    assert "turn of the year" in " ".join(LOW_FLOW(smooth, first_month=10).warnings)
    assert "turn of the year" not in " ".join(LOW_FLOW(smooth).warnings)


def test_too_few_years_months_and_minima_that_never_vary_are_refused():
    with pytest.raises(InputError, match="has 4 whole years, and low-flow needs at least 10"):
        LOW_FLOW(RIVER[:1826])
    with pytest.raises(InputError, match="Import daily flows"):
        LOW_FLOW(sample_series(240, "month"))
    with pytest.raises(InputError, match="too alike"):
        LOW_FLOW(replace(RIVER, values=np.maximum(RIVER, 120)))
