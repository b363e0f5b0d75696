"""Ways to make a forecaster look good, and what the scores then say."""

import numpy as np
import pytest
import scoringrules

from gaugebook import Archive, InputError, Selection
from rivers import nile

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
FLOW = dict(zip(range(1871, 1971), nile().values, strict=True))


def add(archive, year, error, issued=None, source="Bureau", **options):
    issued = issued or f"{year - 1}-12-31"
    added = archive.forecasts.add(
        "nile", year, FLOW[year] + error, source=source, issued=issued, **options
    )
    return added.run


def add_years(archive, years, error, source="Bureau"):
    values = [FLOW[year] + error for year in years]
    rows = "".join(f"{y - 1}-12,{y},{x}\n" for y, x in zip(years, values, strict=True))
    path = archive.location + ".csv"
    with open(path, "w", encoding="utf-8") as file:  # noqa: PTH123
        file.write("issued,year,value\n" + rows)
    return archive.forecasts.add_file("nile", path, source=source)


def result(archive, **options):
    return archive.forecasts.scoreboard(**options)[0].result


def said(found):
    return " ".join([found.summary, *found.warnings])


def test_a_period_weighs_the_same_however_often_it_was_forecast(archive):
    add(archive, 1969, 300)
    for day in range(1, 6):
        add(archive, 1970, 10, f"1969-12-0{day}")
    values = result(archive).values
    assert (values["cases"], values["forecasts"]) == (2, 6)
    assert (values["mae"], values["rmse"]) == pytest.approx((155, np.hypot(300, 10) / 2**0.5))


def test_repeated_runs_of_a_method_are_one_case(archive):
    for _ in range(3):
        archive.run("persistence", "nile", selection=Selection(end=1969))
    found = result(archive)
    assert (found.values["cases"], found.tables["cases"]["time"]) == (1, ["1970"])


def test_late_issues_are_set_apart(archive):
    add(archive, 1970, 200)
    add(archive, 1970, 20, "1970-11-01")
    add(archive, 1969, 0, "1975")
    found = result(archive)
    assert (found.values["cases"], found.values["mae"]) == (1, 200)
    timing = found.tables["by_timing"]
    assert (timing["issued"], timing["mae"]) == (["before", "inside", "after"], [200, 20, 0])
    assert found.tables["by_issue"]["issue_month"] == [12, 11]
    assert "1 issued inside the period and set apart" in found.summary


@pytest.mark.parametrize(("issued", "known"), [("1969-11-24", 1968), ("1969-11-25", 1969)])
def test_the_baselines_know_a_period_once_nine_tenths_of_it_had_passed(archive, issued, known):
    add(archive, 1970, 0, issued)
    cases = result(archive).tables["cases"]
    assert cases["persistence"] == [FLOW[known]]
    assert cases["climatology"] == [pytest.approx(np.mean([*FLOW.values()][: known - 1870]))]


def test_a_short_daily_record_lends_the_days_around_the_date(archive):
    archive.series.add("creek", np.arange(1000.0), start="2001-01-01")
    for day in ("2002-07-01", "2003-07-01"):
        archive.forecasts.add("creek", day, 500, source="Bureau", issued=f"{day[:4]}-06-30")
        if day < "2003":
            assert "there is no baseline" in result(archive).summary
    found = result(archive)
    # 1 July is day 181, and then day 546.
    assert found.tables["cases"]["climatology"] == [None, pytest.approx((181 + 546) / 2)]
    assert "in 2 cases: on the 1 with a baseline, too few cases" in found.summary


def test_no_evidence_is_another_finding_than_too_few_cases(archive):
    add_years(archive, range(1950, 1970), 110)
    assert "in 20 cases: no evidence of skill" in result(archive).summary


def test_forecasters_are_ranked_on_their_common_cases(archive):
    add_years(archive, [1960, 1962], 13, "Picker")
    add_years(archive, [1960, 1962], 10, "Steady")
    add_years(archive, [1961], 400, "Steady")
    picker, steady = board = archive.forecasts.scoreboard()
    assert picker.result.values["mae"] < steady.result.values["mae"]
    (ranking,) = archive.forecasts.rank(board)
    places = [(one.forecaster, one.cases, one.own_cases, one.mae) for one in ranking.places]
    assert places == [("Steady", 2, 3, 10), ("Picker", 2, 2, 13)]
    assert "rests on 2 of the 3 years" in said(picker.result)
    assert "2 cases shared with Steady, the mean absolute error is 13" in said(picker.result)


def test_spellings_of_a_source_are_one_forecaster_and_a_longer_log_adds_what_is_new(archive):
    add_years(archive, [1960, 1961], 10, "CBRFC")
    again = add_years(archive, [1960, 1961, 1962], 10, "cbrfc ")
    assert [attempt.resumed for attempt in again] == [True, True, False]
    assert "taken to be CBRFC" in again[-1].run.warnings[0]
    (track,) = archive.forecasts.scoreboard()
    assert track.result.values["forecasts"] == 3
    assert [run.id for run in archive.runs.list(fold_issues=True)][::-1] == [
        attempt.run.id for attempt in again[1:]
    ]


def test_a_verdict_that_depends_on_a_revision_says_so(archive):
    add_years(archive, range(1940, 1970), 500)
    revised = [FLOW[year] + 500 for year in range(1940, 1970)]
    archive.series.add("nile", revised, start=1940, unit="10^8 m3")
    (run,) = archive.forecasts.score()
    assert run.values["verdict"] == "better"
    assert "first published: worse than climatology" in said(run)
    assert archive.verify(run).outcome == "identical"


def test_forecasts_hidden_under_another_coverage_are_counted(archive):
    add(archive, 1969, 1)
    add(archive, 1970, 500, selection=Selection(coverage=0.91))
    assert "1 more forecast of this series" in said(result(archive))


def test_a_correction_supersedes_and_both_stay_in_view(archive):
    typed = archive.forecasts.add(
        "nile", [1970, 1971], [7400, 800], source="Bureau", issued="1969-12-31"
    ).run
    mended = add(archive, 1970, 10, corrects=typed)
    old, new, other = archive.forecasts.list()
    assert (old.superseded_by, new.corrects, new.after_outcome) == (mended.id, typed.id, True)
    assert other.superseded_by is None
    for found in (result(archive), result(archive, runs=mended)):
        values = found.values
        assert (values["mae"], values["mae_as_first_recorded"]) == (10, 7400 - 740)
        assert "1 corrected" in found.summary
    with pytest.raises(InputError, match=f"Use --corrects {mended.short_id}"):
        add(archive, 1970, 5, corrects=typed)
    with pytest.raises(InputError, match="keeps the issue date"):
        add(archive, 1970, 5, "1971", corrects=mended)
    with pytest.raises(InputError, match="keeps the source"):
        add(archive, 1970, 5, source="Rival", corrects=mended)


def test_a_bundle_of_chosen_forecasts_declares_the_rest(archive, tmp_path):
    lucky, *_ = (add(archive, year, error) for year, error in ((1968, 1), (1969, 300), (1970, 400)))
    assert archive.bundles.export(lucky, to=tmp_path / "a.zip").forecasts_left_out == 2
    with Archive(tmp_path / "other.db") as other:
        assert other.bundles.import_file(tmp_path / "a.zip").forecasts_left_out == 2
        assert "2 more left out" in result(other).summary
        assert other.bundles.export(lucky.id, to=tmp_path / "b.zip").forecasts_left_out == 2
        archive.bundles.export(all=True, to=tmp_path / "all.zip")
        other.bundles.import_file(tmp_path / "all.zip")
        assert result(other).values["omitted"] == 0
        assert other.ledger.check().ok


def test_a_scoring_travels_with_all_that_it_rests_on(archive, tmp_path):
    archive.runs.retract(add(archive, 1969, 300), "Regretted.")
    add(archive, 1970, 1, corrects=add(archive, 1970, 50))
    (scored,) = archive.forecasts.score()
    assert archive.bundles.export(scored, to=tmp_path / "a.zip").forecasts_left_out == 0
    with Archive(tmp_path / "other.db") as other:
        other.bundles.import_file(tmp_path / "a.zip")
        assert result(other).values == scored.values


def test_an_ensembles_scores_are_those_of_scoringrules(archive, tmp_path):
    years = range(1941, 1971)
    members = np.random.default_rng(4).normal(850, 90, (30, 9)).round(1) + 0.05
    rows = [
        f"{year - 1}-12,{year},{','.join(map(str, row))}"
        for year, row in zip(years, members, strict=True)
    ]
    path = tmp_path / "members.csv"
    path.write_text("\n".join(["issued,year,a,b,c,d,e,f,g,h,i", *rows]), encoding="utf-8")
    archive.forecasts.add_file("nile", path, source="Bureau", ensemble=True)
    found, observed = result(archive, threshold=900), np.array([FLOW[year] for year in years])
    crps = scoringrules.crps_ensemble(observed, members, estimator="nrg").mean()
    brier = scoringrules.brier_score((observed > 900) * 1.0, (members > 900).mean(axis=1)).mean()
    assert (found.values["crps"], found.values["brier"]) == pytest.approx((crps, brier))
    ranks = np.bincount((members < observed[:, np.newaxis]).sum(axis=1), minlength=10) / 30
    assert found.tables["ranks"]["share"] == pytest.approx(ranks)
    # With nine members, the 80% interval is their range.
    assert found.tables["sharpness"]["width"][1] == pytest.approx(np.ptp(members, axis=1).mean())
    reliability = found.tables["reliability"]
    assert reliability["share_below"][reliability["level"].index(0.5)] == pytest.approx(
        ranks[:5].sum()
    )


def test_a_dry_outcome_that_ties_with_every_level_leaves_the_histogram_flat(archive):
    archive.series.add("wadi", [0, 3, 0], start=2001)
    archive.forecasts.add("wadi", 2003, 0, {0.1: 0, 0.9: 0}, source="Bureau", issued=2002)
    tables = result(archive).tables
    assert tables["ranks"]["share"] == pytest.approx([0.1, 0.8, 0.1])
    assert tables["reliability"]["share_below"] == pytest.approx([0.1, 0.9])


def test_a_withdrawn_version_scores_nothing_and_a_renamed_station_can_be_corrected(archive):
    typed = add(archive, 1970, 50)
    archive.series.add("nile", [790], start=1970, unit="10^8 m3")
    archive.series.withdraw("nile@2", "Mistyped.")
    assert result(archive).values["mae"] == 50
    archive.stations.rename("nile", "aswan")
    add(archive, 1970, 5, corrects=typed)
    assert result(archive).values["mae"] == 5


def warnings_of_rule(archive, tmp_path, flow, rule):
    archive.series.add("creek", flow, start=1900)
    rows = "".join(f"{1899 + n}-12,{1900 + n},{rule(n)}\n" for n in range(30, len(flow)))
    (path := tmp_path / "rule.csv").write_text("issued,year,value\n" + rows)
    archive.forecasts.add_file("creek", path, source="Rule")
    found = result(archive)
    assert found.values["verdict"] == "better"
    return " ".join(found.warnings)


def test_the_median_of_a_skewed_river_does_not_pass_for_skill(archive, tmp_path):
    flow = np.tile([1.0, 2, 3, 4, 100], 16)
    said = warnings_of_rule(archive, tmp_path, flow, lambda n: np.median(flow[:n]))
    assert "weak rival here: the median of" in said


def test_a_constant_on_a_changed_river_does_not_pass_for_skill(archive, tmp_path):
    flow = np.tile([90.0, 110], 35) + 300 * (np.arange(70) < 25)
    assert "the last 10 years" in warnings_of_rule(archive, tmp_path, flow, lambda _: 100)


def test_true_skill_on_a_skewed_river_is_not_doubted(archive, tmp_path):
    flow = np.tile([1.0, 2, 3, 4, 100], 16)
    assert "weak rival" not in warnings_of_rule(archive, tmp_path, flow, lambda n: flow[n] + 0.5)
