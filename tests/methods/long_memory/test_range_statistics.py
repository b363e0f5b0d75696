import itertools

import numpy as np
import pytest

from gaugebook.plugin import Series
from gaugebook_methods.long_memory import HURST_POX, RESCALED_RANGE
from gaugebook_methods.long_memory.hurst_pox import g_hurst
from gaugebook_methods.long_memory.rescaled_range import shuffle_test
from rivers import nile


def plain_rar(values):
    sums = np.cumsum(values - np.mean(values))
    return (max(0, *sums) - min(0, *sums)) / np.std(values)


def test_nile_statistics_follow_the_equations():
    values, rar = RESCALED_RANGE(nile()).values, plain_rar(nile().values)
    assert values["rar"] == pytest.approx(rar)
    assert 50 ** values["k"] == pytest.approx(rar)
    assert 1.2533 * 100 ** values["yh"] == pytest.approx(rar, rel=1e-4)
    assert (values["expected_rar"], values["feller_rar"]) == pytest.approx((11.4533, 12.5331), 1e-5)
    assert values["significant"]


def test_the_draft_changes_the_range_but_not_the_adjusted_statistics():
    crude, adjusted = RESCALED_RANGE(nile(), draft=0).values, RESCALED_RANGE(nile()).values
    assert crude["range"] == pytest.approx(nile().values.sum())
    assert crude["rar"] == adjusted["rar"]


def test_p_value_agrees_with_listing_every_order():
    flow = np.array([9.0, 7, 8, 1, 2, 0, 3])
    every = np.array([plain_rar(order) for order in itertools.permutations(flow)])
    exact = np.mean(every >= plain_rar(flow) - 1e-9)
    assert shuffle_test(flow)[0].value == pytest.approx(exact, abs=0.01)


def test_k_above_a_half_is_not_called_persistence():
    result = RESCALED_RANGE(Series.annual(np.random.default_rng(0).normal(size=100)))
    assert result.values["k"] > 0.5
    assert "no evidence" in result.summary
    assert "no sign of long memory" in result.warnings[0]


def test_pox_slope_is_the_regression_on_its_own_subseries():
    result = HURST_POX(nile())
    pox, logs = result.tables["pox"], {}
    for length, time, rar in zip(pox["length"], pox["time"], pox["rar"], strict=True):
        start = int(time) - 1871
        assert rar == pytest.approx(plain_rar(nile().values[start : start + length]))
        logs.setdefault(length, []).append(np.log(rar))
    assert (min(logs), max(logs)) == (10, 100)
    slope = np.polyfit(np.log(list(logs)), [np.mean(each) for each in logs.values()], 1)[0]
    assert result.values["h"] == pytest.approx(slope)
    assert g_hurst(nile().values[np.newaxis]) == pytest.approx([slope])


def test_the_pox_interval_holds_its_share_of_independent_records():
    values = HURST_POX(nile(), alpha=0.2).values
    slopes = g_hurst(np.random.default_rng(5).normal(size=(1000, 100)))
    inside = (values["independent_h_low"] < slopes) & (slopes < values["independent_h_high"])
    assert inside.mean() == pytest.approx(0.8, abs=0.05)


def test_dry_spells_are_left_out_of_the_pox_diagram():
    result = HURST_POX(Series.annual(np.append(np.zeros(15), nile().values[:30])))
    assert np.isfinite(result.tables["pox"]["rar"]).all()
    assert "subseries of equal values" in result.warnings[-1]
