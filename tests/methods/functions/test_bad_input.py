"""A public function refuses what it cannot use, and never answers with NaN."""

from dataclasses import astuple, is_dataclass
from functools import partial

import numpy as np
import pytest

from gaugebook import InputError
from gaugebook_methods.functions import arma, fgn, grey, hurst, trend

FLOW = np.random.default_rng(0).gamma(9, 10, 40)
OF_FLOWS = [
    hurst.adjusted_range,
    hurst.rescaled_range,
    hurst.hurst_k,
    fgn.fit_fgn,
    partial(arma.fit_arma, p=1, q=1),
    partial(arma.select_arma, max_p=2, max_q=1),
    trend.mann_kendall,
    grey.fit_gm11,
]


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        ([*FLOW, np.nan], r"flow\[40\] is nan"),
        ([None, *FLOW], r"flow\[0\] is nan"),
        (np.ma.masked_equal(FLOW, FLOW[3]), r"flow\[3\] is nan"),
        ([*FLOW, -np.inf], r"flow\[40\] is -inf"),
        (FLOW * 1e200, r"1e\+100 or less"),
        ([], "length 0"),
        ([5.0], "length 1"),
        (5.0, r"shape \(\)"),
        (FLOW.reshape(-1, 1), r"shape \(40, 1\)"),
        ([0.1] * 40, "constant"),
        ([0] * 40, "constant"),
        (FLOW.astype(str), "real numbers"),
        (FLOW + 1j, "real numbers"),
        ([[1, 2], [3]], "real numbers"),
        ({"flow": FLOW}, "real numbers"),
    ],
)
def test_a_bad_record_is_refused(flow, message):
    for function in OF_FLOWS:
        with pytest.raises(InputError, match=message):
            function(flow)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (partial(hurst.adjusted_range, FLOW, np.nan), "draft is nan"),
        (partial(hurst.expected_rescaled_range, 10.5), "whole number"),
        (partial(hurst.hurst_k, [1, 2]), "length 2"),
        (partial(fgn.fgn_autocorrelation, 1, 5), "h is 1"),
        (partial(fgn.fit_fgn, np.arange(10_001)), "10,000"),
        (partial(fgn.simulate_fgn, 0.7, 10**6, replicates=101), "replicates is 101"),
        (partial(fgn.simulate_fgn, 0.7, 10, seed=-1), "seed is -1"),
        (partial(arma.fit_arma, FLOW, 4, 4), "at least 50 values"),
        (partial(arma.select_arma, FLOW, -1), "max_p is -1"),
        (partial(arma.simulate_arma, [1.0], [], 10), "not stationary"),
        (partial(trend.mann_kendall, FLOW, times=np.arange(40) // 2), "must rise"),
        (partial(trend.mann_kendall, FLOW, times=np.arange(39)), "length 39. Give 40 values"),
        (partial(trend.mann_kendall, FLOW, alpha=5), "alpha is 5"),
        (partial(grey.fit_gm11, [3, 2, 0, 4]), r"flow\[2\] is 0"),
        (partial(grey.fit_gm11, FLOW, horizon=0), "horizon is 0"),
    ],
)
def test_a_bad_argument_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "flow",
    [
        np.arange(1.0, 41),
        np.tile([1.0, 2.0], 20),
        np.repeat([1.0, 2.0], 20),
        1 + np.eye(40)[0],
        1 + 1e9 * np.eye(40)[-1],
        2 + np.sin(np.arange(40)),
        1e12 + FLOW,
        FLOW * 1e97,
        FLOW * 1e-99,
    ],
)
def test_an_odd_record_gives_finite_numbers_and_is_left_as_it_was(flow):
    given = flow.copy()
    for function in OF_FLOWS:
        found = function(given)
        for value in astuple(found) if is_dataclass(found) else [found]:
            assert value is None or isinstance(value, str) or np.isfinite(value).all(), function
    assert (given == flow).all()
