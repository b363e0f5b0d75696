import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.arima.model import ARIMA

from gaugebook.plugin import QUANTILES, InputError, Series
from gaugebook_methods.forecasters.methods import ARMA_FORECAST, BLEND_FORECAST, FGN_FORECAST
from gaugebook_methods.numerics.arma.model import Arma, simulate_arma
from gaugebook_methods.numerics.fgn.model import simulate_fgn
from rivers import nile, reference_series

LEVELS = np.array(QUANTILES)


def first_quantiles(result):
    return np.array([row[0] for row in result.forecast.quantiles.values()])


def weights(result):
    table = result.tables["weights"]
    return dict(zip(table["family"], table["weight"], strict=True))


def hindcast(series):
    """The blend's skill in quantile loss over earlier years, and which 90% intervals held."""
    own, baseline, held = [], [], []
    for origin in range(30, len(series)):
        outcome, found = series.values[origin], first_quantiles(BLEND_FORECAST(series[:origin]))
        own.append(outcome - found)
        baseline.append(outcome - np.quantile(series.values[:origin], LEVELS))
        held.append(found[0] <= outcome <= found[-1])
    errors = np.array([own, baseline])
    losses = np.maximum(LEVELS * errors, (LEVELS - 1) * errors).sum(axis=(1, 2))
    return 1 - losses[0] / losses[1], held


def test_white_noise_gives_the_textbook_t_interval():
    values = nile().values[:20]
    expected = stats.t(19, values.mean(), values.std(ddof=1) * np.sqrt(1.05)).ppf(QUANTILES)
    assert first_quantiles(ARMA_FORECAST(nile()[:20], p=0, q=0)) == pytest.approx(expected, 1e-5)


def test_arma_is_centred_as_in_statsmodels_but_allows_for_estimated_parameters():
    plug_in = ARIMA(nile().values, order=(1, 0, 1)).fit().get_forecast(5)
    forecast = ARMA_FORECAST(nile(), p=1, q=1, horizon=5).forecast
    assert forecast.value == pytest.approx(plug_in.predicted_mean, rel=0.015)
    widths = np.subtract(forecast.quantiles[0.95], forecast.quantiles[0.05])
    ratios = widths / np.ptp(plug_in.conf_int(alpha=0.1), axis=1)
    assert ((ratios > 1.02) & (ratios < 1.12)).all()


def test_arma_finds_the_order_of_a_long_record():
    trace = simulate_arma(Arma(ar=(1.0, -0.5)), 400, 1, np.random.default_rng(1))[0]
    found = ARMA_FORECAST(Series.annual(trace)).values
    assert (found["p"], found["q"]) == (2, 0)


def test_orders_beyond_the_record_are_refused_by_name():
    with pytest.raises(InputError, match=r"ARMA\(4,4\)"):
        ARMA_FORECAST(nile()[:30], p=4, q=4)


def test_fgn_recovers_h_across_gaps():
    trace = simulate_fgn(0.8, 330, 1, np.random.default_rng(2))[0]
    trace[5::10] = np.nan
    found = FGN_FORECAST(Series.annual(trace)).values
    assert found["h"] == pytest.approx(0.8, abs=0.08)
    assert found["h_se"] == pytest.approx(0.04, abs=0.01)


def test_fgn_warns_of_a_record_that_is_not_stationary():
    assert "not be stationary" in FGN_FORECAST(Series.annual(np.arange(50.0))).warnings[0]


@pytest.mark.parametrize("method", [FGN_FORECAST, BLEND_FORECAST], ids=lambda method: method.name)
def test_intervals_hold_on_records_of_only_twelve_years(method):
    traces = 10 + simulate_fgn(0.7, 13, 200, np.random.default_rng(4))
    found = np.array([first_quantiles(method(Series.annual(trace[:-1]))) for trace in traces])
    held = (found[:, 0] <= traces[:, -1]) & (traces[:, -1] <= found[:, -1])
    assert 0.86 <= held.mean() <= 0.95


def test_the_blend_learns_that_flows_are_log_normal():
    result = BLEND_FORECAST(Series.annual(np.exp(np.random.default_rng(5).normal(size=400))))
    assert result.values["box_cox"] < 0.05
    assert first_quantiles(result) == pytest.approx(stats.lognorm(1).ppf(QUANTILES), rel=0.2)


def test_the_blend_follows_a_mean_that_has_shifted():
    values = np.random.default_rng(6).normal(np.repeat([20, 16], [60, 25]))
    result = BLEND_FORECAST(Series.annual(values), horizon=5)
    assert result.forecast.value == pytest.approx([16] * 5, abs=1)
    assert weights(result)["shifting mean"] > 0.9


def test_the_blend_beats_climatology_on_the_nile():
    skill, held = hindcast(nile())
    assert skill > 0.15
    assert np.mean(held) > 0.85


def test_the_blend_has_skill_and_honest_intervals_on_eight_rivers():
    six = ["mstouis", "neumunas", "danube", "rhine", "ogden", "gota"]
    names = [f"mcleod-hipel/{name}" for name in six]
    names += ["nile-aswan", "colorado-lees-ferry-natural-annual"]
    skills, held = zip(*(hindcast(reference_series(name)) for name in names), strict=True)
    assert np.mean(skills) >= 0.09
    assert min(skills) >= -0.04
    assert 0.86 <= np.concatenate(held).mean() <= 0.94


@pytest.mark.parametrize(("months", "link"), [(723, 0.95), (729, 0.1)], ids=["April", "October"])
def test_a_month_follows_the_last_as_closely_as_it_has_in_other_years(months, link):
    # A periodic AR(1) of unit variance: given the last value x, the next is N(r x, 1 - r²).
    rng, anomalies = np.random.default_rng(7), [0.0]
    for month in range(1, months):
        r = 0.95 if month % 12 < 6 else 0.1
        anomalies.append(rng.normal(r * anomalies[-1], np.sqrt(1 - r * r)))
    series = Series.of("month", 12 * 1950 + np.arange(months), anomalies)
    low, median, high = first_quantiles(ARMA_FORECAST(series, p=1, q=0))[[0, 9, -1]]
    assert median == pytest.approx(link * anomalies[-1], abs=0.3)
    assert high - low == pytest.approx(3.29 * np.sqrt(1 - link**2), rel=0.25)
