import numpy as np
import pytest
from scipy import stats

from gaugebook.plugin import InputError, Selection, Series, select
from gaugebook_methods.long_memory import SIMULATE, STORAGE
from gaugebook_methods.long_memory.synthetic.flow_model import FlowModel, Marginal, fit_marginal
from gaugebook_methods.long_memory.synthetic.storage import (
    StorageParams,
    drawdown,
    lifetime_storage,
)
from gaugebook_methods.numerics.arma.model import Arma, simulate_arma
from rivers import nile

QUICK = {"max_p": 1, "max_q": 1, "replicates": 2000}


def traces_of(result):
    return np.array([row for name, row in result.tables["traces"].items() if name != "step"])


def lognormal_river(n, count, seed):
    """Persistent flows of mean 1 and coefficient of variation 0.8."""
    scores = simulate_arma(Arma((0.4,)), n, count, np.random.default_rng(seed))
    return np.exp(0.7 * scores - 0.7**2 / 2)


def stepwise_peak(flow, release):
    deficit = peak = 0
    for inflow in flow:
        deficit = max(0, deficit + release - inflow)
        peak = max(peak, deficit)
    return peak


def test_a_given_model_needs_no_series():
    traces = traces_of(SIMULATE(h=0.9, mean=100, sd=10, n=5, replicates=10_000))
    assert traces.shape == (10_000, 5)
    assert traces.mean() == pytest.approx(100, abs=0.4)
    assert np.cov(traces.T)[0, :2] == pytest.approx([100, 100 * (2**0.8 - 1)], rel=0.05)


def test_given_arma_coefficients_have_the_plus_sign():
    traces = traces_of(SIMULATE(ma=[0.5], n=2, replicates=10_000))
    assert np.corrcoef(traces.T)[0, 1] == pytest.approx(0.5 / 1.25, abs=0.03)


def test_the_seed_decides_the_traces():
    first, again, other = (traces_of(SIMULATE(h=0.7, seed=seed)) for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()


@pytest.mark.parametrize("model", ["fgn", "arma"])
def test_fitted_traces_resemble_the_record(model):
    result = SIMULATE(nile(), model=model, max_p=1, max_q=1, replicates=300)
    table = result.tables["statistics"]
    assert result.values["model"] == model
    assert list(result.tables["traces"])[:2] == ["step", "trace_001"]
    for row in map(table["statistic"].index, ("mean", "sd", "minimum", "acf1")):
        assert table["q05"][row] < table["record"][row] < table["q95"][row]


def test_skewed_flows_are_never_negative_unless_asked_and_then_it_is_said():
    river = Series.annual(lognormal_river(80, 1, seed=0)[0])
    assert traces_of(SIMULATE(river, p=1)).min() > 0
    normal = SIMULATE(river, p=1, distribution="normal")
    assert normal.values["negative_share"] == np.mean(traces_of(normal) < 0) > 0.03
    assert "are negative" in normal.warnings[0]
    assert "are negative" in STORAGE(river, distribution="normal", **QUICK).warnings[0]


def test_flows_raised_to_zero_are_reported():
    river = Series.annual(
        stats.norm(100, 35).ppf(np.random.default_rng(0).permutation(60) / 61 + 0.01)
    )
    result = SIMULATE(river, p=0)
    assert traces_of(result).min() == 0
    assert "set to zero" in result.warnings[0]


@pytest.mark.parametrize("family", ["gamma", "lognormal"])
@pytest.mark.parametrize("dry_share", [0, 0.3])
def test_a_distribution_keeps_the_mean_the_spread_and_the_dry_years(family, dry_share):
    scores = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)
    flows = Marginal(family, 5, 4.5, dry_share).flows(scores)
    assert (flows.mean(), flows.std()) == pytest.approx((5, 4.5), rel=2e-3)
    assert np.mean(flows == 0) == pytest.approx(dry_share, abs=1e-3)


@pytest.mark.parametrize(
    ("family", "truth"),
    [("gamma", stats.gamma(1.5)), ("lognormal", stats.lognorm(0.7)), ("normal", stats.norm(0, 1))],
)
def test_the_right_family_is_recognised(family, truth):
    assert fit_marginal(truth.rvs(500, random_state=0)).family == family


def test_drawdown_by_hand():
    assert drawdown(np.array([1.0, 5, 9, 2, 0, 5]), 3).tolist() == [2, 0, 0, 1, 4, 2]


def test_storage_on_the_record():
    flow = nile().values
    values = STORAGE(nile(), draft=0.9, **QUICK).values
    assert values["sequent_peak"] == pytest.approx(stepwise_peak(flow, 0.9 * flow.mean()))
    assert values["storage_unit"] == "10^8 m3"
    assert values["independent_sequent_peak"] < values["fgn_sequent_peak"] / 2


def test_at_full_draft_two_cycles_of_the_sequent_peak_are_the_range():
    values = STORAGE(Series.annual(np.roll(nile().values, 40)), **QUICK).values
    assert values["sequent_peak"] < values["range"]
    assert values["sequent_peak_two_cycles"] == pytest.approx(values["range"])


def test_design_storage_of_a_skewed_river_is_that_of_its_true_process():
    record = lognormal_river(1500, 1, seed=1)[0]
    values = STORAGE(Series.annual(record / record.mean()), draft=0.7, p=1, replicates=4000).values
    truth = np.quantile([stepwise_peak(row, 0.7) for row in lognormal_river(50, 4000, 2)], 0.95)
    assert values["arma_sequent_peak"] == pytest.approx(truth, rel=0.1)


def test_an_uncertain_mean_needs_more_storage():
    model = FlowModel(0.8, Marginal("normal", 100, 20), mean_se=0.4)
    known, unknown = (
        lifetime_storage(
            model,
            StorageParams(draft=0.9, replicates=4000, uncertain_mean=choice),
            np.random.default_rng(0),
        )
        for choice in (False, True)
    )
    assert np.quantile(unknown.sequent_peak, 0.95) > 1.2 * np.quantile(known.sequent_peak, 0.95)


def test_storage_of_a_rate_is_also_given_as_a_volume():
    result = STORAGE(Series.annual([8, 12] * 9 + [7, 13], unit="m3/s"), p=0, replicates=1000)
    # 3 m3/s for a year of 31,557,600 seconds.
    assert "3 m3/s × years (94.7 million m3)" in result.summary


def test_storage_refuses_what_is_not_a_flow():
    with pytest.raises(InputError, match="Leave out --transform"):
        STORAGE(select(nile(), Selection(transform="log")).series)
    anomalies = Series.annual(nile().values - 1000)
    with pytest.raises(InputError, match="not above zero"):
        STORAGE(anomalies, draft=0.8)
    with pytest.raises(InputError, match="distribution=normal"):
        STORAGE(anomalies, distribution="gamma")
