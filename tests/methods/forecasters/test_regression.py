from dataclasses import replace

import numpy as np
import pytest

from gaugebook.plugin import Selection, Series, make_time, select
from gaugebook.series.periods import Periods
from gaugebook.series.times import month_starts
from gaugebook_methods.forecasters.methods import BLEND_FORECAST
from gaugebook_methods.forecasters.regression.method import REGRESSION_FORECAST as REGRESSION
from gaugebook_methods.forecasters.regression.signals import months_of_period
from gaugebook_methods.numerics.averaging.correlation_grid import CorrelationGrid, CorrelationModel
from gaugebook_methods.numerics.averaging.regressions import Choices, regress

RNG = np.random.default_rng(3)
SNOW = RNG.gamma(9, size=51)
NOISE = RNG.normal(size=(20, 612))
FLOW = Series.annual(10 * SNOW[:50] + 3 * NOISE[0, :50], 1951, label="flow")


def monthly(values, label="months"):
    return Series.of("month", 12 * 1950 + np.arange(len(values)), values, label=label)


def each_december(values, first=1950, label="snow"):
    return Series.of("month", 12 * (first + np.arange(len(values))) + 11, values, label=label)


def width(result):
    return result.values["forecast_high"] - result.values["forecast_low"]


def test_the_regressions_agree_with_the_dense_gaussian_formulas():
    offsets, target, model = np.array([0, 1, 2, 4, 5, 8, 9, 10]), 12, CorrelationModel(h=0.8)
    design, outcomes = NOISE[:9, :3], NOISE[9, :8]
    prior, spread = np.array([0.3, -0.1]), np.array([0.5, 2.0])
    choices = Choices(np.array([[2, 0], [0, 0]]), np.outer([1, 0], prior), np.outer([1, 0], spread))
    found = regress(
        CorrelationGrid.even([model]), offsets, target, outcomes[None], design[None], choices
    )
    times, x = np.append(offsets, target), design[:, [2, 0]]
    for choice, used in enumerate((1, 0)):
        # The flat prior on the mean is a normal one of great width.
        joint = model.autocorrelation(13)[abs(times[:, None] - times)] + 1e7
        joint += used * (x * spread**2) @ x.T
        expected, past, links = used * x @ prior, joint[:8, :8], joint[8, :8]
        left = outcomes - expected[:8]
        squares = left @ np.linalg.solve(past, left)
        centre = expected[8] + links @ np.linalg.solve(past, left)
        variance = squares / 7 * (joint[8, 8] - links @ np.linalg.solve(past, links))
        likelihood = -(np.linalg.slogdet(past)[1] - np.log(1e7) + 7 * np.log(squares)) / 2
        ours = [
            part[0, 0, choice] for part in (found.centres, found.spreads, found.log_likelihoods)
        ]
        assert ours == pytest.approx([centre, variance**0.5, likelihood], abs=1e-5)


@pytest.mark.parametrize("season", [(), (4, 5), (11, 12, 1), (9, 10)])
@pytest.mark.parametrize("year_start", [1, 4, 10])
def test_the_months_of_a_period_are_the_platforms(season, year_start):
    series = replace(FLOW, season=season, year_start=year_start)
    first = months_of_period(series, 2001)[0]
    assert month_starts(first) == Periods.of_series(series).first_day(2001)


def test_it_finds_the_one_predictor_among_many_that_matters():
    useless = [monthly(row, f"index {place}") for place, row in enumerate(NOISE[1:])]
    found = REGRESSION(FLOW, predictor=[*useless, each_december(SNOW)])
    assert found.values["predictors"] == "snow"
    assert "chiefly on snow up to 2000-12" in found.summary
    assert found.values["forecast"] == pytest.approx(10 * SNOW[50], abs=3)
    assert 1 < width(found) / (2 * 1.645 * 3) < 1.5
    assert REGRESSION(FLOW, predictor=useless).values["predictors"] == ""


def test_an_index_has_no_credit_for_the_snow_courses_beside_it():
    courses = [each_december(SNOW + 2 * NOISE[k, :51], label=f"course {k}") for k in range(1, 7)]
    found = REGRESSION(FLOW, predictor=[*courses, each_december(NOISE[9, :51], label="index")])
    assert sorted(found.values["predictors"].split(", ")) == [one.label for one in courses]


def test_two_separate_causes_are_both_used():
    flow = replace(FLOW, values=FLOW.values + 25 * NOISE[1, :50] + 100)
    found = REGRESSION(
        flow, predictor=[each_december(SNOW), each_december(NOISE[1, :51], label="x")]
    )
    assert set(found.values["predictors"].split(", ")) == {"snow", "x"}
    assert found.values["forecast"] == pytest.approx(10 * SNOW[50] + 25 * NOISE[1, 50] + 100, abs=4)


@pytest.mark.parametrize(
    "snow",
    [
        each_december(SNOW[30:], 1980),
        each_december(np.where(np.arange(51) % 4 == 1, np.nan, SNOW)),
        each_december(np.where(np.isin(np.arange(51), [7, 30]), np.nan, SNOW)),
        Series.of("day", [make_time("day", 1950 + k, 11, 15) for k in range(51)], SNOW),
        Series.of("event", [make_time("event", 1950 + k, 10, 1 + k % 9) for k in range(51)], SNOW),
        Series.annual(SNOW, 1950),
    ],
    ids=["begins late", "many gaps", "two gaps", "one day a year", "events", "annual"],
)
def test_a_good_predictor_is_used_however_it_is_kept(snow):
    found = REGRESSION(FLOW, predictor=snow)
    assert found.values["forecast"] == pytest.approx(10 * SNOW[50], abs=4)
    assert width(found) < width(REGRESSION(FLOW)) / 4


def test_a_predictor_that_arrives_late_is_fitted_at_that_lag():
    index = NOISE[2]
    flow = replace(FLOW, values=50 + 10 * index[9:600:12] + NOISE[3, :50])
    found = REGRESSION(flow, predictor=monthly(index[:-2], "index"))
    assert "index up to 2000-10" in found.summary
    assert found.values["forecast"] == pytest.approx(50 + 10 * index[-3], abs=1.5)


@pytest.mark.parametrize("snow", [SNOW[:40], np.ones(51), np.append([np.nan] * 47, SNOW[:4])])
def test_a_predictor_of_no_use_is_named_and_leaves_the_blend(snow):
    found = REGRESSION(FLOW, predictor=each_december(snow))
    assert found.warnings[0].startswith("snow is left out")
    assert found.forecast == BLEND_FORECAST(FLOW).forecast


def test_a_lake_fed_river_keeps_its_memory_beside_a_useless_predictor():
    lake = Series.annual(100 + NOISE[4, :50].cumsum(), 1951)
    found = REGRESSION(lake, predictor=monthly(NOISE[5]))
    assert found.values["memory"] > 0.99
    assert found.values["forecast"] == pytest.approx(lake.values[-1], abs=1.2)


def test_the_last_month_sharpens_a_forecast_of_the_year():
    # Each level lasts from December to November.
    months = monthly(100 + np.repeat(NOISE[6, :52], 12)[1:613] + 0.2 * NOISE[7])
    years = select(months).series
    assert width(REGRESSION(years, finer=months)) < 0.4 * width(REGRESSION(years))


@pytest.mark.parametrize("stat", ["mean", "sum", "volume"])
def test_inside_a_season_only_its_rest_is_forecast(stat):
    flows = np.exp(0.3 * NOISE[7, :606])
    flows[603:] = 50
    months = replace(monthly(flows), unit="m3/s")
    seasons = select(months, Selection(months="4-7", stat=stat)).series
    found = REGRESSION.compute(seasons, REGRESSION.parse({}), None, predictor=(), finer=months)
    usual = seasons.values.mean()
    assert found.values["forecast"] / usual == pytest.approx(151 / 4 / np.exp(0.045), rel=0.06)
    assert width(found) < usual
    assert "forecast for April to July of 2000 is" in found.summary


def test_a_river_that_is_often_dry_may_be_forecast_dry():
    flow = replace(FLOW, values=np.maximum(FLOW.values - 90, 0))
    dry, wet = (REGRESSION(flow, predictor=each_december([*SNOW[:50], x])) for x in (4, 14))
    assert dry.values["forecast"] == 0 < wet.values["forecast_low"]
