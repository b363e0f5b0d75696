"""A run keeps every file of the code that made it, and a change to any of them is seen."""

import json
import shutil
import sys

import numpy as np
import pytest

from gaugebook import Archive, Computing, InputError
from gaugebook.plugin import Method, Result
from gaugebook.registry import snapshots
from rivers import ROOT

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
LAB = """
from pathlib import Path
from gaugebook.plugin import *
import labtools

def compute(series, params, rng):
    factor = float((Path(__file__).parent / "data" / "factor.txt").read_text())
    return Result("Scaled.", {"x": labtools.twice(factor)})

@hookimpl
def register_methods():
    return [Method(name="scaled", version="1", description="", compute=compute)]
"""
FILES = {
    "hydrolab/__init__.py": LAB,
    "hydrolab/data/factor.txt": "0.537",
    "labtools.py": "def twice(x):\n    return 2 * x\n",
}


@pytest.fixture(params=["wheel", "editable"])
def lab(request, site, tmp_path, monkeypatch):
    """The folder that holds the plugin's files, installed in one of two ways."""
    editable = request.param == "editable"
    home = tmp_path / "project" if editable else site.folder
    site.install("hydrolab", "")
    (site.folder / "hydrolab.py").unlink()
    for path, text in {**FILES, "notes.txt": "Private.", "other.py": ""}.items():
        (home / path).parent.mkdir(parents=True, exist_ok=True)
        (home / path).write_text(text)
    info = site.folder / "hydrolab-1.0.dist-info"
    (info / "RECORD").write_text(
        "".join(f"{path},,\n" for path in (["a.pth"] if editable else FILES))
    )
    (info / "direct_url.json").write_text(
        json.dumps({"url": "file:///x", "dir_info": {"editable": editable}})
    )
    monkeypatch.syspath_prepend(home)
    monkeypatch.setenv("PYTHONPATH", str(home), prepend=":")
    yield home
    sys.modules.pop("labtools", None)


def test_data_files_and_helpers_are_kept_once_and_outlive_the_plugin(
    lab, archive, cli, site, tmp_path
):
    (first,) = cli("run", "scaled", "nile", "--json").json
    assert "Skipped" in cli("run", "scaled", "nile", "--resume").err
    (lab / "hydrolab/data/factor.txt").write_text("0.3610")
    sys.modules.pop("hydrolab")
    (second,) = cli("run", "scaled", "nile", "--resume", "--json").json
    assert (first["values"], second["values"], second["warnings"]) == (
        {"x": 1.074},
        {"x": 0.722},
        [],
    )
    changed = [
        one["item"]
        for one in cli("runs", "diff", first["id"], "last", "--json").json
        if one["section"] == "code"
    ]
    assert changed == ["file hydrolab/data/factor.txt"]
    assert "has changed under the same version" in cli("verify", first["id"], status=1).out
    cli("run", "scaled", "nile")
    assert len(list(archive.ledger.log(kind="code"))) == 3

    site.uninstall("hydrolab")
    shutil.rmtree(lab / "hydrolab")
    cli("bundle", "export", first["id"], "-o", "run.zip")
    cli("bundle", "import", "run.zip", db="other.db")
    shown = cli("runs", "show", "last", "--source", db="other.db").out
    assert all(f"# ==> {path} <==\n{text}" in shown for path, text in FILES.items())
    assert shown.count("==>") == len(FILES)
    assert (
        cli("runs", "show", "last", "--file", "hydrolab/data/factor.txt", db="other.db").out
        == "0.537"
    )
    advice = cli("verify", "last", status=1).out + cli("runs", "show", "last", "--requirements").out
    assert "--rebuild" in advice
    assert f"numpy=={np.__version__}" in advice
    assert "hydrolab==" not in advice
    assert "gaugebook==" not in advice


@sqlite_only
def test_a_change_after_python_loaded_the_plugin_is_owned_up_to(lab, archive, location):
    with Archive(location) as opened:
        assert opened.run("scaled", "nile").warnings == []
        (lab / "labtools.py").write_text("def twice(x):\n    return x + x + 1\n")
        assert "may have used the old" in opened.run("scaled", "nile").warnings[0]


@sqlite_only
def test_beyond_the_limit_only_digests_are_kept(lab, archive, location, monkeypatch):
    snapshots.own_snapshot()
    (lab / "hydrolab/data/large.bin").write_bytes(bytes(2000))
    monkeypatch.setattr(snapshots, "LARGEST_KEPT", 1999)
    with Archive(location) as opened:
        run = opened.run("scaled", "nile")
        assert "keeps only their digests" in run.warnings[-1]
        with pytest.raises(InputError, match="too large to keep"):
            opened.runs.source(run)
        assert opened.ledger.check().ok


@sqlite_only
@pytest.mark.parametrize("lab", ["editable"], indirect=True)
def test_a_worker_with_other_code_sends_its_own(lab, archive, location, tmp_path, monkeypatch):
    other = shutil.copytree(lab, tmp_path / "on-the-worker")
    (other / "hydrolab/data/factor.txt").write_text("2")
    with Archive(location) as opened:
        opened.methods.list()
        monkeypatch.syspath_prepend(other)
        run = opened.run("scaled", "nile", computing=Computing(workers=1))
        assert (run.values["x"], opened.runs.file(run, "hydrolab/data/factor.txt")) == (4, b"2")


@sqlite_only
def test_gaugebook_keeps_itself(archive, tmp_path):
    archive.runs.write_source(archive.run("pettitt", "nile"), tmp_path / "code")
    for folder in (ROOT / "platform", ROOT / "plugins"):
        for file in (
            file for file in folder.rglob("*") if file.is_file() and file.suffix != ".pyc"
        ):
            assert (tmp_path / "code" / file.relative_to(folder)).read_bytes() == file.read_bytes()


FACTOR, WEIGHTS, TABLE, STREAM = 2.0, np.array([1.0, 0.5]), {"a": (1,)}, iter([])


def scaled(series, params, rng):
    return Result("Scaled.", {"x": FACTOR * sum(w * TABLE["a"][0] for w in np.abs(WEIGHTS))})


@sqlite_only
def test_a_notebooks_method_keeps_the_values_that_it_reads_or_warns(archive, monkeypatch):
    archive.methods.register(Method(name="scaled", version="1", description="", compute=scaled))
    first = archive.run("scaled", "nile")
    monkeypatch.setitem(globals(), "FACTOR", 3.0)
    (again,) = archive.run_many("scaled", "nile", resume=True)
    assert (first.warnings, again.resumed, again.run.values["x"]) == ([], False, 4.5)
    kept = {}
    exec(archive.runs.source(first), kept)
    assert kept["scaled"](None, None, None).values == first.values == {"x": 3.0}

    def reads_a_stream(series, params, rng):
        return Result("Next.", {"x": next(STREAM, 0)})

    archive.methods.register(
        Method(name="next", version="1", description="", compute=reads_a_stream)
    )
    assert "does not keep STREAM" in archive.run("next", "nile").warnings[0]


@sqlite_only
def test_verify_quotes_what_later_versions_corrected(site, cli, archive):
    told = 'corrections={"2": "Two.", "3": "Three.", "10": "Ten."}, forecasts=True'
    body = 'return Result("F.", forecast=Forecast(series.next_labels(1), [{}]))'
    site.method(
        "level",
        body.format(1),
        version="2",
        extra=told.replace(', "3": "Three.", "10": "Ten."', ""),
    )
    cli("run", "level", "nile")
    cli("hindcast", "level", "nile")
    site.method("level", body.format(2), version="10", extra=told)
    for found in cli("verify", "--all", "--json", status=1).json:
        assert [note for note in found["notes"] if "corrected" in note] == [
            "Version 3 of level corrected this: Three.",
            "Version 10 of level corrected this: Ten.",
        ]
