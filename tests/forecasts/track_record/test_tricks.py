"""A forecaster with no skill tries to look good, and the scoring says how."""

import numpy as np
import pytest

from gaugebook import Archive
from gaugebook.forecasts.scoring.baselines import Baseline
from gaugebook.forecasts.scoring.cases import Case
from gaugebook.forecasts.scoring.findings import _p_words
from gaugebook.forecasts.scoring.simple_rules import flat_rule
from rivers import nile

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
FLOW = dict(zip(range(1871, 1971), nile().values, strict=True))
YEARS = range(1941, 1971)
UNIT = "10^8 m3"


@pytest.fixture
def add(archive, tmp_path):
    def forecasts(errors, day="12-15", lead=1, source="Bureau", **options):
        rows = [f"{y - 1}-{day},{y},{FLOW[y] + error},{lead}" for y, error in errors.items()]
        (path := tmp_path / "log.csv").write_text("\n".join(["issued,year,value,lead", *rows]))
        return archive.forecasts.add_file("nile", path, source=source, **options)

    return forecasts


def result(archive):
    return archive.forecasts.scoreboard()[0].result


def warned(archive):
    return " ".join(result(archive).warnings)


def page(archive, tmp_path, **options):
    return archive.reports.audit("Bureau", tmp_path / "a.html", **options).read_text("utf-8")


@pytest.mark.parametrize(("now", "soon"), [("2031-06-28", True), ("2031-06-29", False)])
def test_an_observation_of_a_period_that_is_not_over_is_no_measurement(
    archive, monkeypatch, now, soon
):
    monkeypatch.setattr("gaugebook.model.clock.now", lambda: f"{now}T12:00:00.000000Z")
    archive.series.add("creek", [5.0, 6.0], start="2031-05")
    archive.forecasts.add("creek", "2031-06", 6, source="Bureau", issued="2031-05")
    monkeypatch.setattr("gaugebook.model.clock.now", lambda: "2040-01-01T12:00:00.000000Z")
    assert ("stored before their period was over" in result(archive).summary) == soon
    assert ("observation of 2031-06 was stored before" in warned(archive)) == soon


def test_copies_of_stored_outcomes_are_called_that(archive, add):
    add(dict.fromkeys(YEARS, 0))
    assert "30 of 30 forecasts equal their outcome" in warned(archive)
    assert "For 30, its record already covered the period" in warned(archive)


def test_later_additions_cannot_bury_the_first_forecasts(archive, add):
    add(dict.fromkeys(YEARS, 200))
    assert "added late" not in warned(archive)
    for day in range(16, 21):
        add(dict.fromkeys(YEARS, 2), f"12-{day}")
    (run,) = archive.forecasts.score()
    values = run.values
    assert (values["verdict"], values["mae"], values["mae_as_first_added"]) == ("better", 35, 200)
    assert "not reached without those added later" in run.summary
    assert "in 30 cases: worse than climatology" in " ".join(run.warnings)
    assert archive.verify(run).outcome == "identical"


def test_a_correction_shows_at_whatever_lead_it_is(archive):
    def add(years, values, **options):
        return archive.forecasts.add("nile", years, values, source="B", issued=1968, **options).run

    add(1970, FLOW[1970], corrects=add([1969, 1970], [FLOW[1969] + 10, FLOW[1970] + 90]))
    assert "over all leads the mean absolute error is 50 " in warned(archive)


def test_a_verdict_that_corrections_made_says_so(archive, add):
    errors = dict.fromkeys(YEARS, 5) | {1950: 4000, 1960: 4000}
    runs = dict(zip(errors, add(errors), strict=True))
    for year in (1950, 1960):
        add({year: 5}, corrects=runs[year].run)
    add(dict.fromkeys(YEARS, 20), source="Rival")
    assert "That verdict is not reached without the corrections." in result(archive).summary
    (ranking,) = archive.forecasts.rank(archive.forecasts.scoreboard())
    assert [(one.corrected, one.in_advance) for one in ranking.places] == [(2, 0), (0, 0)]


def test_bad_years_filed_under_a_longer_lead_are_scored_beside_the_verdict(archive, add):
    add(dict.fromkeys(YEARS, 5))
    add({1940: 900}, lead=2)
    usual = np.mean([FLOW[year] for year in range(1871, 1940)])
    skill = 1 - 900 / abs(usual - FLOW[1940])
    assert f"later issue. There the MAE skill is {skill:.2f}" in warned(archive)


@pytest.mark.parametrize("how", ["blank", "cut", "withdraw"])
def test_an_outcome_that_is_taken_away_is_not_pending(archive, how):
    archive.forecasts.add("nile", [1970, 1971, 1975], [700] * 3, source="Bureau", issued=1969)
    archive.series.add("nile", [1300], start=1971, unit=UNIT)
    if how == "withdraw":
        archive.series.withdraw("nile@2", "Unwelcome.")
        assert "withdrawn: nile/flow@2" in warned(archive)
    else:
        later = [np.nan, 800] if how == "blank" else []
        archive.series.add("nile", [*FLOW.values(), *later], start=1871, unit=UNIT, replace=True)
    assert [row.state for row in archive.forecasts.list()] == ["scorable", "unscorable", "pending"]
    assert "1 pending and 1 with the outcome removed" in result(archive).summary
    assert "outcome of 1971 was stored, and then removed" in warned(archive)


def test_outcomes_stored_first_under_another_name_contradict_the_clock(location, monkeypatch):
    monkeypatch.setattr("gaugebook.model.clock.now", lambda: "1980-01-01T12:00:00.000000Z")
    with Archive(location) as archive:
        archive.series.add("twin", [700, 800, 900], start=1989)
        archive.series.add("creek", [700], start=1989)
        archive.forecasts.add("creek", 1991, 900, source="Bureau", issued=1979)
        assert archive.forecasts.list()[0].in_advance
        archive.series.add("creek", [800, 900], start=1990)
        assert not archive.forecasts.list()[0].in_advance


def test_choosing_a_station_is_counted_in_a_bundle_and_in_an_audit(archive, add, tmp_path):
    (lucky,) = add({1970: 1})
    archive.series.add("creek", [1.0, 2.0, 3.0], start=1968)
    archive.forecasts.add("creek", [1969, 1970], [9, 9], source="bureau", issued=1968)
    assert "without the 2 more that the archive holds" in page(archive, tmp_path, series="nile")
    assert archive.bundles.export(lucky.run, to=tmp_path / "a.zip").forecasts_left_out == 2
    with Archive(tmp_path / "other.db") as other:
        other.bundles.import_file(tmp_path / "a.zip")
        assert "left out 2 forecasts by Bureau of other series" in warned(other)
        assert other.bundles.export(lucky.run.id, to=tmp_path / "b.zip").forecasts_left_out == 2
        archive.bundles.export(all=True, to=tmp_path / "all.zip")
        other.bundles.import_file(tmp_path / "all.zip")
        assert "left out" not in warned(other)


def test_intervals_that_seldom_hold_are_a_finding(archive, tmp_path):
    centres = {year: FLOW[year] + (50 if year % 3 else 0) for year in YEARS}
    rows = [f"{year - 1}-12,{year},{x},{x - 9},{x + 9}" for year, x in centres.items()]
    (path := tmp_path / "log.csv").write_text("\n".join(["issued,year,value,low,high", *rows]))
    archive.forecasts.add_file("nile", path, source="Bureau")
    assert "90% intervals held only 33% of the outcomes, in 30 cases" in warned(archive)


def test_an_audit_has_the_stations_present_id_and_room_for_many_leads(archive, tmp_path):
    archive.forecasts.add("nile", [*YEARS], [800] * 30, source="Bureau", issued=1940)
    archive.stations.rename("nile", "aswan")
    text = page(archive, tmp_path)
    assert "nile/flow" not in text
    assert "By lead: 15 of 30" in text
    assert '<td class="brief">30</td>' in text


def test_a_rival_that_cannot_be_ranked_is_named(archive, add, cli):
    for source, lead in (("Bureau", 1), ("Almanac", 1), ("Seer", 2)):
        add({1970: 5}, source=source, lead=lead)
    assert "Seer is not ranked on nile/flow" in cli("forecast", "rank").err


def test_rounding_does_not_carry_a_p_value_across_the_verdict(location):
    assert [*map(_p_words, (0.0499, 0.0503, 0.051))] == [
        "p = 0.05",
        "p just over 0.05",
        "p = 0.051",
    ]


@pytest.mark.parametrize(("follows", "flat"), [(0, True), (1, False)])
def test_a_constant_that_beats_a_past_of_another_level_is_called_that(archive, follows, flat):
    flow = np.random.default_rng(0).normal(100, 15, 1581)
    flow[:1461] += 30
    archive.series.add("creek", flow, start="2015-01-01")
    days = np.arange("2019-01-01", "2019-05-01", dtype="datetime64[D]")
    guesses = 100 + 0.9 * follows * (flow[1461:] - 100)
    archive.forecasts.add("creek", [*map(str, days)], guesses, source="Bureau", issued="2020")
    assert result(archive).values["verdict"] == "better"
    assert ("One number for every period, chosen in hindsight" in warned(archive)) == flat


def test_the_seasons_with_a_shift_are_no_skill_in_telling_wet_from_dry(location):
    usual = [10, 200] * 10
    cases = [
        Case.of(str(n), 1, mean + 30, {}, mean + 30 + (-1) ** (n // 2), Baseline(mean, {}, 0))
        for n, mean in enumerate(usual)
    ]
    assert flat_rule(cases) == "Climatology plus one number"


def test_intervals_are_counted_in_the_cases_that_state_them(archive):
    archive.forecasts.add("nile", [*YEARS[1:]], [900] * 29, source="Bureau", issued="1971")
    narrow = {0.05: [899], 0.95: [901]}
    archive.forecasts.add("nile", [1941], [900], source="Bureau", issued="1971", quantiles=narrow)
    assert "in 30 cases" in result(archive).summary
    assert "90% intervals held 0% in the 1 case with one" in result(archive).summary
    assert "too narrow" not in warned(archive)


@pytest.mark.parametrize(
    ("better", "worse", "words"),
    [([0.004], 0, "1 remains"), ([0.006], 9, "none remains"), ([0.009, 0.009], 0, "2 remain so")],
)
def test_verdicts_among_ten_tests_are_held_to_their_number(archive, better, worse, words):
    tests = [("better", p) for p in better] + [("worse", 1e-9)] * worse + [("undecided", 0.5)] * 10
    scorings = [{"verdict": v, "p_value": p} for v, p in [*tests[:10], ("undecided", None)]]
    assert "Of 10 track records" in (said := archive.forecasts.luck(scorings))
    assert words in said
    assert archive.forecasts.luck(scorings[:1]) is archive.forecasts.luck(scorings[2:]) is None


def test_a_report_of_several_stations_opens_with_what_they_share(archive, tmp_path):
    archive.series.add("twin", [*FLOW.values()], start=1871)
    for series, error in (("nile", 5), ("twin", 120)):
        values = [FLOW[year] + error for year in YEARS]
        archive.forecasts.add(series, [*YEARS], values, source="Bureau", issued="1971")
    text = page(archive, tmp_path)
    assert text.index("Of 2 track records with enough cases to test, 1 is") < text.index("#track-1")
    assert text.count("came into the archive after") == 1


def test_only_the_best_of_those_who_erred_less_is_named(archive, add):
    for source, error in (("Bureau", 30), ("Good", 20), ("Best", 10), ("Poor", 90)):
        add(dict.fromkeys(YEARS, error), source=source)
    assert warned(archive).count("shared with") == 1
    assert "shared with Best" in warned(archive)
    assert "2 others erred less" in warned(archive)
