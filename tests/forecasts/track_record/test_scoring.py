from datetime import UTC, datetime

import numpy as np
import pytest

from gaugebook import Archive, InputError, Selection
from rivers import ROOT, nile

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
FLOW = nile().values
DATA = ROOT / "examples" / "data"


def add(archive, time, value, series="nile", **options):
    options = {"source": "Bureau", "issued": "1900", **options}
    return archive.forecasts.add(series, time, value, **options).run


def add_days(archive, first, last, value):
    days = np.arange(first, np.datetime64(last) + np.timedelta64(1, "D"), dtype="datetime64[D]")
    archive.series.add("creek", np.broadcast_to(value, days.size), start=first, unit="m3/s")


def states(archive, **options):
    return [(row.time, row.state, row.observed) for row in archive.forecasts.list(**options)]


def test_a_forecast_is_pending_until_the_river_answers_and_its_scoring_verifies(archive):
    made = archive.run("persistence", "nile", {"horizon": 2})
    assert states(archive) == [("1971", "pending", None), ("1972", "pending", None)]
    assert archive.forecasts.score() == []
    archive.series.add("nile", [800], start=1971, unit="10^8 m3")
    (scored,) = archive.forecasts.score()
    cases = archive.runs.get(scored).table("cases")
    assert (scored.method, scored.inputs[0].version) == ("forecast-score", 2)
    assert [cases[name] for name in ("time", "lead", "forecast", "observed", "run")] == [
        ["1971"],
        [1],
        [740],
        [800],
        [made.id],
    ]
    assert cases["climatology"] == [pytest.approx(FLOW.mean())]
    assert (scored.values["cases"], scored.values["mae"], scored.values["pending"]) == (1, 60, 1)
    archive.series.add("nile", [900, 1], start=1971, unit="10^8 m3")
    archive.runs.retract(made, "Too low.")
    assert archive.verify(scored).outcome == "identical"


@sqlite_only
def test_scoring_forecasts_run_year_by_year_agrees_with_the_hindcast(archive):
    for year in range(1958, 1970):
        archive.run("persistence", "nile", selection=Selection(end=year, transform="log"))
    (scored,) = archive.forecasts.score()
    logs = Selection(transform="log")
    walked = archive.forecasts.hindcast("persistence", "nile", start=1959, selection=logs)
    assert scored.table("leads") == walked.table("leads")
    assert scored.table("cases")["forecast"] == pytest.approx(FLOW[-13:-1])


@sqlite_only
def test_observations_go_through_the_forecasts_water_year_season_and_statistic(archive):
    add_days(archive, "2000-10-01", "2002-09-30", np.arange(730))
    winter = Selection(year_start=10, months="11-2", stat="max")
    add(archive, 2002, 500, "creek", selection=winter)
    add(archive, 2002, 17, "creek", selection=Selection(year_start=10, stat="volume"), unit="km3")
    peak, volume = archive.forecasts.list()
    assert peak.observed == 365 + 31 + 30 + 31 + 31 + 28 - 1
    assert (volume.value, volume.unit) == (17e9, "m3")
    assert volume.observed == pytest.approx(86400 * np.arange(365, 730).sum())
    assert len(archive.forecasts.score()) == 2


@sqlite_only
@pytest.mark.parametrize("coverage", [0.9, 0.1])
def test_a_year_under_way_stays_pending_whatever_the_coverage(archive, coverage):
    add_days(archive, "2000-01-01", "2001-12-30", 2.0)
    add(archive, 2001, 3, "creek", selection=Selection(coverage=coverage))
    assert states(archive) == [("2001", "pending", None)]
    add_days(archive, "2001-12-31", "2001-12-31", 367.0)
    assert states(archive) == [("2001", "scorable", 3.0)]


@sqlite_only
def test_a_forecast_is_never_scored_against_a_filled_gap(archive):
    archive.run("climatology", "nile", selection=Selection(gaps="interpolate"))
    archive.series.add("nile", [np.nan, 900], start=1971, unit="10^8 m3")
    assert states(archive) == [("1971", "pending", None)]


def test_the_first_published_value_can_be_used_in_place_of_the_latest(archive):
    add(archive, [1971, 1972], [800, 800], issued=1970)
    for values in ([810], [820, 830], [840, 850]):
        archive.series.add("nile", values, start=1971, unit="10^8 m3")
    (latest,), (first,) = (archive.forecasts.score(against=way) for way in ("latest", "first"))
    with pytest.raises(InputError, match="latest or first"):
        archive.forecasts.score(against="best")
    assert latest.table("cases")["observed"] == [840, 850]
    assert first.table("cases")["observed"] == [810, 830]
    assert first.table("cases")["version"] == [used.version for used in first.inputs] == [2, 3]
    assert archive.verify(first).outcome == "identical"


def test_a_forecast_run_as_of_a_date_uses_the_record_of_that_time(archive):
    then = datetime.now(UTC).isoformat()
    archive.series.add("nile", [700, 800], start=1970, unit="10^8 m3")
    past = Selection(as_of=then)
    made = archive.run("persistence", "nile", selection=past)
    assert (made.forecast.time, made.forecast.value) == (["1971"], [740])
    assert states(archive) == [("1971", "scorable", 800)]
    walked = archive.forecasts.hindcast("persistence", "nile", start=1970, selection=past)
    assert walked.table("cases")["observed"] == [740]


def test_retracting_a_bad_forecast_does_not_improve_the_record(archive):
    add(archive, 1969, FLOW[-2] + 10, issued=1968)
    bad = add(archive, 1970, FLOW[-1] + 500, issued=1969)
    archive.runs.retract(bad, "We would rather forget it.")
    (scored,) = archive.forecasts.score()
    found = scored.values
    assert (found["cases"], found["mae"], found["retracted"]) == (2, 255, 1)
    assert found["mae_without_retracted"] == 10
    assert scored.table("cases")["retracted"] == [False, True]
    assert "1 retracted" in scored.summary
    assert [row.retracted for row in archive.forecasts.list()] == [False, True]


@sqlite_only
def test_scoring_chosen_runs_says_how_many_were_left_out(archive):
    good, _ = add(archive, 1969, 700), add(archive, 1970, 2000)
    (scored,) = archive.forecasts.score(good.short_id)
    assert (scored.values["forecasts"], scored.values["omitted"]) == (1, 1)
    assert "leaves out 1 other forecast" in scored.warnings[-1]
    with pytest.raises(InputError, match="holds no forecast"):
        archive.forecasts.score(scored)


@sqlite_only
@pytest.mark.parametrize(
    ("now", "in_advance"), [("2030-09-30T23:59", True), ("2030-10-01T00:00", False)]
)
def test_only_the_time_of_recording_shows_a_forecast_to_be_in_advance(
    archive, monkeypatch, now, in_advance
):
    add_days(archive, "2000-10-01", "2001-09-30", 2.0)
    monkeypatch.setattr("gaugebook.model.clock.now", lambda: f"{now}:00.000000Z")
    add(archive, 2031, 3, "creek", issued="2020-01-15", selection=Selection(year_start=10))
    (row,) = archive.forecasts.list()
    assert (row.issued, row.recorded[:16], row.in_advance) == ("2020-01-15", now, in_advance)


@sqlite_only
def test_a_record_revised_into_another_unit_is_converted_or_said_not_to_fit(archive, tmp_path):
    add(archive, 1970, 750)
    path = tmp_path / "nile.csv"
    path.write_text("year,flow\n1969,71.4\n1970,74\n", encoding="utf-8")
    archive.import_file(path, station="nile", unit="km3", replace=True, force_unit=True)
    assert archive.forecasts.score()[0].values["mae"] == pytest.approx(1)
    assert states(archive) == [("1970", "scorable", pytest.approx(740))]
    archive.import_file(path, station="nile", unit="m3/s", replace=True, force_unit=True)
    (row,) = archive.forecasts.list()
    assert row.state == "unscorable"
    assert "10^8 m3" in row.reason


def test_event_forecasts_score_as_hit_miss_or_pending(archive):
    # From 1901, the only year of 1,150 or more is 1964.
    assert np.flatnonzero(FLOW[30:] >= 1150).tolist() == [1964 - 1901]
    for named, issued in ((1961, "1941-06"), (1951, "1941-06"), (1991, "1971-06")):
        archive.forecasts.add_event(
            "nile", "flood", named, source="Seer", issued=issued, period=10, above=115, unit="km3"
        )
    assert [row.outcome for row in archive.forecasts.list()] == ["miss", "hit", None]
    (scored,) = archive.forecasts.score()
    assert scored.table("cases")["error"] == [-1, 0]
    assert [scored.values[name] for name in ("hits", "misses", "pending", "mae")] == [1, 1, 1, 0.5]
    assert archive.verify(scored).outcome == "identical"


@sqlite_only
def test_a_forecast_of_no_series_is_pending_and_then_unscorable(archive):
    for named in (1991, 9001):
        archive.forecasts.add_event(None, "wet period", named, source="Seer", issued=1980)
    assert [row.state for row in archive.forecasts.list()] == ["unscorable", "pending"]
    assert archive.forecasts.score() == []


@sqlite_only
def test_the_scoreboard_writes_nothing_and_needs_no_plugin(archive, location, monkeypatch):
    archive.run("gm11", "nile", {"horizon": 1}, selection=Selection(end=1960))
    monkeypatch.setenv("GAUGEBOOK_BLOCK_PLUGINS", "grey_forecast")
    with Archive(location) as auditor:
        (track,) = auditor.forecasts.scoreboard()
        assert (track.forecaster, track.result.values["cases"]) == ("gm11", 1)
        assert auditor.runs.count() == 1
        assert auditor.forecasts.score()[0].values == track.result.values


@sqlite_only
def test_the_mean_errors_of_li_et_als_table_1_come_out_as_printed(archive):
    archive.import_file(DATA / "zhengyixia.csv", station="heihe")
    for column, origin in (("rs-grey", None), ("plain-grey", 1991)):
        table = DATA / "zhengyixia-forecasts.csv"
        archive.forecasts.add_file(
            "heihe", table, column=column, source=column, issued=2014, origin=origin
        )
    rolling, plain = archive.forecasts.score()
    assert rolling.values["mape"] == pytest.approx(19.60, abs=0.02)
    assert plain.table("all_leads")["mape"] == [pytest.approx(28.01, abs=0.02)]
    assert plain.table("cases")["lead"] == list(range(1, 21))


@sqlite_only
def test_a_wild_forecast_is_scored_in_a_sentence_that_can_be_read(archive):
    add(archive, 1970, 7.4e300, issued=1969)
    assert "error 7.4e+300 × 10^8 m3 (on average 1e+300% of" in archive.forecasts.score()[0].summary
