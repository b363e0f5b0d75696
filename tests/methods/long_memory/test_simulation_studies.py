import numpy as np
import pytest

from gaugebook_methods.long_memory import RAR_STUDY
from gaugebook_methods.long_memory.rar_study import Process


@pytest.mark.parametrize(
    ("params", "printed", "se"),
    [
        ({"process": "normal"}, 7.7785, 0.0180),
        ({"process": "gamma"}, 7.5012, 0.0141),
        ({"process": "stable"}, 7.3184, 0.0132),
        ({"process": "fgn", "h": 0.9}, 13.2284, 0.0298),
        ({"process": "ar1", "phi": 0.7}, 13.7239, 0.0286),
        ({"process": "ar1", "phi": 0}, 7.7785, 0.0180),
    ],
)
def test_mean_range_is_the_printed_one(params, printed, se):
    values = RAR_STUDY(n=50, fits=0, **params).values
    assert values["mean_rar"] == pytest.approx(printed, abs=5 * se)
    assert values["mean_rar_se"] == pytest.approx(se, rel=0.05)


@pytest.mark.parametrize(
    ("process", "exponent"), [(Process("stable", 1.3), 1.3), (Process("cauchy"), 1)]
)
def test_heavy_tailed_values_have_their_characteristic_function(process, exponent):
    values = process.draw(100, 1000, np.random.default_rng(0))
    for u in (0.3, 1.5):
        assert np.cos(u * values).mean() == pytest.approx(np.exp(-(u**exponent)), abs=0.01)


def test_maximum_likelihood_is_more_efficient_than_the_pox_slope():
    table = RAR_STUDY(process="fgn", h=0.7, replicates=10, fits=100).tables["estimators"]
    bias, efficiency = (
        dict(zip(table["estimator"], table[column], strict=True))
        for column in ("bias", "efficiency")
    )
    assert efficiency["gh"] < 0.6
    assert bias["ml"] < bias["reml"]
    assert abs(bias["reml"]) < 0.025
