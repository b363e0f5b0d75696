import csv
from pathlib import Path

import pytest

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
pytestmark = pytest.mark.usefixtures("archive")

FIXED_VALUES = {"cases", "mae", "crps", "crps_skill", "coverage_90"}
FIXED_COLUMNS = {"time", "lead", "forecast", "observed"}
ONE_YEAR = ("--time", 1971, "--value", 900)
BUREAU = ("--source", "Bureau", "--issued", "1969-11")


def test_a_hindcast_prints_a_run_with_the_fixed_keys(cli):
    asked = ("hindcast", "climatology", "nile", "--from", 1900, "--start", 1950, "--horizon", 2)
    (run,) = cli(*asked, "--json").json
    assert (run["method"], run["forecast"], run["inputs"][0]["n"]) == ("hindcast", None, 71)
    assert (run["values"]["cases"], run["values"]["crps_skill"]) == (21, 0)
    assert run["values"].keys() >= FIXED_VALUES
    assert run["tables"]["cases"].keys() >= FIXED_COLUMNS
    assert "Skipped" in cli(*asked, "--resume").err


@sqlite_only
def test_several_methods_give_a_league_table_even_when_resumed(cli):
    asked = ("hindcast", "climatology,gm11,rs-grey-forecast", "--all", "--start", 1961)
    first = cli(*asked, "-p", "cycle=20", "--league", "league.csv")
    again = cli(*asked, "-p", "cycle=20", "--resume")
    table = first.out[first.out.index("Skill over") :]
    assert again.out.strip() == table.strip()
    assert "false discovery" not in first.err
    with Path("league.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["method"] for row in rows] == [line.split()[0] for line in table.splitlines()[2:]]
    assert "None of" in cli(*asked, "-p", "colour=red", status=2).err


def test_a_forecast_is_added_listed_and_scored(cli):
    assert "There are no forecasts" in cli("forecast", "score").err
    spread = ("--low", 700, "--high", 1000, "--quantile", "50%=840")
    cli("forecast", "add", "nile", *BUREAU, "--time", 1971, "--value", 850, *spread)
    assert "Every forecast is still pending" in cli("forecast", "score").out
    assert cli("forecast", "score", "--json").json == []
    cli("forecast", "add", "nile", *BUREAU, "--time", 1970, "--value", 850, *spread)
    listed = cli("forecast", "list", "--json").json
    assert [(row["time"], row["state"], row["in_advance"]) for row in listed] == [
        ("1970", "scorable", False),
        ("1971", "pending", False),
    ]
    last = cli("forecast", "list", "--series", "nile").out.split()[-7:]
    assert last[1:4] + last[5:] == ["1971", "850", "1969-11", "no", "pending"]
    (run,) = cli("forecast", "score", "--json").json
    assert (run["values"]["mae"], run["values"]["coverage_90"]) == (110, 1)
    assert run["values"].keys() >= FIXED_VALUES
    assert run["tables"]["cases"].keys() >= FIXED_COLUMNS
    assert "Skipped" in cli("forecast", "score", "--resume").err
    assert {found["outcome"] for found in cli("verify", "--all", "--json").json} == {"identical"}


@sqlite_only
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("hindcast", "climatology"), "Name the series"),
        (("hindcast", "all", "nile", "--plot", "all.png"), "--plot draws one run"),
        (("hindcast", "climatology", "nile", "--league", "no/such.csv"), "no folder"),
        (("forecast", "add", "nile", *BUREAU, "--time", 1971), "one of three ways"),
        (("forecast", "add", "nile", *BUREAU, "--file", "x.csv", "--value", 1), "three ways"),
        (("forecast", "add", "nile", *BUREAU, "--file", "x.csv"), "x.csv cannot be read"),
        (("forecast", "add", "nile", *BUREAU, *ONE_YEAR, "--quantile", "90=1"), "not the level"),
        (
            ("forecast", "add", "nile", *BUREAU, *ONE_YEAR, "--low", 1, "--quantile", "5%=2"),
            "twice",
        ),
        (("forecast", "add", "nile", *BUREAU, "--time", 1971, "--value", "nan"), "finite"),
    ],
)
def test_bad_usage_is_explained_and_records_nothing(cli, archive, arguments, message):
    assert message in cli(*arguments, status=2).err
    assert archive.runs.count() == 0


@sqlite_only
def test_every_kind_of_run_draws_its_own_figure(cli):
    def labels(*command):
        assert "Warning" not in cli(*command, "--plot", "figure.svg").err
        return Path("figure.svg").read_text(encoding="utf-8")

    assert "Skill by lead" in labels("hindcast", "persistence", "nile", "--horizon", 2)
    dry = ("hindcast", "wet-period-forecast", "nile", "-p", "kind=dry")
    assert "forecast: miss" in labels(*dry)
    cli("forecast", "add", "nile", *BUREAU, "--time", 1970, "--value", 850)
    assert "Running gain" in labels("forecast", "score")
    cli("forecast", "add", "nile", *BUREAU, "--time", 1981, "--event", "drought", "--below", 700)
    assert "next drought" in labels("runs", "show", "last")
