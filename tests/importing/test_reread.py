"""Versions are stored by a reader with a fault, and then read again by one without it."""

from dataclasses import replace
from pathlib import Path

import pytest

from gaugebook.importing import read
from gaugebook.plugin import Meaning

FILES = Path(__file__).parent / "meanings"


@pytest.fixture
def wrongly(archive, monkeypatch):
    def store(name, fault, **options):
        right = read.read_file
        with monkeypatch.context() as patch:
            patch.setattr(
                read,
                "read_file",
                lambda *a, **k: [replace(r, series=fault(r.series)) for r in right(*a, **k)],
            )
            return archive.import_file(FILES / name, **options)

    return store


def a_day_late(series):
    return replace(series, times=series.times + 1)


def without_meaning(series):
    return replace(series, meaning=Meaning())


def outcomes(archive, *series, **options):
    return [(r.version.reference, r.outcome) for r in archive.series.reread(series, **options)]


def test_it_lists_what_differs_with_its_runs_and_records_only_on_request(archive, wrongly):
    wrongly("steady-m3s.csv", a_day_late, station="s")
    run = archive.run("mann-kendall", "s")
    same, wrong = archive.series.reread()
    assert (same.outcome, wrong.outcome, [r.id for r in wrong.runs]) == (
        "same",
        "differs",
        [run.id],
    )
    assert archive.series.version("s").first == "1982"

    assert archive.series.reread("s", record=True)[0].corrected.first == "1981"
    assert outcomes(archive, "s", record=True) == [("s/flow@1", "differs"), ("s/flow@2", "same")]
    assert archive.series.version("s").number == 2
    assert archive.runs.get(run.id).stale
    assert archive.verify(run.id).outcome == "identical"
    assert archive.ledger.check().ok


def test_a_correction_keeps_what_was_joined_on_later(archive, wrongly):
    wrongly("fews-mean-daily.xml", a_day_late)
    archive.series.add("F1", [77], start="2020-01-06")
    archive.series.reread("F1", record=True)
    flow = archive.series.get("F1")
    assert (flow.label_at(0), flow.values[flow.present].tolist()) == (
        "2020-01-01",
        [10, 20, 30, 77],
    )
    assert outcomes(archive, "F1")[-1] == ("F1/flow@3", "no-file")


def test_series_that_were_joined_by_mistake_are_parted(archive, wrongly):
    wrongly("wsc-daily-extremes.csv", without_meaning)
    wrongly("wsc-instantaneous.csv", without_meaning)
    archive.series.reread("09ZZ999", record=True)
    assert archive.series.get("09ZZ999/peak").values.tolist() == [90, 95, 100, 120, 110]
    assert archive.series.get("09ZZ999/peak-instantaneous").values.tolist() == [150, 180, 160]
    assert outcomes(archive, "09ZZ999/peak")[-1][1] == "same"


def test_what_was_replaced_or_converted_is_the_same(archive):
    for name, alone in (("steady-m3s", False), ("steady-litres", False), ("steady-litres", True)):
        archive.import_file(FILES / f"{name}.csv", station="s", replace=alone)
    assert [outcome for _, outcome in outcomes(archive, "s")] == ["same"] * 3


def test_the_command_says_what_to_do(cli, wrongly):
    wrongly("fews-mean-daily.xml", a_day_late)
    shown = " ".join(cli("series", "reread").out.split())
    assert "F1/flow@1 would differ. 4 values differ: 2020-01-01," in shown
    assert "--record" in shown
    (found,) = cli("series", "reread", "F1", "--record", "--json").json
    assert (found["outcome"], found["corrected"]) == ("differs", 2)
