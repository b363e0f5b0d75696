"""Floods and low flows as a user meets them: from an agency's file, saved, and in `assess`."""

import numpy as np
import pytest

from gaugebook import Archive, InputError, Selection
from gaugebook.testing import sample_series
from gaugebook_methods.assessment import questions
from rivers import ROOT

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


@pytest.fixture
def extremes_only(monkeypatch):
    asked = [q for q in questions.QUESTIONS if q.name in ("record", "floods", "low-flows")]
    monkeypatch.setattr("gaugebook_methods.assessment.QUESTIONS", asked)


def test_a_usgs_peak_file_is_taken_as_it_is_and_its_peaks_can_be_tested(
    extremes_only, cli, tmp_path
):
    flows = np.random.default_rng(1).lognormal(8, 0.4, 30).round()
    rows = [("1858-00-00", 30000, "7,Bm"), ("1949-11-02", 25000, "3")]
    rows += [(f"{1951 + k}-04-10", flow, "") for k, flow in enumerate(flows)]
    lines = ["agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd", "5s\t15s\t10d\t8s\t33s"]
    lines += [f"USGS\t09999999\t{date}\t{flow}\t{code}" for date, flow, code in rows]
    (tmp_path / "peaks.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
    cli("import", "peaks.txt")
    options = ["-p", "low_outlier_threshold=0", "--save", "--json"]
    (run,) = cli("run", "flood-frequency", "09999999/peak", *options).json
    assert run["values"]["mean_log"] == pytest.approx(np.log10(flows).mean())
    assert "peak of 1950 as a dam failure" in " ".join(run["warnings"])
    assert "historic flood of 1858" in " ".join(run["warnings"])
    (test,) = cli("run", "mann-kendall", "09999999/annual-peak", "--json").json
    assert test["values"]["n"] == 30
    (tmp_path / "t.csv").write_text("first_year,last_year,perception_low\n1850,1940,20000", "utf-8")
    options = ["-p", "thresholds=t.csv", "--step", "year"]
    refused = cli("run", "flood-frequency", "09999999/peak", *options, status=2)
    assert "flood in 1858 that the selection leaves out" in refused.err
    found = cli("assess", "09999999/peak").out
    assert "leaves out 2 peaks" in " ".join(found.split())
    assert "The record is far shorter than that" in " ".join(found.split())


def test_assess_asks_only_the_records_that_can_answer(extremes_only, location):
    daily = sample_series(4383, "day").values
    with Archive(location) as archive:
        archive.series.add("a", daily, start="1931-01-01", unit="m3/s")
        archive.series.add("a", daily, name="stage", start="1931-01-01", unit="m")
        archive.series.add("a", daily[:30], name="peak", start=1931, unit="m3/s")
        archive.series.add("short", daily[:2000], start="1931-01-01", unit="m3/s")
        archive.series.add("annual", daily[:30], start=1931, unit="m3/s")
        found = {
            name: {answer.question: answer for answer in archive.reports.assess(name).answers[1:]}
            for name in ("a/flow", "a/peak", "a/stage", "short", "annual")
        }
    assert [list(asked) for asked in found.values()] == [
        ["floods", "low-flows"],
        ["floods"],
        [],
        [],
        [],
    ]
    assert found["a/flow"]["floods"].verdict.endswith("m3/s once in 100 years.")
    assert "the true peak is higher" in found["a/flow"]["floods"].detail
    assert "the true peak is higher" not in found["a/peak"]["floods"].detail
    assert found["a/flow"]["low-flows"].verdict.endswith("m3/s for 7 days, once in 10 years.")
    assert "From 11 years, with a 95% interval" in found["a/flow"]["low-flows"].detail


def test_a_third_party_keeps_its_names_and_assess_keeps_the_built_ins(
    extremes_only, site, monkeypatch, cli, location
):
    monkeypatch.syspath_prepend(ROOT / "examples" / "flood-frequency")
    site.install("example", "from gaugebook_flood_frequency import register_methods")
    site.method("low-flow", module="lab")
    with Archive(location) as archive:
        archive.series.add("a", sample_series(4383, "day").values, start="1931-01-01", unit="m3/s")
    names = ["flood-frequency", "low-flow"]
    runs = [cli("run", name, "a", "--json").json[0] for name in names]
    assert [run["code"]["plugin"] for run in runs] == ["example", "lab"]
    assert "q100" in runs[0]["values"]
    runs = [cli("run", f"flow_statistics:{name}", "a", "--json").json[0] for name in names]
    runs += cli("assess", "a", "--json").json[1:]
    assert [run["code"]["plugin"] for run in runs] == ["flow_statistics"] * 4
    assert {found["outcome"] for found in cli("verify", "--all", "--json").json} == {"identical"}


def test_assess_words_a_record_that_is_all_below_one_limit(location, cli, tmp_path):
    rows = "".join(f"{year},<0.5\n" for year in range(1951, 1991))
    (tmp_path / "low.csv").write_text(f"year,flow\n{rows}", encoding="utf-8")
    cli("import", "low.csv", "--station", "low", "--unit", "m3/s")
    with Archive(location) as archive:
        answers = {answer.question: answer for answer in archive.reports.assess("low").answers}
    for name in ("trend", "change-point"):
        assert answers[name].finding == answers[name].run.summary
        assert "no evidence of anything" in answers[name].finding
    assert not any("failed" in answer.detail for answer in answers.values())
    assert answers["record"].verdict


def test_the_lowest_day_of_each_year_does_not_pass_for_its_lowest_week(location):
    daily = sample_series(4383, "day").values
    with Archive(location) as archive:
        archive.series.add("a", daily, start="1931-01-01", unit="m3/s")
        by_year = Selection(step="year")
        with pytest.raises(InputError, match="lowest day, and not its least 7-day mean"):
            archive.run("low-flow", "a", selection=by_year)
        run = archive.run("low-flow", "a", params={"days": 1}, selection=by_year)
    assert min(run.tables["minima"]["flow"]) == daily.min()
