"""A method names the p-value, level and verdict that its results really hold."""

import pytest

from gaugebook.registry.registry import Registry
from gaugebook.testing import sample_series
from rivers import nile

METHODS = {
    name: installed.method
    for name, installed in Registry().methods.items()
    if installed.method.compute.__module__.startswith("gaugebook_methods")
}


@pytest.mark.parametrize("name", METHODS)
def test_the_declared_conclusion_is_in_the_result(name):
    method, declared = METHODS[name], METHODS[name].conclusion
    record = nile()[:40] if "year" in method.usual_needs().steps else sample_series(4400, "day")
    result = method(n=10, replicates=10) if name == "rar-study" else method(record)
    is_test = "p_value" in result.values
    assert (declared.p_value, declared.alpha) == (("p_value", "alpha") if is_test else (None, None))
    assert declared.alpha is None or declared.alpha in method.params.model_fields
    assert declared.verdict is None or isinstance(result.values[declared.verdict], bool | str)
