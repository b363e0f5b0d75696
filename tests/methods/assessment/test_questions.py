"""What the battery asks of which record, and how it words results that are given to it."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from gaugebook.plugin import InputError, Result, Selection, Series
from gaugebook_methods.assessment.questions import QUESTIONS
from gaugebook_methods.long_memory import FGN_FIT, STORAGE

BY_NAME = {question.name: question for question in QUESTIONS}
FLOW = Series.annual([1.0, 2.0], unit="m3/s", label="a/flow")
PARAMS = SimpleNamespace(alpha=0.01, draft=0.8, design_life=50, reliability=0.95)
SHIFT = {
    "year": 1960, "year_low": 1960, "year_high": 1960, "shift": 50.0, "shift_low": 0.04,
    "shift_high": 123.4, "mean_before": 100.0, "mean_after": 150.0, "p_value": 0.004,
    "classical_p_value": 0.002, "significant": True, "step_probability": 0.6,
}  # fmt: skip


def finding(name, values, series=FLOW):
    found = BY_NAME[name].finding(Result("Unused.", values), series, PARAMS)
    assert found.verdict.endswith(".")
    assert ". " not in found.verdict
    return f"{found.verdict} {found.detail}"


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
    chosen = BY_NAME["storage"].adapt(monthly(unit), Selection(stat=asked, transform="log"))
    assert chosen == Selection(stat=used)


@pytest.mark.parametrize(
    ("series", "selection"),
    [
        (monthly("m", "stage"), Selection()),
        (monthly("degC", "temperature"), Selection()),
        (monthly("m3/s"), Selection(stat="max")),
        (monthly("m3/s"), Selection(months="6-9")),
    ],
)
def test_no_reservoir_is_sized_for_what_is_not_a_years_inflow(series, selection):
    with pytest.raises(InputError, match="A reservoir"):
        BY_NAME["storage"].adapt(series, selection)


def test_a_shift_is_worded_with_its_size_and_an_interval_that_keeps_its_sign():
    assert finding("change-point", SHIFT) == (
        "A rise of 50% in the mean from 1960. The shift in a typical year is +50 m3/s "
        "(99% interval 0.04 to 123; p = 0.004)."
    )


@pytest.mark.parametrize(
    "change", [{"transform": "log"}, {"label": "a/stage"}, {"values": [-1, 1]}]
)
def test_no_percentage_is_given_where_zero_is_arbitrary(change):
    assert finding("change-point", SHIFT, replace(FLOW, **change)).startswith("A rise from 1960.")


def test_a_classical_test_that_disagrees_is_mentioned():
    values = {
        "slope": -0.5, "slope_low": None, "slope_high": 0.25, "p_value": 0.2,
        "classical_p_value": 0.001, "significant": False,
    }  # fmt: skip
    assert finding("trend", values) == (
        "No clear trend. The slope is -5 m3/s a decade (99% interval no limit to 2.5; p = 0.2). "
        "Mann-Kendall finds one (p = 0.001), but it takes the years as independent."
    )
    assert "Mann-Kendall" not in finding("trend", values | {"classical_p_value": 0.02})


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


def test_the_storage_of_a_rate_is_given_as_a_volume():
    values = {
        "storage_unit": "m3/s × years", "cubic_metres_per_unit": 31_557_600, "release": 8.0,
        "fgn_sequent_peak": 20.0, "arma_sequent_peak": 10.0, "sequent_peak": 5.0,
    }  # fmt: skip
    text = finding("storage", values)
    assert text.startswith("1 to 2 times the mean annual flow.")
    assert "316 to 631 million m3" in text


def test_a_record_with_a_gap_is_never_called_complete():
    values = dict.fromkeys(("negatives", "outliers", "repeated", "straight", "zeros"), 0)
    values |= {"years": 100.0, "completeness": np.float64(36524 / 36525), "mean": 1.0}
    assert finding("record", values).startswith("100 years, 99.9% complete.")
