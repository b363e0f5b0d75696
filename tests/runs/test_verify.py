import pytest

import raw_sql
from rivers import NILE_CSV


def scaled_mean(factor):
    return f'return Result("The mean.", {{"mean": float(np.mean(series.values)) * {factor}}})'


@pytest.fixture
def recorded(cli, site):
    site.method("level")
    cli("import", NILE_CSV)
    return cli("run", "level", "nile", "--json").json[0]["id"]


def test_a_run_verifies_from_its_own_version_and_is_then_stale(cli, recorded, tmp_path):
    assert cli("verify", recorded, "--json").json[0]["stale"] is False
    (tmp_path / "corrected.csv").write_text("year,flow\n1913,556\n", encoding="utf-8")
    cli("import", "corrected.csv", "--station", "nile")
    (verdict,) = cli("verify", "--all", "--json").json
    assert (verdict["id"], verdict["outcome"], verdict["stale"]) == (recorded, "identical", True)
    assert "nile/flow has been revised since" in cli("verify", recorded).out


@pytest.mark.parametrize(
    ("factor", "outcome", "status"),
    [(1.0, "identical", 0), (1 + 1e-12, "close", 0), (1.001, "differs", 1)],
)
def test_changed_source_is_noticed_whatever_comes_out(cli, site, recorded, factor, outcome, status):
    site.method("level", scaled_mean(factor))
    printed = cli("verify", recorded, status=status).out
    assert f"  {outcome}  " in printed
    assert "changed under the same version number" in printed


def test_a_new_release_is_named_in_code_and_environment(cli, site, recorded):
    site.method("level", scaled_mean(2), version="2", release="1.1")
    printed = cli("verify", recorded, status=1).out
    for change in ("mean: 919.35 -> 1838.7", "method version: 1 -> 2", "level-plugin: 1.0 -> 1.1"):
        assert change in printed
    assert "same version number" not in printed


def test_a_run_outlives_its_plugin(cli, site, recorded, tmp_path):
    site.uninstall("level_plugin")
    assert cli("runs", "show", recorded, "--json").json[0]["values"] == {"mean": 919.35}
    assert "not installed" in cli("runs", "show", recorded, "--plot", "plain.svg").err
    assert "nile/flow (10⁸ m³)" in (tmp_path / "plain.svg").read_text(encoding="utf-8")
    (verdict,) = cli("verify", recorded, "--json", status=1).json
    assert verdict["outcome"] == "unavailable"
    assert "level_plugin 1.0" in verdict["notes"][0]
    assert "pip" not in " ".join(verdict["notes"])


def test_a_table_that_comes_out_otherwise_is_located(cli, site):
    cli("import", NILE_CSV)
    site.method("table", 'return Result("T.", tables={"t": {"x": [1.0, 2.0, float("nan")]}})')
    cli("run", "table", "nile")
    site.method("table", 'return Result("T.", tables={"t": {"x": [1.0, 2.5, float("nan")]}})')
    assert "table t, x, row 2: 2 -> 2.5" in cli("verify", "last", status=1).out


@pytest.mark.parametrize(
    "tampering",
    [
        "UPDATE gaugebook_ledger SET body = replace(body, '919.35', '920.35') WHERE kind = 'run'",
        "UPDATE gaugebook_ledger SET body = replace(body, 'The m', 'No m') WHERE kind = 'run'",
        "UPDATE gaugebook_ledger SET body = replace(body, '1871', '1771') WHERE kind = 'version'",
        "DELETE FROM gaugebook_contents",
    ],
)
def test_a_tampered_result_or_input_does_not_verify(cli, location, recorded, tampering):
    raw_sql.drop_guards(location)
    raw_sql.execute(location, tampering)
    assert cli("verify", recorded, "--json", status=1).json[0]["outcome"] == "differs"


def test_a_diff_sorts_what_differs_into_sections(cli, site, recorded):
    site.method("level", release="2.0")
    other = cli("run", "level", "nile", "--from", 1900, "-p", "text=a", "--json").json[0]["id"]
    found = {
        (row["section"], row["item"]) for row in cli("runs", "diff", recorded, other, "--json").json
    }
    assert found >= {
        ("data", "start"),
        ("parameters", "text"),
        ("code", "distribution version"),
        ("environment", "level-plugin"),
        ("results", "mean"),
    }
    assert "The same in both: data, parameters, code" in cli("runs", "diff", other, other).out
