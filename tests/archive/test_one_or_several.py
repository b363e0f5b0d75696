"""Where an argument takes several things, a lone name, path or run is one of them."""

import csv
import io

import pytest

from gaugebook import Selection
from rivers import NILE_CSV

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


@pytest.mark.parametrize("path", [NILE_CSV, str(NILE_CSV)], ids=["path", "text"])
def test_a_lone_file_is_imported(archive, path):
    (outcome,) = archive.import_files(path, station="aswan")
    assert [one.version.reference for one in outcome.series] == ["aswan/flow@1"]


@pytest.mark.parametrize(
    "named",
    [lambda run: run, lambda run: run.id, lambda run: iter([run.short_id])],
    ids=["run", "id", "iterator"],
)
def test_a_lone_run_is_one_run(archive, named, tmp_path):
    run = archive.forecasts.hindcast("persistence", "nile", start=1961)
    assert [checked.run.id for checked in archive.verify_many(named(run))] == [run.id]
    assert [row.cases for row in archive.forecasts.league(named(run)).standings] == [10]
    assert archive.bundles.export(named(run), to=tmp_path / "one.zip").records["run"] == 1
    page = archive.reports.write(named(run), tmp_path / "one.html", figures=0)
    assert run.short_id in page.read_text(encoding="utf-8")
    archive.runs.write_csv(named(run), text := io.StringIO())
    assert [row["id"] for row in csv.DictReader(text.getvalue().splitlines())] == [run.id]


def test_a_lone_forecast_and_a_lone_line_of_the_scoreboard_are_scored(archive):
    archive.run("climatology", "nile", selection=Selection(end=1960))
    (track,) = archive.forecasts.scoreboard("last")
    assert [attempt.run.status for attempt in archive.forecasts.record_scores(track)] == ["ok"]


def test_a_lone_tag_is_one_tag(archive):
    assert archive.stations.add("atbara", tags="short").tags == ("short",)
    archive.stations.edit("nile", add_tags="long")
    assert [attempt.series for attempt in archive.run_many("pettitt", tag="long")] == ["nile/flow"]
    assert archive.verify_many(tag="long").total == archive.runs.count(tag="long") == 1
