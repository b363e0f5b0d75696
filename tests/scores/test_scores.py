import numpy as np
import pytest
import scoringrules
from scipy import fft, signal, stats
from statsmodels.tools import eval_measures

from gaugebook import InputError, scores
from gaugebook.forecasts.scoring.baselines import Baseline
from gaugebook.forecasts.scoring.cases import Case, fair_measure, score_cases
from gaugebook.plugin import QUANTILES
from gaugebook.scores.skill import skill_over


def normal_quantiles(mean, deviation, levels=QUANTILES):
    return dict(zip(levels, stats.norm.ppf(levels, mean, deviation).tolist(), strict=True))


def point_cases(forecast, observed, baseline=None):
    pairs = enumerate(zip(forecast.tolist(), observed.tolist(), strict=True), 1900)
    return [Case.of(str(year), 1, said, {}, seen, baseline) for year, (said, seen) in pairs]


@pytest.mark.parametrize("observed", [-4.0, 9.0, 10.0, 12.5, 40.0])
def test_crps_is_that_of_scoringrules(observed):
    quantiles = normal_quantiles(10, 3)
    expected = scoringrules.crps_quantile(
        observed, np.array(list(quantiles.values())), np.array(QUANTILES)
    )
    assert scores.crps(10, quantiles, observed) == pytest.approx(expected)
    exact = scoringrules.crps_normal(observed, 10.0, 3.0)
    assert scores.crps(10, quantiles, observed) == pytest.approx(exact, rel=0.06)


def test_a_forecast_with_no_spread_scores_its_absolute_error():
    assert scores.crps(10, {}, 13.5) == 3.5
    assert scores.crps(10, {0.5: 10}, 13.5) == 3.5
    assert scores.crps(10, dict.fromkeys(QUANTILES, 10), 13.5) == pytest.approx(3.5)


@pytest.mark.parametrize("levels", [(0.05, 0.95), (0.1, 0.9), (0.3, 0.5, 0.7), (0.99,), (0.2,)])
def test_a_normal_forecast_scores_the_same_at_whichever_levels_it_is_stated(levels):
    whole = scores.crps(10, normal_quantiles(10, 3), 14)
    assert scores.crps(10, normal_quantiles(10, 3, levels), 14) == pytest.approx(whole)


def test_point_scores_are_those_of_statsmodels_and_scipy():
    rng = np.random.default_rng(1)
    observed = rng.gamma(9, 10, 40)
    forecast = 0.6 * observed + rng.normal(45, 12, 40)
    found = score_cases(point_cases(forecast, observed), "mae")
    assert found.bias == pytest.approx(eval_measures.bias(forecast, observed))
    assert found.mae == pytest.approx(eval_measures.meanabs(forecast, observed))
    assert found.rmse == pytest.approx(eval_measures.rmse(forecast, observed))
    assert found.mape == pytest.approx(100 * eval_measures.meanabs(forecast / observed, 1))
    assert found.nse == pytest.approx(1 - found.rmse**2 / stats.moment(observed, 2))
    parts = [
        stats.pearsonr(forecast, observed).statistic,
        stats.tstd(forecast) / stats.tstd(observed),
        stats.tmean(forecast) / stats.tmean(observed),
    ]
    assert found.kge == pytest.approx(1 - np.sqrt(sum((part - 1) ** 2 for part in parts)))


def test_the_mean_as_a_forecast_has_the_textbook_efficiencies():
    observed = np.array([3.0, 5, 4, 9, 7])
    found = score_cases(point_cases(np.full(5, observed.mean()), observed), "mae")
    assert (found.nse, found.kge) == pytest.approx((0, 1 - np.sqrt(2)))


def test_scores_that_are_undefined_are_none():
    usual = Baseline(0.0, dict.fromkeys(QUANTILES, 0.0), 0.0)
    found = score_cases(point_cases(np.ones(12), np.zeros(12), usual), "mae")
    assert (found.mape, found.nse, found.kge, found.mae_skill, found.p_value) == (None,) * 5
    assert (found.mae, found.verdict) == (1, "undecided")


def test_coverage_counts_only_the_intervals_that_were_stated():
    cases = [Case.of("1900", 1, 5, {0.1: 4, 0.9: 6}, seen, None) for seen in (4, 5, 6, 7)]
    found = score_cases(cases, fair_measure(cases))
    assert (found.coverage_80, found.coverage_90, found.judged_by) == (0.75, None, "crps")


def test_repeating_a_lucky_forecast_is_no_evidence():
    usual = Baseline(10.0, normal_quantiles(10, 3), 10.0)
    copies = [Case.of("1900", 1, 20 + n / 100, {}, 20, usual) for n in range(50)]
    found = score_cases(copies, "mae")
    assert found.mae_skill > 0.9
    assert (found.p_value, found.verdict) == (None, "undecided")


def cosine_p_value(differences, cosines):
    components = fft.dct(differences, norm="ortho")
    ratio = components[0] / np.sqrt(np.mean(components[1 : cosines + 1] ** 2))
    return 2 * stats.t.sf(abs(ratio), cosines)


def test_the_p_value_and_interval_are_those_of_a_cosine_transform_in_scipy():
    rng = np.random.default_rng(2)
    losses, baseline = rng.gamma(2, 1, 125), rng.gamma(2, 1.5, 125)
    found = skill_over(losses, baseline)
    assert found.value == pytest.approx(1 - losses.sum() / baseline.sum())
    assert found.p_value == pytest.approx(cosine_p_value(losses - baseline, 10))
    for end in (found.low, found.high):
        assert cosine_p_value(losses - (1 - end) * baseline, 10) == pytest.approx(0.05)
    assert (found.verdict, skill_over(baseline, losses).verdict) == ("better", "worse")
    for scale in (1e-6, 1e8):
        assert skill_over(scale * losses, scale * baseline).p_value == pytest.approx(found.p_value)


@pytest.mark.parametrize(("persistence", "most"), [(0, 0.065), (0.5, 0.07), (0.8, 0.09)])
def test_equally_good_forecasters_are_seldom_told_apart(persistence, most):
    noise = np.random.default_rng(3).normal(size=(1000, 2, 120))
    losses = np.abs(signal.lfilter([1], [1, -persistence], noise)[..., 50:])
    alarms = np.mean([skill_over(*pair).verdict != "undecided" for pair in losses])
    assert 0.035 < alarms < most


@pytest.mark.parametrize(("count", "lead"), [(9, 1), (29, 5)])
def test_few_cases_give_no_verdict_however_good(count, lead):
    found = skill_over(np.full(count, 0.01), np.linspace(1, 2, count), lead)
    assert (found.p_value, found.verdict) == (None, "undecided")


@pytest.mark.parametrize(
    "call",
    [
        lambda: scores.nash_sutcliffe([1, 2], [1, 2, 3]),
        lambda: scores.kling_gupta([1, np.nan], [1, 2]),
        lambda: scores.mape([], []),
        lambda: scores.mape([1, 2], np.ma.masked_equal([1, -999], -999)),
        lambda: scores.crps(np.ones(2), {}, np.ones(2)),
        lambda: scores.mape([[1, 2]], [[1, 2]]),
        lambda: scores.crps(1, {0.1: 2, 0.9: 1}, 1),
        lambda: scores.crps(1, {10: 1, 90: 2}, 1),
        lambda: scores.crps(1, {}, np.nan),
        lambda: scores.skill_over([-1, 1], [1, 1]),
    ],
)
def test_a_public_score_refuses_what_would_come_out_as_nonsense(call):
    with pytest.raises(InputError):
        call()
