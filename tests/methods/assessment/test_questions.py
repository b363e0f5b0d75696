"""What the battery asks of which record, and how it words results that are given to it."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from gaugebook.plugin import (
    Evidence,
    Forecast,
    InputError,
    Inquiry,
    Meaning,
    Result,
    Selection,
    Series,
)
from gaugebook_methods.assessment.headlines import headlines
from gaugebook_methods.assessment.plans import yearly_inflow
from gaugebook_methods.assessment.questions import QUESTIONS
from gaugebook_methods.long_memory import FGN_FIT, STORAGE

BY_NAME = {question.name: question for question in QUESTIONS}
FLOW = Series.annual([1.0, 2.0], unit="m3/s", label="a/flow")
PARAMS = SimpleNamespace(alpha=0.01, release=None, design_life=50, reliability=0.95)
SHIFT = {
    "year": 1960, "year_low": 1960, "year_high": 1960, "shift": 50.0, "shift_low": 0.04,
    "shift_high": 123.4, "mean_before": 100.0, "mean_after": 150.0, "p_value": 0.004,
    "classical_p_value": 0.002, "significant": True, "step_probability": 0.6,
}  # fmt: skip


TREND = {
    "slope": -0.5, "slope_low": None, "slope_high": 0.25, "p_value": 0.2, "direction": None,
    "classical_p_value": 0.001, "significant": False, "years_compared": 20, "mean_first": 100.0,
    "mean_last": 47.0, "change_percent_low": -80.0, "change_percent_high": 12.0,
}  # fmt: skip


def evidence(name, values, series=FLOW, season=None):
    tables = {"drawdown": {"deepest": [values.get("deepest", 0.0)]}}
    return Evidence(name, Result("Unused.", values, tables), series, PARAMS, season)


def finding(name, values, series=FLOW, beside=()):
    own = evidence(name, values, series)
    found = BY_NAME[name].weigh(own, Inquiry(series, Selection(), evidence=(own, *beside)))
    assert found.verdict.endswith(".")
    assert ". " not in found.verdict
    return str(found)


def monthly(unit, name="flow"):
    return Series.of("month", [24000], [1.0], unit=unit, label=f"a/{name}")


def test_quality_is_judged_on_the_stored_values_of_the_period():
    chosen = Selection(start=1950, stat="max", months="6-9", gaps="interpolate", transform="log")
    assert BY_NAME["record"].adapt(FLOW, chosen) == Selection(start=1950)


@pytest.mark.parametrize(
    ("unit", "asked", "used"),
    [
        ("10^8 m3", None, "sum"),
        ("mm", "mean", "sum"),
        ("m3/s", None, "mean"),
        ("m3/s", "sum", "mean"),
    ],
)
def test_a_reservoir_is_filled_by_the_years_total(unit, asked, used):
    chosen = yearly_inflow(monthly(unit), Selection(stat=asked, transform="log"))
    assert chosen == Selection(stat=used)


@pytest.mark.parametrize(
    ("series", "selection"),
    [
        (monthly("m", "stage"), Selection()),
        (monthly("degC", "temperature"), Selection()),
        (monthly("m3/s"), Selection(stat="max")),
        (replace(FLOW, label="a/peak"), Selection()),
        (replace(FLOW, meaning=Meaning(kind="minimum")), Selection()),
        (monthly("m3/s"), Selection(months="6-9")),
    ],
)
def test_no_reservoir_is_sized_for_what_is_not_a_years_inflow(series, selection):
    with pytest.raises(InputError, match="A reservoir"):
        yearly_inflow(series, selection)


def test_a_shift_is_worded_with_its_size_and_an_interval_that_keeps_its_sign():
    assert finding("change-point", SHIFT) == (
        "A rise of 50% in the mean from 1960. The mean went from 100 to 150 m3/s (+50%). Allowing "
        "for persistence and extreme years, the shift is +50 m3/s (99% interval 0.04 to 123). "
        "Chance is unlikely to explain that (p = 0.004)."
    )


@pytest.mark.parametrize(
    "change", [{"transform": "log"}, {"label": "a/stage", "unit": "m"}, {"values": [-1, 1]}]
)
def test_no_percentage_is_given_where_zero_is_arbitrary(change):
    assert finding("change-point", SHIFT, replace(FLOW, **change)).startswith("A rise from 1960.")


def test_what_happened_is_told_apart_from_what_chance_could_do():
    assert finding("trend", TREND) == (
        "53% lower than at first, but no clear trend. The mean went from 100 to 47 m3/s (-53%) "
        "between the first and the last 20 years. The slope is -5 m3/s a decade (99% interval no "
        "limit to 2.5). Chance could explain such a trend (p = 0.2). Mann-Kendall finds one "
        "(p = 0.001), but it takes the years as independent. From its start to its end, the record "
        "could hide a fall of up to 80% or a rise of up to 12%."
    )
    assert "Mann-Kendall" not in finding("trend", TREND | {"classical_p_value": 0.02})


@pytest.mark.parametrize(
    ("p_values", "standing"),
    [
        # Weights of 2, 2 and 0.5 share 0.1: 0.0444 for the first, then 0.08 and 0.1 as each passes.
        ((0.044, 0.5, 0.5), ["trend"]),
        ((0.045, 0.5, 0.012), []),
        ((0.049, 0.01, 0.5), ["change-point", "trend"]),
        ((0.06, 0.01, 0.019), ["change-point", "cycles"]),
    ],
)
def test_the_tests_share_one_level_and_each_must_be_significant_too(p_values, standing):
    names = ("trend", "change-point", "cycles")
    found = tuple(evidence(n, {"p_value": p}) for n, p in zip(names, p_values, strict=True))
    passed = headlines(Inquiry(FLOW, Selection(), evidence=found))
    assert [test.evidence.question for test in passed] == standing


def test_a_test_that_is_significant_only_by_itself_is_a_hint():
    others = [evidence(name, {"p_value": 0.5}) for name in ("trend", "regimes")]
    text = finding("change-point", SHIFT | {"p_value": 0.04}, beside=others)
    assert text.startswith("No clear shift, but a hint of a rise from 1960.")
    assert "but not as one of this report's 3." in text


@pytest.mark.parametrize(
    ("hurst", "verdict"),
    [(0.3, "alternate"), (0.58, "No clear"), (0.65, "in runs"), (0.8, "in long runs")],
)
def test_persistence_is_claimed_only_if_the_interval_excludes_a_half(hurst, verdict):
    values = {"h": hurst, "h_low": hurst - 0.1, "h_high": hurst + 0.1}
    assert verdict in finding("persistence", values)


@pytest.mark.parametrize(
    ("years", "verdict"),
    [(12, "The record is too short to tell."), (60, "Persistence cannot be measured.")],
)
def test_nothing_is_claimed_of_persistence_without_an_interval(years, verdict):
    alternating = Series.annual(np.resize([90.0, 110.0], years) + np.arange(years) % 3, 1950)
    values = FGN_FIT(alternating).values
    assert values["h_low"] is None
    assert finding("persistence", values, alternating).startswith(f"{verdict} The {years} years")


def test_no_storage_is_sized_for_departures_whose_mean_is_only_rounding():
    departures = Series.annual(np.resize([1.0, 2.0, -3.0], 30) + 1e-14, 1950)
    values = STORAGE(departures, draft=0.8, p=0, replicates=1000).values
    assert finding("storage", values, departures).startswith("No storage can be sized.")


def test_the_design_storage_of_a_rate_is_given_as_a_volume():
    values = {
        "storage_unit": "m3/s × years", "cubic_metres_per_unit": 31_557_600, "release": 8.0,
        "design_storage": 20.0, "observed_storage": 5.0, "storage_step": "day",
    }  # fmt: skip
    text = finding("storage", values)
    assert text.startswith("2 times the mean annual flow.")
    assert "needs 630 million m3" in text
    assert "needed 160 million m3" in text


@pytest.mark.parametrize(
    ("observed", "deepest", "said"),
    [
        (25.0, 0.0, "would empty the smaller reservoir"),
        (15.0, 15.0, "ended in that drought"),
        (2.0, 0.0, "for worse droughts"),
    ],
)
def test_what_the_record_needed_is_set_against_the_design(observed, deepest, said):
    values = {
        "storage_unit": "m3/s", "release": 8.0, "design_storage": 20.0, "storage_step": "day",
        "observed_storage": observed, "deepest": deepest,
    }  # fmt: skip
    assert said in finding("storage", values)
    assert said not in finding("storage", values | {"observed_storage": 10.0, "deepest": 1.0})


def test_pettitts_shift_is_given_its_own_year_and_direction():
    series = Series.annual([9.0] * 10 + [1.0] * 20 + [5.0] * 3, 1930, label="a/flow")
    text = finding("change-point", SHIFT | {"p_value": 0.4, "significant": False}, series)
    assert "Pettitt's test finds a drop from 1940" in text


def test_years_that_are_compared_across_a_gap_are_called_so():
    gappy = Series.annual(np.where(np.arange(50) == 40, np.nan, 1.0), label="a/flow")
    assert "the last 20 years with values" in finding("trend", TREND, gappy)
    assert "with values" not in finding("trend", TREND)


def test_a_fall_that_leaves_something_is_not_rounded_to_the_whole():
    assert "a fall of up to 99.9% or" in finding("trend", TREND | {"change_percent_low": -99.97})


def test_a_forecast_says_if_most_years_were_dry_or_the_record_goes_on():
    stored = Series.of("month", 2000 * 12 + np.arange(65), np.ones(65))
    ahead = Forecast([2003], [1.0], {0.05: [0.0], 0.5: [0.0], 0.95: [5.0]})
    years = Series.annual([0.0, 9.0, 0.0], 2000)
    own = Evidence("forecast", Result("Unused.", forecast=ahead), years, None)
    detail = BY_NAME["forecast"].weigh(own, Inquiry(stored, Selection())).detail
    assert "67% of past values are zero" in detail
    assert "goes on to 2005-05" in detail


def test_a_record_with_a_gap_is_never_called_complete():
    values = dict.fromkeys(("negatives", "outliers", "repeated", "straight", "zeros"), 0)
    values |= {"years": 100.0, "completeness": np.float64(36524 / 36525), "mean": 1.0}
    assert finding("record", values).startswith("100 years, 99.9% complete.")


@pytest.mark.parametrize(
    ("season", "year_start", "named"),
    [
        ((4, 5, 6), 10, "April to June 2020"),
        ((8, 9, 10), 10, "August to October 2019"),
        ((11, 12, 1), 1, "November 2019 to January 2020"),
    ],
)
def test_a_season_is_forecast_under_its_calendar_dates(season, year_start, named):
    ahead = Forecast([2020], [4.0], {0.05: [3.0], 0.5: [4.0], 0.95: [5.0]})
    series = replace(FLOW, season=season, year_start=year_start)
    own = Evidence("season-forecast", Result("Unused.", forecast=ahead), series, None)
    stored = Series.of("month", 2000 * 12 + np.arange(65), np.ones(65))
    found = BY_NAME["season-forecast"].weigh(own, Inquiry(stored, Selection()))
    assert found.verdict == f"4 m3/s in {named}."
