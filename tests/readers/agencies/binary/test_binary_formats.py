import json
import sqlite3
import sys
from contextlib import closing

import netCDF4
import numpy as np
import pandas as pd
import pytest

from gaugebook import InputError
from gaugebook.plugin import Meaning, Series
from rivers import reference_path


def contents(archive, path, **options):
    found = {}
    for one in archive.import_file(path, **options):
        series = archive.series.get(one.version.reference)
        pairs = zip(series.labels, series.values.tolist(), series.present, strict=True)
        found[one.version.series] = {label: value for label, value, there in pairs if there}
    return found


def netcdf(path, sizes, format="NETCDF4", **variables):
    with netCDF4.Dataset(path, "w", format=format) as dataset:
        for name, size in sizes.items():
            dataset.createDimension(name, size)
        for name, (kind, dimensions, values, attributes) in variables.items():
            variable = dataset.createVariable(name, kind, dimensions, zlib=kind == "f4")
            variable.setncatts(attributes)
            if values is not None:
                variable[:] = values
    return path


SINCE = {"units": "days since 2001-01-01 00:00:00 +10:00"}
FLOW = {"units": "m3 s-1", "standard_name": "water_volume_transport_in_river_channel"}
IDS = (str, ("station",), np.array(["007", "b"], dtype=object), {"cf_role": "timeseries_id"})
TWO = {"007/flow": {"2001-01-01": 0.7, "2001-01-02": 2}, "b/flow": {"2001-01-02": 4}}


@pytest.mark.parametrize(
    "name",
    [
        "HU0405_WATSTORE_first_station.txt",
        "lamah_1145.nc",
        "norway_discharge_sample.json",
        "tinyhydat.sqlite3",
    ],
)
def test_a_real_file_gives_the_known_series(archive, name):
    entries = json.loads(reference_path("cases/real/expected.json").read_text(encoding="utf-8"))
    (expected,) = (entry["series"] for entry in entries if entry["file"] == name)
    found = archive.import_file(reference_path(f"cases/real/{name}"))
    for one, known in zip(found, expected, strict=True):
        told = one.version.to_dict()
        wanted = {key: value for key, value in known.items() if value is not None}
        # The known means are of single-precision numbers.
        wanted["mean"] = pytest.approx(wanted["mean"], rel=1e-7)
        assert {key: told[key] for key in wanted} == wanted


def test_cf_stations_in_a_table(archive, tmp_path):
    values = np.ma.masked_invalid([[0.7, np.nan], [2, 4]])
    path = netcdf(
        tmp_path / "a.nc",
        {"time": 2, "station": 2},
        code=IDS,
        time=("f8", ("time",), [0, 1], SINCE),
        q=("f4", ("time", "station"), values, FLOW),
    )
    assert contents(archive, path) == TWO
    assert [*contents(archive, path, station="b")] == ["b/flow"]


@pytest.mark.parametrize(
    "marker",
    [
        ("i4", ("station",), [2, 1], {"sample_dimension": "obs"}),
        ("i4", ("obs",), [0, 0, 1], {"instance_dimension": "station"}),
    ],
)
def test_cf_stations_one_after_another(archive, tmp_path, marker):
    path = netcdf(tmp_path / "a.nc", {"obs": 3, "station": 2}, code=IDS, rows=marker,
        time=("f8", ("obs",), [0, 1, 1], SINCE), q=("f4", ("obs",), [0.7, 2, 4], FLOW))  # fmt: skip
    assert contents(archive, path) == TWO


def test_a_unit_may_be_under_unit_in_place_of_units(archive, tmp_path):
    path = netcdf(tmp_path / "a.nc", {"time": 2}, time=("f8", ("time",), [0, 1], SINCE),
        streamflow=("f4", ("time",), [0.7, 2], {"unit": "mm/d"}))  # fmt: skip
    (found,) = archive.import_file(path)
    assert archive.series.get(found.version.reference).unit == "mm/d"


def test_cf_bounds_give_the_period_and_cell_methods_the_kind(archive, tmp_path):
    path = netcdf(tmp_path / "a.nc", {"time": 3, "two": 2},
        time=("f8", ("time",), [31, 59, 90], SINCE | {"bounds": "ends"}),
        ends=("f8", ("time", "two"), [[0, 31], [31, 59], [59, 90]], {}),
        q=("f8", ("time",), [1, 2, 3], FLOW | {"cell_methods": "time: maximum"}))  # fmt: skip
    assert contents(archive, path) == {"a/flow-max": {"2001-01": 1, "2001-02": 2, "2001-03": 3}}


@pytest.mark.parametrize(
    ("sizes", "message"),
    [({"time": 2, "member": 5}, "varies by member"), ({"time": 10**9, "member": 1}, "may hold")],
)
def test_an_ensemble_or_a_file_that_is_huge_in_memory_is_refused(archive, tmp_path, sizes, message):
    times = ("f4", ("time",), [0, 1] if sizes["time"] == 2 else None, SINCE)
    path = netcdf(tmp_path / "a.nc", sizes, time=times, q=("f4", tuple(sizes), None, FLOW))
    with pytest.raises(InputError, match=message):
        archive.import_file(path)


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("lost", [8, 400])
def test_a_netcdf_file_that_is_cut_short_is_refused(archive, tmp_path, format, lost):
    days = np.arange(100)
    path = netcdf(tmp_path / "a.nc", {"time": 100}, format,
        time=("f8", ("time",), days, SINCE), q=("f8", ("time",), days + 1, FLOW))  # fmt: skip
    assert len(contents(archive, path)["a/flow"]) == 100
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(InputError, match="Download it again"):
        archive.import_file(path)


@pytest.mark.parametrize(("module", "head"), [("netCDF4", b"CDF\1\0"), ("pyarrow", b"PAR1\0")])
def test_a_missing_extra_is_named(archive, tmp_path, monkeypatch, module, head):
    monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / "data").write_bytes(head)
    with pytest.raises(InputError, match=f'pip install "{module}>='):
        archive.import_file(tmp_path / "data")


def test_hydat_gives_the_surveys_own_decimals_and_symbols(archive, tmp_path):
    days = ", ".join(f"FLOW{day}, FLOW_SYMBOL{day}" for day in range(1, 32))
    with closing(sqlite3.connect(tmp_path / "h.sqlite3")) as database, database:
        database.execute(f"CREATE TABLE DLY_FLOWS (STATION_NUMBER, YEAR, MONTH, {days})")
        row = ["09ZZ999", 2001, 2, *[None] * 54, float(np.float32(3.79)), "E", *[None] * 6]
        database.execute(f"INSERT INTO DLY_FLOWS VALUES ({','.join('?' * 65)})", row)
    assert contents(archive, tmp_path / "h.sqlite3") == {"09ZZ999/flow": {"2001-02-28": 3.79}}
    assert archive.series.get("09ZZ999").flagged("estimated").all()


@pytest.mark.parametrize(
    ("step", "times"),
    [
        ("year", [622, 624]),
        ("month", [12000, 12002]),
        ("day", [0, 2]),
        ("event", [18580000, 19000102]),
    ],
)
def test_a_parquet_export_reads_back_whole(archive, tmp_path, step, times):
    meaning = Meaning(kind="total", codes=(("e", "estimated"),))
    series = Series.of(
        step, times, [1 / 3, 2], ["e", ""], unit="mm", year_start=10, meaning=meaning
    )
    first = archive.series.add("007/rainfall", series).version
    archive.series.export("007", tmp_path / "out.parquet")
    assert pd.read_parquet(tmp_path / "out.parquet")["value"].sum() == 1 / 3 + 2
    (again,) = archive.import_file(tmp_path / "out.parquet", station="copy")
    assert (again.version.name, again.version.digest) == ("rainfall", first.digest)
    assert again.version.meaning == meaning


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2001-01-01", periods=3, freq="MS"),
        pd.date_range("2001-01-01", periods=3, freq="MS", tz="Asia/Tokyo", name="date"),
        pd.period_range("2001-01", periods=3, freq="M"),
    ],
)
def test_a_data_frame_in_parquet_is_read_as_a_table(archive, tmp_path, index):
    pd.DataFrame({"flow": np.float32([1.234, 0.7, 3])}, index).to_parquet(tmp_path / "a.parquet")
    expected = {"2001-01": 1.234, "2001-02": 0.7, "2001-03": 3}
    assert contents(archive, tmp_path / "a.parquet") == {"a/flow": expected}


def test_a_parquet_file_that_is_huge_in_memory_is_refused(archive, tmp_path):
    pd.DataFrame({"flow": np.zeros(3_000_000, np.int8)}).to_parquet(tmp_path / "a.parquet")
    with pytest.raises(InputError, match="3,000,000 values"):
        archive.import_file(tmp_path / "a.parquet")
