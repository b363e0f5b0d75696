import json

import pytest

from gaugebook import InputError
from gaugebook.registry.distributions import repository_origin
from gaugebook.registry.registry import Registry


def plugin_named(registry, name):
    return next(plugin for plugin in registry.plugins if plugin.name == name)


def test_every_built_in_plugin_loads():
    assert [(p.name, p.problems) for p in Registry().plugins if p.status != "ok"] == []


@pytest.mark.parametrize(
    ("source", "problem"),
    [
        ("import no_such_library", "No module named 'no_such_library'"),
        ("raise SystemExit(1)", "SystemExit"),
        ("def broken(:", "SyntaxError"),
        ("GAUGEBOOK_API = 99", "needs plugin API 99"),
        (
            "from gaugebook.plugin import *\n@hookimpl\ndef register_methods(): return [1]",
            "Method objects",
        ),
        (
            "from gaugebook.plugin import *\n@hookimpl\ndef register_method(): return []",
            "unknown hook",
        ),
    ],
)
def test_a_faulty_plugin_is_reported_and_harms_no_other(site, source, problem):
    site.install("aaa_faulty", source)
    site.method("level")
    registry = Registry()
    faulty = plugin_named(registry, "aaa_faulty")
    assert faulty.status == "failed"
    assert problem in faulty.problems[0]
    assert {"level", "rescaled-range"} <= set(registry.methods)
    with pytest.raises(InputError, match="Not loaded: aaa_faulty"):
        registry.method("unheard-of")


@pytest.mark.parametrize("name", ["rescaled-range", "hindcast"])
def test_a_built_in_name_is_never_taken_over(site, name):
    site.method(name, module="aaa_usurper")
    registry = Registry()
    assert plugin_named(registry, "aaa_usurper").status == "partial"
    assert registry.method(name).plugin != "aaa_usurper"
    assert ("aaa_usurper:" + name in registry.methods) == (name != "hindcast")


def test_an_administrator_can_allow_and_block_plugins(site, monkeypatch, tmp_path):
    site.method("level")
    site.install("unwanted", f"open({str(tmp_path / 'imported')!r}, 'w').close()")
    monkeypatch.setenv("GAUGEBOOK_ALLOW_PLUGINS", "level-plugin")
    monkeypatch.setenv("GAUGEBOOK_BLOCK_PLUGINS", "wet_periods")
    registry = Registry()
    assert {p.name for p in registry.plugins if p.status == "blocked"} == {
        "unwanted",
        "wet_periods",
    }
    assert {"level", "rescaled-range"} <= set(registry.methods)
    assert not (tmp_path / "imported").exists()


def test_a_repository_is_recorded_with_its_commit_and_without_credentials():
    direct_url = json.dumps(
        {
            "url": "https://ann:token@example.org/a.git",
            "vcs_info": {"vcs": "git", "commit_id": "ab12"},
        }
    )
    assert repository_origin(direct_url) == "git+https://example.org/a.git@ab12"
    local = direct_url.replace("https://ann:token@example.org", "file://")
    assert repository_origin(local) == "git+file://localhost/a.git@ab12"
    assert repository_origin('{"url": "file:///src", "dir_info": {"editable": true}}') is None


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_a_faulty_declaration_of_needs_spoils_no_list(cli, archive, site):
    site.method("needy", extra="needs=lambda params: 1 / 0, forecasts=True")
    assert {"needy", "trend"} <= {method["name"] for method in cli("method", "list", "--json").json}
    assert "Use arma-forecast" in cli("hindcast", "trend", "nile", status=2).err
