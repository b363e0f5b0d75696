"""How questions are put to a record, with trial methods that say what they were given."""

import numpy as np
import pytest

from gaugebook import Archive, Computing, InputError, Selection

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


def gappy(archive):
    """1901 to 1950 and 1956 to 1970."""
    flow = np.random.default_rng(1).lognormal(size=70)
    flow[50:55] = np.nan
    archive.series.add("gappy", flow, start=1901)


def spans(assessment):
    return {
        answer.question: tuple(answer.run.values[key] for key in ("first", "last", "n"))
        for answer in assessment.answers
    }


def test_a_question_that_cannot_run_gives_its_reason_and_the_rest_go_on(battery, cli, page):
    battery('ask("tolerant", order=9), ask("fussy", order=1), ask("absent", order=2)')
    with Archive("own.db") as archive:
        archive.series.add("a", [1.0, 3.0, 2.0], start=2001)
    outcome = cli("assess", "a", db="own.db")
    assert outcome.out.index("Fussy") < outcome.out.index("Absent") < outcome.out.index("Tolerant")
    assert "1 run recorded, 2 not possible. Wrote assessment-a.html." in outcome.err
    for text in (outcome.out, page("assessment-a.html").text):
        assert "fussy needs at least 500" in text
        assert "There is no method absent" in text


def test_a_crash_is_a_failed_run_and_the_report_is_still_written(battery, archive, cli, page):
    battery('ask("crash"), ask("tolerant")')
    outcome = cli("assess", "nile", "--json", "-o", "out.html", status=1)
    assert [(run["question"], run["status"]) for run in outcome.json] == [
        ("crash", "failed"),
        ("tolerant", "ok"),
    ]
    assert "The method failed. RuntimeError: out of luck" in page("out.html").text


def test_a_fault_in_a_questions_own_code_stops_nothing(battery, location):
    battery('ask("tolerant", finding=crash), ask("unbroken", adapt=crash)')
    with Archive(location) as archive:
        archive.series.add("a", [1.0, 3.0, 2.0], start=2001)
        tolerant, unbroken = archive.reports.assess("a").answers
    assert tolerant.finding == "A span."
    assert "question tolerant failed (RuntimeError: out of luck)" in tolerant.detail
    assert unbroken.run is None
    assert "out of luck" in unbroken.finding


def test_gaps_cost_only_the_methods_that_cannot_bear_them(battery, location):
    battery('ask("unbroken"), ask("tolerant"), ask("ahead"), ask("leap")')
    with Archive(location) as archive:
        gappy(archive)
        assessment = archive.reports.assess("gappy")
        filled = archive.reports.assess("gappy", selection=Selection(gaps="interpolate"))
        longest = archive.reports.assess("gappy", selection=Selection(gaps="longest"))
    whole, early, late = (1901, 1970, 65), (1901, 1950, 50), (1956, 1970, 15)
    assert spans(assessment) == {"unbroken": early, "tolerant": whole, "ahead": late, "leap": whole}
    assert {answer.question: answer.remark for answer in assessment.answers} == {
        "unbroken": "This rests on 1901 to 1950, the longest unbroken stretch.",
        "ahead": "This rests on 1956 to 1970, the latest unbroken stretch.",
        "tolerant": "",
        "leap": "",
    }
    assert set(spans(filled).values()) == {(1901, 1970, 70)}
    # Even on request, 1951 is not forecast as though it were next year.
    assert spans(longest) == {"unbroken": early, "tolerant": early, "ahead": late, "leap": whole}


def test_seasonal_questions_are_put_to_each_season(battery, location):
    battery('ask("tolerant", seasonal=True), ask("unbroken")')
    wet_winters = np.tile([9, 8, 2, 1, 1, 1, 1, 1, 1, 2, 8, 9], 12) + np.arange(144) / 100
    with Archive(location) as archive:
        archive.series.add("a", wet_winters, start="1990-01", unit="hm3")
        assessment = archive.reports.assess("a")
        summer = archive.reports.assess("a", selection=Selection(months="6-8", stat="sum"))
    assert [run.inputs[0].selection.months for run in assessment.runs] == [
        None,
        "11-2",
        "3-10",
        None,
    ]
    assert "higher from November to February" in assessment.remarks[0]
    assert [run.inputs[0].selection.months for run in summer.runs] == ["6-8", "6-8"]
    assert summer.remarks == ()


def test_amounts_are_summed_over_the_year_but_rates_and_levels_are_averaged(battery, location):
    battery('ask("tolerant")')
    kinds = {
        "a/flow": "hm3",
        "b/rainfall": "mm",
        "c/flow": "m3/s",
        "d/stage": "m",
        "e/storage": "hm3",
    }
    with Archive(location) as archive:
        for name, unit in kinds.items():
            archive.series.add(name, np.arange(24.0), start="1990-01", unit=unit)
        runs = [archive.reports.assess(name).runs[0] for name in kinds]
        runs += archive.reports.assess("a", selection=Selection(stat="max")).runs
    stats = [run.inputs[0].selection.stat for run in runs]
    assert stats == ["sum", "sum", "mean", "mean", "mean", "max"]


def test_a_question_can_follow_from_another_and_open_the_report(battery, location, cli, page):
    plugin = "__import__('gaugebook.plugin').plugin"
    last = "inquiry.get('tolerant').result.values['last']"
    battery(
        f'ask("unbroken", order=1, follows=True, under="tolerant", '
        f"plan=lambda inquiry: {plugin}.Plan({plugin}.Selection(start={last} - 1))), "
        f'ask("tolerant", order=2, opening=lambda inquiry: {plugin}.Opening('
        f"f\"It ends in {{{last}}}.\", (inquiry.get('tolerant'),))), "
        'ask("leap", order=3, opening=crash)'
    )
    with Archive(location) as archive:
        for station in "ab":
            archive.series.add(station, [1.0, 3.0, 2.0, 5.0], start=2001)
    runs = cli("assess", "a", "--json").json
    assert [(run["question"], run["values"]["first"], run["headline"]) for run in runs] == [
        ("tolerant", 2001, True),
        ("unbroken", 2003, False),
        ("leap", 2001, False),
    ]
    assert {run["opening"] for run in runs} == {"It ends in 2004."}
    assert "out of luck" in page("assessment-a.html").text
    for text in (cli("assess", "a").out, cli("assess", "--all").out):
        assert "It ends in 2004." in text
    for path in ("assessment-a.html", "assessments/index.html"):
        assert "It ends in 2004." in page(path).text


@pytest.mark.parametrize(("years", "cases"), [(24, None), (25, 10), (60, 30), (400, 100)])
def test_a_hindcast_is_as_long_as_the_record_allows_up_to_a_limit(battery, location, years, cases):
    battery('ask("ahead", hindcast=True)')
    with Archive(location) as archive:
        archive.series.add("a", np.random.default_rng(0).normal(size=years), start=1500)
        _, skill = archive.reports.assess("a").answers
    assert (skill.run and skill.run.values["cases"]) == cases
    assert ("too short" if cases is None else f"Over {cases} past forecasts") in skill.finding


def test_beating_climatology_is_not_praised_if_a_simple_rule_does_as_well(battery, location):
    battery('ask("ahead", hindcast=True)')
    with Archive(location) as archive:
        archive.series.add("a", 10 + np.arange(80) + np.sin(np.arange(80)), start=1900)
        _, skill = archive.reports.assess("a").answers
    assert skill.verdict == "Better than climatology, but not shown to beat a simple rule."
    assert "to repeat the last value" in skill.detail


def test_a_note_that_only_a_seasons_results_share_names_them(battery, location, page, tmp_path):
    battery('ask("tolerant", seasonal=True), ask("unbroken", seasonal=True)')
    with Archive(location) as archive:
        flow = np.tile(np.repeat([1, 9, 1], [3, 3, 6]), 12) + np.linspace(0, 1, 144)
        archive.series.add("a", flow, start="2001-01")
        archive.reports.assess("a", tmp_path / "a.html")
    note = "Tolerant (July to March) and Unbroken (July to March): a/flow has under 90%"
    assert note in page(tmp_path / "a.html").text


def test_many_series_get_false_discovery_control(battery, location, cli, page):
    battery('ask("chance")')
    # Benjamini-Hochberg by hand: q = 4 p / rank = 0.004, 0.04, 0.06 and 0.5.
    with Archive(location) as archive:
        for station, p_value in {"a": 0.001, "A": 0.02, "../a": 0.045, "d": 0.5}.items():
            archive.series.add(station, [1, p_value], start=2001)
    outcome = cli("assess", "--all", "-o", "many")
    assert "in 3 of 4 series" in outcome.err
    assert "2 remain with the false discovery rate held at 5%." in outcome.err
    assert "Remaining: a/flow@1 (p = 0.001) and A/flow@1 (p = 0.02)." in outcome.err
    assert "4 series assessed. 4 runs recorded." in outcome.err
    index = page("many/index.html")
    assert "a/flow@1 (q = 0.004), A/flow@1 (q = 0.04)" in index.text
    assert "q = 0.06" in index.text
    assert len({link["href"].partition("#")[0].lower() for link in index.all("a")}) == 4


def test_resuming_and_workers_change_no_result(battery, location):
    battery('ask("unbroken"), ask("fussy"), ask("tolerant")')
    with Archive(location) as archive:
        gappy(archive)
        archive.series.add("early", [1.0, 2.0], start=1800)
        archive.series.add("late", [1.0, 2.0, 4.0], start=1950)
        chosen = Selection(start=1900)
        first = archive.reports.assess("late", selection=chosen)
        survey = archive.reports.assess_many(
            all=True, selection=chosen, resume=True, computing=Computing(workers=1)
        )
        early, middle, late = survey
        assert archive.runs.count() == 4
    assert early.runs == []
    assert [run.values["n"] for run in middle.runs] == [65, 50]
    assert [run.id for run in late.runs] == [run.id for run in first.runs]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Name the series"),
        (["nil"], "Did you mean nile"),
        (["nile", "--from", "2050"], "no values from 2050"),
        (["nile", "--step", "day"], "too fine"),
        (["nile", "-o", "none/x.html"], "no folder"),
        (["nile", "-o", "x.pdf"], "print that to PDF"),
        (["nile", "-o", "data.csv"], "is not a report"),
        (["--all", "-o", "x.html"], "Name a folder"),
    ],
)
def test_a_bad_request_records_and_writes_nothing(archive, cli, tmp_path, arguments, message):
    (tmp_path / "data.csv").write_text("1,2", encoding="utf-8")
    assert message in cli("assess", *arguments, status=2).err
    assert archive.runs.count() == 0
    assert list(tmp_path.rglob("*.html")) == []


def test_without_questions_the_remedy_is_named(location, monkeypatch):
    monkeypatch.setenv("GAUGEBOOK_BLOCK_PLUGINS", "assessment")
    with Archive(location) as archive:
        archive.series.add("a", [1.0, 2.0], start=1800)
        with pytest.raises(InputError, match="plugin list"):
            archive.reports.assess("a")
