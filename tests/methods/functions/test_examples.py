"""The public functions are these and no others, and each has an example that runs."""

import doctest
import inspect
from importlib import import_module

import pytest

from rivers import ROOT

PUBLIC = {
    "hurst": "AdjustedRange adjusted_range expected_rescaled_range hurst_k rescaled_range",
    "fgn": "FgnFit fgn_autocorrelation fit_fgn simulate_fgn",
    "arma": "ArmaFit fit_arma select_arma simulate_arma",
    "trend": "MannKendall mann_kendall",
    "grey": "GreyFit fit_gm11",
}


@pytest.mark.parametrize("family", PUBLIC)
def test_each_function_is_documented_with_an_example_that_runs(family):
    module = import_module(f"gaugebook_methods.functions.{family}")
    manual = (ROOT / "docs" / "functions.md").read_text(encoding="utf-8")
    assert module.__all__ == PUBLIC[family].split()
    for name in module.__all__:
        assert f"`{name}" in manual
        if inspect.isfunction(function := getattr(module, name)):
            for word in ("Parameters", "Returns", ">>>", *inspect.signature(function).parameters):
                assert word in function.__doc__, name
    outcome = doctest.testmod(module)
    assert outcome.attempted
    assert not outcome.failed
