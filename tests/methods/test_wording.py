"""What every built-in method owes to the reader of a report."""

import re
from dataclasses import replace

import numpy as np
import pytest

from gaugebook.plugin import Series
from gaugebook.registry.registry import Registry
from rivers import nile

METHODS = {
    name: installed.method
    for name, installed in Registry().methods.items()
    if name not in ("rar-study", "record-quality") and installed.plugin != "gaugebook"
}
ANNUAL = [name for name, method in METHODS.items() if "year" in method.usual_needs().steps]
STEP = Series.annual(np.repeat([1.1, 7.7], 20) + np.linspace(0, 0.4, 40), 1900)


@pytest.mark.parametrize("name", ANNUAL)
def test_amounts_are_rounded_and_keep_clear_of_their_unit(name):
    river = replace(nile()[:40], values=nile().values[:40] * 12345.6, unit="10^8 m3")
    result = METHODS[name](river)
    text = " ".join([result.summary, *result.warnings])
    assert not re.search(r"\d 10\^8", text)
    for millions in re.findall(r"\d+(?:,\d{3}){2}", text):
        assert len(millions.replace(",", "").rstrip("0")) <= 5, millions


def test_every_method_cites_a_source():
    assert [name for name, method in METHODS.items() if not method.citation] == []


@pytest.mark.parametrize(
    ("name", "params", "text"),
    [
        ("rescaled-range", {}, "p ≤ 0.0001"),
        ("pettitt", {"resamples": 199}, "p ≤ 0.005"),
    ],
)
def test_the_least_p_value_that_a_simulation_can_give_reads_as_a_bound(name, params, text):
    assert text in METHODS[name](STEP, **params).summary


def test_a_perfect_step_is_put_in_words():
    result = METHODS["sliding-t"](Series.annual([1] * 20 + [2] * 20, 1900))
    assert "at 1920" in result.summary
    assert "neither window varies" in result.summary
    assert result.values["significant"]


@pytest.mark.parametrize("name", ["rank-sum", "student-t"])
def test_a_test_at_the_middle_year_does_not_claim_to_date_a_shift(name):
    assert "difference between the values before 1921" in METHODS[name](nile()).summary


def test_one_order_alone_means_the_same_model_in_fit_and_forecast():
    for name in ("arma-fit", "arma-forecast"):
        values = METHODS[name](nile(), p=1).values
        assert (values["p"], values["q"]) == (1, 0)


def test_a_baseline_that_lies_in_the_past_is_said_to():
    assert "1901 to 1910, which has passed" in METHODS["wet-period-forecast"](nile()).warnings[0]
