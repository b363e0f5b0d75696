import csv
import io

import numpy as np
import pytest

from gaugebook import Archive, InputError, Selection, Series
from gaugebook.store.ledger import contents
from rivers import NILE_CSV


@pytest.fixture
def write(tmp_path):
    def write(text, name="file.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_the_same_data_is_unchanged_whatever_the_file(archive, write):
    head = archive.ledger.head()
    lines = NILE_CSV.read_text(encoding="utf-8").splitlines()
    for text in ("\n".join([lines[0], *lines[:0:-1]]), "\n".join(lines[:30])):
        (imported,) = archive.import_file(write(text), station="nile")
        assert (imported.status, imported.version.number) == ("unchanged", 1)
    assert archive.ledger.head() == head


def test_new_years_extend_the_series_and_replace_does_not(archive, write):
    newest = write("year,flow\n1970,741\n1971,800\n")
    (joined,) = archive.import_file(newest, station="nile")
    version = joined.version
    assert (joined.status, version.first, version.last, version.extends) == (
        "revised",
        "1871",
        "1971",
        1,
    )
    assert archive.series.get("nile").values[-3:].tolist() == [714, 741, 800]
    assert archive.series.get("nile@1").values[-1] == 740
    (alone,) = archive.import_file(newest, station="nile", replace=True)
    assert (alone.version.number, alone.version.count) == (3, 2)


def test_a_withdrawn_value_is_said_but_empty_rows_at_the_ends_erase_nothing(archive, write):
    text = "year,flow\n1871,\n1872,1160\n1873,\n1874,1210\n1875,\n"
    (imported,) = archive.import_file(write(text), station="nile")
    np.testing.assert_array_equal(
        archive.series.get("nile").values[:5], [1120, 1160, np.nan, 1210, 1160]
    )
    assert "gap at 1873" in imported.warnings[0]


def test_another_unit_is_converted_or_refused(archive):
    assert archive.series.add("nile", [74.0], start=1970, unit="km3").status == "unchanged"
    archive.series.add("nile", [80.0], start=1971, unit="km3")
    stored = archive.series.get("nile")
    assert (stored.unit, stored.values[-1]) == ("10^8 m3", 800)
    with pytest.raises(InputError, match="m3/s does not convert"):
        archive.series.add("nile", [1.0], start=1972, unit="m3/s")
    with pytest.raises(InputError, match="annual values, and these are monthly"):
        archive.series.add("nile", [1.0], start="1972-01")


def test_a_unit_that_contradicts_the_file_must_be_forced(archive):
    with pytest.raises(InputError, match="--force-unit"):
        archive.import_file(NILE_CSV, station="other", unit="m3/s")
    (forced,) = archive.import_file(NILE_CSV, station="other", unit="cumecs", force_unit=True)
    assert (forced.version.unit, forced.version.mean) == ("m3/s", pytest.approx(919.35))


def test_one_file_is_one_transaction(archive, write):
    head = archive.ledger.head()
    both = write(
        "station,month,flow\nblue,2000-01,1\nblue,2000-02,2\nnile,2000-01,1\nnile,2000-02,3\n"
    )
    with pytest.raises(InputError, match="nile/flow holds annual"):
        archive.import_file(both)
    assert archive.ledger.head() == head
    assert [station.id for station in archive.stations.list()] == ["nile"]


def test_station_ids_are_kept_as_typed_and_each_can_be_named(archive, write):
    ids = ["01434000", "1_101_1", "5.6.0", "1e5", "华县", "12/3", "a@1", "nile/flow2"]
    rows = [
        f"{id},{2000 + year},{number + year}" for number, id in enumerate(ids) for year in (0, 1)
    ]
    archive.import_file(write("\n".join(["station,year,flow", *rows])))
    for number, id in enumerate(ids):
        for reference in (id, f"{id}/flow", f"{id}/flow@1", f"{id}@1"):
            assert archive.series.get(reference).values[0] == number


def test_a_file_fills_in_a_station_and_overrules_nothing(archive, location, site):
    site.install(
        "gauges",
        """
        from gaugebook.plugin import *
        def read(source, options):
            yield Reading(series=Series.annual([1, 2]), name="stage",
                          station=Station("nile", name="Asswan", river="Nile"))
        @hookimpl
        def register_readers():
            alike = dict(version="1", description="", read=read)
            return [Reader(name="gauges", detect=lambda _: 1, **alike),
                    Reader(name="fussy", detect=lambda _: 1 / 0, **alike)]
        """,
    )
    with Archive(location) as fresh:
        fresh.stations.edit("nile", name="Aswan")
        assert fresh.import_file(NILE_CSV)[0].format == "gauges"
        assert (fresh.stations.get("nile").name, fresh.stations.get("nile").river) == (
            "Aswan",
            "Nile",
        )
        with pytest.raises(InputError, match="stage, not discharge"):
            fresh.import_file(NILE_CSV, name="flow")


def test_the_original_comes_back_byte_for_byte_from_many_parts(archive, tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "PART_BYTES", 1000)
    path = tmp_path / "saved.csv"
    rows = "".join(f"{year},{year % 7}\r\n" for year in range(1000, 1373))
    path.write_bytes(("\ufeffyear,flow\r\n" + rows).encode().ljust(3000))
    archive.import_file(path)
    parts = list(archive.series.original("saved"))
    assert [len(part) for part in parts] == [1000, 1000, 1000, 0]
    assert b"".join(parts) == path.read_bytes()


@pytest.mark.parametrize(
    ("step", "times"),
    [("year", [622, 623, 625]), ("day", [0, 1, 3]), ("event", [18580000, 19360900, 19400321])],
)
def test_an_export_reads_back_the_same_and_holds_no_formula(archive, write, step, times):
    series = Series.of(step, times, [-1 / 3, -999, 1e-20], ["=1+1", "'é", "a;@b"])
    first = archive.series.add("out", series).version
    text = io.StringIO()
    archive.series.export("out", text)
    for delimiter in ",;":
        cells = [
            cell
            for row in csv.reader(text.getvalue().splitlines(), delimiter=delimiter)
            for cell in row
        ]
        assert not [cell for cell in cells if cell.startswith(("=", "+"))]
    assert (
        archive.import_file(write(text.getvalue()), station="back")[0].version.digest
        == first.digest
    )


def test_a_diff_names_the_values_and_the_runs_that_they_touch(archive):
    whole = archive.run("rescaled-range", "nile")
    late = archive.run("rescaled-range", "nile", selection=Selection(start=1900))
    archive.series.add("nile", [1000.0], start=1871)
    diff = archive.series.diff("nile")
    assert [(change.time, change.old, change.new) for change in diff.changes] == [
        ("1871", 1120, 1000)
    ]
    assert ([run.id for run in diff.touched], [run.id for run in diff.untouched]) == (
        [whole.id],
        [late.id],
    )
