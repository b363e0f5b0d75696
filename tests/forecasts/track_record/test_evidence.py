"""What "in advance" rests on."""

from datetime import UTC, datetime

import pytest

from gaugebook import Archive

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
LATER = datetime.now(UTC).year + 2


@pytest.fixture
def set_clock(monkeypatch):
    def to(day):
        monkeypatch.setattr("gaugebook.model.clock.now", lambda: f"{day}T12:00:00.000000Z")

    return to


def listed(archive, year, series="nile"):
    archive.forecasts.add(series, year, 800, source="Bureau", issued=1960)
    return archive.forecasts.list()[-1]


def test_the_clock_is_the_servers_on_postgresql(archive, location):
    row = listed(archive, LATER)
    assert row.in_advance
    assert row.evidence == ("server-clock" if "://" in location else "own-clock")


def test_setting_the_clock_back_certifies_nothing(archive, location, set_clock):
    set_clock("1980-01-01")
    assert not listed(archive, 1990).in_advance
    found = archive.ledger.check()
    assert found.ok
    assert bool(found.clock_ran_backwards) == bool(found.warnings) == ("://" not in location)


def test_an_outcome_that_was_stored_first_contradicts_a_steady_false_clock(tmp_path, set_clock):
    set_clock("1980-01-01")
    with Archive(tmp_path / "a.db") as archive:
        archive.series.add("creek", [700, 800, 900], start=1989)
        archive.series.add("creek", [700], start=1989, replace=True)
        assert not listed(archive, 1990, "creek").in_advance
        assert listed(archive, 1999, "creek").in_advance


@sqlite_only
def test_a_forecast_from_a_bundle_counts_from_its_arrival(archive, tmp_path, set_clock):
    assert listed(archive, LATER).in_advance
    archive.bundles.export(all=True, to=tmp_path / "a.zip")
    set_clock(f"{LATER}-01-01")
    with Archive(tmp_path / "other.db") as other:
        other.bundles.import_file(tmp_path / "a.zip")
        (row,) = other.forecasts.list()
        assert (row.in_advance, row.existed[:10]) == (False, f"{LATER}-01-01")


@pytest.mark.parametrize(("last", "in_advance"), [("2025/26", False), ("2025", True)])
def test_a_year_stored_before_december_ended_shows_that_the_next_has_begun(
    tmp_path, set_clock, last, in_advance
):
    set_clock("2026-12-10")
    first = "2024/25" if "/" in last else "2024"
    (tmp_path / "a.csv").write_text(f"year,flow\n{first},700\n{last},900\n", encoding="utf-8")
    with Archive(tmp_path / "a.db") as archive:
        archive.import_file(tmp_path / "a.csv", station="creek")
        assert listed(archive, 2027, "creek").in_advance == in_advance


@sqlite_only
def test_forecasts_filled_in_afterwards_cannot_hide_those_made_in_advance(archive):
    listed(archive, LATER)
    archive.series.add("nile", [500], start=LATER, unit="10^8 m3")
    archive.forecasts.add("nile", LATER, 500, source="Bureau", issued="1960-06")
    (run,) = archive.forecasts.score()
    assert (run.values["mae"], run.values["mae_in_advance"]) == (150, 300)
    assert "only 1 recorded in advance" in run.summary


@pytest.mark.parametrize(
    ("options", "now", "in_advance"),
    [
        ({}, "2026-12-10", False),
        ({"year_label": "end"}, "2026-12-10", False),
        ({}, "2026-01-20", True),
        ({"year_label": "start"}, "2026-12-10", True),
    ],
)
def test_split_years_may_start_in_any_month(tmp_path, set_clock, options, now, in_advance):
    set_clock(now)
    (tmp_path / "a.csv").write_text("year,flow\n2018/19,700\n2019/20,900\n", encoding="utf-8")
    with Archive(tmp_path / "a.db") as archive:
        archive.import_file(tmp_path / "a.csv", station="creek", **options)
        assert listed(archive, 2027, "creek").in_advance == in_advance


@pytest.mark.parametrize(("start", "in_advance"), [(None, False), (10, True), (7, False)])
def test_a_station_says_when_its_split_years_start(tmp_path, set_clock, start, in_advance):
    set_clock("2026-09-10")
    (tmp_path / "a.csv").write_text("year,flow\n2018/19,700\n2019/20,900\n", encoding="utf-8")
    with Archive(tmp_path / "a.db") as archive:
        archive.import_file(tmp_path / "a.csv", station="creek")
        if start:
            archive.stations.edit("creek", year_start=start)
        assert listed(archive, 2027, "creek").in_advance == in_advance
        listed(archive, 2020, "creek")
        (run,) = archive.forecasts.score()
        assert ("in a month that is not known" in " ".join(run.warnings)) == (start is None)
