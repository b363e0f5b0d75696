"""What a file says of its numbers reaches the version, the export and the run."""

import io
from pathlib import Path

import numpy as np
import pytest

from gaugebook import Archive, InputError, Selection

FILES = Path(__file__).parent / "meanings"


@pytest.fixture
def empty(tmp_path):
    with Archive(tmp_path / "a.db") as archive:
        yield archive


def imported(archive, *names, **options):
    return [one for name in names for one in archive.import_file(FILES / name, **options)]


def values(archive, series, **selection):
    found = archive.series.get(series, Selection(**selection))
    pairs = zip(found.labels, found.values.tolist(), strict=True)
    return {label: value for label, value in pairs if not np.isnan(value)}


def days(*numbers, first=1):
    return {f"2020-01-{day:02}": value for day, value in enumerate(numbers, first)}


@pytest.mark.parametrize(
    ("name", "kind", "expected"),
    [
        ("fews-mean-daily.xml", "mean", days(10, 20, 30)),
        ("fews-mean-hourly.xml", "mean", days(10, 20, 30)),
        ("wml2-avgprec-daily.xml", "mean", days(10, 20, 30)),
        ("wml2-avgprec-yearly.xml", "mean", {"2001": 2001, "2002": 2002, "2003": 2003}),
        ("fews-runoff-hourly.xml", "total", days(24, 24, 24)),
        ("wml2-maxprec-hourly.xml", "maximum", days(250)),
        ("wml2-cumulative-rain.xml", "total", days(24)),
        ("wml2-ucum.xml", "mean", days(10, 20, 30, first=2)),
    ],
)
def test_a_value_is_stored_under_its_period_and_as_its_kind(empty, name, kind, expected):
    (found,) = imported(empty, name)
    assert values(empty, found.version.series) == expected
    assert empty.series.get(found.version.series).meaning.kind == kind


def test_a_running_total_may_start_high_and_be_emptied(empty, tmp_path):
    head, *points = (FILES / "wml2-cumulative-rain.xml").read_text().splitlines()
    totals = [*range(501, 513), *range(1, 13)]
    for at, total in enumerate(totals):
        points[at] = points[at].replace(f">{at + 1}<", f">{total}<")
    (tmp_path / "rain.xml").write_text("\n".join([head, *points]))
    empty.import_file(tmp_path / "rain.xml")
    # Nobody knows how much of the 501 fell in the first hour.
    assert values(empty, "W1") == days(23)


def test_a_unit_in_ucum_is_known(empty):
    assert imported(empty, "wml2-ucum.xml")[0].version.unit == "ft3/s"


def test_pages_join_in_any_order_and_again(empty):
    found = imported(empty, "ogc-page2.json", "ogc-page1.json", "ogc-page2.json")
    assert values(empty, "USGS-09999999") == days(*range(101, 111))
    assert found[-1].status == "unchanged"


@pytest.mark.parametrize("way", [1, -1])
def test_a_usgs_station_keeps_the_id_that_the_archive_has(empty, way):
    first, second = imported(empty, *["ogc-page1.json", "rdb-daily.txt"][::way])
    assert second.version.series == first.version.series
    assert (second.version.count, len(empty.stations.list())) == (9, 1)


@pytest.mark.parametrize("way", [1, -1])
def test_the_agencys_own_days_win_over_utc_days(empty, way):
    found = imported(empty, *["ogc-daily-local.json", "ogc-continuous-utc.json"][::way])
    assert values(empty, "USGS-09999999") == days(10, 100, 10)
    assert any("UTC days" in guess for guess in found[::way][1].guesses)


def test_daily_maxima_and_instantaneous_peaks_are_two_series(empty):
    daily, peaks = imported(empty, "wsc-daily-extremes.csv", "wsc-instantaneous.csv")
    assert [*values(empty, daily.version.series).values()] == [90, 95, 100, 120, 110]
    assert [*values(empty, peaks.version.series).values()] == [150, 180, 160]
    with pytest.raises(InputError, match="holds maximum values, and these are instantaneous"):
        imported(empty, "wsc-instantaneous.csv", name="peak")


def test_the_british_water_year_starts_at_nine(empty):
    imported(empty, "nrfa-amax.csv")
    assert values(empty, "99001", step="year") == {"1999": 50, "2000": 90, "2001": 40, "2002": 45}


def test_historic_floods_are_set_aside_and_named(empty):
    imported(empty, "peaks-historic.txt", station="historic")
    imported(empty, "peaks-systematic.txt", station="gauged")
    run, gauged = (empty.run("mann-kendall", name) for name in ("historic", "gauged"))
    assert run.values == gauged.values
    assert "4 historic floods" in run.warnings[0]
    assert "1903-04-10" in run.warnings[0]
    events = empty.series.get("historic", Selection(step="event"))
    assert events.values[events.flagged("historic")].tolist() == [16000, 14000, 12000, 13000]


def test_peaks_that_share_a_year_are_named(empty):
    (found,) = imported(empty, "peaks-in-one-year.csv")
    run = empty.run("mann-kendall", "peaks-in-one-year")
    for warnings in (found.warnings, run.warnings):
        assert any("3 of the 8" in line and "--year-start" in line for line in warnings)
    empty.stations.edit("peaks-in-one-year", year_start=10)
    assert imported(empty, "peaks-in-one-year.csv")[0].warnings == []


def test_a_dry_river_has_no_flow(empty):
    imported(empty, "rdb-daily.txt")
    flow = empty.series.get("09999999")
    assert flow.values.tolist() == [4, 0, 0, 2]
    assert flow.flagged("dry").tolist() == [False, True, True, False]


@pytest.mark.parametrize("method", ["mann-kendall", "trend", "change-point"])
def test_a_lower_limit_is_no_trend(empty, method):
    imported(empty, "below-limit.csv")
    run = empty.run(method, "below-limit")
    assert (run.status, run.values["p_value"]) == ("ok", 1)
    assert "0.5 or 0.1 m3/s" in run.warnings[0]


def test_a_change_of_unit_keeps_ties(empty):
    imported(empty, "steady-m3s.csv", "steady-litres.csv", station="steady")
    assert set(values(empty, "steady").values()) == {0.7, 0.9}
    run = empty.run("mann-kendall", "steady")
    assert (run.values["s"], run.values["p_value"]) == (0, 1)


def test_a_year_without_its_flood_month_is_a_gap(empty):
    imported(empty, "flood-month-missing.csv")
    assert values(empty, "flood-month-missing", stat="max") == {"2001": 100}
    assert values(empty, "flood-month-missing", stat="min") == {"2001": 5, "2002": 5}


def test_an_export_flags_what_was_filled(empty):
    empty.series.add("gap", [10, np.nan, 14], start=2001)
    empty.series.export("gap", text := io.StringIO(), Selection(gaps="interpolate"))
    assert text.getvalue().splitlines()[2] == "2002,12.0,filled"


def test_the_meaning_travels_in_a_bundle(empty, tmp_path):
    (found,) = imported(empty, "peaks-historic.txt")
    run = empty.run("mann-kendall", "09999999")
    empty.bundles.export(run.id, to=tmp_path / "b.zip")
    with Archive(tmp_path / "other.db") as other:
        other.bundles.import_file(tmp_path / "b.zip")
        assert other.series.version("09999999") == found.version
        assert other.verify(run.id).outcome == "identical"


@pytest.mark.parametrize(("flag", "status"), [("A", "unchanged"), ("P", "revised")])
@pytest.mark.parametrize("order", [1, -1])
def test_a_usgs_flag_in_its_other_spelling_is_no_revision(empty, tmp_path, order, flag, status):
    head = "agency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n"
    rows = [f"USGS\t09999999\t{day}\t{value}\t{flag}\n" for day, value in days(10, 100, 10).items()]
    (tmp_path / "rdb.txt").write_text(head + "".join(rows))
    files = [tmp_path / "rdb.txt", "ogc-daily-local.json"][::order]
    assert [one.status for one in imported(empty, *files)] == ["new", status]
