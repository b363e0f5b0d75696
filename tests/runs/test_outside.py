"""A script in any language as a run."""

import sys
from pathlib import Path

import pytest

from gaugebook import Selection
from store.every_kind import all_rows

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
SCRIPT = """
import csv, json, os, sys
import helper
flows = [float(row["value"]) for row in csv.DictReader(open("input-1.csv"))]
json.dump({"total": [helper.FACTOR * sum(flows)], "word": sys.argv[1]}, open("values.json", "w"))
open("out/table.txt", "w").write(os.environ.get("VARIES", ""))
open("spare.txt", "w").write("Unasked.")
open(os.environ["RAN"], "w").close()
print("Done.")
"""


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_all_is_kept_and_it_runs_again_only_with_trust(archive, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("RAN", str(ran := tmp_path / "ran"))
    Path("out").mkdir()
    Path("total.py").write_text(SCRIPT)
    Path("helper.py").write_text("FACTOR = 2")
    run = archive.record(
        [sys.executable, tmp_path / "total.py", "$HOME; *"],
        "nile",
        files="helper.py",
        keep="out/table.txt",
        selection=Selection(end=1872),
    )
    assert run.values == {"total": 2 * (1120 + 1160), "word": "$HOME; *"}
    assert archive.runs.count(where="total>4000") == 1
    assert archive.runs.file(run, "printed.txt").strip() == b"Done."
    assert archive.runs.file(run, "spare.txt") == b"Unasked."
    assert Path("out/table.txt").exists()

    for name in ("total.py", "helper.py", "ran"):
        Path(name).unlink()
    cli("bundle", "export", run.id, "-o", "run.zip")
    cli("bundle", "import", "run.zip", db="other.db")
    assert "FACTOR = 2" in cli("runs", "show", "last", "--source", db="other.db").out
    cli("report", "last", "-o", "run.html", db="other.db")
    for flags in ([], ["--rebuild"]):
        assert "add --trust" in cli("verify", run.id, *flags, status=1).out
    assert not ran.exists()
    assert (
        cli("verify", "last", "--trust", "--json", db="other.db").json[0]["outcome"] == "identical"
    )
    monkeypatch.setenv("VARIES", "Another table.")
    assert archive.verify(run, trust=True).outcome == "differs"


@sqlite_only
@pytest.mark.parametrize(
    ("script", "flags", "message"),
    [
        ("exit('Half way.')", [], "status 1"),
        ("import time; time.sleep(600)", ["--timeout", 0.2], "stopped after 0.2 s"),
        ("pass", ["--keep", "plot.png"], "did not write plot.png"),
        ("open('values.json', 'w').write('{')", [], "is not JSON"),
        ("open('values.json', 'w').write('[1]')", [], "one object"),
        ("open('values.json', 'w').write('{\"a\": [1, 2]}')", [], "a holds a list"),
        ("open('big', 'w').truncate(2**27)", [], "more than the limit"),
    ],
)
def test_a_failed_script_is_a_failed_run(archive, cli, script, flags, message):
    Path("plot.png").write_text("From an earlier day.")
    (run,) = cli("record", *flags, "--json", "--", sys.executable, "-c", script, status=1).json
    assert (run["status"], message in run["error"]) == ("failed", True), run["error"]
    assert archive.runs.count(status="failed") == 1


@sqlite_only
def test_what_cannot_start_records_nothing(archive, cli, location):
    before = all_rows(location)
    for flags, message in [
        ([], "There is no program no-such-program"),
        (["--input", "nlie"], "no station nlie"),
        (["--file", "absent.py"], "no file absent.py"),
        (["--keep", "../up.txt"], "outside this folder"),
    ]:
        assert message in cli("record", *flags, "--", "no-such-program", status=2).err
    assert all_rows(location) == before


@sqlite_only
@pytest.mark.parametrize(
    ("values", "outcome"), [("{}", "differs"), ('{"a": 1}', "identical")], ids=["none", "some"]
)
def test_output_that_changes_is_never_passed_over(archive, monkeypatch, values, outcome):
    script = (
        f"import os; open('values.json', 'w').write('{values}'); "
        "open('result.csv', 'w').write(os.environ.get('VARIES', ''))"
    )
    run = archive.record([sys.executable, "-c", script])
    same = archive.verify(run, trust=True)
    assert (same.outcome, same.notes) == ("identical", [])
    monkeypatch.setenv("VARIES", "Another result.")
    found = archive.verify(run, trust=True)
    assert (found.outcome, "result.csv" in found.notes[0]) == (outcome, True)


@sqlite_only
@pytest.mark.parametrize("ending", ["", "\\nCalls: f -> g\\nExecution halted"], ids=["Python", "R"])
def test_a_failure_is_known_by_its_last_words(archive, monkeypatch, ending):
    monkeypatch.setenv("ABSENT", "zoo")
    script = f"import os; exit('Error: no ' + os.path.abspath(os.environ['ABSENT']) + '{ending}')"
    run = archive.record([sys.executable, "-c", script])
    assert run.summary == "Failed: it ended with status 1 (Error: no zoo)."
    assert "in the same way" in archive.verify(run, trust=True).notes[0]
    monkeypatch.setenv("ABSENT", "xts")
    assert "in other words" in archive.verify(run, trust=True).notes[0]
