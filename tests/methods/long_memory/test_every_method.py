import numpy as np
import pytest

from gaugebook.display.figures import render
from gaugebook.plugin import InputError, Series
from gaugebook_methods.long_memory import register_methods
from rivers import nile

METHODS = {method.name: method for method in register_methods()}
ON_A_RECORD = [name for name in METHODS if name != "rar-study"]


@pytest.mark.parametrize("name", ON_A_RECORD)
def test_the_unit_changes_no_coefficient_order_or_probability(name):
    plain, *scaled = (
        METHODS[name](Series.annual(nile().values[:60] * factor)).values
        for factor in (1, 1e8, 1e-6)
    )
    for key, value in plain.items():
        if key in ("h", "k", "p", "q", "ar1") or key.endswith("p_value"):
            assert [each[key] for each in scaled] == pytest.approx([value] * 2, rel=1e-4)
        if key in ("mean", "sd") or key.endswith("sequent_peak"):
            assert [each[key] for each in scaled] == pytest.approx(
                [value * 1e8, value * 1e-6], 1e-4
            )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ON_A_RECORD)
@pytest.mark.parametrize(
    "flow",
    [np.arange(1.0, 31), [4, 9] * 15, [0] * 17 + [5] + [0] * 12],
    ids=["line", "saw", "spike"],
)
def test_a_degenerate_record_gives_finite_numbers(name, flow):
    result = METHODS[name](Series.annual(flow))
    cells = [
        cell for table in result.tables.values() for column in table.values() for cell in column
    ]
    numbers = [each for each in (*result.values.values(), *cells) if isinstance(each, float)]
    assert np.isfinite(numbers).all()


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("arma-fit", {"p": 2, "zero_ar": [2]}, "needs p above 2"),
        ("arma-fit", {"zero_ma": [1]}, "needs q above 1"),
        ("hurst-pox", {"min_length": 60}, "at least 120"),
        ("simulate", {"h": 0.7, "ar": [0.5]}, "not both"),
        ("simulate", {"ar": [0.6, 0.5]}, "not stationary"),
        ("simulate", {"mean": 5}, "need h, ar or ma"),
        ("simulate", {"h": 0.7, "distribution": "gamma"}, "need a mean"),
        ("simulate", {"n": 1000, "replicates": 10_000}, "limit of 2,000,000"),
        ("simulate", {"n": 5000, "algorithm": "cholesky"}, "algorithm=circulant"),
        ("rar-study", {"h": 0.7}, "process=fgn"),
        ("rar-study", {"n": 100_000}, "100,000,000"),
        ("rar-study", {"fits": 10_000}, "500,000"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_by_name(name, params, message):
    with pytest.raises(InputError, match=message):
        METHODS[name](nile(), **params)


@pytest.mark.parametrize(
    ("name", "series", "params"),
    [
        *((name, nile(), {}) for name in ON_A_RECORD),
        ("simulate", None, {"h": 0.8, "replicates": 1}),
        ("rar-study", None, {"replicates": 100, "fits": 5}),
    ],
)
def test_plots_are_drawn_from_the_result_on_labelled_axes(name, series, params):
    method = METHODS[name]
    result = method(series, **params)

    def draw(figure):
        method.plot(figure, result, series, method.parse(params))
        assert all(axes.has_data() and axes.get_ylabel() for axes in figure.axes)

    assert b"<svg" in render(draw, "svg")
