"""Invented rivers whose story is known, through the built-in battery."""

from dataclasses import replace

import numpy as np
import pytest

from gaugebook import Archive, InputError
from gaugebook.plugin import Evidence, Inquiry, Selection, Series
from gaugebook.series.times import make_time
from gaugebook_methods.assessment import plans, questions
from gaugebook_methods.assessment.daily_change import DAILY_CHANGE
from gaugebook_methods.assessment.opening import opening as opening_of
from gaugebook_methods.assessment.record_quality import RECORD_QUALITY

YEARS = np.arange(1961, 2021)
NOISE = np.random.default_rng(3).standard_normal(YEARS.size)


@pytest.fixture
def assess(tmp_path, monkeypatch):
    """With only the named questions beside the record and its tests, since each takes time."""

    def run(values, *names, start=1961, unit="m3/s", rainfall=None, of="flow", skill=False):
        wanted = ("record", "doubtful-years", "trend", "change-point", "regimes", *names)
        asked = [
            replace(one, seasonal=False, hindcast=skill and one.hindcast)
            for one in questions.QUESTIONS
            if one.name in wanted
        ]
        monkeypatch.setattr("gaugebook_methods.assessment.QUESTIONS", asked)
        with Archive(tmp_path / "a.db") as archive:
            archive.series.add("a", values, start=start, unit=unit)
            if rainfall is not None:
                archive.series.add("a/rainfall", rainfall, start=start, unit="mm")
            found = archive.reports.assess(f"a/{of}")
        assert not any(
            "failed" in text for text in (*found.remarks, *(a.detail for a in found.answers))
        )
        assert found.opening.count(". ") <= 2
        return found.opening, {answer.question: answer for answer in found.answers}

    return run


def test_a_dip_is_two_shifts_and_no_persistence(assess):
    opening, answers = assess(
        100 + 6 * NOISE - 50 * ((YEARS > 1980) & (YEARS <= 2000)), "persistence"
    )
    assert all(words in opening for words in ("2 shifts", "from 1981", "from 2001"))
    assert answers["regimes"].headline
    assert answers["persistence"].verdict == "No clear persistence apart from the shifts."


def test_after_a_drop_the_present_regime_is_assessed_too(assess):
    flow = 100 + 8 * NOISE - 40 * (YEARS > 2000)
    names = [name + now for name in ("persistence", "storage", "forecast") for now in ("", "-now")]
    opening, answers = assess(flow, *names)
    assert "dropped around 2001" in opening
    assert [answers[name].run.inputs[0].n for name in names] == [60, 20] * 3
    assert answers["storage-now"].run.values["release"] == pytest.approx(0.8 * flow[40:].mean())
    assert "if the river had not changed" in answers["storage"].verdict
    assert "dropped again" not in opening + answers["storage-now"].detail


def test_storage_since_a_shift_names_a_later_drop(assess, monkeypatch):
    flow = 100 + 4 * NOISE - 40 * (YEARS > 1975) - 15 * (YEARS > 2005)
    # As where a trend is the main account, and the present regime starts at the one clear step.
    monkeypatch.setattr(plans, "breaks", lambda _: [1976])
    opening, answers = assess(flow, "storage", "storage-now")
    told = f"since 2006 it has averaged {flow[YEARS > 2005].mean():.3g} m3/s"
    assert told in opening
    assert told in answers["storage-now"].detail


def test_a_wrong_year_is_named_and_raises_no_release(assess):
    flow = 100 + 15 * NOISE
    opening, answers = assess(np.where(YEARS == 1990, 10 * flow, flow), "storage")
    assert "The value of 1990" in opening
    assert "the mean (-1" in answers["doubtful-years"].detail
    assert "storage" not in answers["doubtful-years"].detail
    assert "notably (spread, mean" in answers["doubtful-years"].run.summary
    assert answers["storage"].run.values["release"] == pytest.approx(
        0.8 * flow[YEARS != 1990].mean()
    )


def test_a_change_in_spread_is_not_a_set_of_outliers(assess):
    opening, answers = assess(100 + np.where(YEARS > 1985, 3, 24) * NOISE.clip(-1.5, 1.5))
    assert answers["record"].run.values["outliers"]
    assert "nothing doubtful" in answers["record"].detail
    assert "usual for the regime" in answers["record"].detail
    assert answers["regimes"].verdict.startswith("A change in spread")
    assert "times as widely" in opening


def test_a_dry_river_is_told_by_how_often_it_flows(assess):
    flow = np.where(YEARS % 3 == 0, np.exp(NOISE), 0)
    opening, answers = assess(flow, "forecast", skill=True)
    assert answers["forecast"].verdict == "0 m3/s in 2021."
    assert f"its mean is {flow.mean():.3g} m3/s" in answers["forecast"].detail
    assert answers["forecast-skill"].verdict == "The same as climatology."
    # No shift is significant, so none gets an interval that was stretched to zero.
    assert "interval" not in answers["change-point"].detail + answers["change-point"].run.summary
    assert "dry in 67% of years" in opening
    assert f"averages {flow[flow > 0].mean():.3g} m3/s" in opening
    assert "0 to 0" not in answers["trend"].detail


def test_rainfall_and_the_latest_months_are_used_where_they_are_stored(assess):
    rain = np.random.default_rng(1).gamma(4, 20, (60, 12)) * np.repeat([1, 3, 1], [3, 3, 6])
    flow = 0.01 * rain**1.7 * (np.exp(0.03 * NOISE) * np.where(YEARS > 1990, 0.8, 1))[:, None]
    names = ("shift-beyond-rainfall", "forecast", "season-forecast")
    opening, answers = assess(
        flow.ravel(), *names, start="1961-01", unit="mm", rainfall=rain.ravel()
    )
    assert "for the same rainfall the flow shows a drop" in opening
    forecast, season = (answers[name].run for name in names[1:])
    assert [used.role for used in forecast.inputs] == [None, "predictor", "finer"]
    assert forecast.forecast.value[0] == pytest.approx(flow[30:].sum(axis=1).mean(), rel=0.3)
    assert (season.inputs[0].selection.months, season.inputs[0].selection.issue) == ("4-6", "01-01")
    assert "in April to June 2021" in answers["season-forecast"].verdict


def test_a_season_that_has_begun_is_not_passed_off_as_forecast(assess):
    flow = np.random.default_rng(1).gamma(9, 2, (27, 12)) * np.repeat([1, 3, 1], [3, 3, 6])
    _, answers = assess(flow.ravel()[:-7], "season-forecast", start="1961-01", skill=True)
    assert "a part of it is observed" in answers["season-forecast"].detail
    assert "already observed" in answers["season-forecast-skill"].verdict


@pytest.mark.parametrize(
    ("change", "told"),
    [(-0.3 * (YEARS > 1990), "drop of 2"), (-0.006 * (YEARS - 1961), "along a line")],
)
def test_a_change_beyond_rainfall_keeps_its_shape_and_puts_storage_in_doubt(assess, change, told):
    rain = 900 * np.exp(0.3 * np.random.default_rng(5).standard_normal(60))
    flow = rain**2 / 9000 * np.exp(0.02 * NOISE + change)
    names = ("trend-beyond-rainfall", "shift-beyond-rainfall", "storage")
    opening, answers = assess(flow, *names, rainfall=rain)
    assert told in opening
    assert "may not hold for today's river" in opening
    assert "if the river had not changed" in answers["storage"].verdict


def test_rainfall_fills_no_reservoir(assess):
    _, answers = assess(NOISE, "storage", rainfall=900 + 90 * NOISE, of="rainfall")
    assert "storage" not in answers


def test_peaks_that_share_a_year_are_named_in_the_opening():
    days = [make_time("event", *day) for day in ((2000, 2, 1), (2000, 11, 1), (2002, 1, 1))]
    peaks = Series.of("event", days, [5, 7, 6])
    record = (Evidence("record", RECORD_QUALITY(peaks), peaks, None, None),)
    by_calendar, by_water_year = (
        opening_of(Inquiry(peaks, Selection(year_start=month), evidence=record)).text
        for month in (1, 10)
    )
    assert "1 of the 3 events" in by_calendar
    assert "events" not in by_water_year


def daily_river(peak_day, peak, base):
    """A base flow with one flood of a day in each of the years."""
    days = np.arange("1961", "2021", dtype="datetime64[D]")
    year = days.astype("datetime64[Y]")
    flow = base[year.astype(int) + 9]
    flow[np.flatnonzero(days == year) + peak_day] = peak
    return Series.of("day", days.astype(int), flow, unit="m3/s", label="a/flow")


def test_floods_and_low_flows_that_changed_are_given_for_the_present_too(assess):
    peaks = 900 * np.exp(0.1 * NOISE - 0.02 * (YEARS - 1961))
    base = np.exp(0.05 * NOISE[::-1]) * np.where(YEARS > 2000, 9, 5)
    names = ("floods", "high-flow-change", "low-flows", "low-flow-change")
    flow = daily_river(200, peaks, base).values
    opening, answers = assess(flow, *names, "floods-now", "low-flows-now", start="1961-01-01")
    assert all("if the river had not changed" in answers[name].verdict for name in names[::2])
    floods, low = answers["floods-now"], answers["low-flows-now"]
    assert (floods.title, floods.run.values["n"]) == ("Floods since 1991", 30)
    assert floods.run.values["flood"] < 0.7 * answers["floods"].run.values["flood"]
    assert low.run.values["low_flow"] == pytest.approx(9 * np.exp(-1.28 * 0.05), rel=0.1)
    assert "From the last 30 gauged years" in opening


@pytest.mark.parametrize("broken", [True, False])
def test_a_broken_year_is_told_of_with_the_flood_that_it_holds(assess, broken):
    peaks = np.where(YEARS == 1965, 2000, 900 + 50 * NOISE)
    flow = daily_river(200, peaks, 5 + 0.1 * NOISE).values.copy()
    if broken:
        flow[1470:1570] = np.nan
    opening, answers = assess(flow, "floods", "high-flow-change", start="1961-01-01")
    floods, change = answers["floods"], answers["high-flow-change"]
    assert floods.run.values["n"] == 60 - broken
    assert ("without the highest day" in floods.verdict) == broken
    for text in (opening, floods.detail):
        assert ("2000 m3/s on 1965-07-20" in text) == broken
    for text in (change.detail, change.run.summary):
        assert ("20 years with values" in text) == broken


@pytest.mark.parametrize(("wettest", "first_month"), [(5, 4), (9, 9)])
def test_the_year_of_low_flows_starts_in_april_only_if_that_is_wet(wettest, first_month):
    days = daily_river(0, 1, np.ones(60))
    flow = replace(days, values=2 + np.cos(np.pi * (days.months - wettest) / 6))
    assert plans.low_flows(Inquiry(flow, Selection())).params.get("first_month", 4) == first_month


def test_a_present_regime_that_changed_again_is_not_vouched_for(assess):
    base = np.exp(0.05 * NOISE) * np.select([YEARS > 2010, YEARS > 1985], [4, 2], 30)
    flow = daily_river(200, 900 + 50 * NOISE, base).values
    _, answers = assess(flow, "low-flows", "low-flow-change", "low-flows-now", start="1961-01-01")
    assert "signs of a further change" in answers["low-flows-now"].detail


def test_floods_low_flows_and_timing_are_each_measured():
    late, wobble = YEARS > 1990, np.resize([0, 1, -1, 2, -2], 60)
    peak = np.where(late, 5000.0, 10000) + 300 * NOISE
    river = daily_river(np.where(late, 97, 115) + wobble, peak, 1 + 0.05 * NOISE[::-1])
    high, low, timing = (DAILY_CHANGE(river, measure=m).values for m in ("high", "low", "timing"))
    assert (high["mean_first"], high["mean_last"]) == pytest.approx(
        (peak[:20].mean(), peak[40:].mean())
    )
    assert (high["significant"], high["year"], low["significant"]) == (True, 1991, False)
    assert low["mean_last"] == pytest.approx(1, abs=0.06)
    # The flood holds most of the year's flow, so half has passed on its day.
    assert timing["mean_last"] - timing["mean_first"] == pytest.approx(-18, abs=0.5)
    assert (timing["significant"], timing["first_month"], timing["change_percent"]) == (
        True,
        10,
        None,
    )


def test_a_low_flow_that_never_varies_is_refused():
    with pytest.raises(InputError, match="the same in every year"):
        DAILY_CHANGE(daily_river(100, 50 + NOISE, np.zeros(60)), measure="low")


def test_historic_floods_are_not_counted_as_gauged():
    peaks = Series.annual([900, *[np.nan] * 9, *(100 + 10 * NOISE)], 1951)
    found = RECORD_QUALITY(replace(peaks, flags=("historic", *[""] * 69)))
    assert [found.values[key] for key in ("count", "historic", "outliers", "gaps")] == [60, 1, 0, 0]
    assert found.tables["historic"]["time"] == ["1951"]
