"""A run must verify on another machine, where the last digits of every sum differ."""

from dataclasses import replace

import numpy as np
import pytest

from gaugebook.plugin import InputError, Series
from gaugebook.registry.registry import Registry
from rivers import nile

METHODS = {
    name: installed.method
    for name, installed in Registry().methods.items()
    if name not in ("rar-study", "record-quality") and installed.plugin != "gaugebook"
}
ANNUAL = [name for name, method in METHODS.items() if "year" in method.usual_needs().steps]
HALF = np.round(np.random.default_rng(3).gamma(9, 0.37, 20), 2)
MIRRORED = np.concatenate([HALF, HALF[::-1]])


def jittered(series):
    """The same record but for its last binary digits. Ties stay ties."""
    distinct, places = np.unique(series.values, return_inverse=True)
    jitter = 1 + 1e-15 * np.random.default_rng(1).standard_normal(distinct.size)
    return replace(series, values=(distinct * jitter)[places])


@pytest.mark.parametrize("name", ANNUAL)
def test_the_last_digits_of_a_river_move_no_value(name):
    river = nile()[:40]
    expected = {
        key: pytest.approx(value, rel=1e-6, abs=0) if isinstance(value, float) else value
        for key, value in METHODS[name](river).values.items()
    }
    assert METHODS[name](jittered(river)).values == expected


@pytest.mark.parametrize("name", ANNUAL)
def test_what_symmetry_makes_zero_is_exactly_zero(name):
    # Departures that read the same backwards have no mean, no slope and no shift at the middle.
    for values in (MIRRORED - MIRRORED.mean(), MIRRORED):
        try:
            found = METHODS[name](Series.annual(values, 1900)).values
        except InputError:
            continue
        numbers = {key: value for key, value in found.items() if isinstance(value, float)}
        assert [key for key, value in numbers.items() if 0 < abs(value) < 1e-10] == []


@pytest.mark.parametrize("name", ["fgn-fit", "arma-fit"])
def test_a_search_leaves_no_noise_in_the_residuals(name):
    one, other = (METHODS[name](each).tables["residuals"] for each in (nile(), jittered(nile())))
    np.testing.assert_allclose(one["residual"], other["residual"], rtol=0, atol=1e-11)


def test_of_two_equal_contrasts_the_earlier_is_named():
    record = Series.annual(MIRRORED, 1900)
    years = {METHODS["sliding-t"](each).values["year"] for each in (record, jittered(record))}
    assert len(years) == 1
    assert years.pop() < 1920


def test_the_nile_never_falls_into_deficit():
    result = METHODS["rescaled-range"](nile())
    assert result.values["deficit"] == result.tables["partial_sums"]["partial_sum"][-1] == 0
