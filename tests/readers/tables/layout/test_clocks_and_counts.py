"""Clock times in their own columns, and bare numbers that may or may not be times."""

import datetime

import pytest

from gaugebook.plugin import InputError
from readers.tables.table_files import by_station, delimited, read, read_one, values_of, xlsx


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("year,month,day,hour,minute", "1990,1,13,{h},{m}"),
        ("YYYY,MM,DD,hh,mm", "1990,1,13,{h},{m}"),
        ("date,time", "1990-01-13,{h:02}{m:02}"),
        ("date,time", "1990-01-13,{part:.6f}"),
        ("date time", "19900113 {h:02}{m:02}"),
        ("date", "{h:02}:{m:02}:00 13/01/1990"),
        ("时间", "1990/1/13 {half}午{twelve}:{m:02}"),
        ("timestamp", "{epoch}"),
        ("timestamp", "{epoch}000"),
    ],
)
def test_half_hours_are_told_apart_however_the_clock_is_written(header, row):
    midnight = int(datetime.datetime(1990, 1, 13, tzinfo=datetime.UTC).timestamp())
    lines = [f"{header},flow"]
    for k in range(48):
        h, m = divmod(30 * k, 60)
        parts = {"half": "上下"[h // 12], "twelve": h % 12 or 12, "epoch": midnight + 1800 * k}
        lines.append(f"{row.format(h=h, m=m, part=k / 48, **parts)},{k}")
    assert values_of(read_one("\n".join(lines))) == {"1990-01-13": pytest.approx(23.5)}


def test_a_space_before_a_value_with_a_decimal_comma_is_no_clock():
    reading = read_one("Datum Abfluss\n19900113 1234,5\n19900114 1240,5\n")
    assert values_of(reading) == {"1990-01-13": 1234.5, "1990-01-14": 1240.5}


@pytest.mark.parametrize("header", ["", "Nile,t\n"])
def test_rising_flows_are_not_taken_for_the_years_beside_them(header):
    reading = read_one(header + "1120,1950\n1160,1951\n1210,1952\n")
    assert (reading.name, values_of(reading)) == (
        "flow",
        {"1950": 1120, "1951": 1160, "1952": 1210},
    )


def test_thousands_split_off_an_unheaded_number_are_not_months():
    with pytest.raises(InputError, match="which column"):
        read("1990,1,234\n1991,1,987\n1992,2,345\n")


def test_one_unheaded_row_is_a_record():
    assert values_of(read_one("1990,5\n")) == {"1990": 5}


def test_dates_may_stand_under_the_label_of_a_row_of_ids():
    readings = read("gauge_id\t7001\t7002\n1913-02-15\t1\t2\n1913-02-16\t3\t4\n")
    assert by_station(readings)["7002"] == {"1913-02-15": 2, "1913-02-16": 4}


def test_a_row_kept_for_29_february_shifts_no_day_of_a_common_year():
    rows = [[day, "" if day == 60 else day, day] for day in range(1, 367)]
    values = values_of(read_one(delimited([["Day", 1991, 1992], *rows])))
    days = ("1991-02-28", "1991-03-01", "1991-12-31", "1992-02-29", "1992-03-01")
    assert [values[day] for day in days] == [59, 61, 366, 60, 61]


def test_days_and_months_that_a_spreadsheet_swapped_are_put_back():
    rows = [[datetime.date(1990, k, 1) if k <= 12 else f"{k}/01/1990", k] for k in range(1, 32)]
    book = xlsx({"Flows": [["Date", "Q"], *rows]})
    assert values_of(read_one(book)) == {f"1990-01-{k:02}": k for k in range(1, 32)}
    assert values_of(read_one(book, date_order="dmy"))["1990-02-01"] == 2


def test_sound_dates_beside_dates_in_text_are_not_swapped():
    rows = [[datetime.date(1990, 1, k) if k <= 12 else f"{k}/01/1990", k] for k in range(1, 32)]
    reading = read_one(xlsx({"Flows": [["Date", "Q"], *rows]}))
    assert values_of(reading) == {f"1990-01-{k:02}": k for k in range(1, 32)}


def test_sheets_named_like_years_that_they_do_not_hold_are_stations():
    sheets = {"2001": [["Year", "Q"], [1950, 1]], "2002": [["Year", "Q"], [1970, 2]]}
    assert by_station(read(xlsx(sheets))) == {"2001": {"1950": 1}, "2002": {"1970": 2}}


def test_a_list_of_stations_is_not_taken_for_a_days_readings():
    rows = "\nA1,1904-10-01,0\nB2,1945-01-01,2\n"
    with pytest.raises(InputError, match=r"list of stations.*--column"):
        read("site,date,gauges" + rows)
    for header, options in (("flow", {}), ("value", {}), ("gauges", {"column": "gauges"})):
        readings = read(f"site,date,{header}" + rows, **options)
        assert [reading.series.values.tolist() for reading in readings] == [[0], [2]]
