"""Agencies' own files, and small ones with known answers."""

from pathlib import Path

import pytest

from gaugebook import Archive, InputError, Selection
from rivers import reference_path

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
SPRING = Selection(months="4-7")


@pytest.fixture
def empty(location):
    with Archive(location) as archive:
        yield archive


def result(archive, **options):
    (track,) = archive.forecasts.scoreboard(**options)
    return track.result


def test_the_cbrfcs_daily_guidance_scores_as_recomputed(empty):
    folder = reference_path("forecasts/cbrfc")
    empty.import_file(folder / "DOLC2_historical.csv", station="DOLC2", unit="kaf")
    options = {"source": "CBRFC", "selection": SPRING, "question": True}
    with pytest.raises(InputError, match="use --exceedance"):
        empty.forecasts.add_file("DOLC2", folder / "DOLC2_2013.csv", **options)
    for year in range(2013, 2018):
        empty.forecasts.add_file("DOLC2", folder / f"DOLC2_{year}.csv", exceedance=True, **options)
    found = result(empty)
    assert [found.values[key] for key in ("cases", "forecasts", "issued_inside")] == [5, 1173, 535]
    table, months = found.tables["by_issue"], slice(3, 9)
    assert table["issue_month"][months] == [1, 2, 3, 4, 5, 6]
    errors = [46.291, 58.396, 42.379, 41.372, 23.349, 7.758]
    assert table["mae"][months] == pytest.approx(errors, abs=5e-4)
    held = [0.838, 0.602, 0.682, 0.587, 0.460, 0.415]
    assert table["coverage_80"][months] == pytest.approx(held, abs=5e-4)


def test_the_nrcss_file_needs_no_option_and_gives_an_audit(cli):
    cli(
        "import",
        reference_path("forecasts/nrcs/south-platte-observed.csv"),
        "--station",
        "06707500",
    )
    file = reference_path("forecasts/nrcs/south-platte-forecasts.csv")
    assert "10 new issues" in cli("forecast", "add", "--file", file, "--source", "NRCS").out
    first, *_, last = cli("forecast", "list", "--json").json
    assert (first["time"], first["issued"], first["value"]) == ("2021", "2021-01-05", 121)
    assert (first["observed"], last["observed"]) == pytest.approx((137.1, 99.5), abs=0.05)
    cli("forecast", "audit", "nrcs", "--threshold", 120, "-o", "audit.html")
    page = Path("audit.html").read_text(encoding="utf-8")
    for words in ("in 2 cases: too few cases", "By month of issue", "exceeded in 1 of 2 cases"):
        assert words in page
    assert page.count("<figure>") == 2
    assert "Did you mean NRCS" in cli("forecast", "audit", "NRCX", "-o", "x.html", status=2).err


def test_the_folsom_ensembles_score_as_recomputed(empty):
    folder = reference_path("forecasts/folsom")
    empty.import_file(folder / "observed.csv", station="folsom")
    empty.forecasts.add_file("folsom", folder / "ensembles.csv", source="CNRFC", ensemble=True)
    values = result(empty, threshold=10).values
    scores = [values[key] for key in ("cases", "crps", "mae", "brier")]
    assert scores == pytest.approx([518, 0.99114, 1.17662, 0.04184], abs=5e-6)
    assert (values["in_range"], values["in_range_due"]) == pytest.approx((0.427, 0.95), abs=5e-4)


def test_four_issues_a_year_are_thirty_cases_and_each_station_gets_its_own_rows(empty):
    record = reference_path("series/colorado-lees-ferry-natural-monthly.csv")
    empty.import_file(record, station="lees", unit="acre-ft")
    options = {"source": "B", "unit": "kaf", "selection": SPRING, "question": True}
    file = reference_path("cases/forecasts/four-issues-a-year.csv")
    empty.forecasts.add_file("lees", file, exceedance=True, **options)
    found = result(empty)
    assert (found.values["cases"], found.tables["by_issue"]["cases"]) == (30, [30] * 4)
    file = reference_path("cases/forecasts/two-stations.csv")
    with pytest.raises(InputError, match="no station merced"):
        empty.forecasts.add_file(None, file, **options)
    added = empty.forecasts.add_file("lees", file, **options | {"source": "C"})
    assert len(added) == 8
    assert "merced were left out" in added[0].run.warnings[0]


@pytest.mark.parametrize(
    ("record", "files", "options", "expected"),
    [
        ("annual", "log-old log-new", {}, {"cases": 14, "forecasts": 14, "mae": 10}),
        ("annual", "no-forecast-code", {}, {"cases": 14, "mae": 2}),
        ("annual", "early-issue", {}, {"persistence": 108, "climatology": 97.5}),
        (
            "dry-river",
            "dry-river-forecasts",
            {"issued": 2011},
            {"verdict": "worse", "crps": 4.456, "climatology_crps": 2.631},
        ),
        (
            "monthly",
            "split-year-forecasts",
            {"issued": 2013, "selection": Selection(year_start=7)},
            {"mae": 1.116},
        ),
    ],
)
def test_small_cases_give_their_known_answers(empty, record, files, options, expected):
    folder = reference_path("cases/scoring")
    empty.import_file(folder / f"{record}.csv")
    for name in files.split():
        empty.forecasts.add_file(
            record, folder / f"{name}.csv", source="B", question=True, **options
        )
    found = result(empty)
    columns = found.tables["cases"]
    values = {
        key: found.values[key] if key in found.values else sum(columns[key]) / len(columns[key])
        for key in expected
    }
    assert values == pytest.approx(expected, abs=0.05 if "climatology" in expected else 5e-4)


@pytest.mark.usefixtures("archive")
@pytest.mark.parametrize("value", [8500, 85, -5])
def test_a_wild_value_is_questioned_before_it_is_recorded(cli, value):
    adding = ("forecast", "add", "nile", "--source", "B", "--issued", 1969, "--time", 1970)
    assert "--force" in cli(*adding, "--value", value, status=2).err
    assert cli("forecast", "list", "--json").json == []
    cli(*adding, "--value", value, "--force")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("issued,year,10%,50%\n1969,1970,7,8", {"exceedance": True}, "Leave out --exceedance"),
        ("issued,year,value,10%\n1969,1970,7,8", {}, "use --exceedance"),
        ("date,value\n1969-08-05,800", {"selection": SPRING}, "just ended, or of the next"),
        ("date,value\n1969-02-05,800", {}, "with --months or --time"),
        ("issued,season,value\n1969-01,4-7,8\n1969-01,4-9,9", {}, "several seasons"),
        ("site,issued,year,value\na,1969,1970,8\nb,1969,1970,9", {}, "with --station"),
    ],
)
def test_what_is_unclear_is_asked(archive, tmp_path, text, options, message):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        archive.forecasts.add_file("nile", tmp_path / "a.csv", source="B", **options)
    assert archive.runs.count() == 0
