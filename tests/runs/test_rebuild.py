"""A run comes out again from the code that it kept, and that code runs only when asked."""

import os
import shutil
import zipfile
from dataclasses import replace

import pytest

from gaugebook import Archive
from gaugebook.plugin import Method, Result
from gaugebook.runs import job
from gaugebook.runs.environment import current_environment
from released.make_fixtures import HERE

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
SCALED = """
open(os.environ["RAN"], "w").close()
print("Noise.")
twice = Series.annual(series.values * 2, 1871)
values = {{"x": {factor} * series.values[0], "u": rng.random()}}
return Result("Scaled.", values, series={{"twice": twice}})
"""
USES_HELPER = 'import riverkit\nreturn Result("Found.", {"x": riverkit.X})'


@pytest.fixture(autouse=True)
def index(tmp_path, monkeypatch):
    """Puts a package in the only place where pip may look."""
    (folder := tmp_path / "index").mkdir()
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    settings = {"CONFIG_FILE": os.devnull, "NO_INDEX": "1", "FIND_LINKS": str(folder)}
    for name, value in settings.items():
        monkeypatch.setenv(f"PIP_{name}", value)

    def publish(version, source):
        with zipfile.ZipFile(folder / f"riverkit-{version}-py3-none-any.whl", "w") as wheel:
            for path, text in helper_files(version, source).items():
                wheel.writestr(path, text)

    return publish


def helper_files(version, source):
    info = f"riverkit-{version}.dist-info"
    return {
        "riverkit.py": source,
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: riverkit\nVersion: {version}\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/RECORD": "riverkit.py,,\n",
    }


def run_with_helper(cli, site, version, *, declared=True, private=False):
    """Make a run that needs riverkit, and then take away both that and the plugin."""
    files = helper_files(version, "X = 7")
    if private:
        files[f"riverkit-{version}.dist-info/direct_url.json"] = '{"url": "file:///x"}'
    for path, text in files.items():
        (site.folder / path).parent.mkdir(exist_ok=True)
        (site.folder / path).write_text(text)
    site.method("found", USES_HELPER)
    with (site.folder / "found_plugin-1.0.dist-info/METADATA").open("a") as metadata:
        metadata.write("Requires-Dist: riverkit>=1\n" if declared else "")
    assert cli("run", "found", "nile", "--json").json[0]["values"] == {"x": 7}
    site.uninstall("found_plugin")
    site.uninstall("riverkit")


def record_as(monkeypatch, **changes):
    recorded = replace(current_environment(), **changes)
    monkeypatch.setattr(job, "current_environment", lambda: recorded)


def test_two_versions_of_a_plugin_come_out_in_an_archive_that_never_had_it(
    archive, cli, site, new_location, location, tmp_path, monkeypatch
):
    monkeypatch.setenv("RAN", str(ran := tmp_path / "ran"))
    for version, factor in (("1", 2), ("2", 3)):
        site.method("scaled", SCALED.format(factor=factor), version=version, release=f"{version}.0")
        assert cli("run", "scaled", "nile", "--json").json[0]["values"]["x"] == 1120 * factor
    site.uninstall("scaled_plugin")
    cli("bundle", "export", "--all", "-o", "runs.zip")
    other = new_location("postgres" if "://" in location else "sqlite")
    ran.unlink()

    cli("bundle", "import", "runs.zip", db=other)
    cli("runs", "show", "last", "--source", db=other)
    assert "is not installed" in cli("verify", "last", db=other, status=1).out
    assert "add --trust" in cli("verify", "last", "--rebuild", db=other, status=1).out
    assert "is not installed" in cli("verify", "last", "--trust", db=other, status=1).out
    assert not ran.exists()

    found = cli("verify", "--all", "--rebuild", "--trust", "--json", db=other).json
    assert [(one["outcome"], one["differences"]) for one in found] == [("identical", [])] * 2
    assert "scaled_plugin 1.0 and gaugebook" in found[0]["notes"][0]
    assert ran.exists()


@sqlite_only
def test_the_recorded_version_of_a_package_is_fetched_once(archive, cli, site, index, tmp_path):
    run_with_helper(cli, site, "1.1")
    index("2.0", "X = 8")
    (lacking,) = cli("verify", "last", "--rebuild", "--json", status=1).json
    assert lacking["outcome"] == "unavailable"
    assert lacking["notes"][0].startswith("riverkit 1.1 cannot be had: the installer says")

    index("1.1", "X = 7")
    assert archive.verify("last", rebuild=True).outcome == "identical"
    shutil.rmtree(tmp_path / "index")
    assert archive.verify("last", rebuild=True).outcome == "identical"


@sqlite_only
def test_a_private_package_that_the_plugin_requires_is_kept(archive, cli, site, index):
    run_with_helper(cli, site, "1.2", private=True)
    index("1.2", "X = 666")
    assert archive.verify("last", rebuild=True).outcome == "identical"


@sqlite_only
@pytest.mark.parametrize(("private", "outcome"), [(False, "identical"), (True, "unavailable")])
def test_an_undeclared_package_is_fetched_unless_it_was_private(
    archive, cli, site, index, monkeypatch, private, outcome
):
    # The rest of the tests' own packages would only take time to copy.
    unused = ("playwright", "mypy", "ruff", "pyarrow", "pandas", "statsmodels", "netcdf4")
    packages = {n: v for n, v in current_environment().packages.items() if n not in unused}
    known = ("gaugebook", "riverkit") if private else ("gaugebook",)
    record_as(monkeypatch, packages=packages | {"riverkit": "1.3"}, private=known)
    run_with_helper(cli, site, "1.3", declared=False, private=private)
    index("1.3", "X = 7")
    found = archive.verify("last", rebuild=True)
    assert found.outcome == outcome
    assert private == any("riverkit 1.3 cannot be had: it did not come" in n for n in found.notes)


@sqlite_only
def test_another_result_is_not_passed_off_as_the_same(archive, cli, site, monkeypatch):
    monkeypatch.setattr(
        "gaugebook.runs.rebuild.packages.Packages.all_beside", lambda s, c: s.needed_by(c)
    )
    site.method("own", 'return Result("A number.", {"x": os.getpid()})')
    cli("run", "own", "nile")
    (found,) = cli("verify", "last", "--rebuild", "--json", status=1).json
    assert (found["outcome"], found["differences"][0]["first"]) == ("differs", os.getpid())


@sqlite_only
def test_code_that_hangs_or_dies_stops_no_other_run(archive, cli, site, monkeypatch):
    body = 'exec(os.environ.get(params.text, ""))\nreturn Result("Done.")'
    site.method("odd", body)
    for text in ("HANG", "DIE", "NEITHER"):
        cli("run", "odd", "nile", "-p", f"text={text}")
    monkeypatch.setenv("HANG", "time.sleep(600)")
    monkeypatch.setenv("DIE", "os._exit(9)")
    found = cli("verify", "--all", "--rebuild", "--timeout", 2, "--json", status=1).json
    assert [one["outcome"] for one in found] == ["unavailable", "unavailable", "identical"]
    assert "stopped after 2 s" in found[0]["notes"][0]
    assert "status 9" in found[1]["notes"][0]


@sqlite_only
def test_what_cannot_be_rebuilt_says_why(archive, monkeypatch, tmp_path):
    def reason(opened, run="last"):
        found = opened.verify(run, rebuild=True, trust=True)
        assert found.outcome == "unavailable"
        return found.notes[0]

    def compute(series, params, rng):
        return Result("One.")

    archive.methods.register(Method(name="mine", version="1", description="", compute=compute))
    assert "registered from Python" in reason(archive, archive.run("mine", "nile"))
    record_as(monkeypatch, python="CPython 3.999.1")
    assert "Install Python 3.999" in reason(archive, archive.run("pettitt", "nile"))
    with Archive(tmp_path / "old.db") as old:
        old.bundles.import_file(HERE / "format-1" / "bundle.zip")
        assert "format 1, which kept no code" in reason(old, old.runs.list(method="pettitt")[0])
