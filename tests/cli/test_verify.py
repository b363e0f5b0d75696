import pytest

from rivers import NILE_CSV

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


def giving(number):
    return f'return Result("Done.", {{"x": {number!r}}})'


@pytest.fixture
def three_runs(cli, site):
    site.method("level", giving(1.0))
    for station in "abc":
        cli("import", NILE_CSV, "--station", station)
    cli("run", "level", "--all")


@pytest.mark.usefixtures("three_runs")
def test_what_changed_is_said_once_for_runs_that_are_close(cli, site):
    site.method("level", giving(1 + 1e-9), release="1.1")
    runs, changes = cli("verify", "--all").out.split("\n\n")
    assert [line.split()[1:] for line in runs.splitlines()] == [
        ["close", "level", f"{station}/flow@1"] for station in "abc"
    ]
    assert changes.count("level-plugin: 1.0 -> 1.1") == 1
    assert "Changed environment: level-plugin: 1.0 -> 1.1 (3 runs)" in changes.splitlines()
    assert "Changed results: x: " in cli("verify", "last").out
    for checked in cli("verify", "--all", "--json").json:
        assert {d["section"] for d in checked["differences"]} == {"results", "code", "environment"}


@pytest.mark.usefixtures("three_runs")
def test_runs_that_differ_keep_their_detail(cli, site):
    cli("run", "pettitt", "a")
    site.method("level", giving(2.0), version="2")
    printed = cli("verify", "--all", status=1).out
    assert printed.count("Changed results: x: 1 -> 2") == 3
    summary = printed.splitlines()[-1]
    assert summary.startswith("Changed code: method version: 1 -> 2;")
    assert summary.endswith("(3 runs of level)")
