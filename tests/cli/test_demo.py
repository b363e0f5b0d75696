"""The built-in battery from end to end, on the Nile."""

import shlex
import shutil

import pytest

from gaugebook import Archive
from gaugebook.cli.main import main

METHODS = [
    "record-quality", "fgn-fit", "trend", "change-point", "change-points", "wtmm-cycles",
    "storage", "blend-forecast", "hindcast", "fgn-fit", "storage", "blend-forecast",
]  # fmt: skip


def test_every_finding_traces_to_a_run_and_comes_before_the_evidence(demo_folder, page):
    report = page(demo_folder / "assessment-nile.html")
    with Archive(demo_folder / "gaugebook.db") as archive:
        runs = archive.runs.list(sort="recorded")
        digest = archive.series.version("nile").digest
        commands = [archive.runs.command(run) for run in runs]
    assert [run.method for run in runs] == METHODS
    findings = report.text.partition("Evidence")[0]
    assert "dropped around 1899" in findings.partition("Figure 1")[0]
    # Cobb (1978): the mean fell from 1097.75 to 849.97 after 1898.
    assert "A drop of 23% in the mean from 1899." in findings
    assert "× 10⁸ m³ (95% interval" in findings
    for run, command in zip(runs, commands, strict=True):
        assert f"run {run.short_id}" in findings
        assert run.summary not in findings
        assert f"run-{run.id}" in report.ids
        assert command in report.text
        assert run.citation in report.text
    assert digest in report.text
    assert "Cobb (1978)" in report.text
    assert len(report.ids) == len(set(report.ids))
    assert {link["href"][1:] for link in report.all("a")} <= set(report.ids)
    assert [len(img["alt"]) > 50 for img in report.all("img")] == [True] * 5
    assert "1899" in report.all("img")[0]["alt"]
    assert "nile/flow (10⁸ m³)" in report.figures[0]


def test_the_demo_keeps_out_of_the_archive_that_the_environment_names(demo_folder):
    assert not (demo_folder / "institute.db").exists()


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_the_demo_spares_a_users_nile_and_may_be_run_twice(battery, location, cli, capsys):
    battery('ask("tolerant")')
    with Archive(location) as archive:
        own = archive.series.add("nile", [1.0, 2.0], start=1900).version
        cli("demo")
        head = archive.ledger.head()
        lines = cli("demo").out.splitlines()
        assert archive.ledger.head() == head
        assert archive.series.version("nile") == own
    assert lines[-1].endswith("assessment-nile-demo.html")
    offered = [shlex.split(line)[1:] for line in lines if line.strip().startswith("gaugebook --db")]
    assert [main(words) for words in offered] == [0, 0, 0]


def test_a_printed_command_repeats_its_run(demo_folder, page, tmp_path):
    copy = shutil.copy(demo_folder / "gaugebook.db", tmp_path)
    text = page(demo_folder / "assessment-nile.html").text
    command = text[text.index("gaugebook run fgn-fit") :].partition(" All values")[0]
    assert main(["--db", copy, *shlex.split(command)[1:]]) == 0
    with Archive(copy) as archive:
        again, _, first = archive.runs.list(method="fgn-fit")
    assert (again.fingerprint, again.values) == (first.fingerprint, first.values)
