"""NOAA's layouts, in invented files."""

from datetime import datetime, timedelta

import pytest

from gaugebook import Archive
from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.forecasts import FORECAST_CNRFC, FORECAST_TABLE, FORECAST_WRES

NOON = datetime(2020, 3, 1, 12)
WRES = "start_date,value_date,variable_name,location,measurement_unit,value"


def cnrfc(hours=1):
    """The first member is the hour of the day, whose mean is 11.5."""
    times = [NOON + timedelta(hours=hours * n) for n in range(40)]
    rows = [f"{time},{time.hour},20,3,4" for time in times]
    return "\r\n".join(["GMT,UPPC1,UPPC1,LOWC1,LOWC1", ",QINE,QINE,QINE,QINE", *rows])


def wres(values, more="", variable="QINE"):
    """Six-hourly from the midnight after the issue."""
    times = [NOON + timedelta(hours=12 + 6 * n) for n in range(len(values))]
    return "".join(
        f"\n{NOON.isoformat()}Z,{time.isoformat()}Z,{variable},UP,CFS,{value}{more}"
        for time, value in zip(times, values, strict=True)
    )


def read(reader, text, **options):
    source = Source.from_bytes("a.csv", text.encode())
    assert reader.detect(source)
    return reader.read(source, ReadOptions(**options))


def test_the_cnrfcs_hours_become_days_of_the_station_named(tmp_path):
    (tmp_path / "a.csv").write_text(cnrfc(), encoding="utf-8", newline="")
    with Archive(tmp_path / "a.db") as archive:
        archive.series.add("UPPC1", [9000.0, 15000.0, 9000.0], start="2020-03-01", unit="cfs")
        (added,) = archive.forecasts.add_file("UPPC1", tmp_path / "a.csv", source="Centre")
        (row,) = archive.forecasts.list()
    assert added.run.params["members"] == [[11.5, 20]]
    assert (row.issued, row.time, row.value) == ("2020-03-01", "2020-03-02", pytest.approx(15750))


def test_wres_members_become_days():
    text = f"{WRES},ensemblemember_id" + wres([1, 2, 3, 6, 9], ",1") + wres([5] * 5, ",2")
    found = read(FORECAST_WRES, text + wres([7] * 4, ",1", "STG"), column="QINE")
    (row,) = found.rows
    assert (row.issued, row.time, row.members) == ("2020-03-01", "2020-03-02", [3, 5])
    assert (found.unit, found.unread_columns) == ("CFS", ["STG"])


@pytest.mark.parametrize(("function", "value"), [("MEAN", 5), ("TOTAL", 20)])
def test_a_wres_value_with_a_time_scale_is_of_the_step_before(function, value):
    rows = wres([1, 2, 3, 6, 9], f",360,{function}")
    (row,) = read(FORECAST_WRES, f"{WRES},timescale_in_minutes,timescale_function{rows}").rows
    assert (row.time, row.value) == ("2020-03-02", value)


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (FORECAST_CNRFC, cnrfc(24), "Add the hourly file"),
        (FORECAST_CNRFC, cnrfc()[:-2], "Line 42 has 4 cells, not 5"),
        (FORECAST_CNRFC, cnrfc().replace(",20,3", ",x,3"), "Line 3: 'x' is not a number"),
        (FORECAST_WRES, WRES, "holds no forecast"),
        (FORECAST_WRES, WRES + wres([1, 2, -999, 4]), "no forecast of a whole day"),
        (FORECAST_WRES, WRES + wres([1] * 4) * 2, "one twice"),
        (FORECAST_WRES, WRES + wres([1]) + wres([1], "", "STG"), "Choose one with --column"),
        (FORECAST_TABLE, "issued,year,value\n2013,2014,5\nTotal,,5", "Line 3 .* if it is a total"),
    ],
    ids=range(8),
)
def test_what_is_unclear_is_refused(reader, text, message):
    with pytest.raises(InputError, match=message):
        read(reader, text)


def test_dashes_under_the_headings_are_no_unit():
    found = read(FORECAST_TABLE, "year,value\n,-\n2014,5")
    assert (found.unit, [row.value for row in found.rows]) == (None, [5])
