"""Who has a bare name, and that PLUGIN:METHOD always names one method."""

import pytest

from gaugebook.registry import names
from released.make_fixtures import HERE

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


@pytest.fixture
def late(monkeypatch):
    """As if pettitt and trend had been built in after format 1."""
    reserved = set(names._FROM_THE_START["method"].split()) - {"pettitt", "trend"}
    monkeypatch.setitem(names._FROM_THE_START, "method", " ".join(reserved))


def plugins_of(outcome):
    return [(run["method"], run["code"]["plugin"]) for run in outcome.json]


def test_a_third_party_keeps_its_name_against_a_later_built_in(late, site, cli, archive):
    cli("run", "pettitt", "nile")
    site.method("pettitt", module="lab")
    site.method("trend", module="other_lab")
    assert plugins_of(cli("run", "pettitt", "nile", "--json")) == [("pettitt", "lab")]
    assert "Skipped" in cli("run", "trend_tests:pettitt", "nile", "--resume").err
    assert [found["outcome"] for found in cli("verify", "--all", "--json").json] == [
        "identical"
    ] * 2
    (built_in,) = cli("runs", "list", "--method", "trend_tests:pettitt", "--json").json
    assert "run trend_tests:pettitt" in cli("runs", "show", built_in["id"]).out
    assert ("trend", "trend_tests") in plugins_of(cli("assess", "nile", "--json"))
    listed = cli("method", "list")
    assert "trend_tests:pettitt" in listed.out
    assert listed.err == ""

    # The built-in never answers for the other's run.
    site.uninstall("lab")
    assert [found["outcome"] for found in cli("verify", "--all", "--json", status=1).json][
        1
    ] == "unavailable"


def test_a_name_of_format_1_stays_built_in_and_the_other_can_still_be_run(site, cli, archive):
    site.method("pettitt", module="lab")
    assert plugins_of(cli("run", "pettitt", "nile", "--json")) == [("pettitt", "trend_tests")]
    assert plugins_of(cli("run", "lab:pettitt", "nile", "--json")) == [("pettitt", "lab")]
    assert "call this one lab:pettitt" in cli("plugin", "list").out
    assert "Did you mean lab:pettitt" in cli("run", "lba:pettitt", "nile", status=2).err


def test_the_reserved_names_are_those_of_format_1(location):
    pinned = [line.split() for line in (HERE / "surface-1.txt").read_text("utf-8").splitlines()]
    released = {(words[2], words[3]) for words in pinned if words[0] == "plugin"}
    assert {
        (f"{kind}s:", name) for kind, text in names._FROM_THE_START.items() for name in text.split()
    } == released
