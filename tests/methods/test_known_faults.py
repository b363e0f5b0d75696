"""Kinds of fault that users of other tools have met, ruled out for every registered method."""

import math
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest

from gaugebook.plugin import InputError, Series
from gaugebook.registry.registry import Registry
from rivers import nile

METHODS = {
    name: installed.method
    for name, installed in Registry().methods.items()
    if installed.plugin != "gaugebook"
}
NEEDS = {name: method.usual_needs() for name, method in METHODS.items()}
# Methods of daily flows meet the same faults in flow_statistics/daily.
ON_SERIES = [name for name, n in NEEDS.items() if n.series != "none" and "year" in n.steps]


def apply(name, series, **params):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        result = METHODS[name](series, seed=1, **params)
    assert not re.search(r"\b(nan|inf|None)\b", " ".join([result.summary, *result.warnings]))
    assert not [k for k, v in result.values.items() if isinstance(v, float) and math.isnan(v)]
    for key, value in result.values.items():
        assert not key.endswith("p_value") or value is None or 0 <= value <= 1, key
    return result


def river(length=40):
    return nile()[:length]


@pytest.mark.parametrize("name", ON_SERIES)
def test_a_record_with_nothing_to_analyse_is_said_to_be_so(name):
    needs = METHODS[name].needs_for(METHODS[name].parse({}))
    cases = {"only gaps": [np.nan] * 40}
    cases |= {"has 1 annual value": [5.0]} if needs.min_length > 1 else {}
    cases |= {} if needs.allow_constant else {"is constant": [5.0] * 40}
    for message, values in cases.items():
        with pytest.raises(InputError, match=message):
            apply(name, Series.annual(values, 1900))


@pytest.mark.parametrize("name", ON_SERIES)
def test_degenerate_records_get_a_sound_result_or_a_refusal(name):
    degenerate = [np.arange(1.0, 41), [4, 9] * 5, [4, 9] * 20, [0] * 39 + [1], [1] * 20 + [2] * 20]
    for values in degenerate:
        try:
            assert apply(name, Series.annual(values, 1900)).summary.endswith(".")
        except InputError as refusal:
            assert len(re.findall(r"[.:;](\s|$)", str(refusal))) >= 2, "a cause and a remedy"  # noqa: PT017


@pytest.mark.parametrize("name", ON_SERIES)
def test_thirty_years_are_enough(name):
    result = apply(name, river(30))
    assert re.search(r"\d", result.summary)


@pytest.mark.parametrize("name", ON_SERIES)
def test_the_unit_changes_no_order_exponent_or_probability(name):
    plain = apply(name, river())
    unitless = re.compile(r"p_value$|^(h|h_se|k|p|q|z|s|u|t|rar|year|cycle|period|best|crossings)$")
    kept = {key: value for key, value in plain.values.items() if unitless.search(key)}
    if name in ("gm11", "rs-grey-forecast"):
        kept.pop("u", None)  # The grey input u is a flow.
    for factor in (1e8, 1e-6):
        scaled = apply(name, replace(river(), values=river().values * factor))
        for key, value in kept.items():
            expected = (
                pytest.approx(value, rel=1e-4, abs=1e-9) if isinstance(value, float) else value
            )
            assert scaled.values[key] == expected, key
        assert (scaled.forecast is None) == (plain.forecast is None)
        if plain.forecast is not None and plain.forecast.event is None:
            np.testing.assert_allclose(
                scaled.forecast.value, np.multiply(plain.forecast.value, factor), rtol=1e-4
            )


@pytest.mark.parametrize(
    "name", [n for n in ON_SERIES if "alpha" in METHODS[n].params.model_fields]
)
def test_verdicts_follow_alpha(name):
    strict, lenient = (apply(name, river(60), alpha=alpha) for alpha in (0.05, 0.4))
    assert repr(strict) != repr(lenient)
    assert not re.search(r"(?<![\d.])(5|95)% (level|interval|band|range|limit)", lenient.summary)
    for alpha, result in ((0.05, strict), (0.4, lenient)):
        if result.values.get("p_value") is not None and "significant" in result.values:
            assert result.values["significant"] == (result.values["p_value"] <= alpha)


@pytest.mark.parametrize("name", METHODS)
def test_every_parameter_is_described_and_a_very_large_request_is_refused_at_once(name):
    method = METHODS[name]
    for key, field in method.params.model_fields.items():
        assert field.description, key
        if key in ("replicates", "traces", "surrogates", "scales", "horizon", "n", "length"):
            with pytest.raises(InputError, match=r"less than or equal to \d+"):
                method.parse({key: 10**9})
