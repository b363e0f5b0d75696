"""What a forecast may know on its day of issue, in a run and in a hindcast."""

import numpy as np
import pytest

from gaugebook import InputError, Selection
from gaugebook.plugin import Forecast, Method, Needs, Result, Role

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
RNG = np.random.default_rng(5)
RAIN = RNG.gamma(4, size=360)
FLOW = np.convolve(RAIN, [0.2, 0.5, 0.3])[:360] + RNG.gamma(2, 0.2, size=360)
MONTHLY = Needs(default_step="month", allow_gaps=True)
METHOD = "regression-forecast"


@pytest.fixture
def seen(archive):
    """The river `a`, 1980 to 2009, and what the method `spy` is given of it."""
    calls = []

    def spy(series, params, rng, predictor, finer):
        target, last = series.next_labels(1), series.trimmed().labels[-1]
        calls.append((*target, last, finer and finer.labels[-1], predictor.labels[-1]))
        return Result("Seen.", forecast=Forecast(target, [1.0]))

    role = Role(name="predictor", aligned=False, needs=MONTHLY)
    declared = {"roles": [role], "finer": MONTHLY, "needs": MONTHLY, "forecasts": True}
    archive.methods.register(
        Method(name="spy", version="1", description="", compute=spy, **declared)
    )
    archive.series.add("a", FLOW, start="1980-01")
    archive.series.add("a/rain", RAIN, start="1980-01")
    return calls


@pytest.mark.parametrize(
    ("chosen", "target", "last", "month"),
    [
        ({"months": "4-7", "issue": "04-01"}, "2006", "2005", "2006-03"),
        ({"months": "4-7", "issue": "03-31"}, "2006", "2005", "2006-03"),
        ({"months": "4-7", "issue": "03-30"}, "2006", "2005", "2006-02"),
        ({"months": "4-7", "issue": "10-01"}, "2006", "2005", "2005-09"),
        ({"months": "4-7", "issue": "06-01"}, "2006", "2005", "2006-05"),
        ({"months": "4-7", "issue": "07-31"}, "2006", "2005", "2005-07"),
        ({"issue": "10-01"}, "2006", "2004", "2005-09"),
        ({"issue": "01-01"}, "2006", "2005", "2005-12"),
        ({"issue": "08-01", "year_start": 10}, "2006", "2004", "2005-07"),
        ({"issue": "04-15", "step": "month"}, "2006-05", "2006-03", "2006-03"),
    ],
)
def test_a_run_and_a_hindcast_know_just_what_had_ended(archive, seen, chosen, target, last, month):
    chosen, roles = {"step": "year", **chosen}, "predictor=rain"
    known = (target, last, None if chosen["step"] == "month" else month, month)
    archive.forecasts.hindcast("spy", "a", roles=roles, start=2005, selection=Selection(**chosen))
    assert known in seen
    assert len({call[0][:4] for call in seen}) == len(seen) == 5
    run = archive.run("spy", "a", roles=roles, selection=Selection(**chosen, end=month))
    assert seen[-1] == known
    assert archive.verify(run).outcome == "identical"


@pytest.mark.parametrize(
    ("chosen", "cut", "target"),
    [
        ({}, "2005-01", "2005"),
        ({"issue": "10-01"}, "2004-10", "2005"),
        ({"months": "4-7", "issue": "02-01"}, "2005-02", "2005"),
        ({"months": "4-7", "issue": "06-01", "gaps": "interpolate"}, "2005-06", "2005"),
        ({"step": "month", "end": "2005-06"}, "2005-03", "2005-03"),
    ],
)
def test_later_flow_and_predictors_change_no_earlier_forecast(archive, chosen, cut, target):
    """Days, months and years of predictors, with gaps on the eve that later values could fill."""
    forecasts = []
    for station, factor in (("same", 1), ("changed", 3)):
        months = np.arange("1980-01", "2010-01", dtype="datetime64[M]")
        days = np.arange("1980-01-01", "2010-01-01", dtype="datetime64[D]")
        later = np.where(months >= np.datetime64(cut), factor, 1)
        rain = np.where(months == np.datetime64(cut) - 1, np.nan, RAIN * later)
        daily = np.random.default_rng(0).normal(size=days.size)
        archive.series.add(station, FLOW * later, start="1980-01")
        archive.series.add(f"{station}/rain", rain, start="1980-01")
        archive.series.add(f"{station}/annual", (RAIN * later).reshape(-1, 12).sum(1), start=1980)
        index = daily * np.where(days >= np.datetime64(cut), factor, 1)
        archive.series.add(f"{station}/index", index, start="1980-01-01")
        cases = archive.forecasts.hindcast(
            METHOD, station, roles="predictor=*", start=2005, selection=Selection(**chosen)
        ).table("cases")
        forecasts.append(list(zip(cases["forecast"], cases["low"], cases["high"], strict=True)))
    known = cases["time"].index(target) + 1
    same, changed = forecasts
    assert same[:known] == changed[:known]
    assert same[known] != changed[known]


def test_a_row_of_snow_counts_for_its_own_year_only_on_the_users_word(archive):
    snow = RAIN[:30]
    archive.series.add("t", 10 * snow + RAIN[30:60], start=1980)
    archive.series.add("t/snow", [*snow, 5.0], start=1980)
    options = {"roles": "predictor=snow", "start": 1998}
    strict = archive.forecasts.hindcast(METHOD, "t", **options)
    told = archive.forecasts.hindcast(METHOD, "t", **options, selection=Selection(issue="04-01"))
    assert strict.values["crps_skill"] < 0.2 < 0.7 < told.values["crps_skill"]
    assert "--issue" in strict.warnings[0]
    assert "taken as known on 1 April" in told.warnings[0]
    run = archive.run(METHOD, "t", roles="predictor=snow", selection=Selection(issue="04-01"))
    assert run.forecast.time == ["2010"]
    assert run.values["forecast"] == pytest.approx(54, abs=2)
    assert "taken as known on 1 April" in run.warnings[0]


@pytest.mark.parametrize(("own_start", "last"), [(None, "2004"), (4, "2005"), (11, "2004")])
def test_an_annual_predictor_keeps_its_own_years(archive, seen, own_start, last):
    """On 30 September 2005, only the year 2005 that began in April 2004 had ended."""
    archive.stations.add("b", year_start=own_start)
    archive.series.add("b", RAIN[:30], start=1980)
    options = {"roles": "predictor=b", "selection": Selection(step="year", year_start=10)}
    archive.forecasts.hindcast("spy", "a", start=2006, **options)
    options["selection"] = Selection(step="year", year_start=10, end=2005)
    run = archive.run("spy", "a", **options)
    assert seen[0] == seen[-1] == ("2006", "2005", "2005-09", last)
    assert archive.verify(run).outcome == "identical"


def test_a_table_of_years_says_all_that_rests_on_the_day_of_issue(archive, seen):
    archive.series.add("t", FLOW[:30], start=1980)
    archive.series.add("t/snow", RAIN[:30], start=1980)
    options = {"roles": ["predictor=snow", "predictor=a/rain"]}
    run = archive.run(METHOD, "t", **options, selection=Selection(issue="04-01"))
    assert "a/rain are read up to 1 April of the year that is forecast" in run.warnings[1]
    assert "no value of t/snow for 2010" in run.warnings[2]
    batch = archive.forecasts.hindcast_many(
        METHOD, "t", **options, start=2007, issues=["01-01", "04-01"]
    )
    early, told = (attempt.run for attempt in batch)
    assert (early.values["timing"], told.values["timing"]) == ("before", "stated")
    assert "Only earlier years of t/snow" in early.warnings[0]
    assert "1 April, with that year's predictors taken as known, in 3 cases" in told.summary
    (note,) = archive.forecasts.league([early, told]).notes
    assert note.endswith("unchecked: regression-forecast issue=04-01.")


@pytest.mark.parametrize(
    ("issue", "words"),
    [("06-01", "issued on 1 June, inside the season"), (None, "issued on the eve of the season")],
)
def test_a_season_is_not_said_to_be_forecast_a_year_ahead(archive, seen, tmp_path, issue, words):
    chosen = Selection(months="4-7", issue=issue)
    run = archive.forecasts.hindcast(METHOD, "a", start=2007, selection=chosen)
    assert words in run.summary
    archive.runs.plot(run, tmp_path / "cases.svg")
    assert f"Forecasts, {words}" in (tmp_path / "cases.svg").read_text()
    assert bool(archive.forecasts.league([run]).notes) == bool(issue)


def test_a_hindcast_says_when_a_predictor_had_no_part(archive, seen):
    archive.series.add("a/old", RAIN[:120], start="1980-01")
    archive.series.add("a/new", RAIN[:18], start="2008-07")
    run = archive.forecasts.hindcast(METHOD, "a", roles="predictor=*", start=2006)
    assert [warning[:39] for warning in run.warnings] == [
        "At 4 of 4 origins: a/old is left out: i",
        "At 3 of 4 origins: a/new had no values ",
        "At 1 of 4 origins: a/new is left out: i",
    ]


@pytest.mark.parametrize("transform", [None, "log"])
@pytest.mark.parametrize(("stat", "may", "end"), [("max", 12.0, "low"), ("min", 0.5, "high")])
def test_an_extreme_is_never_short_of_what_has_passed(archive, stat, may, end, transform):
    archive.series.add("a", [*FLOW, 4, 4, 4, 4, may], start="1980-01")
    chosen = Selection(months="4-7", issue="06-01", stat=stat, transform=transform)
    run = archive.run(METHOD, "a", selection=chosen)
    assert run.values[f"forecast_{end}"] == pytest.approx(np.log(may) if transform else may)
    assert not any("counted as missing" in warning for warning in run.warnings)


def test_a_method_without_the_finer_record_reaches_further(archive, seen):
    early = archive.run("arma-forecast", "a", selection=Selection(issue="10-01"))
    cut = archive.run("arma-forecast", "a", {"horizon": 2}, selection=Selection(end=2008))
    assert early.forecast == cut.forecast


def test_the_baselines_know_no_more_than_the_method(archive, seen):
    run = archive.forecasts.hindcast(
        "climatology", "a", start=2000, selection=Selection(issue="10-01")
    )
    assert run.values["verdict"] == "same"
    assert run.table("cases")["climatology"][0] == pytest.approx(FLOW[: 19 * 12].mean(), rel=1e-3)


def test_the_longest_stretch_cuts_neither_the_finer_record_nor_a_predictor(archive, seen):
    """One missing month leaves its year whole, and once ended the months there."""
    holed = np.where(np.arange(360) == 300, np.nan, FLOW)
    archive.series.add("b", holed, start="1980-01")
    archive.series.add("b/rain", holed, start="1980-01")
    options = {"roles": "predictor=rain", "selection": Selection(step="year", gaps="longest")}
    archive.run("spy", "b", **options)
    archive.forecasts.hindcast("spy", "b", start=2009, **options)
    assert seen == [("2010", "2009", "2009-12", "2009-12"), ("2009", "2008", "2008-12", "2008-12")]


def test_forecasts_of_any_day_of_issue_are_one_track_record(archive, seen):
    for issue in ("02-01", "06-01"):
        archive.run(METHOD, "a", selection=Selection(months="4-7", issue=issue, end=2005))
    assert [row.timing for row in archive.forecasts.list()] == ["before", "inside"]
    assert len(archive.forecasts.scoreboard()) == 1


def test_the_command_line_gives_skill_by_day_of_issue(cli, archive, seen):
    season = (METHOD, "a", "--months", "4-7")
    shown = cli("hindcast", *season, "--start", 1998, "--issue", "01-01,07-01").out
    assert shown.index("issue=07-01") < shown.index("issue=01-01")
    monthly = archive.forecasts.hindcast(
        "persistence", "a", start=2007, selection=Selection(step="month")
    )
    by_issue, cases = monthly.table("by_issue"), monthly.table("cases")
    assert (by_issue["issue_month"], by_issue["cases"]) == ([*range(1, 13)], [3] * 12)
    assert by_issue["crps"][2] == pytest.approx(np.mean(cases["crps"][3::12]))
    (made,) = cli("run", *season, "--issue", "2-1", "--json").json
    assert made["inputs"][0]["selection"]["issue"] == "02-01"
    archive.series.add("a", np.append(FLOW, 4.0), start="1980-01")
    (again,) = cli("rerun", made["id"], "--json").json
    assert archive.runs.get(again["id"]).inputs[-1].last == "2010-01"


def test_what_cannot_be_issued_is_refused(archive, seen):
    for text in ("02-29", "13-01", "2020-04-01", "April", ""):
        with pytest.raises(InputError, match="like 04-01"):
            Selection(issue=text)
    with pytest.raises(InputError, match="Leave out --issue"):
        archive.run("pettitt", "nile", selection=Selection(issue="04-01"))
    with pytest.raises(InputError, match="No other series at a fits snow"):
        archive.run(METHOD, "a", roles="predictor=snow*")
