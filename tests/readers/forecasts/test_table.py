"""The numbers and dates of a table of forecasts. What would be a guess is refused."""

from datetime import date

import pytest
from openpyxl import Workbook

from gaugebook.plugin import ForecastRow, InputError, ReadOptions, Source
from gaugebook_readers.forecasts import register_forecast_readers


def read(text, **options):
    reader, *_ = register_forecast_readers()
    return reader.read(Source.from_bytes("x.csv", text.encode()), ReadOptions(**options))


def test_a_table_saved_by_a_spreadsheet_is_read():
    found = read(
        'issued,year,lead,value (10⁸ m³),"0,05"\n15.12.1954 09:30,1955.0,1.0,"1,369.4","1,250"\n'
    )
    assert found.rows == [ForecastRow("1955", 1369.4, {0.05: 1250}, 1, "1954-12-15")]
    assert found.unit == "10^8 m3"


@pytest.mark.parametrize(
    ("heading", "cells", "times"),
    [
        ("time", "622|-40|1955年", ["622", "-40", "1955"]),
        ("time", "Mar 1971|04/1971|1971-5", ["1971-03", "1971-04", "1971-05"]),
        ("time", "197103|197104", ["1971-03", "1971-04"]),
        ("time", "2002-03", ["2002-03"]),
        ("time", "01.02.1971", ["1971-02-01"]),
        ("time", "01/02/1971|13/02/1971", ["1971-02-01", "1971-02-13"]),
        ("year", "2002-03|2003-04", ["2003", "2004"]),
        ("year;month", "1971.0;Mar|1971;4.0", ["1971-03", "1971-04"]),
    ],
)
def test_targets_are_read_as_the_importer_reads_times(heading, cells, times):
    rows = read(f"{heading};value\n" + "".join(f"{cell};5\n" for cell in cells.split("|"))).rows
    assert [row.time for row in rows] == times


def test_a_point_is_a_decimal_mark_unless_another_number_shows_that_it_parts_thousands():
    assert [row.value for row in read("time;value\n1971;1.250\n1972;963").rows] == [1.25, 963]
    assert read("time;value\n1971;1.250\n1972;1.963,5").rows[0].value == 1250


def test_a_level_may_be_spelled_as_any_number():
    assert read("time,value,1E-01\n1971,5,4").rows[0].quantiles == {0.1: 4}


def test_letters_in_a_name_are_no_unit():
    assert read("time,model_ML\n1971,5\n", column="model_ML").unit is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('time,value\n1971,987\n1972,"1,250"', "Line 3: .*'1,250' may mark decimals or thousands"),
        ("time;value;low\n1971;900,5;800\n1972;1.250;900", "Line 3: .*'1.250' may mark"),
        ("time,value\n1971,900 m3/s", "not a plain number"),
        ("time,value\n1/3/1971,9\n1/4/1971,9", "Line 2: .*day or the month first"),
        ("issued,time,value\n15.12.54,1955,9", "Line 2: '15.12.54' is not an issue date"),
        ("time,value\n2010/11,9", "month or a water year"),
        ("time,value\n1971.5,9", "not a time"),
        ("time,value\n1971-03-01 06:00,9", "time of day"),
        ("time,value\n1971,9\n1971-13,9", "Line 3: 1971-13 is not in the calendar"),
        ("year,month,value\n1971,,9", "not a month"),
        ("time,value,lead\n1971,9,1.5", "not a lead"),
    ],
)
def test_what_is_wrong_or_unclear_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_options_settle_what_is_unclear():
    (row,) = read('time,value\n1/3/1971,"1,250"', date_order="mdy", decimal=".").rows
    assert (row.time, row.value) == ("1971-01-03", 1250)


def test_a_title_a_row_of_units_and_empty_cells_are_no_obstacle():
    found = read(
        "Outlook for the river\nIssued:,1970\n\nyear,value,low,high\n,km3,km3,km3\n"
        "1971,90,,110\n1972,-999,-999,-999\n1973,n/a,70,\n1974,0,0,0\n"
    )
    assert found.rows == [
        ForecastRow("1971", 90, {0.95: 110}),
        ForecastRow("1974", 0, {0.05: 0, 0.95: 0}),
    ]
    assert found.unit == "km3"
    assert [remark.rpartition(": ")[2] for remark in found.remarks] == ["lines 7 and 8.", "line 6."]


def test_a_long_table_is_gathered_by_member_or_by_level():
    members = "station,time,member,value\n01,1971,a,5\n01,1971,b,9\n02,1971,a,1\n01,1971,c,6\n"
    first, second = read(members).rows
    assert (first.station, first.value, first.members, second.station) == ("01", 6, [5, 9, 6], "02")
    levels = read("time,exceedance,value\n1971,10,9\n1971,50,6\n1971,90,5\n")
    assert levels.rows == [ForecastRow("1971", 6, {0.1: 9, 0.5: 6, 0.9: 5})]
    assert levels.exceedance
    with pytest.raises(InputError, match="Line 6 gives the member a"):
        read(members + "01,1971,a,7\n")


def test_numbered_members_are_not_taken_for_levels_nor_an_observation_for_a_member():
    text = "time,observed," + ",".join(f"m{n}" for n in range(1, 52))
    text += "\n1971,999," + ",".join(map(str, range(1, 52)))
    with pytest.raises(InputError, match="--ensemble"):
        read(text)
    reader, *_ = register_forecast_readers()
    found = reader.read_ensemble(Source.from_bytes("x.csv", text.encode()), ReadOptions())
    assert (found.rows[0].members, found.unread_columns) == ([*range(1, 52)], ["observed"])


def test_a_workbook_is_read_from_its_one_table(tmp_path):
    book = Workbook()
    book.active.append(["About this outlook"])
    sheet = book.create_sheet("Outlook")
    for row in (["Spring"], ["Issue date", "Year", "Forecast"], [date(1954, 12, 15), 1955, 1.369]):
        sheet.append(row)
    book.save(tmp_path / "outlook.xlsx")
    reader, *_ = register_forecast_readers()
    found = reader.read(Source.from_path(tmp_path / "outlook.xlsx"), ReadOptions())
    assert found.rows == [ForecastRow("1955", 1.369, issued="1954-12-15")]
