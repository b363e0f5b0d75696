"""What the values of a table stand for."""

from datetime import date

import pytest

from readers.tables.table_files import read_one, values_of, xlsx


def hourly(heading, value_at, hours=range(24)):
    lines = (f"2020-01-{1 + h // 24:02} {h % 24:02}:00,{value_at(h)}\n" for h in hours)
    return f"time,{heading}\n" + "".join(lines)


@pytest.mark.parametrize(
    "word", ["Dry", "ZFL", "trocken", "à sec", "seco", "прсх", "河干", "no flow"]
)
def test_a_dry_river_has_a_flow_of_zero_and_no_level(word):
    rows = f"\n1990,6\n1991,{word}\n1992,Ice\n1993,6\n"
    flow = read_one("year,flow" + rows)
    assert values_of(flow) == {"1990": 6, "1991": 0, "1993": 6}
    assert flow.series.flagged("dry").tolist() == [False, True, False, False]
    assert read_one("year,stage" + rows).series.count == 2


def test_flags_in_words_and_signs_are_known():
    series = read_one(
        "year,flow,flag\n1990,<0.5,\n1991,2,Estimated\n1992,3,interpolé\n1993,4,E\n"
    ).series
    found = [series.meaning.read(flag) for flag in series.flags]
    assert found == [{"below-limit"}, {"estimated"}, {"filled"}, set()]


@pytest.mark.parametrize(
    ("top", "kind"),
    [("year,mean flow", "mean"), ("year,Qmax", "maximum"),
     ("Mean daily discharge\nyear,value", "mean"), ("year,Total inflow", None)],
)  # fmt: skip
def test_the_kind_is_what_a_heading_or_title_says(top, kind):
    assert read_one(top + "\n1990,1\n").series.meaning.kind == kind


@pytest.mark.parametrize(
    ("heading", "layout", "value"),
    [("flow", "", 11.5), ("max flow", "", 23), ("runoff (mm)", 'kind = "total"', 276)],
)
def test_readings_become_a_day_by_their_kind(heading, layout, value):
    assert values_of(read_one(hourly(heading, int), layout_text=layout)) == {"2020-01-01": value}


def test_a_day_may_start_at_nine_and_a_reading_close_its_hour():
    content = hourly("rain", lambda hour: 1, range(10, 34))
    reading = read_one(content, layout_text='day_start = "09:00"\nstamp = "end"')
    assert (values_of(reading), reading.series.meaning.day) == ({"2020-01-01": 24}, "09:00")


@pytest.mark.parametrize(
    ("stamps", "labels"),
    [
        (["2020-01-01", "2020-01-02"], ["2019-12-31", "2020-01-01"]),
        (["2020-02-01", "2020-03-01"], ["2020-01", "2020-02"]),
        (["2020-01-31", "2020-02-29"], ["2020-01", "2020-02"]),
        (["2002-01-01", "2003-01-01"], ["2001", "2002"]),
    ],
)
def test_a_value_stamped_at_the_end_goes_under_its_period(stamps, labels):
    content = "date,flow\n" + "".join(f"{stamp},1\n" for stamp in stamps)
    assert read_one(content, layout_text='stamp = "end"').series.labels == labels


def test_the_day_that_the_clocks_go_back_has_25_hours():
    hours = [(h, 2) for h in range(3)] + [(h, 1) for h in range(2, 24)]
    lines = [f"2021-10-31T{h:02}:00:00+0{z}:00,{110 if h == 2 else 10}\n" for h, z in hours]
    assert values_of(read_one("time,flow\n" + "".join(lines))) == {"2021-10-31": 450 / 25}


def test_a_water_year_that_is_dated_by_its_start_is_named_by_its_end():
    content = "date,flow\n1990-10-01,1\n1991-10-01,2\n"
    reading = read_one(content, year_label="start")
    assert (values_of(reading), reading.series.year_start) == ({"1991": 1, "1992": 2}, 10)
    assert any("--year-label start" in guess for guess in read_one(content).guesses)


def test_a_workbook_may_have_dates_before_1900():
    days = [date(1899, 11, 1), date(1899, 12, 1), date(1900, 1, 1)]
    reading = read_one(xlsx({"S": [["date", "flow"], *([day, -1] for day in days)]}))
    assert values_of(reading) == {"1899-11": -1, "1899-12": -1, "1900-01": -1}


def test_errors_in_a_workbook_are_flagged_and_a_formula_with_no_result_is_named():
    cells = [1, "#N/A", "#REF!", "=B2*2", 3]
    reading = read_one(xlsx({"S": [["year", "flow"], *enumerate(cells, 1990)]}))
    assert reading.series.flags == ("", "#N/A", "#REF!", "", "")
    assert "B5" in reading.warnings[0]


def test_running_totals_within_the_day_become_what_was_added():
    reading = read_one(hourly("cumulative rain (mm)", lambda hour: 100 + hour, range(25)))
    assert (values_of(reading), reading.series.meaning.kind) == ({"2020-01-01": 24}, "total")


@pytest.mark.parametrize(
    ("title", "name", "unit"),
    [
        ("# Times are given as (YYYY MM DD HH MM)", "flow", ""),
        ("# Clock (hh:mm)", "flow", ""),
        ("# Runoff (mm)", "flow", "mm"),
        ("# Discharge\n# Unit: mm / month", "flow", "mm/month"),
        ("# Gauge 00045", "flow", ""),
        ("# USGS parameter 00045", "rainfall", ""),
    ],
)
def test_a_title_gives_only_the_variable_and_unit_that_it_names(title, name, unit):
    reading = read_one(f"{title}\ndate,value\n1990-01-01,5\n1990-01-02,6\n")
    assert (reading.name, reading.series.unit) == (name, unit)
