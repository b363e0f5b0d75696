import csv

import pytest

from gaugebook import Archive
from gaugebook.plugin import Method, Result

P_VALUES = {"a": 0.2, "b": 0.01, "c": float("nan"), "d": 0.04}


@pytest.fixture(autouse=True)
def _runs(location):
    def test(series, params, rng):
        station = series.label[0]
        return Result(
            "Tested.",
            {"p_value": P_VALUES[station], "best": f"it's {station}", "sure": station == "b"},
        )

    for station in P_VALUES:
        with Archive(location, user="ann" if station < "c" else "bo") as archive:
            archive.methods.register(Method(name="test", version="1", description="", compute=test))
            archive.methods.register(
                Method(name="fail", version="1", description="", compute=print)
            )
            archive.series.add(station, [1, 2, 3], start=2000)
            archive.run("test", station)
            if station == "d":
                archive.runs.retract("last", "wrong")
                archive.stations.edit("b", add_tags="50% o'clock")
                archive.run("fail", "a")


def test_filters_sorting_and_pages(cli):
    cases = {
        (): "adcba",
        ("--station", "a"): "aa",
        ("--series", "b/flow@1"): "b",
        ("--tag", "50% o'clock"): "b",
        ("--method", "test", "--user", "bo"): "dc",
        ("--status", "failed"): "a",
        ("--status", "retracted"): "d",
        ("--since", "2000-01-01", "--until", "2999"): "adcba",
        ("--until", "2000-01"): "",
        ("--where", "p_value<0.05"): "db",
        ("--where", "p_value >= 0.04", "--where", "sure=false"): "da",
        ("--where", "best=it's c"): "c",
        ("--where", "best=x' OR 1 --"): "",
        ("--sort", "p_value"): "bdaac",
        ("--sort", "-p_value", "--limit", 2): "ad",
        ("--sort", "p_value", "--limit", 2, "--page", 2): "aa",
        ("--sort", "station"): "aabcd",
        ("--sort", "recorded", "--limit", 3, "--page", 2): "da",
    }
    for arguments, stations in cases.items():
        found = cli("runs", "list", *arguments, "--json").json
        assert "".join(run["inputs"][0]["station"] for run in found) == stations, arguments
        assert not any("tables" in run for run in found)


def test_csv_has_a_column_for_each_value(cli, tmp_path):
    cli("runs", "list", "--sort", "recorded", "-o", "runs.csv")
    with (tmp_path / "runs.csv").open(encoding="utf-8") as file:
        assert [row["p_value"] for row in csv.DictReader(file)] == ["0.2", "0.01", "", "0.04", ""]


def test_the_table_shows_the_value_that_was_asked_about(cli):
    heading, first, _ = cli("runs", "list", "--where", "p_value<0.05").out.splitlines()
    assert "p_value" in heading
    assert first.split()[3:6] == ["d/flow@1", "retracted", "0.04"]


def test_a_mistaken_filter_is_explained(cli):
    for arguments, message in {
        ("--where", "pvalue<1"): "Did you mean p_value?",
        ("--where", "p_value"): "not a condition",
        ("--where", "p_value<0.05 or 1=1"): "not a condition",
        ("--where", "p_value<small"): "compares numbers",
        ("--method", "tset"): "Did you mean test?",
        ("--sort", "metod"): "Did you mean method?",
        ("--since", "yesterday"): "not a date",
        ("--status", "good"): "ok, failed or retracted",
    }.items():
        assert message in cli("runs", "list", *arguments, status=2).err


def test_a_file_of_forecasts_takes_one_line_unless_they_are_asked_for(cli, archive, tmp_path):
    rows = [f"{year - 1}-12-01,{year},900" for year in range(1951, 1971)]
    (tmp_path / "log.csv").write_text("\n".join(["issued,time,value", *rows]))
    cli("forecast", "add", "nile", "--file", "log.csv", "--source", "An agency")
    assert cli("runs", "list").out.count("external-forecast") == 1
    assert cli("runs", "list", "--method", "external-forecast").out.count("external-forecast") == 20
