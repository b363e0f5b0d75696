import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gaugebook import Series
from gaugebook.model.canonical import decode, encode
from gaugebook.model.series_data import pack_series

KEYS = st.text() | st.sampled_from(["$float", "$$float", "$"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | KEYS,
    lambda inner: st.lists(inner) | st.dictionaries(KEYS, inner),
    max_leaves=8,
)


def spelled(value):
    if isinstance(value, dict):
        return sorted((key, spelled(item)) for key, item in value.items())
    return [spelled(item) for item in value] if isinstance(value, list) else repr(value)


@given(VALUES)
def test_any_plain_value_reads_back_exactly(value):
    text = encode(value)
    assert text.isascii()
    assert spelled(decode(text)) == spelled(value)


def test_the_text_is_as_specified():
    value = {"b": [math.nan, -math.inf, -0.0, 1e22], "a": "é\0", "$float": 1}
    assert encode(value) == (
        '{"$$float":1,"a":"\\u00e9\\u0000","b":[{"$float":"nan"},{"$float":"-inf"},-0.0,1e+22]}'
    )


def test_a_digest_ignores_how_nan_and_zero_are_signed_but_not_the_unit():
    plain, signed = Series.annual([0.0, np.nan, 1]), Series.annual([-0.0, -np.nan, 1])
    assert pack_series(plain)[0].digest == pack_series(signed)[0].digest
    assert (
        pack_series(Series.annual(plain.values, unit="mm"))[0].digest
        != pack_series(plain)[0].digest
    )
